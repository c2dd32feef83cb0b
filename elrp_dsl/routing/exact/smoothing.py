"""Dual smoothing: a running average of the program's prices (Neame 2000).

The prices of a large master swing from one solve to the next, and their average settles long before
they do. It only guides the search for routes, so it cannot make a bound wrong.
"""

import numpy as np

from elrp_dsl.routing.exact.master import Floats, Indices
from elrp_dsl.routing.exact.restricted import RestrictedMaster

KEPT = 0.9
"""The weight of the earlier prices."""


class AveragePrices:
    def __init__(self) -> None:
        self.prices: Floats = np.zeros(0)
        self._layout: Indices | None = None
        self.is_latest = True
        """Whether it has only the latest prices in it."""

    def follow(self, program: RestrictedMaster) -> None:
        """Take in the latest prices. It starts afresh when the rows have changed."""
        self.is_latest, self._layout = self._layout is not program.layout, program.layout
        latest = program.solution.duals
        self.prices = latest if self.is_latest else KEPT * self.prices + (1 - KEPT) * latest
