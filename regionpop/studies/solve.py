"""The setting of a lever that brings an indicator to a value."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from regionpop import at
from regionpop.assembly.assumptions import assemble
from regionpop.assembly.reading import models_for, read_data
from regionpop.errors import InputError, invalid_value, one_of
from regionpop.inputs.arrays.groups import TOTAL, Group, find_regions
from regionpop.inputs.arrays.rates import TFR_RANGE
from regionpop.messages import Message, Text
from regionpop.results.groups import groups_of
from regionpop.results.indicators import indicators_of
from regionpop.results.people_of import people_of
from regionpop.results.projection import regions_of
from regionpop.results.yearly import check_projected, people_in
from regionpop.scenario import rules
from regionpop.scenario.load import ScenarioLike, load_scenario
from regionpop.scenario.schema import WhatIf
from regionpop.studies.run import project_assumptions

LEVERS = {
    "tfr": Message("Total fertility rate"),
    "migrants": Message("Net migrants a year, aged 20 to 39"),
    "flows": Message("Factor on moves out of the area"),
}
_IN_A_SENTENCE = {
    "tfr": Message("the total fertility rate"),
    "migrants": Message("net migrants a year"),
    "flows": Message("the factor on moves out of the area"),
}
_KEYS = {"tfr": ("path", "regions"), "migrants": ("per_year", "regions"), "flows": ("factor", "origins")}
"""For each lever, the scenario's key for its setting, and that for the regions which it acts on."""
_MOST_TRIES = 40
"""A search that needs more projections than this has met a jump in the indicator."""
_CLOSE_ENOUGH = 2e-5
"""The part of the wanted value by which it may be missed."""
_TRADE_OFF_POINTS = 5
Settings = tuple[tuple[str, float], ...]
"""Some levers, each with its setting."""


@dataclass(frozen=True, repr=False)
class Solution:
    """What `solve` found.

    Attributes:
        lever: the lever that was changed.
        setting: the lever's setting that brings the indicator to the value.
        reached: the indicator under that setting.
        without: the indicator in the scenario as it was given.
        what_if: the keys to add to the scenario under `[what_if]` in order to get this projection.
        result: the projection under that setting.
        trade_off: if `against` was given, pairs of settings of the two levers that give the same value.

    Examples:
        The fertility that keeps Japan at 110 million in 2050, and where that leads by 2070, in millions:

        >>> import regionpop
        >>> solution = regionpop.solve("japan", year=2050, value=110e6, lever="tfr")
        >>> solution.lever, round(solution.setting, 2)
        ('tfr', 1.59)
        >>> round(solution.result.population.sel(year=2070).sum().item() / 1e6, 1)
        97.2
    """

    lever: str
    setting: float
    reached: float
    without: float
    what_if: dict[str, list[dict[str, Any]]]
    result: xr.Dataset
    trade_off: pd.DataFrame | None = None

    def __repr__(self) -> str:
        figures = f"setting={self.setting:.7g}, reached={self.reached:.7g}, without={self.without:.7g}"
        return f"Solution(lever={self.lever!r}, {figures})"


def solve(
    scenario: ScenarioLike = None,
    *,
    indicator: str = "population",
    year: int,
    value: float,
    lever: str,
    region: str = TOTAL,
    against: str | None = None,
) -> Solution:
    """Find the constant setting of a lever that brings an indicator to `value` in `year`.

    Args:
        scenario: as for `run`.
        indicator: the name of any indicator.
        year: any projected year. One between two steps is interpolated.
        value: what the indicator is to be in that year.
        region: a region or a group, by code or name; by default all regions together. The lever acts on it alone.
        lever: `tfr`; `migrants`, the net number a year; or `flows`, a factor on the moves out of the region.
        against: another lever, for the trade-off between the two.

    Raises:
        InputError: if the value is out of reach, saying what can be reached.

    Examples:
        The net migrants a year that would give Akita 600,000 people in 2050:

        >>> import regionpop
        >>> solution = regionpop.solve("japan", region="Akita", year=2050, value=600_000, lever="migrants")
        >>> round(solution.setting), round(solution.without)
        (1526, 560829)
    """
    one_of(lever, LEVERS, "lever")
    if against is not None:
        one_of(against, [other for other in LEVERS if other != lever], "against")
    if not np.isfinite(value):
        raise InputError(at.option("value"), "", invalid_value(value), Message("Give a number"))
    search = _Search(scenario, region, indicator, year, value)
    setting = search.setting(lever)
    own = ((lever, setting),)
    trade_off = None if against is None else search.trade_off(lever, against)
    return Solution(
        lever, setting, search.reached(own), search.reached(()), search.keys(own), search.result(own), trade_off
    )


class _Search:
    """Projects one scenario under many settings of its levers. The data are read and assembled only once."""

    def __init__(self, scenario: ScenarioLike, region: str, indicator: str, year: int, value: float) -> None:
        loaded = load_scenario(scenario)
        self.models = models_for(loaded)
        self.assumptions = assemble(loaded, read_data(loaded, self.models), self.models)
        self.region, self.indicator, self.year, self.value = region, indicator, year, value
        check_projected(year, (loaded.base_year, *self.assumptions.years))
        self.reached = cache(self._reached)
        self.unchanged = self.result(())
        regions = regions_of(self.unchanged)
        found = find_regions([region], regions, groups_of(self.unchanged), at.option("region"), "")
        self.area = Group(region, region, region, tuple(regions.codes[i] for i in found))
        self.is_all = len(self.area.regions) == len(regions.codes)
        self.size = float(self.assumptions.base[..., found].sum())

    def keys(self, settings: Settings) -> dict[str, list[dict[str, Any]]]:
        """These settings as the keys of a scenario's `[what_if]`."""
        keys = {}
        for lever, setting in settings:
            setting_key, regions_key = _KEYS[lever]
            keys[lever] = [{setting_key: setting} | self._where(lever, regions_key)]
        return keys

    def _where(self, lever: str, key: str) -> dict[str, list[str]]:
        """The lever's key for its regions, which is left out if it is on all of them.

        A lone region is still named in a lever on flows, since only then are its moves out to the outside scaled.
        """
        if not self.is_all:
            return {key: [self.region]}
        return {key: list(self.area.regions)} if lever == "flows" and len(self.area.regions) == 1 else {}

    def result(self, settings: Settings) -> xr.Dataset:
        """The projection with these settings, which replace any lever of the scenario's own on the same people."""
        scenario, added = self.assumptions.scenario, WhatIf.model_validate(self.keys(settings))
        levers = {}
        for kind in LEVERS:
            own, new = getattr(scenario.what_if, kind), getattr(added, kind)
            kept = [old for old in own if not any(rules.same_target(kind, dict(old), dict(one)) for one in new)]
            levers[kind] = (*kept, *new)
        changed = scenario.model_copy(update={"what_if": scenario.what_if.model_copy(update=levers)})
        return project_assumptions(replace(self.assumptions, scenario=changed), self.models)

    def _reached(self, settings: Settings) -> float:
        people = people_in(self.result(settings), [self.year], [self.area])
        (indicator,) = indicators_of(people, [self.indicator])
        return float(indicator.compute(people)[0, people.years.index(self.year), 0])

    def bounds(self, lever: str) -> tuple[float, float]:
        """The lowest and highest setting that is tried. Migrants a year go from -1% to 5% of the area's population."""
        return {
            "tfr": (max(TFR_RANGE[0], 0.3), 5.0),
            "migrants": (-0.01 * self.size, 0.05 * self.size),
            "flows": (0.0, 2.0),
        }[lever]

    def setting(self, lever: str, others: Settings = ()) -> float:
        """The setting of `lever` that gives the wanted value, with any `others` set too.

        It is found by false position, which needs few projections where the effect is nearly linear.
        """
        ends = list(self.bounds(lever))
        gaps = [self.reached((*others, (lever, end))) - self.value for end in ends]
        if not gaps[0] * gaps[1] <= 0 or gaps[0] == gaps[1]:
            raise self._out_of_reach(lever, ends, [gap + self.value for gap in gaps])
        tolerance = _CLOSE_ENOUGH * (abs(self.value) or abs(gaps[1] - gaps[0]))
        for _ in range(_MOST_TRIES):
            guess = float(f"{ends[1] - gaps[1] * (ends[1] - ends[0]) / (gaps[1] - gaps[0]):.7g}")
            gap = self.reached((*others, (lever, guess))) - self.value
            if abs(gap) <= tolerance:
                return guess
            if gap * gaps[1] < 0:
                ends[0], gaps[0] = ends[1], gaps[1]
            else:
                gaps[0] *= gaps[1] / (gaps[1] + gap)
            ends[1], gaps[1] = guess, gap
        cause = Message(
            'no setting of {lever} gives this value, because "{indicator}" jumps past {value:,.10g}',
            indicator=self._title(),
            value=self.value,
            lever=_IN_A_SENTENCE[lever],
        )
        raise InputError(at.option("value"), "", cause, Message("Choose a value nearby, or another indicator"))

    def _title(self) -> Text:
        (indicator,) = indicators_of(people_in(self.unchanged, [self.year], [self.area]), [self.indicator])
        return indicator.title

    def _out_of_reach(self, lever: str, ends: Sequence[float], reach: Sequence[float]) -> InputError:
        def written(number: float) -> str:
            return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"

        low, high = map(written, sorted(reach))
        cause = Message("{value:,.10g} is out of reach", value=self.value)
        remedy = Message(
            'With {lever} from {lowest} to {highest}, "{indicator}" in {year} can be from {low} to {high}. '
            "Choose a value in that range",
            lever=_IN_A_SENTENCE[lever],
            lowest=written(ends[0]),
            highest=written(ends[1]),
            indicator=self._title(),
            year=self.year,
            low=low,
            high=high,
        )
        return InputError(at.option("value"), "", cause, remedy)

    def trade_off(self, lever: str, against: str) -> pd.DataFrame:
        """Pairs of settings of two levers that give the wanted value.

        The lever `against` runs from having no effect to the setting at which it would suffice alone, or as far as it
        goes.
        """
        people = people_of(self.unchanged, [self.area])
        first_tfr = float(indicators_of(people, ["tfr"])[0].compute(people)[0, 1, 0])
        idle = {"migrants": 0.0, "flows": 1.0, "tfr": first_tfr}
        try:
            alone = self.setting(against)
        except InputError:
            alone = min(self.bounds(against), key=lambda end: abs(self.reached(((against, end),)) - self.value))
        rows = []
        for other in np.linspace(idle[against], alone, _TRADE_OFF_POINTS).tolist():
            with suppress(InputError):
                rows.append((other, self.setting(lever, ((against, other),))))
        return pd.DataFrame(rows, columns=[against, lever])
