"""Travel times and energies from coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

UNROUNDED = 14
"""From this many decimals on, rounding is below the precision of a distance."""


@dataclass(frozen=True)
class Travel:
    speed: float
    consumption: float
    """Energy per unit of distance."""
    metric: Literal["euclidean", "manhattan"] = "euclidean"
    rounding: Literal["ceil", "floor"] | int = UNROUNDED
    """How distances are rounded: up, down, or to a number of decimals."""

    def matrices(
        self, points: Sequence[tuple[float, float]]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Time and energy between every two points."""
        x, y = np.array(points, dtype=float).T
        dx, dy = np.abs(x[:, None] - x), np.abs(y[:, None] - y)
        distance = self._rounded(np.hypot(dx, dy) if self.metric == "euclidean" else dx + dy)
        return distance / self.speed, distance * self.consumption

    def _rounded(self, distance: NDArray[np.float64]) -> NDArray[np.float64]:
        # The inner rounding keeps 3.0000000000000004 from going up to 4.
        if self.rounding == "ceil":
            return np.ceil(distance.round(9))
        if self.rounding == "floor":
            return np.floor(distance.round(9))
        if self.rounding >= UNROUNDED:
            return distance
        scale = 10.0**self.rounding
        return np.floor((distance * scale).round(9) + 0.5) / scale
