"""Making a baseline meet the totals under [control], by adding migration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import scipy.sparse as sp

from regionpop import at
from regionpop.assembly.assumptions import Assumptions
from regionpop.engine.births import ChildWomanRatio
from regionpop.engine.outside import Outside
from regionpop.engine.raking import Control
from regionpop.engine.step import Period, project, step
from regionpop.errors import InputError
from regionpop.grid import NEWBORN, Array, all_ages, ratio
from regionpop.inputs.arrays.totals import Area, Total
from regionpop.messages import Message, listed
from regionpop.methods.series import Series
from regionpop.methods.totals import ROUNDING, Sums, agreed, migrants_for, part_from_outside, shared_out
from regionpop.methods.transitions.moves import by_age_at_end
from regionpop.methods.transitions.schedule import RogersCastro

_CLOSE_ENOUGH = 1e-4
"""A total counts as met within this many persons."""
_MOST_ROUNDS = 200
"""A few rounds are usually enough. The limit stops the search for a total that cannot be met."""
_IMPLAUSIBLE = 50
"""Totals that are so many times larger or smaller than the count are in other units, or of another area."""


@dataclass(frozen=True)
class TotalsAdjustment:
    """The net `migrants` that the totals add, by (period, region).

    `between` has, for each year with totals that is not the end of a period, what each region has then beyond the
    straight line between the ends.
    """

    migrants: Array
    between: Mapping[int, Array] = field(default_factory=dict)


def with_totals(periods: Sequence[Period], assumptions: Assumptions) -> tuple[list[Period], TotalsAdjustment]:
    """The periods with the further migration that meets the totals, and that migration.

    An area closes the gap to its next total evenly over the periods before it. After its last, it is left alone.
    """
    matcher = _TotalsMatcher(assumptions)
    unadjusted = matcher.path(project(assumptions.base, periods).end)
    adjusted, ends, migrants = [], [assumptions.base], []
    for period, year in zip(periods, assumptions.years, strict=True):
        changed, end, net = matcher.meet(period, ends[-1], year, matcher.aims(unadjusted, year))
        adjusted.append(changed)
        ends.append(end)
        migrants.append(all_ages(net))
    path = matcher.path(ends[1:])
    years = [year for year in matcher.by_year if year < assumptions.years[-1] and year not in assumptions.years]
    return adjusted, TotalsAdjustment(np.array(migrants), {year: matcher.beyond_line(path, year) for year in years})


class _TotalsMatcher:
    """The totals after the base year, `by_year` and `by_area`, and the search for the migrants that meet them."""

    def __init__(self, assumptions: Assumptions) -> None:
        self.assumptions, self.file = assumptions, assumptions.data.names["control.totals"]
        self.base_year, self.regions = assumptions.scenario.base_year, len(assumptions.data.grid.regions)
        self.by_year: dict[int, list[Total]] = {}
        self.by_area: dict[Area, dict[int, float]] = {}
        for total in assumptions.data.totals or ():
            if total.year > self.base_year:
                self.by_year.setdefault(total.year, []).append(total)
                self.by_area.setdefault(total.area, {})[total.year] = total.persons
        self._check_plausible()
        self.special = Series.of({y: all_ages(assumptions.special_in(y)) for y in (self.base_year, *assumptions.years)})

    def path(self, ends: Sequence[Array] | Array) -> Series:
        """Each region's size without its special populations, from the populations at the ends of the periods."""
        sizes = [all_ages(people) for people in (self.assumptions.base, *ends)]
        return Series(self.special.years, np.array(sizes))

    def aims(self, unadjusted: Series, year: int) -> Sums:
        """Interim totals for the areas that have none in `year`, but a later one or one in the period up to it."""
        years = self.special.years
        whole = Series(years, unadjusted.values + self.special.values)
        last_slope = (whole.values[-1] - whole.values[-2]) / (years[-1] - years[-2])
        size = {y: whole.at(y) + last_slope * max(y - years[-1], 0) for y in (year, *self.by_year)}
        aims = {}
        for area, totals in self.by_area.items():
            if year not in totals and max(totals) > year - self.assumptions.timeline.step:
                gaps = [persons - size[own][list(area)].sum() for own, persons in totals.items()]
                gap = np.interp(year, [self.base_year, *totals], [0.0, *gaps])
                aims[area] = unadjusted.at(year)[list(area)].sum() + gap
        return self._sums(list(aims), list(aims.values()))

    def meet(self, period: Period, opening: Array, year: int, aims: Sums) -> tuple[Period, Array, Array]:
        """The period with its further migrants, the population at its end, and those migrants.

        Migrants have children, and are raked, so the step is made again until the totals are met.
        """
        net = np.zeros(opening.shape)
        if year not in self.by_year and not len(aims.persons):
            return period, step(opening, period).end, net
        given, raked = self._totals(year)
        parents = None
        if isinstance(control := period.control, Control):
            parents = control.parents
            rounding = ratio(raked.persons, all_ages(control.population), otherwise=1.0)
            period = replace(period, control=Control(control.population * rounding, parents))
        totals = given + raked
        end = step(opening, period).end
        wanted = shared_out(all_ages(end), totals, aims)
        has_total = (totals + aims).areas.sum(axis=0) > 0
        adjusted, mobility = period, self._mobility(period)
        step_size, last_gap = 1.0, np.zeros(self.regions)
        for _ in range(_MOST_ROUNDS):
            gap = (wanted - all_ages(end)) * has_total
            if np.abs(gap).max() < _CLOSE_ENOUGH:
                break
            if gap @ last_gap < -0.5 * last_gap @ last_gap:  # it overshot
                step_size /= 2
            net = net + migrants_for(step_size * gap, end, mobility, parents)
            last_gap = gap
            adjusted = self._with_migrants(period, net)
            end = step(opening, adjusted).end
        self._check_met(year, all_ages(end))
        return adjusted, end, net

    def beyond_line(self, path: Series, year: int) -> Array:
        """What each region needs beyond the interpolated `path` to meet the totals of a year within a period."""
        given, raked = self._totals(year)
        return shared_out(path.at(year), given + raked) - path.at(year)

    def _totals(self, year: int) -> tuple[Sums, Sums]:
        """A year's totals less the special populations, and the sums of any control by sex and age, made to agree."""
        given, raked = self.by_year.get(year, []), self._raked(year)
        if not given:
            return self._sums([], []), raked
        sums = self._sums([total.area for total in given], [total.persons for total in given])
        agreement = agreed(Sums(sums.areas, sums.persons - sums.areas @ self.special.at(year)), raked)
        if agreement.miss <= ROUNDING:
            return agreement.totals, agreement.control
        at_odds = [given[row] for row in agreement.at_odds]
        values = {"areas": listed(total.name for total in at_odds), "gap": agreement.miss * len(at_odds)}
        if agreement.is_control_at_odds:
            cause = Message(
                "the totals of {areas} and the control totals by sex and age are {gap:,.0f} persons apart", **values
            )
            remedy = Message(
                "Make them agree, leave one region without a total, or remove the totals by sex and age with `file = "
                '""` under [control]'
            )
        elif len(at_odds) == 1:
            cause = Message("the total of {areas} is {gap:,.0f} less than its special population", **values)
            remedy = Message("Give totals that include the special population")
        else:
            cause = Message("the totals of {areas} contradict each other, by {gap:,.0f} persons", **values)
            remedy = Message("Make the parts add up to their whole, or leave one of them out")
        raise InputError(self.file, at.cell(year=year), cause, remedy)

    def _raked(self, year: int) -> Sums:
        """Each parent's total in `year` under the control by sex and age, if there is one."""
        controls = {y: control for y in self.assumptions.years if (control := self.assumptions.control_in(y))}
        if not controls:
            return self._sums([], [])
        parents = controls[self.assumptions.years[0]].parents
        sizes = {self.base_year: parents.totals(self.assumptions.base)} | {y: c.population for y, c in controls.items()}
        areas = [tuple(np.flatnonzero(parents.of_region == parent).tolist()) for parent in range(parents.count)]
        return self._sums(areas, all_ages(Series.of(sizes).at(year)).tolist())

    def _sums(self, areas: Sequence[Area], persons: Sequence[float]) -> Sums:
        rows = np.repeat(np.arange(len(areas)), [len(area) for area in areas])
        columns = np.array([region for area in areas for region in area], dtype=int)
        matrix = sp.csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(areas), self.regions))
        return Sums(matrix, np.array(persons, dtype=float))

    def _mobility(self, period: Period) -> Array:
        """How readily people move, by (1, age at the end, 1). Under a child-woman ratio, children follow mothers."""
        schedule = RogersCastro(**dict(self.assumptions.scenario.migration.schedule)).on(self.assumptions.data.grid)
        mobility = by_age_at_end(schedule[None] + 1e-9)
        mobility[:, -1] = schedule[-1] + 1e-9
        if isinstance(period.births, ChildWomanRatio):
            mobility[:, NEWBORN] = 0.0
        return mobility

    def _with_migrants(self, period: Period, net: Array) -> Period:
        """The period with these `net` migrants: between the regions where gains match losses, else from outside."""
        rest = part_from_outside(net)
        outside = Outside.of_persons(rest, is_at_home=self.assumptions.books_outside_as_domestic)
        return replace(
            period,
            migration=period.migration.with_extra(net - rest),
            outside=period.outside if period.control else period.outside + outside,
        )

    def _check_met(self, year: int, sizes: Array) -> None:
        for total in self.by_year.get(year, ()):
            reached = (sizes + self.special.at(year))[list(total.area)].sum()
            if not abs(reached - total.persons) < 1:
                cause = Message(
                    "this total cannot be met, because migration can bring the population only to {reached:,.0f}",
                    reached=reached,
                )
                remedy = Message("Give a total nearer to that, or a later year")
                raise InputError(self.file, at.cell(year=year, region=total.name), cause, remedy)

    def _check_plausible(self) -> None:
        if not self.by_year:
            cause = Message("the table has no year after the base year {base_year}", base_year=self.base_year)
            raise InputError(self.file, at.column("year"), cause, Message("Give totals for later years"))
        year, sizes = min(self.by_year), all_ages(self.assumptions.counted_base)
        given = sum(total.persons for total in self.by_year[year])
        counted = sum(sizes[list(total.area)].sum() for total in self.by_year[year])
        is_large = counted > _IMPLAUSIBLE**2  # a hamlet really can become a town
        if given and is_large and not 1 / _IMPLAUSIBLE < given / counted < _IMPLAUSIBLE:
            cause = Message(
                "the control totals have {first:,.0f} people, but the base year has {counted:,.0f}",
                first=given,
                counted=counted,
            )
            raise InputError(
                self.file,
                at.cell(year=year),
                cause,
                Message("Give the totals in persons, and for the same area as the population"),
            )
