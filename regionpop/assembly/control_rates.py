"""The rates of death and migration in the projection that a scenario is raked to, which its regions can borrow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regionpop.engine.ledger import Ledger
from regionpop.engine.step import Period
from regionpop.grid import Array, Grid, ratio, total
from regionpop.inputs.arrays import cube
from regionpop.inputs.arrays.population import ControlTable

AT_RISK, DEATHS, DOMESTIC, ABROAD = range(4)
"""The accounts: people at risk, deaths, net migrants within the country, and net migrants from abroad."""


@dataclass(frozen=True)
class ControlRates:
    """The control's `accounts`: by the year at a period's end, persons by (account, sex, age at the end, region).

    With `tells_abroad_apart`, the account `ABROAD` holds no moves within the country.
    """

    grid: Grid
    accounts: dict[int, Array]
    tells_abroad_apart: bool = True

    def for_regions(self, grid: Grid, control: ControlTable) -> "ControlRates | None":
        """The accounts in the periods and age groups of `grid`, with each of its regions given its parent's.

        Migration is that of all the parents together, as the regions' own model has the moves between them.
        """
        parents = list(map(cube.region_finder(self.grid.regions), control.codes))
        accounts = {}
        for year, values in self._in_steps_of(grid.step).items():
            values = np.add.reduceat(values, np.searchsorted(self.grid.ages, grid.ages), axis=2)
            values = values[..., parents] if control.codes else total(values)
            values[DOMESTIC:] = values[AT_RISK] * ratio(total(values[DOMESTIC:]), total(values[AT_RISK]))
            accounts[year] = control.parents.spread(values)
        return ControlRates(grid, accounts, self.tells_abroad_apart) if accounts else None

    def rate(self, account: int, year: int) -> Array:
        """One account per person at risk, in the period that ends in `year` or else in the nearest."""
        values = self.accounts[min(self.accounts, key=lambda end: abs(end - year))]
        return ratio(values[account], values[AT_RISK])

    def _in_steps_of(self, step: int) -> dict[int, Array]:
        """The accounts of periods of `step` years, for which single years are summed along their cohorts."""
        if step == self.grid.step:
            return self.accounts
        ages = np.arange(len(self.grid.ages))
        ends = [year for year in self.accounts if year - step + 1 in self.accounts]
        periods = {}
        for end in ends:
            periods[end] = np.zeros_like(self.accounts[end])
            for back in range(step):
                year = self.accounts[end - back].copy()
                if back < step - 1:  # in the later years, only the newborn are newly at risk
                    year[AT_RISK, :, 1:] = 0.0
                age_at_end = np.minimum(ages + back, ages[-1])
                np.add.at(np.moveaxis(periods[end], 2, 0), age_at_end, np.moveaxis(year, 2, 0))
        return periods


def projected_accounts(years: Sequence[int], periods: Sequence[Period], ledger: Ledger) -> dict[int, Array]:
    at_risk = ledger.start + ledger.births
    survival = np.array([np.broadcast_to(period.survival_ratio, at_risk.shape[1:]) for period in periods])
    deaths = at_risk * (1 - survival)
    values = np.stack([at_risk, deaths, ledger.in_migrants - ledger.out_migrants, ledger.international], axis=1)
    return dict(zip(years, values, strict=True))
