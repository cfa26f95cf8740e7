"""CPU time and memory of whole commands, beside an earlier release's.

    python benchmarks/releases.py CHECKOUT_OF_THAT_RELEASE [CASE ...]

`REGIONPOP_REFERENCE` must name the folder of reference data. It needs Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import tomli_w

HERE = Path(__file__).resolve().parents[1]


def cost(checkout, folder, arguments):
    """Seconds of CPU, and peak MiB."""
    command, environment = [sys.executable, "-m", "regionpop", *arguments], os.environ | {"PYTHONPATH": str(checkout)}
    child = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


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


CASES = {
    "default": (1.0, "", "run --out out"),
    "towns": (0.6, "", "run towns.toml --out out"),
    "map": (0.2, "compare towns.toml --no-report --out five", "map five --model pool --out map.png"),
    "backtest": (0.5, "", "backtest prefectures.toml --out scores"),
    "draws": (0.8, "", "simulate --draws 10000 --indicator share_65_plus --no-report --out draws"),
    "districts": (0.33, "", "import {reference}/downloads/tblT001082C27.csv --out tables"),
    "eurostat": (0.33, "", "import {reference}/abroad/downloads/estat_demo_r_pjangrp3.tsv.gz --out tables"),
}

if __name__ == "__main__":
    reference = Path(os.environ["REGIONPOP_REFERENCE"]).resolve()
    for name in sys.argv[2:] or CASES:
        target, before, command = CASES[name]
        with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as theirs:
            sides = [(HERE, ours), (Path(sys.argv[1]).resolve(), theirs)]
            for checkout, folder in sides:
                for file, keys in scenarios(reference).items():
                    (Path(folder) / file).write_text(tomli_w.dumps(keys), encoding="utf-8")
                if before:
                    cost(checkout, folder, before.split())
            # They take turns, and the best of each counts, since a machine's speed drifts.
            arguments = [word.format(reference=reference) for word in command.split()]
            rounds = [[cost(*side, arguments) for side in sides] for _ in range(1 if before else 3)]
        (ours, memory), (theirs, their_memory) = map(min, zip(*rounds, strict=True))
        print(
            f"{name}: {ours:.2f} s / {theirs:.2f} s = {ours / theirs:.2f} (target {target}); "
            f"{memory:.0f} MiB / {their_memory:.0f} MiB"
        )
