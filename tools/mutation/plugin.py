"""The pytest plugin of a mutation run. Its job is a JSON file, which it overwrites with what it found.

With `tests`, it runs only those, in that order. With `measure`, it records the lines that each test reaches.
"""

import importlib
import json
import pkgutil
import time
from collections import defaultdict
from pathlib import Path

import coverage
import pytest

AT_IMPORT = "at import"


def pytest_addoption(parser):
    parser.addoption("--mutation-job", type=Path)


def pytest_load_initial_conftests(early_config):
    """This early, because conftest.py imports the package."""
    job = Job(early_config.known_args_namespace.mutation_job)
    early_config.pluginmanager.register(job)
    if job.asked.get("measure"):
        job.meter = Meter(early_config.rootpath)
        early_config.pluginmanager.register(job.meter)


class Job:
    def __init__(self, path):
        self.path, self.asked = path, json.loads(path.read_text(encoding="utf-8"))
        self.failed, self.meter = [], None

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        items[:] = [item for item in items if "browser" not in item.fixturenames]
        if "tests" in self.asked:
            by_name = {item.nodeid: item for item in items}
            items[:] = [by_name[name] for name in self.asked["tests"] if name in by_name]

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.failed.append(report.nodeid)

    def pytest_sessionfinish(self):
        found = {"failed": self.failed} | (self.meter.finish() if self.meter else {})
        self.path.write_text(json.dumps(found), encoding="utf-8")


class Meter:
    """A fixture that is set up once has a context of its own, and every test that uses it is credited with that."""

    def __init__(self, root):
        self.root, self.context, self.since = root, AT_IMPORT, time.perf_counter()
        self.seconds, self.contexts_of = defaultdict(float), {}
        self.coverage = coverage.Coverage(data_file=None, config_file=False, include=[str(root / "regionpop" / "*")])
        self.coverage.start()
        self.switch(AT_IMPORT)
        # The package imports lazily, which would credit a module's constants to the first test that needs them.
        for module in pkgutil.walk_packages(importlib.import_module("regionpop").__path__, "regionpop."):
            if not module.name.endswith("__main__"):
                importlib.import_module(module.name)

    def switch(self, context):
        before, now = self.context, time.perf_counter()
        self.seconds[before] += now - self.since
        self.coverage.switch_context(context)
        self.context, self.since = context, time.perf_counter()
        return before

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        module = item.nodeid.partition("::")[0]
        fixtures = [f"{owner} {name}" for name in item.fixturenames for owner in ("session", module)]
        self.module, self.contexts_of[item.nodeid] = module, [item.nodeid, *fixtures]
        self.switch(item.nodeid)
        return (yield)

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        if fixturedef.scope == "function":
            return (yield)
        before = self.switch(f"{'session' if fixturedef.scope == 'session' else self.module} {fixturedef.argname}")
        try:
            return (yield)
        finally:
            self.switch(before)

    def finish(self):
        self.switch(AT_IMPORT)
        self.coverage.stop()
        data, lines = self.coverage.get_data(), defaultdict(lambda: defaultdict(list))
        for path in data.measured_files():
            file = Path(path).relative_to(self.root).as_posix()
            for line, contexts in data.contexts_by_lineno(path).items():
                for context in contexts:
                    lines[context][file].append(line)
        tests = {}
        for name, contexts in self.contexts_of.items():
            reached = defaultdict(set)
            for context in contexts:
                for file, numbers in lines[context].items():
                    reached[file].update(numbers)
            seconds = sum(self.seconds[context] for context in contexts)
            tests[name] = {"seconds": seconds, "lines": {file: sorted(own) for file, own in reached.items()}}
        return {"tests": tests, "at_import": lines[AT_IMPORT]}
