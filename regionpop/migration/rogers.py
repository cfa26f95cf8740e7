"""Rogers's multiregional model: a rate for every pair of regions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy.sparse

from regionpop.grid import Array, Indices, ratio
from regionpop.migration.flows import as_operator, origin_cells, with_values
from regionpop.migration.protocol import BasePeriod


@dataclass(frozen=True)
class Rogers:
    """`S s - S out/S0 + sum_j S[j] M[j, i]/S0[j]`.

    The rate `M[j, i]/S0[j]` is kept as two factors: the rate of leaving j, and the share of its leavers
    who go to i. The shares of all sexes and ages are one sparse operator.
    """

    out_rate: Array
    destinations: scipy.sparse.csr_array

    name = "rogers"

    @classmethod
    def fit(cls, base: BasePeriod) -> "Rogers":
        shares = ratio(base.flows.data, base.out_migrants.ravel()[origin_cells(base.flows)])
        return cls(ratio(base.out_migrants, base.start), as_operator(with_values(base.flows, shares)))

    def out_migrants(self, start: Array) -> Array:
        return start * self.out_rate

    def in_migrants(self, start: Array, out_migrants: Array) -> Array:
        leavers, regions = out_migrants.reshape(-1, self.destinations.shape[1]), out_migrants.shape[-1]
        has_many_pairs = 3 * self.destinations.nnz > leavers.shape[1] * regions  # over a third of all
        if has_many_pairs:
            by_cell = leavers.reshape(len(leavers), -1, regions)
            arriving = np.empty(by_cell.shape, by_cell.dtype)
            np.matmul(by_cell.swapaxes(0, 1), self._dense, out=arriving.swapaxes(0, 1))
            return arriving.reshape(out_migrants.shape)
        return (self.destinations @ leavers.T).T.reshape(out_migrants.shape)

    @cached_property
    def _dense(self) -> Array:
        """The shares as a dense array by (sex and age, origin, destination).

        Where many pairs have flows, it is little larger than the sparse one, and several times as fast.
        """
        shares, regions = self.destinations.tocoo(), self.out_rate.shape[-1]
        dense = np.zeros((self.destinations.shape[1], regions), shares.dtype)
        dense[shares.col, shares.row % regions] = shares.data
        return dense.reshape(-1, regions, regions)

    def flows(self, out_migrants: Array) -> scipy.sparse.csr_array:
        """Where `out_migrants` (sex, age, region) go: persons of all sexes and ages by (origin, destination)."""
        pair, pairs = self._pairs
        regions = out_migrants.shape[-1]
        persons = np.bincount(pair, self.destinations.data * out_migrants.ravel()[self.destinations.indices])
        return scipy.sparse.csr_array((persons, np.divmod(pairs, regions)), shape=(regions, regions))

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices]:
        """For each share, its position among the distinct pairs; and those, as `origin * regions + destination`."""
        shares, regions = self.destinations.tocoo(), self.out_rate.shape[-1]
        pair, pairs = pd.factorize((shares.col % regions).astype(np.int64) * regions + shares.row % regions)
        return pair.astype(np.int32), pairs
