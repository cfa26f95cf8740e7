"""The tables of a backtest that are not its scenario's: further counts, and other people's projections."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from regionpop import at
from regionpop.assembly.data import Data
from regionpop.errors import InputError
from regionpop.grid import all_ages
from regionpop.inputs.arrays.counts import Counts, read_counts
from regionpop.inputs.reading import TableLike, read_table
from regionpop.inputs.standard.table import Table
from regionpop.inputs.vocabulary import cells
from regionpop.messages import Message, listed
from regionpop.notices import Notices
from regionpop.studies.backtest.from_origin import Paths
from regionpop.studies.backtest.scoring import Case

_SAME_COUNT = 0.001
"""Two totals of a region that differ by less than this part of it are one count, rounded or revised."""


@dataclass(frozen=True)
class OtherTables:
    """Reads the tables that come from outside the scenario, and notes them among the `inputs`."""

    data: Data
    notices: Notices
    inputs: dict[str, dict[str, str]]

    def table(self, name: str, source: TableLike, *more: str) -> Table:
        columns = (*more, "year", "region", "population")
        table = read_table(Path(source).resolve() if isinstance(source, str | Path) else source, columns, name)
        self.inputs[name] = {"path": str(table.name), "sha256": table.sha256}
        return table

    def counts(self, table: Table) -> dict[int, Counts]:
        counts, strangers = read_counts(table, self.data.grid)
        if strangers:
            self.notices.warn(
                Message(
                    "{table} has regions that are not in the scenario's population, so they are not scored: {regions} "
                    "({count:,} in all).",
                    table=table.name,
                    count=len(strangers),
                    regions=listed(strangers, 5),
                )
            )
        return counts

    def further_counts(self, source: TableLike) -> dict[int, Counts]:
        """The counts in the observed table by year, with a warning where they contradict the scenario's own."""
        counts = self.counts(self.table("observed", source))
        differing = [
            year
            for year, census in self.data.censuses.population.items()
            if year in counts
            and (np.abs(counts[year].totals - all_ages(census)) > _SAME_COUNT * all_ages(census)).any()
        ]
        if differing:
            self.notices.warn(
                Message(
                    "The observed table differs from the scenario's population in {years}. The projections are scored "
                    "against the scenario's population.",
                    years=listed(differing),
                )
            )
        return counts

    def projections(
        self, outside: Mapping[str, TableLike | Mapping[int, TableLike]], taken: Sequence[str]
    ) -> dict[int, Paths]:
        """Other people's projections by origin. Their names must not be among those `taken` by the models."""
        by_origin: dict[int, Paths] = {}
        for name, given in outside.items():
            if name in taken:
                cause = Message("{name!r} is the name of a model", name=name)
                raise InputError(at.option("outside"), "", cause, Message("Choose another name"))
            if isinstance(given, Mapping):
                tables = {int(origin): self.table(f"{name} {origin}", source) for origin, source in given.items()}
            else:
                whole = self.table(name, given, "origin")
                origins = whole.parse("origin", cells.year)
                tables = {int(origin): whole.where(origins == origin) for origin in np.unique(origins)}
            for origin, table in tables.items():
                by_origin.setdefault(origin, {})[name] = self.counts(table)
        return by_origin


def tell_of_unscored(
    notices: Notices, data: Data, cases: Sequence[Case], counts: Mapping[int, Counts], outside: Mapping[int, Paths]
) -> None:
    """Warn of the counts, outside projections and regions that have no part in the scores."""
    origins, scored = {case.origin for case in cases}, {(case.model, case.origin) for case in cases}
    if unused := sorted(set(counts) - set(data.censuses.population) - {case.year for case in cases}):
        notices.warn(
            Message(
                "The observed table's count of {years} is not scored, because it is not a whole number of {step}-year "
                "steps after any origin.",
                years=listed(unused),
                step=data.grid.step,
            )
        )
    for origin, paths in sorted(outside.items()):
        if origin not in origins:
            notices.warn(
                Message(
                    "The outside projection from {year} is not scored, because that year is not an origin of the "
                    "backtest.",
                    year=origin,
                )
            )
        elif names := [name for name in paths if (name, origin) not in scored]:
            notices.warn(
                Message(
                    "The projection {names} from {year} is not scored, because none of its years has a count that is a "
                    "whole number of steps after {year}.",
                    names=listed(names),
                    year=origin,
                )
            )
    if partial := [case for case in cases if not case.scored.all()]:
        lacking = np.any([~case.scored for case in partial], axis=0)
        notices.warn(
            Message(
                "Some regions are left out of every model's scores, because an outside projection or the observed "
                "table lacks them: {regions} ({count:,} in all). This affects the projections from {origins} to "
                "{years}.",
                years=listed(sorted({case.year for case in partial})),
                origins=listed(sorted({case.origin for case in partial})),
                count=int(lacking.sum()),
                regions=listed(np.array(data.grid.regions)[lacking], 5),
            )
        )
