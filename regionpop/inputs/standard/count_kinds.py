"""What a population is a count of, from the optional columns `source`, `date` and `coverage`."""

from dataclasses import dataclass

import pandas as pd

from regionpop.inputs.standard.table import ABOUT_A_COUNT, Table
from regionpop.inputs.vocabulary import cells
from regionpop.inputs.vocabulary.dates import find_date
from regionpop.language import calendar_day
from regionpop.messages import Message, both
from regionpop.text import folded, plain

COUNT_NAMES = {
    "population": Message("population"),
    "births": Message("births"),
    "deaths": Message("deaths"),
    "immigrants": Message("immigrants"),
    "emigrants": Message("emigrants"),
    "moves": Message("moves"),
    "in_moves": Message("in_moves"),
    "out_moves": Message("out_moves"),
}
"""What notices call a count. Any other goes by the name of its table."""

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
    """Each part is empty where the table does not say. `day` is the reference date's month and day."""

    source: str = ""
    day: tuple[int, int] | None = None
    coverage: str = ""

    @property
    def is_early(self) -> bool:
        """Whether most of its calendar year is still to come."""
        return self.day is not None and self.day < (7, 1)

    def is_unlike(self, other: "CountKind") -> bool:
        pairs = ((self.source, other.source), (self.coverage, other.coverage))
        return any(ours and theirs and ours != theirs for ours, theirs in pairs)


def read_kinds(table: Table) -> dict[int, CountKind]:
    """By year. Other text in these columns, such as the name of a publisher, says nothing."""
    given = pd.DataFrame({column: table.columns[column] for column in ABOUT_A_COUNT if column in table})
    if given.empty:
        return {}
    given = given.assign(year=table.parse("year", cells.year)).drop_duplicates()
    return {int(year): _kind(rows, table) for year, rows in given.groupby("year")}


def _kind(rows: pd.DataFrame, table: Table) -> CountKind:
    def word(column: str) -> str:
        meanings = {text: meaning for meaning, texts in _WORDS[column].items() for text in texts.split()}
        found = rows.get(column, pd.Series(dtype=object)).map(lambda text: meanings.get(plain(text))).dropna()
        if found.nunique() > 1:
            cause = Message("year {year} is both {kinds}", year=rows.year.iloc[0], kinds=both(found.unique()[:2]))
            raise table.error(
                found.drop_duplicates().index[1], column, cause, Message("Take each year from one kind of count")
            )
        return next(iter(found), "")

    return CountKind(word("source"), next(filter(None, map(day_of, rows.get("date", ()))), None), word("coverage"))


def kind_in(row: pd.Series) -> CountKind:
    """Of a row as `import` writes it."""
    source, date, coverage = (text if isinstance(text := row.get(column), str) else "" for column in ABOUT_A_COUNT)
    return CountKind(source * (source in _WORDS["source"]), day_of(date), coverage * (coverage in _WORDS["coverage"]))


def day_of(text: str) -> tuple[int, int] | None:
    """Excel turns 2020-10-01 into the machine's own form. A day and month that could be each other's say nothing."""
    found = find_date(folded(text))
    return (found[0].month, found[0].day) if found and 1 <= found[0].month <= 12 and 1 <= found[0].day <= 31 else None


def worded(kind: CountKind, year: int) -> Message:
    """Like: a register of 1 January 2022 (Japanese residents only)."""
    sources = {
        "census": Message("a census"),
        "register": Message("a register"),
        "estimate": Message("an official estimate"),
    }
    coverages = {
        "all": Message("all residents"),
        "japanese": Message("Japanese residents only"),
        "nationals": Message("nationals only"),
        "foreign": Message("foreign residents only"),
    }
    date = Message("{year}", year=year) if kind.day is None else calendar_day(year, *kind.day)
    what = Message("{source} of {date}", source=sources.get(kind.source, Message("a count")), date=date)
    return Message("{what} ({detail})", what=what, detail=coverages[kind.coverage]) if kind.coverage else what


def read_in_all(kind: CountKind, year: int, people: float, regions: int) -> Message:
    return Message(
        "Read {count}: {total:,.0f} people in {regions:,} region(s).",
        count=worded(kind, year),
        total=people,
        regions=regions,
    )
