"""A slider's answer in the app, and solving for a target, against a plain run."""

import tempfile
from functools import partial
from itertools import count
from pathlib import Path

import orjson
from measure import process, report, seconds

import regionpop
from regionpop.app.choices import Choices
from regionpop.app.workspace import Workspace
from regionpop.language import Language

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        tab, moves = Workspace(Path(folder) / "tab"), count()

        def slide():
            orjson.dumps(
                tab.project(Choices(tfr=1.5 + next(moves) / 100), Language()), option=orjson.OPT_SERIALIZE_NUMPY
            )

        report("a slider's answer / a run, in process", seconds(slide, regionpop.run), 2)
        command = partial(process, "-m", "regionpop")
        target = ["--region", "05", "--year", 2050, "--value", 600_000, "--lever", "tfr"]
        solve = partial(command, "solve", *target, "--out", Path(folder) / "solved")
        report(
            "solve / run --no-report",
            seconds(solve, partial(command, "run", "--no-report", "--out", Path(folder) / "run"), repeats=3),
            5,
        )
