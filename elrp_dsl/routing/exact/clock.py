"""The time limit and the caller's request to stop."""

import math
import threading
import time


class Interrupted(Exception):
    """Time is up, or the caller asked to stop."""


class Clock:
    def __init__(self, limit: float | None, stop: threading.Event | None) -> None:
        self._deadline = math.inf if limit is None else time.monotonic() + limit
        self._stop = stop

    def remaining(self) -> float:
        if self._stop is not None and self._stop.is_set():
            return 0.0
        return max(0.0, self._deadline - time.monotonic())

    def check(self) -> None:
        if self.remaining() == 0:
            raise Interrupted
