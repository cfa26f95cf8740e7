"""A first scenario that works, with tables to replace."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from regionpop.assembly.survival import USUAL_IMPROVEMENT
from regionpop.builtin import BUILT_IN_END_YEAR, ROOT
from regionpop.errors import InputError
from regionpop.inputs.importing import choice_of, read_files
from regionpop.inputs.select.choice import Choice
from regionpop.inputs.standard.count_kinds import count_name, kind_in, worded
from regionpop.inputs.starting_events import OF_WHOLE
from regionpop.inputs.starting_tables import are_districts, name_of_whole, starting_tables, summed_to_town
from regionpop.japan.codes import prefectures
from regionpop.japan.locating import prefectures_of
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.notices import Notices
from regionpop.outputs.drafts import drafting
from regionpop.outputs.input_tables import write_inputs

Files = dict[str, pd.DataFrame | str]
"""Tables by name, and texts by file name, as `write_inputs` takes them."""

_YEARS_AHEAD = 45
"""As far ahead as the built-in scenarios go, from 2025 to 2070."""
_YEARS_AVERAGED = 5
"""One year's migration is too erratic to project, so yearly counts are averaged over the length of a census period."""
_FIRST_BUILT_IN_CENSUS = 2015
_TOWN_SCENARIO = "town_scenario.toml"
_MIGRATION_KEYS = {"moves_in_out": "moves_by_age", "abroad": "abroad"}
"""The key under [migration] for each table that the downloads may give."""


@dataclass(frozen=True)
class _Start:
    """What a first scenario is made of.

    `control` is the name or the file of the scenario that its regions add up to. Its files' names begin with `prefix`.
    `name` is what its regions are called together, if that is known, and `sources` are the names of the downloads.
    """

    title: str
    tables: dict[str, pd.DataFrame]
    model: str = "auto"
    control: str = ""
    prefix: str = ""
    name: str | None = None
    sources: tuple[str, ...] = ()


def init(
    folder: str | os.PathLike[str],
    *,
    prefecture: str | None = None,
    downloads: Sequence[str | os.PathLike[str]] = (),
    lang: str = "en",
    municipality: str | None = None,
    within: str | None = None,
    level: str | None = None,
    pick: Sequence[str] = (),
    year: int | Sequence[int] | None = None,
    expect: float | None = None,
) -> list[Path]:
    """Write `scenario.toml` and its tables. Returns the files written.

    Args:
        prefecture: project this one's municipalities, raked to its projection in the scenario `japan`.
        downloads: tables of population for two years or more, or descriptions of them. Registers beside censuses
            become `updates`, and tables of births, deaths and moves give the rates.
            Without downloads the tables are the prefectures', or those of three made-up towns.
        municipality: project this town alone or, from tables of districts, by its districts and raked to the town.
            Districts are raked to their sum without it too, unless their births and deaths are given.
        within: as for `import_tables`, and so are `level`, `pick`, `year` and `expect`.

    Examples:
        Three made-up towns to replace with your own, and their population in 2050, which is raked to Akita's:

        >>> import regionpop
        >>> [file.name for file in regionpop.init("akita", prefecture="Akita")]
        ['scenario.toml', 'population.csv', 'regions.csv']
        >>> result = regionpop.run("akita/scenario.toml")
        >>> round(result.population.sel(year=2050).sum().item())
        560829
    """
    choice = choice_of(level, prefecture, pick, within, municipality)
    files = starting_files(folder, downloads, choice, Language(lang), Notices(), year, expect)
    return write_inputs(files, Path(folder))


def starting_files(
    folder: str | os.PathLike[str],
    downloads: Sequence[str | os.PathLike[str]],
    choice: Choice,
    say: Language,
    notices: Notices,
    year: int | Sequence[int] | None = None,
    expect: float | None = None,
) -> Files:
    """The files that `init` writes. `folder` gets only the description of a download that cannot be read."""
    code, within = choice.prefecture, choice.within
    municipality = within if choice.is_a_town else None
    if not downloads:
        if within or choice.level or choice.pick or year or expect is not None:
            raise InputError(
                Message("the downloads"),
                "",
                Message("options that choose from downloaded tables were given, but no tables"),
                Message("Give tables of population for two years or more, or leave out those options"),
            )
        return _files(_example(code, say), say)
    if code and not within and not choice.level:
        choice = replace(choice, level="municipality")
    with drafting(Path(folder), say):
        imported = read_files(downloads, choice, year, expect)
        tables = starting_tables(imported, notices, is_a_town=choice.is_a_town)
    sources = tuple(dict.fromkeys(_printable(one.file.path.name) for one in imported))
    is_divided = tables["population"].region.nunique() > 1
    has_own_rates = {"births", "deaths"} <= set(tables)
    if is_divided and (municipality or (code is None and are_districts(tables) and not has_own_rates)):
        return _districts_and_town(tables, municipality or name_of_whole(tables), sources, say)
    for name in tables:
        if name.startswith(OF_WHOLE):
            table = count_name(name.removeprefix(OF_WHOLE))
            notices.warn(
                Message(
                    "The table of {table} has none of the population's regions, and is not used. To use it, write the "
                    "regions' names or codes as the population table does.",
                    table=table,
                )
            )
    if within or code is None:
        return _files(_Start(within or say("Population projection"), tables, sources=sources), say)
    english, japanese = prefectures()[code]
    name = japanese if say.code == "ja" else english
    title = say("Municipalities of {prefecture}", prefecture=name)
    control = _national_control(tables["population"], notices)
    return _files(_Start(title, tables, control=control, name=name, sources=sources), say)


def _printable(name: str) -> str:
    """A file's name with ? for any byte that is not in the system's encoding, as after unpacking a foreign archive."""
    return name.encode(errors="replace").decode()


def _districts_and_town(
    tables: dict[str, pd.DataFrame], name: str | None, sources: tuple[str, ...], say: Language
) -> Files:
    """The files of two scenarios: one for the town as a whole, and one for its districts, which add up to it."""
    whole = summed_to_town(tables, name or say("All regions"))
    if _is_japans(tables["regions"]) and not _is_japans(whole["regions"]):
        # Kana in its name show the town to be in Japan, so it gets the life tables that its districts would.
        whole["regions"]["name"] = f"{name}のすべての地区" if name else "すべての地区"
    town_title = say("{town} as a whole", town=name) if name else say("The area as a whole")
    town = _Start(town_title, whole, prefix="town_", name=name, sources=sources)
    title = say("Districts of {town}", town=name) if name else say("Population by district")
    districts = _Start(title, tables, control=_TOWN_SCENARIO, name=name, sources=sources)
    return _files(districts, say) | _files(town, say)


def _example(code: str | None, say: Language) -> _Start:
    """A start without downloads: Japan's prefectures or, for the prefecture `code`, three made-up towns."""
    tables = {
        name: pd.read_csv(ROOT / "data" / f"{name}.csv", dtype={"region": str}) for name in ("population", "regions")
    }
    start = _Start(say("Population projection"), tables, "rogers")
    if code is None:
        return start
    towns = _made_up_towns(tables["population"], code)
    return replace(start, title=say("Example with made-up towns"), tables=towns, model="auto", control="japan")


def _national_control(population: pd.DataFrame, notices: Notices) -> str:
    """The scenario `japan`, if the towns can be scaled to add up to it; or else "", with a warning.

    It starts from a census of all residents, so the towns must start from a count of that kind too.
    """
    latest = population[population.year == population.year.max()].iloc[0]
    is_census_based = latest.get("source", "") in ("", "census", "estimate")
    is_of_all_residents = latest.get("coverage", "") in ("", "all")
    if is_census_based and is_of_all_residents and _is_a_recent_census_year(latest.year):
        return "japan"
    notices.warn(
        Message(
            "The municipalities are not scaled to add up to the national projection. That starts from the "
            "census of all residents on 1 October 2020, whereas their base population is {base}.",
            base=worded(kind_in(latest), int(latest.year)),
        )
    )
    return ""


def _is_a_recent_census_year(year: int) -> bool:
    return year % 5 == 0 and year >= _FIRST_BUILT_IN_CENSUS


def _files(start: _Start, say: Language) -> Files:
    """The scenario's text and its tables."""
    is_japans = _is_japans(start.tables["regions"])
    lines = [
        *_top_lines(start, say, is_japans=is_japans),
        *_population_lines(start, say),
        *_migration_lines(start, say),
    ]
    if "births" in start.tables:
        lines += ["", "[births]", f'counts = "{start.prefix}births.csv"']
    lines += _survival_lines(start, say) + _control_lines(start, say)
    if is_japans:
        note = say("Also estimate households, care needs, patients, workers and pupils, from Japan's national rates")
        lines += ["", "[measures]", f"japan = true  # {note}"]
    tables = {start.prefix + name: table for name, table in start.tables.items() if not name.startswith(OF_WHOLE)}
    return {f"{start.prefix}scenario.toml": "\n".join(lines) + "\n", **tables}


def _top_lines(start: _Start, say: Language, *, is_japans: bool) -> list[str]:
    base_year = int(start.tables["population"].year.max())
    is_from_a_census = is_japans and _is_a_recent_census_year(base_year) and base_year < BUILT_IN_END_YEAR
    end_year = BUILT_IN_END_YEAR if start.control == "japan" or is_from_a_census else base_year + _YEARS_AHEAD
    lines = ["# " + say("Run it with: regionpop run scenario.toml --out out"), f"title = {_as_toml(start.title)}"]
    if start.sources:
        note = say("Maps and reports credit these sources. You may reword them. If you add a table, add its source.")
        lines += [f"# {note}", f"sources = {_as_toml(start.sources)}"]
    return [*lines, f"base_year = {base_year}", f"end_year = {end_year}"]


def _population_lines(start: _Start, say: Language) -> list[str]:
    tables, prefix = start.tables, start.prefix
    note = say("The population in two years or more, with a row for every region, sex and age")
    lines = ["", "[population]", f'file = "{prefix}population.csv"  # {note}', f'regions = "{prefix}regions.csv"']
    lines += _name_lines(start, say)
    if "updates" in tables:
        lines.append(f'updates = "{prefix}updates.csv"')
    has_prefectures_codes = set(tables["population"].region) <= set(prefectures())
    if has_prefectures_codes and (tables["regions"].name == "Tokyo").any():
        return [*lines, 'boundaries = "japan"']
    note = say("Without a file of boundaries, maps show each region as a square tile")
    return [*lines, f'# boundaries = "shapes.geojson"  # {note}']


def _migration_lines(start: _Start, say: Language) -> list[str]:
    tables, population = start.tables, start.tables["population"]
    choices = "rogers, pool, biregional, net_rate, split_net_rate, none, auto"
    lines = ["", "[migration]", f'model = "{start.model}"  # {choices}']
    past_periods = population.year.nunique() - 1
    has_single_ages = {"1", "2"} <= set(population.age.map(str))
    if has_single_ages and past_periods > 1:
        periods = f"periods = {min(_YEARS_AVERAGED, past_periods)}"
        note = say("How many past years the rates are averaged over, for the models other than auto")
        lines.append(f"# {periods}  # {note}" if "deaths" in tables else periods)
    if "moves" in tables:
        lines.append('moves = "moves.csv"')
    else:
        lines.append('# moves = "moves.csv"  # year, origin, destination, moves')
    lines += [f'{key} = "{start.prefix}{name}.csv"' for name, key in _MIGRATION_KEYS.items() if name in tables]
    if not start.control:
        note = say("The future net migration a year from outside the area, in place of the past trend")
        lines.append(f"# net_per_year = 0  # {note}")
    return lines


def _as_toml(value: str | Sequence[str]) -> str:
    """A text, or a list of texts. JSON writes them as TOML does, but for one control character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _name_lines(start: _Start, say: Language) -> list[str]:
    if start.name:
        return [f"name = {_as_toml(start.name)}"]
    is_divided = start.tables["population"].region.nunique() > 1
    return ['# name = ""  # ' + say("What briefings call all the regions together")] if is_divided else []


def _survival_lines(start: _Start, say: Language) -> list[str]:
    improvement = f"improvement = {USUAL_IMPROVEMENT}  # "
    if "deaths" in start.tables:
        note = say("The yearly fall in death rates, in place of the trend in the counted deaths")
        return ["", "[survival]", f'deaths = "{start.prefix}deaths.csv"', f"# {improvement}{note}"]
    if start.control == _TOWN_SCENARIO:
        return []
    if start.control:
        return ["", "# [survival]", '# file = "survival.csv"  # age, ratio']
    return [
        "",
        "[survival]",
        improvement + say("The yearly fall in death rates: 0.01 is 1% a year, and 0 keeps them as they are"),
    ]


def _control_lines(start: _Start, say: Language) -> list[str]:
    totals = '# totals = "totals.csv"  # year, region, population'
    if start.control == _TOWN_SCENARIO:
        note = say(
            "The districts are scaled to add up to this projection of the whole town. Set future migration and "
            "deaths in that file."
        )
        return ["", "[control]", f'scenario = "{start.control}"  # {note}']
    if start.control:
        return ["", "[control]", f'scenario = "{start.control}"']
    return ["", "# [control]", '# file = "control.csv"  # year, sex, age, population', totals]


def _is_japans(regions: pd.DataFrame) -> bool:
    """Whether the regions are in Japan, by the same test that a scenario applies to its table of regions."""
    own = (
        regions[~regions.region.isin(regions.get("parent", ()))]
        .reindex(columns=["region", "name", "name_ja", "parent"])
        .astype(object)
    )
    own = own.assign(name_ja=own.name_ja.fillna(own.name)).fillna("").map(str)
    parent_names = (
        own.parent.map(regions.drop_duplicates("region").set_index("region").name).astype(object).fillna("").map(str)
    )
    columns = (own.region, own.name, own.name_ja, parent_names, own.parent)
    return prefectures_of(*(column.tolist() for column in columns)) is not None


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
