"""Which tests reach which lines of the package, and so which to try on a fault."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mutation.copy import Copy
from mutation.faults import Fault

_QUICK_SECONDS = 10
"""Starting pytest takes seconds, and longer the more files it reads. So the quickest tests get a run of their own."""


@dataclass(frozen=True)
class Reach:
    """`tests` have their `seconds`, and their `lines` by file. `at_import` are the lines that importing runs."""

    root: Path
    tests: dict[str, dict[str, Any]]
    at_import: dict[str, list[int]]

    @classmethod
    def measure(cls, copy: Copy, saved: Path | None) -> "Reach":
        """The tests must pass. Of a `saved` map, each test file's part holds while it and the package are the same."""
        root = copy.root
        package = b"".join(path.read_bytes() for path in sorted(root.glob("regionpop/**/*.py")))
        digests = {
            path.relative_to(root).as_posix(): hashlib.sha256(package + path.read_bytes()).hexdigest()
            for path in sorted(root.glob("tests/**/test_*.py"))
        }
        known = {"digests": {}, "tests": {}, "at_import": {}}
        if saved and saved.exists():
            known = json.loads(saved.read_text(encoding="utf-8"))
        same = {file for file, digest in digests.items() if known["digests"].get(file) == digest}
        tests = {name: test for name, test in known["tests"].items() if _file(name) in same}
        if changed := [file for file in digests if file not in same]:
            print(f"Measuring what {len(changed)} test files reach.", flush=True)
            run = copy.measure(changed)
            failed = run.found.get("failed", [])
            if not run.passed and not failed:
                raise SystemExit(f"{run.output}\nThe tests do not load without any fault.")
            tests |= {name: test for name, test in run.found["tests"].items() if name not in failed}
            still_fail = bool(failed) and not copy.run(failed).passed
            to_repeat = set(map(_file, failed)) if still_fail else set()
            digests = {file: digest for file, digest in digests.items() if file not in to_repeat}
            known = {"digests": digests, "tests": tests, "at_import": run.found["at_import"]}
            if saved:
                saved.write_text(json.dumps(known), encoding="utf-8")
            if still_fail:
                raise SystemExit(f"{run.output}\nThe tests fail without any fault.")
            for name in failed:
                print(f"Left out {name}, which failed among the others but passes alone.", flush=True)
        return cls(root, tests, known["at_import"])

    def seconds(self, names: list[str]) -> float:
        return sum(self.tests[name]["seconds"] for name in names)

    def batches(self, fault: Fault, limit: float) -> list[list[str]]:
        """Up to `limit` seconds of tests: those of the fault's own part and then the others, each quickest first."""
        own = f"tests/{Path(fault.file).parts[1]}/"
        names = sorted(self._reaching(fault), key=lambda name: (not name.startswith(own), self.seconds([name])))
        quick, slow, spent = [], [], 0.0
        for name in names:
            if spent < limit:
                (quick if spent < _QUICK_SECONDS else slow).append(name)
            spent += self.seconds([name])
        return [_by_file(batch) for batch in (quick, slow) if batch]

    def _reaching(self, fault: Fault) -> list[str]:
        """A line that runs only once, at import or in a cache, may matter to any test that comes near its module."""
        lines = set(fault.lines)
        if not fault.is_cached and lines.isdisjoint(self.at_import.get(fault.file, ())):
            return [name for name, test in self.tests.items() if lines.intersection(test["lines"].get(fault.file, ()))]
        near = {fault.file} if fault.is_cached else {fault.file, *self._importers(fault.file)}
        return [name for name, test in self.tests.items() if _file(name) in near or near.intersection(test["lines"])]

    def _importers(self, file: str) -> list[str]:
        package, _, module = file.removesuffix(".py").replace("/", ".").rpartition(".")
        return [
            path.relative_to(self.root).as_posix()
            for path in (*self.root.glob("regionpop/**/*.py"), *self.root.glob("tests/**/test_*.py"))
            if any(
                line.lstrip().startswith(f"from {package}") and module in line
                for line in path.read_text(encoding="utf-8").splitlines()
            )
        ]


def _file(test: str) -> str:
    return test.partition("::")[0]


def _by_file(tests: list[str]) -> list[str]:
    """Each file's tests together, so that its fixtures are set up once."""
    files = list(dict.fromkeys(map(_file, tests)))
    return sorted(tests, key=lambda name: files.index(_file(name)))
