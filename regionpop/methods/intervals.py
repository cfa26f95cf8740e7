"""The past periods that rates are taken from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise

from regionpop.grid import Array
from regionpop.methods.one_step import one_step_earlier


@dataclass(frozen=True)
class Interval:
    """One step that ends at the count of `year`. `since` is the year of the count before it.

    If those are not one step apart, `opening` is an estimate. `early` are those of the two years whose count is taken
    in the first half of the year.
    """

    since: int
    year: int
    opening: Array
    closing: Array
    early: Collection[int] = ()

    @property
    def calendar_years(self) -> range:
        """Those whose events fall mostly between the two counts."""
        return range(self.since + (self.since not in self.early), self.year + (self.year not in self.early))


def intervals(censuses: Mapping[int, Array], base_year: int, step: int) -> list[Interval]:
    """Every past period up to `base_year`, latest first."""
    found = []
    for year, since in pairwise(years_back(censuses, base_year, step)):
        steps, opening, closing = (year - since) / step, censuses[since], censuses[year]
        if steps != 1:
            if steps >= closing.shape[1] - 2:
                break
            opening = one_step_earlier(opening, closing, steps, tuple(range(0, step * closing.shape[1], step)))
        found.append(Interval(since, year, opening, closing))
    return found


def years_back(years: Collection[int], base_year: int, step: int) -> list[int]:
    """The counts that bound the past periods, from `base_year` back.

    Each is one step before the last, or else two, or else the nearest that is more than a step before. Failing all of
    those, a single period may be as short as half a step.
    """
    chain = [base_year] if base_year in years else []
    while chain and (earlier := [year for year in years if year <= chain[-1] - step]):
        chain.append(next((y for y in (chain[-1] - step, chain[-1] - 2 * step) if y in earlier), max(earlier)))
    if len(chain) == 1 and min(years) <= base_year - step / 2:
        chain.append(min(years))
    return chain
