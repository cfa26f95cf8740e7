"""The split net rate model: a net loss comes out of the region, a net gain out of the rest of the country."""

import numpy as np

from regionpop.grid import ratio, rest_of_country
from regionpop.migration.biregional import Biregional
from regionpop.migration.margins import MigrantTotals


class SplitNetRate(Biregional):
    """`S (s + (in - out)/S0)` where `in <= out`, otherwise `S s + R (in - out)/R0`.

    This is the bi-regional model with only the net flow left in it.
    """

    name = "split_net_rate"

    @classmethod
    def fit(cls, base: MigrantTotals) -> "SplitNetRate":
        net = base.in_migrants - base.out_migrants
        loss, gain = np.maximum(-net, 0.0), np.maximum(net, 0.0)
        return cls(ratio(loss, base.start), ratio(gain, rest_of_country(base.start)))
