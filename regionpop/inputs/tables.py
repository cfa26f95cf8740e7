"""From a file's labelled figures, through the proof, to the standard tables."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from regionpop.errors import InputError
from regionpop.grid import SEXES
from regionpop.inputs.description import Description, Fixed
from regionpop.inputs.figures import RATES, Figures
from regionpop.inputs.prove import NO_AGES, UNKNOWN_AGE, WITHHELD, prove
from regionpop.inputs.prove.verdict import Verdict
from regionpop.inputs.select import select
from regionpop.inputs.select.choice import Choice
from regionpop.inputs.select.periods import one_date_a_year, whole_years
from regionpop.inputs.standard.table import ABOUT_A_COUNT
from regionpop.inputs.vocabulary.labels import ALL_AGES, TOTAL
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


@dataclass
class Read:
    """The standard tables by name, the verdict on each measure, and the categories kept in place of a total."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    verdicts: list[Verdict] = field(default_factory=list)
    categories: list[str] = field(default_factory=list)


def standard_tables(
    figures: Figures, categories: list[str], description: Description, choice: Choice, notices: Notices
) -> Read:
    fixed = description.each_block()[0].fixed
    figures, doubts = _dated(figures, notices)
    is_projection = bool(fixed.projection or (figures.cells.variant != "").any()) and fixed.source is None
    figures, regions = select(figures, description, choice, notices)
    read = Read(categories=categories)
    for measure in figures.cells.measure[figures.cells.is_kept & figures.cells.value.notna()].unique():
        cells = figures.where(figures.cells.measure == measure).cells
        if measure == "population":
            cells = one_date_a_year(cells, notices, is_japans="japan" in str(description.areas))
        elif measure not in ("migrants", *RATES):
            cells = whole_years(cells, figures.source, notices)
        if not (cells.is_kept & cells.value.notna()).any():
            continue
        if measure in RATES:
            rows, verdict = (
                _rates(replace(figures, cells=cells), measure),
                Verdict(_TABLE_OF.get(measure, measure), int(cells.year.max())),
            )
        else:
            is_filtered = bool(choice.within or choice.prefecture)
            rows, verdict = prove(
                replace(figures, cells=cells), notices, is_filtered=is_filtered, least_rounding=0.5 * is_projection
            )
        if rows.empty:
            continue
        name, table = _table(rows, measure, is_projection=is_projection)
        if measure == "population" and choice.needs_ages:
            _say_what_it_lacks(table, notices)
        if name in ("population", "population_totals"):
            table = _with_kinds(table, cells, fixed, categories)
        read.tables[name] = read.tables[name].merge(table, how="outer") if name in read.tables else table
        verdict.doubts += doubts
        read.verdicts.append(verdict)
    if not read.tables:
        cause = Message("none of the figures in the file can be used for a projection")
        raise InputError(figures.source, "", cause, Message("Download counts by sex and age"))
    if {"abroad", "moves_in_out"} <= set(read.tables):
        notices.warn(
            Message(
                "The file has both arrivals and departures and moves to and from abroad. The arrivals and departures "
                "are taken to be within the country. If they include the moves abroad, subtract those, or they are "
                "counted twice."
            )
        )
    if any({"region", "origin"} & set(table) for table in read.tables.values()):
        read.tables["regions"] = _with_pools(regions, read.tables)
    read.verdicts.sort(key=lambda verdict: verdict.measure != "population")
    return read


def _dated(figures: Figures, notices: Notices) -> tuple[Figures, list[Message]]:
    """Those that have a year, and the doubt that any others cast."""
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
    notices.warn(Message("Check the file before you rely on it: {reason}.", reason=doubt))
    return figures.where(~is_undated), [doubt]


def _rates(figures: Figures, measure: str) -> pd.DataFrame:
    """Rates have no totals to meet, so they are only kept once."""
    cells = figures.cells[figures.cells.is_kept & figures.cells.value.notna()]
    if measure == "fertility_rate":
        ages = [age[0] if isinstance(age, tuple) else None for age in cells.age]
    else:
        ages = [NO_AGES if age in (ALL_AGES, (0, 0)) else None for age in cells.age]
    cells = cells.assign(age=ages, region=figures.areas.region[cells.area].to_numpy()).dropna(subset="age")
    cells = cells[cells.sex != TOTAL] if (cells.sex != TOTAL).any() else cells
    keys = ["variant", "year", "region", "sex", "age"]
    cells = cells.drop_duplicates([*keys, "value"])
    if (is_repeat := cells.duplicated(keys)).any():
        cause = Message("this is a second figure for the same area, date, sex and age")
        raise figures.error(
            cells[is_repeat].iloc[0], cause, Message("Download one category, or describe which figures to keep")
        )
    return cells[[*keys, "value"]].astype({"variant": str, "age": int})


def _table(rows: pd.DataFrame, measure: str, *, is_projection: bool) -> tuple[str, pd.DataFrame]:
    """Without the keys that say nothing, and with whole numbers where they are whole."""
    if "origin" in rows:
        rows = rows[(rows.origin != rows.region) & (rows.value > 0)].rename(columns={"region": "destination"})
    if measure == "births" and (following := rows.age[rows.age > 0].min()) > 0:  # mothers of 14 and under
        rows = rows.assign(age=rows.age.replace({0: following - (5 if following % 5 == 0 else 1)}))
    says_nothing = {"variant": "", "sex": TOTAL, "age": NO_AGES}
    says_nothing |= {} if measure == "population" and not is_projection else {"region": "00"}
    keys = [key for key in KEYS if key in rows and not (key in says_nothing and (rows[key] == says_nothing[key]).all())]
    column = "rate" if measure == "fertility_rate" else measure
    table = rows[keys].assign(**{column: rows.value})
    if "sex" in table:
        table = table[table.sex != TOTAL]
        table = table.assign(sex=np.array(SEXES, dtype=object)[table.sex])
    if "age" in table:
        codes, ages = pd.factorize(table.age)
        table["age"] = np.array(
            ["unknown" if age in (UNKNOWN_AGE, NO_AGES) else str(age) for age in ages], dtype=object
        )[codes]
    if np.allclose(table[column], table[column].round(), rtol=0, atol=1e-6):
        table[column] = table[column].round().astype("Int64")
    name, is_detailed = _TABLE_OF.get(measure, measure), {"sex", "age"} <= set(table)
    if measure == "population" and is_projection:
        name = "projection" if "region" in table else "control" if is_detailed else "national_projection"
    elif measure == "population" and not is_detailed:
        name = "population_totals"
    return name, table.reset_index(drop=True)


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
    """The columns `source`, `date` and `coverage`, as far as they are known."""
    told = {key: value for key in ("source", "coverage") if (value := getattr(fixed, key))}
    kinds = {}
    for year, month, day in cells[["year", "month", "day"]].drop_duplicates("year").to_numpy().tolist():
        usual = kind_of_count(fixed.japanese_series, " ".join(categories), year, month) if fixed.japanese_series else {}
        kinds[year] = usual | ({"date": f"{year}-{month:02}-{day:02}"} if day else {}) | told
    about = pd.DataFrame.from_dict(kinds, orient="index")
    columns = {key: table.year.map(about[key]).fillna("") for key in ABOUT_A_COUNT if key in about}
    return table.drop(columns="population").assign(**columns, population=table.population)


def _with_pools(regions: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """With a row for each region that pools withheld areas, and none for an area that has no figures."""
    used = {
        code
        for table in tables.values()
        for key in {"region", "origin", "destination"} & set(table)
        for code in table[key].unique()
    }
    is_parent = regions.region.isin(regions.parent)
    parents = regions.parent[~is_parent].unique()
    pools = [
        {
            "region": code,
            "name": "Withheld areas",
            "name_ja": "秘匿地区",
            "parent": own if (own := code.removesuffix(f"-{WITHHELD}")) in parents else parents[0],
        }
        for code in sorted(used - set(regions.region))
        if code.endswith(WITHHELD)
    ]
    rows = [
        regions[regions.region.isin(used) & ~is_parent],
        pd.DataFrame(pools, columns=regions.columns),
        regions[is_parent],
    ]
    return pd.concat([part for part in rows if len(part)] or [regions], ignore_index=True)
