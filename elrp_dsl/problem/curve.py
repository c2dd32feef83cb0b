"""A charger's piecewise linear curve."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np


@dataclass(frozen=True)
class ChargingCurve:
    """Breakpoints from (0, 0) to a full battery; levels and times both rise strictly."""

    levels: tuple[float, ...]
    times: tuple[float, ...]

    def time_to(self, level: float) -> float:
        """Time to charge an empty battery to `level`."""
        return float(np.interp(level, self.levels, self.times))

    def duration(self, before: float, after: float) -> float:
        return self.time_to(after) - self.time_to(before)

    def chord(self) -> "ChargingCurve":
        """The linear curve with the same two ends."""
        return ChargingCurve((0.0, self.levels[-1]), (0.0, self.times[-1]))

    def clipped(self, capacity: float) -> "ChargingCurve":
        """The part of the curve up to `capacity`, which must not be past its end."""
        # A breakpoint within rounding of the new end would leave a segment of no width.
        kept = sum(level < capacity * (1 - 1e-9) for level in self.levels)
        return ChargingCurve(
            (*self.levels[:kept], capacity), (*self.times[:kept], self.time_to(capacity))
        )

    def reaches(self, capacity: float) -> bool:
        return self.levels[-1] >= capacity * (1 - 1e-9)

    @property
    def slopes(self) -> tuple[float, ...]:
        """Time per unit of energy on each segment."""
        return tuple((np.diff(self.times) / np.diff(self.levels)).tolist())

    @property
    def is_convex(self) -> bool:
        """Whether charging never speeds up as the battery fills."""
        return all(b >= a * (1 - 1e-9) for a, b in pairwise(self.slopes))
