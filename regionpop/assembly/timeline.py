"""The years of a projection."""

from dataclasses import dataclass

import numpy as np

from regionpop import at, limits
from regionpop.errors import InputError
from regionpop.grid import Grid
from regionpop.messages import Message, Text
from regionpop.methods.series import Series


@dataclass(frozen=True)
class Timeline:
    """`years` are the ends of the projected periods. The last period is the one that the end year falls in."""

    base_year: int
    years: tuple[int, ...]

    @classmethod
    def of(cls, base_year: int, end_year: int, grid: Grid, scenario_name: Text) -> "Timeline":
        span, step = end_year - base_year, grid.step
        span += -span % step
        most = int(limits.RESULT_CELLS * limits.room())
        if span > limits.HORIZON_YEARS or span // step * np.prod(grid.shape) > most:
            cause = Message(
                "a projection may have at most {most_years} years and {most:,} cells (periods x regions x sexes x age "
                "groups)",
                most_years=limits.HORIZON_YEARS,
                most=most,
            )
            raise InputError(scenario_name, at.key("end_year"), cause, Message("Choose an earlier year"))
        return cls(base_year, tuple(range(base_year + step, base_year + span + 1, step)))

    @property
    def step(self) -> int:
        return self.years[0] - self.base_year

    def path(self, start: float, given: float | dict[int, float]) -> Series:
        """A lever's values over time. One number applies throughout, and values by year run from `start`."""
        return Series.of({self.base_year: start} | given if isinstance(given, dict) else given)

    def progress(self, year: int, arrival: int) -> float:
        """How far `year` is along the way from the base year to `arrival`, up to 1."""
        return min((year - self.base_year) / max(arrival - self.base_year, 1), 1.0)
