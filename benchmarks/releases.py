"""CPU time and memory of whole commands, beside an earlier release's.

    python benchmarks/releases.py CHECKOUT_OF_THAT_RELEASE [CASE ...]

`REGIONPOP_REFERENCE` must name the folder of reference data. It needs Linux or macOS.

The targets of `default`, `draws`, `two_indicators` and `app_ranges` are ratios to commit 50da354; those of `towns`,
`map` and `backtest` to release 0.1.0; and those of `districts` and `eurostat` to release 0.2.0. As last measured,
`backtest` misses its target (0.89 against 0.5), and so does `draws` on a slower machine (0.35 against 0.3).
"""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import tomli_w

HERE = Path(__file__).resolve().parents[1]


class Case(NamedTuple):
    """Python's arguments, and the `target` for their ratio. One that `times_itself` prints the seconds that count."""

    target: float
    command: str
    before: str = ""
    times_itself: bool = False


CASES = {
    "default": Case(1.0, "-m regionpop run --out out"),
    "draws": Case(0.3, "-m regionpop simulate --draws 10000 --no-report --out draws"),
    "two_indicators": Case(
        0.45, "-m regionpop simulate --draws 10000 --indicator share_65_plus --no-report --out draws"
    ),
    "app_ranges": Case(
        0.33,
        "{here}/benchmarks/app_ranges.py "
        "{reference}/downloads/jyuki_asahi_201103.csv {reference}/downloads/jyuki_asahi_202003.csv",
        times_itself=True,
    ),
    "towns": Case(0.6, "-m regionpop run towns.toml --out out"),
    "map": Case(
        0.2,
        "-m regionpop map five --model pool --out map.png",
        before="-m regionpop compare towns.toml --no-report --out five",
    ),
    "backtest": Case(0.5, "-m regionpop backtest prefectures.toml --out scores"),
    "districts": Case(0.33, "-m regionpop import {reference}/downloads/tblT001082C27.csv --out tables"),
    "eurostat": Case(
        0.33, "-m regionpop import {reference}/abroad/downloads/estat_demo_r_pjangrp3.tsv.gz --out tables"
    ),
}


def cost(checkout, folder, arguments, *, times_itself=False):
    """Seconds of CPU, and peak MiB."""
    command, environment = [sys.executable, *arguments], os.environ | {"PYTHONPATH": str(checkout)}
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as child:
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    seconds = float(printed) if times_itself else usage.ru_utime + usage.ru_stime
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def scenarios(reference):
    japan = reference / "japan"
    towns = {
        "file": str(japan / "census_municipality_1980_2015.csv.gz"),
        "regions": str(japan / "municipalities.csv"),
        "boundaries": str(reference / "downloads/N03-21_210101.topojson"),
    }
    prefectures = {"file": str(japan / "census_prefecture_1980_2020.csv")}
    return {
        "towns.toml": {"base_year": 2015, "end_year": 2070, "population": towns},
        "prefectures.toml": {"base_year": 2020, "end_year": 2025, "population": prefectures},
    }


if __name__ == "__main__":
    reference, earlier = Path(os.environ["REGIONPOP_REFERENCE"]).resolve(), Path(sys.argv[1]).resolve()
    for checkout in (HERE, earlier):
        compileall.compile_dir(checkout / "regionpop", quiet=1)  # as an installed package is
    for name in sys.argv[2:] or CASES:
        case = CASES[name]
        with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as theirs:
            sides = [(HERE, ours), (earlier, theirs)]
            for checkout, folder in sides:
                for file, keys in scenarios(reference).items():
                    (Path(folder) / file).write_text(tomli_w.dumps(keys), encoding="utf-8")
                if case.before:
                    cost(checkout, folder, case.before.split())
            # They take turns, and the best of each counts, since a machine's speed drifts.
            arguments = [word.format(here=HERE, reference=reference) for word in case.command.split()]
            rounds = [
                [cost(*side, arguments, times_itself=case.times_itself) for side in sides]
                for _ in range(1 if case.before else 3)
            ]
        (ours, memory), (theirs, their_memory) = map(min, zip(*rounds, strict=True))
        print(
            f"{name}: {ours:.2f} s / {theirs:.2f} s = {ours / theirs:.2f} (target {case.target}); "
            f"{memory:.0f} MiB / {their_memory:.0f} MiB"
        )
