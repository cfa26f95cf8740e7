"""From a file's labelled figures, through the proof, to the standard tables."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.grid import SEXES
from regionpop.inputs.description import Description, Fixed
from regionpop.inputs.figures import RATES, Figures
from regionpop.inputs.prove import NO_AGES, UNKNOWN_AGE, WITHHELD, prove
from regionpop.inputs.prove.verdict import Verdict, warning_of
from regionpop.inputs.select import select
from regionpop.inputs.select.choice import Choice
from regionpop.inputs.select.own import UNNAMED
from regionpop.inputs.select.periods import one_date_a_year, whole_years
from regionpop.inputs.standard.table import ABOUT_A_COUNT
from regionpop.inputs.vocabulary.labels import ALL_AGES, BOTH
from regionpop.japan.counts import kind_of_count
from regionpop.messages import Message
from regionpop.notices import Notices

KEYS = ("variant", "year", "origin", "destination", "region", "sex", "age")
_TABLE_OF = {
    "in_moves": "moves_in_out",
    "out_moves": "moves_in_out",
    "net_moves": "moves_in_out",
    "immigrants": "abroad",
    "emigrants": "abroad",
    "migrants": "transitions",
    "commuters": "commuting",
    "fertility_rate": "fertility_rates",
    "e0": "life_expectancy",
}
"""The table that each measure goes into, where that has another name than the measure."""


@dataclass
class Read:
    """The standard tables by name, the verdict on each measure, and the categories kept in place of a total."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    verdicts: list[Verdict] = field(default_factory=list)
    categories: list[str] = field(default_factory=list)


def standard_tables(
    figures: Figures, categories: list[str], description: Description, choice: Choice, notices: Notices
) -> Read:
    """Choose the regions, and prove each measure and make a table of it. `categories` are those that were kept."""
    fixed = description.each_block()[0].fixed
    figures, doubts = _dated(figures, notices)
    is_projection = bool(fixed.projection or (figures.cells.variant != "").any()) and fixed.source is None
    figures, regions = select(figures, description, choice, notices)
    read = Read(categories=categories)
    for measure in figures.cells.measure[figures.cells.is_kept & figures.cells.value.notna()].unique():
        own = _once_a_year(figures, measure, description, notices)
        if not (own.cells.is_kept & own.cells.value.notna()).any():
            continue
        if measure in RATES:
            rows = _rates(own, measure)
            verdict = Verdict(_TABLE_OF.get(measure, measure), int(own.cells.year.max()))
        else:
            rounding = 0.5 if is_projection else 0.0
            rows, verdict = prove(own, notices, is_filtered=choice.is_filtered, least_rounding=rounding)
        if rows.empty:
            continue
        name, table = _table(rows, measure, is_projection=is_projection)
        if measure == "population" and choice.needs_ages:
            _say_what_it_lacks(table, notices)
        if name in ("population", "population_totals"):
            table = _with_kinds(table, own.cells, fixed, categories)
        read.tables[name] = read.tables[name].merge(table, how="outer") if name in read.tables else table
        verdict.doubts += doubts
        read.verdicts.append(verdict)
    if not read.tables:
        cause = Message("none of the figures in the file can be used for a projection")
        raise InputError(figures.source, "", cause, Message("Download counts by sex and age"))
    if {"abroad", "moves_in_out"} <= set(read.tables):
        notices.warn(
            Message(
                "The file's arrivals and departures are taken to be moves within the country, since it lists moves to "
                "and from abroad as well. If they include the moves abroad, subtract those, or they are counted "
                "twice."
            )
        )
    if any({"region", "origin"} & set(table) for table in read.tables.values()):
        read.tables["regions"] = _with_pools(regions, read.tables)
    read.verdicts.sort(key=lambda verdict: verdict.measure != "population")
    return read


def _once_a_year(figures: Figures, measure: str, description: Description, notices: Notices) -> Figures:
    """The figures of one measure, with a population on one date a year, and with events summed to whole years."""
    cells = figures.where(figures.cells.measure == measure).cells
    if measure == "population":
        cells = one_date_a_year(cells, notices, is_japans=description.is_japanese)
    elif measure not in ("migrants", *RATES):
        cells = whole_years(cells, figures.source, notices)
    return replace(figures, cells=cells)


def _dated(figures: Figures, notices: Notices) -> tuple[Figures, list[Message]]:
    """The figures that have a year, and a doubt on the table if any others were left out."""
    is_undated = figures.cells.year == 0
    if is_undated.all():
        remedy = Message(
            "Give the year with --year or under [fixed] in a description, or write it in the table's title"
        )
        raise InputError(figures.source, "", Message("the table does not say which year it is for"), remedy)
    if not is_undated.any():
        return figures, []
    row = int(figures.cells.row[is_undated].iloc[0]) + 1
    doubt = Message("some figures have no year and were left out (the first is in row {row})", row=row)
    notices.warn(warning_of(doubt))
    return figures.where(~is_undated), [doubt]


def _rates(figures: Figures, measure: str) -> pd.DataFrame:
    """The rows of a measure that is a rate. Rates have no totals to meet, so they are checked only for repeats."""
    cells = figures.cells[figures.cells.is_kept & figures.cells.value.notna()]
    if measure == "fertility_rate":
        ages = [age[0] if isinstance(age, tuple) else None for age in cells.age]
    else:
        ages = [NO_AGES if age in (ALL_AGES, (0, 0)) else None for age in cells.age]
    cells = cells.assign(age=ages, region=figures.areas.region[cells.area].to_numpy()).dropna(subset="age")
    cells = cells[cells.sex != BOTH] if (cells.sex != BOTH).any() else cells
    keys = ["variant", "year", "region", "sex", "age"]
    cells = cells.drop_duplicates([*keys, "value"])
    if (is_repeat := cells.duplicated(keys)).any():
        cause = Message("this is a second figure for the same area, date, sex and age")
        raise figures.error(
            cells[is_repeat].iloc[0], cause, Message("Download one category, or describe which figures to keep")
        )
    return cells[[*keys, "value"]].astype({"variant": str, "age": int})


def _table(rows: pd.DataFrame, measure: str, *, is_projection: bool) -> tuple[str, pd.DataFrame]:
    """The name and the standard form of a measure's table, with whole numbers where they are whole."""
    if "origin" in rows:
        rows = rows[(rows.origin != rows.region) & (rows.value > 0)].rename(columns={"region": "destination"})
    if measure == "births":
        rows = _with_youngest_mothers_placed(rows)
    keys = _telling_keys(rows, keeps_region=measure == "population" and not is_projection)
    column = "rate" if measure == "fertility_rate" else measure
    table = rows[keys].assign(**{column: rows.value})
    if "sex" in table:
        table = table[table.sex != BOTH]
        table = table.assign(sex=np.array(SEXES, dtype=object)[table.sex])
    if "age" in table:
        positions, ages = pd.factorize(table.age)
        labels = ["unknown" if age in (UNKNOWN_AGE, NO_AGES) else str(age) for age in ages]
        table["age"] = np.array(labels, dtype=object)[positions]
    if np.allclose(table[column], table[column].round(), rtol=0, atol=1e-6):
        table[column] = table[column].round().astype("Int64")
    return _name_of(measure, keys, is_projection=is_projection), table.reset_index(drop=True)


def _with_youngest_mothers_placed(rows: pd.DataFrame) -> pd.DataFrame:
    """Births to mothers of "14 and under" begin at age 0, and are moved to the group just below the next."""
    following = rows.age[rows.age > 0].min()
    if pd.isna(following):
        return rows
    width = 5 if following % 5 == 0 else 1
    return rows.assign(age=rows.age.replace({0: following - width}))


def _telling_keys(rows: pd.DataFrame, *, keeps_region: bool) -> list[str]:
    """The keys of the rows, without those that say only "both sexes", "all ages" or the like."""
    blanks = {"variant": "", "sex": BOTH, "age": NO_AGES}
    if not keeps_region:
        blanks["region"] = UNNAMED
    silent = {key for key, blank in blanks.items() if key in rows and (rows[key] == blank).all()}
    return [key for key in KEYS if key in rows and key not in silent]


def _name_of(measure: str, keys: list[str], *, is_projection: bool) -> str:
    if measure != "population":
        return _TABLE_OF.get(measure, measure)
    is_detailed = "sex" in keys and "age" in keys
    if not is_projection:
        return "population" if is_detailed else "population_totals"
    if "region" in keys:
        return "projection"
    return "control" if is_detailed else "national_projection"


def _say_what_it_lacks(table: pd.DataFrame, notices: Notices) -> None:
    if "age" not in table:
        notices.warn(
            Message(
                "The table has no ages, so a projection cannot start from it. It can still be used to check or "
                "compare projections."
            )
        )
    elif "sex" not in table:
        notices.warn(
            Message(
                "The table has ages but no sexes, so a projection cannot start from it. If it does have men and women "
                "by age, describe it, saying which labels are the sexes."
            )
        )


def _with_kinds(table: pd.DataFrame, cells: pd.DataFrame, fixed: Fixed, categories: list[str]) -> pd.DataFrame:
    """A population with the columns `source`, `date` and `coverage`, as far as they are known."""
    told = {key: value for key in ("source", "coverage") if (value := getattr(fixed, key))}
    kinds = {}
    for year, month, day in cells[["year", "month", "day"]].drop_duplicates("year").to_numpy().tolist():
        usual = kind_of_count(fixed.japanese_series, " ".join(categories), year, month) if fixed.japanese_series else {}
        kinds[year] = usual | ({"date": f"{year}-{month:02}-{day:02}"} if day else {}) | told
    about = pd.DataFrame.from_dict(kinds, orient="index")
    columns = {key: table.year.map(about[key]).fillna("") for key in ABOUT_A_COUNT if key in about}
    return table.drop(columns="population").assign(**columns, population=table.population)


def _with_pools(regions: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The table of regions with a row for each pool of withheld areas, and none for an area that has no figures."""
    used: set[str] = set()
    for table in tables.values():
        for key in {"region", "origin", "destination"} & set(table):
            used.update(table[key].unique())
    is_parent = regions.region.isin(regions.parent)
    parents = regions.parent[~is_parent].unique()

    def pool(code: str) -> dict[str, str]:
        whole = code.removesuffix(f"-{WITHHELD}")
        parent = whole if whole in parents else parents[0]
        return {"region": code, "name": "Withheld areas", "name_ja": "秘匿地区", "parent": parent}

    pools = [pool(code) for code in sorted(used - set(regions.region)) if code.endswith(WITHHELD)]
    rows = [
        regions[regions.region.isin(used) & ~is_parent],
        pd.DataFrame(pools, columns=regions.columns),
        regions[is_parent],
    ]
    return pd.concat([part for part in rows if len(part)] or [regions], ignore_index=True)
