"""A first scenario that works, with tables to replace."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from regionpop.builtin import ROOT
from regionpop.errors import InputError
from regionpop.inputs.importing import import_tables
from regionpop.japan.codes import prefecture_code, prefectures
from regionpop.language import Language
from regionpop.outputs.input_tables import write_inputs

_BUILT_IN_END = 2070


def init(
    folder: str | os.PathLike[str],
    *,
    prefecture: str | None = None,
    downloads: Sequence[str | os.PathLike[str]] = (),
    lang: str = "en",
) -> list[Path]:
    """Write `scenario.toml` and its tables. Returns the files written.

    Args:
        prefecture: project this one's municipalities, raked to its projection in the scenario `japan`.
        downloads: official downloads of two censuses or more. Without them the tables are the prefectures', or for
            a prefecture those of three made-up towns.
    """
    say, code = Language(lang), None if prefecture is None else prefecture_code(prefecture)
    if downloads:
        tables = import_tables(*downloads, level=None if code is None else "municipality", prefecture=code)
    else:
        tables = {
            name: pd.read_csv(ROOT / "data" / f"{name}.csv", dtype={"region": str})
            for name in ("population", "regions")
        }
        tables = tables if code is None else _made_up_towns(tables["population"], code)
    years = sorted(tables["population"].year.unique().tolist()) if "population" in tables else []
    if len(years) < 2:
        cause = f"a scenario needs two censuses by sex and age, and they hold {len(years)}"
        raise InputError("the downloads", "", cause, "Add the census five years earlier")
    regions = tables["population"].groupby("year").region.agg(frozenset)
    if changed := sorted(regions.iloc[-1] ^ regions.iloc[-2]):
        cause = f"region {changed[0]} is in only one of the censuses of {years[-2]} and {years[-1]}"
        raise InputError("the downloads", "", cause, "Use `regionpop import` and then `regionpop merge`")

    name = "" if code is None else prefectures()[code][say.code == "ja"]
    title = say("Population projection") if code is None else say("Municipalities of {prefecture}", prefecture=name)
    title = title if downloads or code is None else say("Example with made-up towns")
    model = "rogers" if code is None else "auto"
    raked = code is not None and years[-1] % 5 == 0 and years[-1] >= 2015
    is_prefectures = set(regions.iloc[-1]) <= set(prefectures())
    lines = [
        "# " + say("Run it with: regionpop run scenario.toml --out out"),
        f"title = {json.dumps(title, ensure_ascii=False)}",
        f"base_year = {years[-1]}",
        f"end_year = {_BUILT_IN_END if raked else years[-1] + 45}",
        "",
        "[population]",
        'file = "population.csv"  # ' + say("Two censuses or more, with a row for every region, sex and age"),
        'regions = "regions.csv"',
        'boundaries = "japan"'
        if is_prefectures
        else '# boundaries = "N03.geojson"  # ' + say("Without shapes, maps are tiles"),
        "",
        "[migration]",
        f'model = "{model}"  # rogers, pool, biregional, net_rate, split_net_rate, none, auto',
        'moves = "moves.csv"' if "moves" in tables else '# moves = "moves.csv"  # year, origin, destination, moves',
        "",
        "# [survival]",
        '# file = "survival.csv"  # age, ratio',
        "",
        *(
            ["[control]", 'scenario = "japan"']
            if raked
            else ["# [control]", '# file = "control.csv"  # year, sex, age, population']
        ),
    ]
    return write_inputs({"scenario.toml": "\n".join(lines) + "\n", **tables}, Path(folder))


def _made_up_towns(population: pd.DataFrame, code: str) -> dict[str, pd.DataFrame]:
    """The prefecture split three ways, with the young and the later years leaning to the first."""
    whole = population[population.region == code]
    lean = 0.1 * np.exp(-(((whole.age - 30) / 25) ** 2)) + 0.002 * (whole.year - 2020)
    city, town = (whole.population * (0.5 + lean)).round(), (whole.population * (0.35 - lean / 2)).round()
    parts = {"A": city, "B": town, "C": whole.population - city - town}
    towns = pd.concat(whole.assign(region=letter, population=people.astype(int)) for letter, people in parts.items())
    names = [(letter, f"Made-up town {letter}", f"架空の町{letter}", code) for letter in parts]
    regions = pd.DataFrame([*names, (code, *prefectures()[code], "")], columns=["region", "name", "name_ja", "parent"])
    return {"population": towns, "regions": regions}
