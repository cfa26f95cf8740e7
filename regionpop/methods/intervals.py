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
        """The calendar years whose events fall mostly between the two counts."""
        return range(self._first_year_after(self.since), self._first_year_after(self.year))

    def _first_year_after(self, count: int) -> int:
        """The first calendar year whose events come mostly after the count of that year."""
        return count if count in self.early else count + 1


def intervals(censuses: Mapping[int, Array], base_year: int, step: int) -> list[Interval]:
    """Every past period up to `base_year`, latest first."""
    found = []
    for year, since in pairwise(years_back(censuses, base_year, step)):
        opening, closing = censuses[since], censuses[year]
        steps = (year - since) / step
        if steps != 1:
            if steps >= closing.shape[1] - 2:  # no cohort is in a closed age group in both counts
                break
            opening = one_step_earlier(opening, closing, steps, tuple(range(0, step * closing.shape[1], step)))
        found.append(Interval(since, year, opening, closing))
    return found


def years_back(years: Collection[int], base_year: int, step: int) -> list[int]:
    """The years of the counts that bound the past periods, from `base_year` back.

    If no count is a whole step or more before the base year, a single period may be as short as half a step.
    """
    if base_year not in years:
        return []
    chain = [base_year]
    while (earlier := _count_before(chain[-1], years, step)) is not None:
        chain.append(earlier)
    if len(chain) == 1 and min(years) <= base_year - step / 2:
        chain.append(min(years))
    return chain


def _count_before(year: int, years: Collection[int], step: int) -> int | None:
    """The count one step before `year`, or else two, or else the latest that is more than a step before."""
    for whole_steps in (year - step, year - 2 * step):
        if whole_steps in years:
            return whole_steps
    return max((earlier for earlier in years if earlier < year - step), default=None)
