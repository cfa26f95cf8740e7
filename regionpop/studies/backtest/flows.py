"""Projected moves between the regions, scored against the transitions that later censuses counted.

Only those alive at the start of a period count, because a census cannot ask a younger child where it lived then.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse

from regionpop.engine.step import Period
from regionpop.grid import ALIVE_AT_START, Array, Indices, all_ages, ratio
from regionpop.methods.transitions.pairs import Pairs
from regionpop.migration.rogers import Rogers


@dataclass(frozen=True)
class Migrants:
    """One period's migrants of all ages: `net`, `arriving` and `leaving` by region, `pairs` by (origin, destination).

    A model of net migration has `net` alone, and only Rogers's has `pairs`.
    """

    net: Array
    arriving: Array | None = None
    leaving: Array | None = None
    pairs: scipy.sparse.csr_array | None = None

    @classmethod
    def counted(cls, transitions: Pairs, regions: int) -> "Migrants":
        persons = transitions.values[:, ALIVE_AT_START].sum(axis=(0, 1))
        pairs = scipy.sparse.csr_array((persons, (transitions.origin, transitions.destination)), (regions, regions))
        pairs.eliminate_zeros()
        arriving, leaving = pairs.sum(axis=0), pairs.sum(axis=1)
        return cls(arriving - leaving, arriving, leaving, pairs)

    @classmethod
    def projected(cls, period: Period, cohorts: Array, *, is_net_only: bool) -> "Migrants":
        """The moves that a period's model gives to `cohorts`, which are by (sex, age at the end, region).

        Moves to and from outside the regions are left out.
        """
        model, at_risk = period.migration.alive_at_start, cohorts[:, ALIVE_AT_START]
        leaving = model.out_migrants(at_risk)
        arriving = model.in_migrants(at_risk, leaving)
        if (extra := period.migration.extra) is None:
            extra = np.zeros_like(cohorts)
        net = all_ages(arriving - leaving + extra[:, ALIVE_AT_START])
        if is_net_only:
            return cls(net)
        pairs = model.flows(leaving) if isinstance(model, Rogers) else None
        return cls(net, all_ages(arriving), all_ages(leaving), pairs)

    def between(self, origin: int, destinations: Indices) -> Array:
        """The migrants from `origin` to each of the `destinations`.

        Without `pairs`, those who leave a region go to the others in proportion to those regions' arrivals.
        """
        assert self.arriving is not None and self.leaving is not None
        if self.pairs is not None:
            return self.pairs[[origin]].toarray()[0, destinations]
        elsewhere = self.arriving.sum() - self.arriving[origin]
        return self.leaving[origin] * ratio(self.arriving[destinations], elsewhere)


@dataclass(frozen=True)
class FlowCase:
    """One model's migrants in the period up to `year`, and the regions' `population` as counted then."""

    model: str
    origin: int
    year: int
    projected: Migrants
    observed: Migrants
    population: Array

    def compared(self) -> Iterator[tuple[str, Sequence[tuple[Array, Array]]]]:
        """For each kind of flow that the model has: each region's projected and observed values.

        Net migration may be near zero, so its error is set against the population, as the error that it causes there.
        """
        projected, observed = self.projected, self.observed
        if projected.arriving is not None:
            yield "in_migrants", _by_region(projected.arriving, observed.arriving)
            yield "out_migrants", _by_region(projected.leaving, observed.leaving)
            yield "pairs", list(self._pairs_by_origin())
        yield "net_migrants", _by_region(self.population + projected.net - observed.net, self.population)

    def _pairs_by_origin(self) -> Iterator[tuple[Array, Array]]:
        """For each origin, the projected and counted migrants to each destination.

        Pairs between which nobody was counted moving are left out, since they have no percentage error.
        """
        counted = self.observed.pairs
        assert counted is not None
        for origin in range(counted.shape[0]):
            own = slice(counted.indptr[origin], counted.indptr[origin + 1])
            yield self.projected.between(origin, counted.indices[own]), counted.data[own]


def _by_region(projected: Array | None, observed: Array | None) -> list[tuple[Array, Array]]:
    assert projected is not None and observed is not None
    return list(zip(projected[:, None], observed[:, None], strict=True))
