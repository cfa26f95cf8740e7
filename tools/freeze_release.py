"""Record what the installed release promises, for `tests/promises` to hold every later one to.

    python tools/freeze_release.py tests/promises/releases/VERSION

It writes made-up inputs, runs each command on them, saves a scenario from the app, and lists the public surface.
The one edit made to the results is that the folder's own path becomes `/saved`, and the package's `/installed`, as if
they had been copied from another machine.
"""

import contextlib
import json
import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd
from surface import surface

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests" / "support"))

from release_inputs import write_inputs

import regionpop
from regionpop.app.choices import Choices
from regionpop.app.workspace import Workspace
from regionpop.builtin import ROOT, builtin_scenarios
from regionpop.cli import main
from regionpop.language import Language

SCENARIOS = ("bare", "tables", "rates", "yearly", "levers", "towns", "updates", "updates_by_age", "described")
COMMANDS = {
    "solve": (
        "solve inputs/measures/scenario.toml --region 02 --indicator index --year 2030 --value 95 --lever migrants"
    ),
    "solved": "run results/solve/scenario.toml --no-report",
    "run": "run inputs/rates/scenario.toml --no-report",
    **{f"compare_{name}": f"compare inputs/{name}/scenario.toml --no-report" for name in SCENARIOS},
    "measures": "run inputs/measures/scenario.toml --no-report",
    "prefectures": "run inputs/prefectures/scenario.toml --no-report",
    "compare_measures": "compare inputs/prefectures/scenario.toml --model net_rate --model pool --no-report",
    "scenarios_measures": "compare inputs/measures/scenario.toml results/solve/scenario.toml --no-report",
    "simulate_measures": "simulate inputs/measures/scenario.toml --draws 20 --indicator households --no-report",
    "scenarios": "compare inputs/bare/scenario.toml inputs/rates/scenario.toml --no-report",
    "auto": "run inputs/bare/scenario.toml --model auto --no-report",
    "backtest": "backtest inputs/bare/scenario.toml --model pool --draws 20 --no-report",
    "simulate": "simulate inputs/rates/scenario.toml --draws 20 --indicator share_65_plus --no-report",
    "decompose": "decompose inputs/rates/scenario.toml --no-report",
    "long_run": "long-run inputs/tables/scenario.toml",
    "life_table": "life-table inputs/death_rates.csv --abridged",
    "mortality": "mortality inputs/death_rates.csv --to 2022 --no-report",
    "fertility": "fertility inputs/fertility_rates.csv --to 2022 --no-report",
    "national": "national inputs/national/scenario.toml --no-report",
    "import": "import inputs/download_2015.csv inputs/download_2020.csv --level municipality",
    "import_described": "import inputs/coded.layout.toml",
    "init": "init inputs/download_2015.csv inputs/download_2020.csv",
    "merge": "merge inputs/tables --crosswalk inputs/crosswalk.csv --commuting inputs/commuting.csv",
}
EXPORTS = ("tables.csv", "shapes.geojson")
APP_CHOICES = {
    "boundaries": "boundaries.geojson",
    "model": "pool",
    "end_year": 2030,
    "region": "02",
    "tfr": 1.8,
    "migrants": 100.0,
}


def saved_from_the_app(inputs):
    """The archive of a scenario that was started from a described table, with a model and two sliders chosen."""
    with tempfile.TemporaryDirectory() as folder:
        tab, say = Workspace(Path(folder) / "tab"), Language()
        for name in ("coded.csv", "coded.layout.toml", "boundaries.geojson"):
            tab.add(name, (inputs / name).read_bytes())
        start = tab.start(["coded.layout.toml"], {}, say)["start"]
        choices = Choices(start=start, **APP_CHOICES)
        return tab.as_project([choices]).zipped()


def totals_of_archive(archive):
    """By year and region."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.unpack_archive(archive, folder)
        result = regionpop.run(Path(folder) / "scenario.toml")
    return result.population.sum(["sex", "age"]).squeeze("model").to_pandas()


def final_totals(scenario):
    """By region and model."""
    return regionpop.compare(scenario).population.isel(year=-1).sum(["sex", "age"]).to_pandas().T


def call(line):
    try:
        main(line.split())
    except SystemExit as stop:
        if stop.code:
            raise


if __name__ == "__main__":
    top = Path(sys.argv[1]).resolve()
    write_inputs(top / "inputs")
    with contextlib.chdir(top):
        for name, line in COMMANDS.items():
            call(f"{line} --out results/{name}")
        for name in EXPORTS:
            call(f"export results/run --out exports/{name}")
    for manifest in top.rglob("run.json"):
        text = manifest.read_text(encoding="utf-8").replace(str(top), "/saved").replace(str(ROOT), "/installed")
        manifest.write_text(text, encoding="utf-8")
    (top / "app.zip").write_bytes(saved_from_the_app(top / "inputs"))
    totals_of_archive(top / "app.zip").round(3).to_csv(top / "app_totals.csv", lineterminator="\n")
    totals = pd.concat({name: final_totals(name) for name in builtin_scenarios()}, names=["scenario"])
    totals.round(3).to_csv(top / "built_in_totals.csv", lineterminator="\n")
    listed = {"commands": COMMANDS, "exports": EXPORTS, "app": APP_CHOICES}
    for name, content in (("surface", surface()), ("contents", listed)):
        (top / f"{name}.json").write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")
