"""The deaths and migration of the projection that a scenario is raked to, which its regions share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.engine.ledger import Ledger
from regionpop.engine.step import Period
from regionpop.grid import Array, Grid, ratio, total
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.population import ControlTable

AT_RISK, DEATHS, DOMESTIC, ABROAD = range(4)


@dataclass(frozen=True)
class Above:
    """By the year at a period's end, persons by (account, sex, age at the end, region). Migration is net.

    With `tells_abroad_apart`, the account `ABROAD` holds no moves within the country.
    """

    grid: Grid
    accounts: dict[int, Array]
    tells_abroad_apart: bool = True

    def for_regions(self, grid: Grid, control: ControlTable) -> "Above | None":
        """In the periods and age groups of `grid`, with each of its regions given its parent's accounts.

        Migration is that of all the parents together, as the regions' own model has the moves between them.
        """
        parents, accounts = list(map(cube.region_finder(self.grid.regions), control.codes)), {}
        for year, values in self._in_steps_of(grid.step).items():
            values = np.add.reduceat(values, np.searchsorted(self.grid.ages, grid.ages), axis=2)
            values = values[..., parents] if control.codes else total(values)
            values[DOMESTIC:] = values[AT_RISK] * ratio(total(values[DOMESTIC:]), total(values[AT_RISK]))
            accounts[year] = control.parents.spread(values)
        return Above(grid, accounts, self.tells_abroad_apart) if accounts else None

    def rate(self, account: int, year: int) -> Array:
        """Per person at risk, in the period nearest to that which ends in `year`."""
        values = self.accounts[min(self.accounts, key=lambda end: abs(end - year))]
        return ratio(values[account], values[AT_RISK])

    def _in_steps_of(self, step: int) -> dict[int, Array]:
        """Single years are summed along their cohorts."""
        if step == self.grid.step:
            return self.accounts
        ages, periods = np.arange(len(self.grid.ages)), {}
        for end in (year for year in self.accounts if year - step + 1 in self.accounts):
            periods[end] = np.zeros_like(self.accounts[end])
            for back in range(step):
                year = self.accounts[end - back].copy()
                if back < step - 1:  # the others were at risk the year before
                    year[AT_RISK, :, 1:] = 0.0
                np.add.at(np.moveaxis(periods[end], 2, 0), np.minimum(ages + back, ages[-1]), np.moveaxis(year, 2, 0))
        return periods


def projected_accounts(years: Sequence[int], periods: Sequence[Period], ledger: Ledger) -> dict[int, Array]:
    at_risk = ledger.start + ledger.births
    deaths = at_risk * (1 - np.array([np.broadcast_to(period.survival_ratio, at_risk.shape[1:]) for period in periods]))
    values = np.stack([at_risk, deaths, ledger.in_migrants - ledger.out_migrants, ledger.international], axis=1)
    return dict(zip(years, values, strict=True))
