"""A charger's piecewise linear curve."""

from dataclasses import dataclass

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
