"""The migrant pool model: all who leave join one pool, which is shared out."""

from dataclasses import dataclass

from regionpop.grid import Array, ratio, total
from regionpop.migration.protocol import BasePeriod


@dataclass(frozen=True)
class Pool:
    """`S s - S out/S0 + Pool in/sum(in)`, where `Pool = sum(S out/S0)`."""

    out_rate: Array
    share_of_pool: Array

    name = "pool"

    @classmethod
    def fit(cls, base: BasePeriod) -> "Pool":
        return cls(ratio(base.out_migrants, base.start), ratio(base.in_migrants, total(base.in_migrants)))

    def out_migrants(self, start: Array) -> Array:
        return start * self.out_rate

    def in_migrants(self, start: Array, out_migrants: Array) -> Array:
        return total(out_migrants) * self.share_of_pool
