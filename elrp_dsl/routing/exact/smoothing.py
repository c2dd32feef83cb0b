"""Dual smoothing: a running average of the program's prices (Neame 2000).

The prices of a large master swing from one solve to the next, and their average settles long before
they do. It only guides the search for routes, so it cannot make a bound wrong.
"""

import numpy as np

from elrp_dsl.routing.exact.master import Floats, Indices
from elrp_dsl.routing.exact.restricted import RestrictedMaster

KEPT = 0.85
"""The weight of the earlier prices."""
LARGE = 100
"""With fewer customers, the prices settle as soon without it."""
ENOUGH = 10
"""The average stops guiding once it gives fewer routes than this that improve the program."""


class AveragePrices:
    def __init__(self) -> None:
        self.prices: Floats = np.zeros(0)
        self._layout: Indices | None = None
        self._is_fresh = self._is_useful = True

    def follow(self, program: RestrictedMaster) -> None:
        """Take in the latest prices. It starts afresh when the rows have changed."""
        self._is_fresh, self._layout = self._layout is not program.layout, program.layout
        latest = program.solution.duals
        self.prices = latest if self._is_fresh else KEPT * self.prices + (1 - KEPT) * latest

    def guides(self, program: RestrictedMaster) -> bool:
        return self._is_useful and not self._is_fresh and program.model.layout.customers > LARGE

    def judge(self, improving: int) -> None:
        self._is_useful = improving >= ENOUGH
