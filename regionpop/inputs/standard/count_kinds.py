"""What a population is a count of, from the optional columns `source`, `date` and `coverage`."""

from dataclasses import dataclass

import pandas as pd

from regionpop.inputs.standard.table import ABOUT_A_COUNT, Table
from regionpop.inputs.vocabulary import cells
from regionpop.inputs.vocabulary.dates import find_date
from regionpop.language import calendar_day
from regionpop.messages import Message, Text, both
from regionpop.text import folded, plain

COUNT_NAMES = {
    "population": Message("population"),
    "births": Message("births"),
    "deaths": Message("deaths"),
    "immigrants": Message("immigrants"),
    "emigrants": Message("emigrants"),
    "moves": Message("moves"),
    "in_moves": Message("arrivals"),
    "out_moves": Message("departures"),
    "net_moves": Message("net migration"),
    "migrants": Message("migrants between regions"),
    "commuters": Message("commuters"),
    "abroad": Message("moves to and from abroad"),
    "moves_in_out": Message("arrivals and departures"),
    "transitions": Message("migrants between regions"),
    "commuting": Message("commuters"),
    "fertility_rates": Message("fertility rates"),
    "tfr": Message("total fertility rates"),
    "death_rates": Message("death rates"),
    "exposures": Message("exposures"),
    "life_expectancy": Message("life expectancy"),
}
"""What messages call the figures of a column or a table, by its name."""

_KIND_NAMES = {
    "census": Message("a census"),
    "register": Message("a register"),
    "estimate": Message("an official estimate"),
    "all": Message("all residents"),
    "japanese": Message("Japanese residents only"),
    "nationals": Message("nationals only"),
    "foreign": Message("foreign residents only"),
}
"""What messages call each source and each coverage."""
_MID_YEAR = (7, 1)

_WORDS = {
    "source": {
        "census": "census 国勢調査",
        "register": "register 住民基本台帳 住基",
        "estimate": "estimate 推計人口 人口推計",
    },
    "coverage": {
        "all": "all 総人口 総数",
        "japanese": "japanese 日本人",
        "nationals": "nationals",
        "foreign": "foreign 外国人",
    },
}


@dataclass(frozen=True)
class CountKind:
    """What a population is a count of. Each part is empty where the table does not say.

    `day` is the month and day on which the people were counted.
    """

    source: str = ""
    day: tuple[int, int] | None = None
    coverage: str = ""

    @property
    def is_early(self) -> bool:
        """Whether the count was taken in the first half of its calendar year."""
        return self.day is not None and self.day < _MID_YEAR

    def is_unlike(self, other: "CountKind") -> bool:
        """Whether the two are known to differ in their source or in the residents whom they cover."""
        pairs = ((self.source, other.source), (self.coverage, other.coverage))
        return any(ours and theirs and ours != theirs for ours, theirs in pairs)


def count_name(name: str) -> Text:
    """What to call a column or a table in a message. One that has no such word goes by its own name."""
    return COUNT_NAMES.get(name, name)


def read_kinds(table: Table) -> dict[int, CountKind]:
    """The kind of count of each year. Unknown words in these columns, such as a publisher's name, are ignored."""
    given = pd.DataFrame({column: table.columns[column] for column in ABOUT_A_COUNT if column in table})
    if given.empty:
        return {}
    given = given.assign(year=table.parse("year", cells.year)).drop_duplicates()
    return {int(year): _kind(rows, table) for year, rows in given.groupby("year")}


def _kind(rows: pd.DataFrame, table: Table) -> CountKind:
    """The kind of count that the `rows` of one year agree on."""

    def word(column: str) -> str:
        meanings = {text: meaning for meaning, texts in _WORDS[column].items() for text in texts.split()}
        texts = rows.get(column, pd.Series(dtype=object))
        found = texts.map(lambda text: meanings.get(plain(text))).dropna().drop_duplicates()
        if len(found) > 1:
            kinds = both(_KIND_NAMES[kind] for kind in found.iloc[:2])
            cause = Message("the rows of {year} mix two kinds of count: {kinds}", year=rows.year.iloc[0], kinds=kinds)
            raise table.error(found.index[1], column, cause, Message("Take each year from one kind of count"))
        return next(iter(found), "")

    days = filter(None, map(day_of, rows.get("date", ())))
    return CountKind(word("source"), next(days, None), word("coverage"))


def kind_in(row: pd.Series) -> CountKind:
    """The kind of count that one row states, in the form in which `import` writes it."""
    source, date, coverage = (row.get(column) for column in ABOUT_A_COUNT)
    return CountKind(
        source=source if isinstance(source, str) and source in _WORDS["source"] else "",
        day=day_of(date) if isinstance(date, str) else None,
        coverage=coverage if isinstance(coverage, str) and coverage in _WORDS["coverage"] else "",
    )


def day_of(text: str) -> tuple[int, int] | None:
    """The month and day of a date in any form, since Excel rewrites 2020-10-01 in the computer's own.

    It is `None` if the text has no day, or if its day and month cannot be told apart.
    """
    if not (found := find_date(folded(text))):
        return None
    date = found[0]
    return (date.month, date.day) if 1 <= date.month <= 12 and 1 <= date.day <= 31 else None


def worded(kind: CountKind, year: int) -> Message:
    """The count in words, like "a register of 1 January 2022 (Japanese residents only)"."""
    date = Message("{year}", year=year) if kind.day is None else calendar_day(year, *kind.day)
    what = Message("{source} of {date}", source=_KIND_NAMES.get(kind.source, Message("a count")), date=date)
    return Message("{what} ({detail})", what=what, detail=_KIND_NAMES[kind.coverage]) if kind.coverage else what


def read_in_all(kind: CountKind, year: int, people: float, regions: int) -> Message:
    """The note that a year's population was read, with its total."""
    if regions == 1:
        return Message("Read {count}: {total:,.0f} people in one region.", count=worded(kind, year), total=people)
    return Message(
        "Read {count}: {total:,.0f} people in {regions:,} regions.",
        count=worded(kind, year),
        total=people,
        regions=regions,
    )
