"""The tables of the workbook and of the CSV files for Excel, with counts in whole persons.

Programs read their sheet names and column headings, so those never change, in English or in Japanese.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from regionpop.grid import Array
from regionpop.language import Language
from regionpop.messages import Message
from regionpop.migration.registry import AUTO
from regionpop.outputs import wording
from regionpop.outputs.rounding import in_whole_persons
from regionpop.outputs.sources import sources_in
from regionpop.results.comparison import comparison_tables
from regionpop.results.definitions import PERSONS, YEAR, Indicator, find_indicators
from regionpop.results.groups import grouped, groups_of
from regionpop.results.indicators import indicators_of
from regionpop.results.kinds_of_moves import Kind, kind_of
from regionpop.results.people import People
from regionpop.results.people_of import people_of
from regionpop.results.record import Record
from regionpop.results.yearly import is_yearly, yearly_people

WHOLE, ONE_DECIMAL, TWO_DECIMALS, PLAIN = "#,##0", "#,##0.0", "0.00", "0"
_MOST_SINGLE_AGE_CELLS = 2_000_000
"""A larger sheet is too slow to open. `population_yearly.csv` has them all."""
COMPONENT_TITLES = {
    "start": Message("At the start"),
    "births": Message("Births"),
    "deaths": Message("Deaths"),
    "in_migrants": Message("In-migrants"),
    "out_migrants": Message("Out-migrants"),
    "international": Message("Net from abroad"),
    "adjustment": Message("Raking and rounding"),
    "end": Message("At the end"),
}
_HEADING_OF_AUTO = Message("Automatic")
"""Programs know the column of the model `auto` by this heading, which is not the model's title."""
FROM_OUTSIDE = Message("Net from outside the area")
MOVE_TITLES: dict[Kind, tuple[Message, Message]] = {
    "counted": (COMPONENT_TITLES["in_migrants"], COMPONENT_TITLES["out_migrants"]),
    "estimated": (Message("Estimated moves in"), Message("Estimated moves out")),
    "net": (Message("Net gains of the ages that gain"), Message("Net losses of the ages that lose")),
    "mixed": (Message("Gains by moving, estimated or net"), Message("Losses by moving, estimated or net")),
}


def number_format(indicator: Indicator) -> str:
    """Excel's format for the indicator's values."""
    return PLAIN if indicator.unit == YEAR else (WHOLE, ONE_DECIMAL, TWO_DECIMALS)[indicator.decimals]


def component_titles(result: xr.Dataset) -> dict[str, Message]:
    """The title of each column of the ledger. Those of migration say which kind of moves the result holds."""
    record = Record.of(result)
    moves = dict(zip(("in_migrants", "out_migrants"), MOVE_TITLES[kind_of(record)], strict=True))
    return COMPONENT_TITLES | moves | ({"international": FROM_OUTSIDE} if "international" in record.details else {})


@dataclass(frozen=True)
class ExportTable:
    """A table that is written as a sheet called `title`, or as a CSV file whose name ends in `name`.

    `labels` are the columns that say what a row is about. `formats` are Excel's, one for each column of `numbers`.
    """

    name: str
    title: str
    labels: pd.DataFrame
    numbers: pd.DataFrame
    formats: Sequence[str]


def sheets_of(result: xr.Dataset, say: Language) -> list[ExportTable]:
    """The workbook's tables. Groups have sheets of their own, so that summing a column counts nobody twice."""
    whole = in_whole_persons(result)
    groups, whole_groups = groups_of(result), grouped(whole)
    sheets = [
        _totals("totals", say("Totals"), whole, say),
        _indicators("indicators", say("Indicators"), people_of(result), whole, say),
        _by_age("ages", say("By sex and age"), people_of(whole), whole, say),
        _components("components", say("Components"), whole, say),
        _totals("group-totals", say("Group totals"), whole_groups, say),
        _indicators("group-indicators", say("Group indicators"), people_of(result, groups), whole_groups, say),
        _by_age("group-ages", say("Groups by sex and age"), people_of(whole, groups), whole_groups, say),
        _components("group-components", say("Group components"), whole_groups, say),
    ]
    if result.sizes["model"] > 1:
        sheets.append(_index_by_model(result, say))
    if is_yearly(result) and int(result.age[1]) > 1:
        sheets += _yearly(result, say)
    return [*sheets, _notes(result, say)]


def _index_by_model(result: xr.Dataset, say: Language) -> ExportTable:
    """Each region's population index in the last year, with a column for each of the compared models."""
    headings = wording.model_titles(result, say)
    if AUTO.name in headings and "scenarios" not in Record.of(result).details:
        headings[AUTO.name] = say.text(_HEADING_OF_AUTO)
    index = comparison_tables(result)["index"].iloc[1:, 2:].rename(columns=headings).reset_index(drop=True)
    labels = _labels(result.isel(model=[0]), say).iloc[:, 1:]
    title = say("Index in {year}", year=int(result.year[-1]))
    return ExportTable("index", title, labels, index, [ONE_DECIMAL] * index.shape[1])


def _yearly(result: xr.Dataset, say: Language) -> list[ExportTable]:
    """The sheets of interpolated years and single ages. Their figures are shown rounded, but kept exact."""
    groups, people = groups_of(result), yearly_people(result)

    def indicators(name: str, title: str, own: People, areas: xr.Dataset) -> ExportTable:
        chosen = indicators_of(replace(own, is_e0_assumed=False))
        numbers = pd.DataFrame({wording.export_heading(one, say): _rows(one.compute(own)) for one in chosen})
        return ExportTable(
            name, title, _labels(areas, say, {say("Year"): own.years}), numbers, list(map(number_format, chosen))
        )

    sheets = [
        indicators("yearly", say("Yearly (interpolated)"), people, result),
        indicators(
            "group-yearly", say("Groups, yearly (interpolated)"), yearly_people(result, groups), grouped(result)
        ),
    ]
    assert people.interpolation is not None
    single = people.interpolation.by_single_age
    if single.population.size <= _MOST_SINGLE_AGE_CELLS:
        sheets.append(_by_age("yearly-ages", say("Single ages (interpolated)"), single, result, say))
    return sheets


def _labels(result: xr.Dataset, say: Language, more: Mapping[str, Sequence[object]] | None = None) -> pd.DataFrame:
    """One row for each model, region and whatever is in `more`."""
    names, more = wording.names_of(result, say), more or {}
    levels = [list(wording.model_titles(result, say).values()), list(names), *more.values()]
    labels = pd.MultiIndex.from_product(levels, names=[say("Model"), say("Code"), *more]).to_frame(index=False)
    labels.insert(2, say("Region"), labels[say("Code")].map(names))
    return labels


def _rows(values: Array) -> Array:
    """Values by (model, year, region) as one column, in the order of the rows of `_labels`."""
    return values.swapaxes(1, 2).ravel()


def _totals(name: str, title: str, whole: xr.Dataset, say: Language) -> ExportTable:
    years = [say("{year}", year=year) for year in whole.year.values.tolist()]
    totals = pd.DataFrame(_rows(people_of(whole).count()).reshape(-1, len(years)), columns=years)
    return ExportTable(name, title, _labels(whole, say), totals, [WHOLE] * len(years))


def _indicators(name: str, title: str, people: People, whole: xr.Dataset, say: Language) -> ExportTable:
    """Numbers of persons come from the `whole` persons, to agree with the other sheets, and ratios from exact ones."""
    rounded = people_of(whole)

    def values_of(indicator: Indicator) -> Array:
        if indicator.is_count:
            return np.round(indicator.compute(people))
        return indicator.compute(rounded if indicator.unit == PERSONS else people)

    # Unlike `indicators_of`, this never changes a heading. The notes say if life expectancy is not measured by region.
    chosen = find_indicators(None, people.ages, measures=people.measures)
    numbers = {wording.export_heading(indicator, say): _rows(values_of(indicator)) for indicator in chosen}
    formats = list(map(number_format, chosen))
    return ExportTable(name, title, _labels(whole, say, {say("Year"): people.years}), pd.DataFrame(numbers), formats)


def _by_age(name: str, title: str, people: People, areas: xr.Dataset, say: Language) -> ExportTable:
    cells = people.population.swapaxes(1, 2).reshape(-1, len(people.ages))
    numbers = pd.DataFrame(
        np.c_[cells.sum(axis=1), cells], columns=[say("All ages"), *say.age_groups(list(people.ages))]
    )
    labels = _labels(areas, say, {say("Year"): people.years, say("Sex"): [say("male"), say("female")]})
    return ExportTable(name, title, labels, numbers, [WHOLE] * numbers.shape[1])


def _components(name: str, title: str, whole: xr.Dataset, say: Language) -> ExportTable:
    people = people_of(whole)
    numbers = pd.DataFrame(
        {say.text(text): _rows(people.ledger[key][:, 1:]) for key, text in component_titles(whole).items()}
    )
    labels = _labels(whole, say, {say("Period to"): people.years[1:]})
    return ExportTable(name, title, labels, numbers, [WHOLE] * numbers.shape[1])


def _notes(result: xr.Dataset, say: Language) -> ExportTable:
    notes = [
        wording.note_of(result, say),
        say("The years after {year} are projected, not observed.", year=int(result.year[0])),
        say("Counts are rounded so that they add up, and so may differ by one person from ordinary rounding."),
    ]
    rows = [(say("Title"), wording.title_of(result, say)), *((say("Note"), note) for note in notes if note)]
    return notes_sheet(rows, Record.of(result), say)


def notes_sheet(first_rows: Sequence[tuple[str, str]], record: Record, say: Language) -> ExportTable:
    """The sheet of notes: `first_rows`, each a kind and a text, then the warnings, assumptions and sources."""
    rows = [
        *first_rows,
        *((say("Warning"), say.notice(notice)) for notice in record.warnings),
        *((say("Assumption"), say.notice(notice)) for notice in record.assumptions),
        *((say("Source"), source) for source in sources_in(record, say)),
    ]
    labels = pd.DataFrame(rows, columns=[say("Kind"), say("Text")])
    return ExportTable("notes", say("Notes"), labels, pd.DataFrame(index=labels.index), [])
