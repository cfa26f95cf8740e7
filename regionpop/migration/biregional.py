"""The bi-regional model: each region exchanges people with the rest of the country."""

from dataclasses import dataclass

from regionpop.grid import Array, ratio, rest_of_country
from regionpop.migration.margins import MigrantTotals


@dataclass(frozen=True)
class Biregional:
    """`S s - S out/S0 + R in/R0`, where `R` is the cohort in all other regions."""

    out_rate: Array
    in_rate: Array

    name = "biregional"

    @classmethod
    def fit(cls, base: MigrantTotals) -> "Biregional":
        return cls(ratio(base.out_migrants, base.start), ratio(base.in_migrants, rest_of_country(base.start)))

    def out_migrants(self, start: Array) -> Array:
        return start * self.out_rate

    def in_migrants(self, start: Array, out_migrants: Array) -> Array:
        return rest_of_country(start) * self.in_rate
