"""A temporary copy of the checkout, in which the tests run as they would in a user's clone."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

import psutil

from mutation.faults import Fault

_LEFT_OUT = shutil.ignore_patterns(".git", ".venv*", ".*_cache", ".hypothesis", "__pycache__", "dist", "out", "site")
_UNSET = ("REGIONPOP_REFERENCE", "PYTHONDONTWRITEBYTECODE", "PYTHONPYCACHEPREFIX", "PYTEST_ADDOPTS")
_SETTINGS = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "COVERAGE_CORE": "ctrace",  # not every tracer can tell tests apart
    "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
}
_PYTEST = ["-m", "pytest", "-q", "-o", "addopts=", "--tb=short", "--disable-warnings", "-p", "no:unraisableexception"]
"""In one process, and without what slows its start and its end."""
_NO_TEST_CHOSEN = 5


@dataclass(frozen=True)
class Run:
    passed: bool
    found: dict[str, Any]
    output: str


class Copy:
    def __init__(self, checkout: Path, folder: Path) -> None:
        self.folder, self.root = folder, folder / "checkout"
        shutil.copytree(checkout, self.root, ignore=_LEFT_OUT)

    @contextmanager
    def with_fault(self, fault: Fault) -> Iterator[None]:
        path = self.root / fault.file
        original = path.read_bytes()
        _rewrite(path, fault.source)
        try:
            yield
        finally:
            _rewrite(path, original)

    def run(self, tests: list[str], timeout: float | None = None) -> Run:
        """Up to the first failure. Raises `subprocess.TimeoutExpired`."""
        files = dict.fromkeys(name.partition("::")[0] for name in tests)
        return self._pytest(["--exitfirst", *files], {"tests": tests}, timeout)

    def load_all_and_run(self, tests: list[str]) -> Run:
        return self._pytest(["tests"], {"tests": tests}, None)

    def measure(self, files: list[str]) -> Run:
        return self._pytest(files, {"measure": True}, None)

    def _pytest(self, arguments: list[str], asked: dict[str, Any], timeout: float | None) -> Run:
        job, log = self.folder / "job.json", self.folder / "pytest.log"
        job.write_text(json.dumps(asked), encoding="utf-8")
        command = [sys.executable, *_PYTEST, f"--basetemp={self.folder / 'tmp'}"]
        command += ["-p", "mutation.plugin", f"--mutation-job={job}", *arguments]
        environment = {name: value for name, value in os.environ.items() if name not in _UNSET}
        environment |= _SETTINGS | {"PYTHONPATH": os.pathsep.join([str(self.root), str(self.root / "tools")])}
        with log.open("wb") as output:
            process = subprocess.Popen(command, cwd=self.root, env=environment, stdout=output, stderr=output)
            try:
                status = process.wait(timeout)
            finally:
                _stop(process)
        found = json.loads(job.read_text(encoding="utf-8"))
        return Run(status in (0, _NO_TEST_CHOSEN), found, log.read_text(encoding="utf-8", errors="replace"))


def _rewrite(path: Path, source: bytes) -> None:
    """Python would trust its bytecode for a file of the same size written in the same second."""
    path.write_bytes(source)
    Path(cache_from_source(str(path))).unlink(missing_ok=True)


def _stop(process: subprocess.Popen) -> None:
    """With the servers and workers that its tests started."""
    if process.poll() is None:
        for child in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
        process.kill()
        process.wait()
