"""The one deadline of a piece of work: its time limit, Ctrl-C, and its progress so far."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    if objective == bound:
        return 0.0
    return abs(objective - bound) / max(abs(objective), min(abs(bound), 1e-3))


def less_start_up(limit: float | None, began: float) -> float | None:
    """Loading since `began` counts towards a command's limit, but may take only a fifth of it."""
    if limit is None or not limit > 0:
        return limit
    return limit - min(time.monotonic() - began, limit / 5)


@dataclass(frozen=True)
class Progress:
    seconds: float
    objective: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    def __str__(self) -> str:
        objective, bound = ("-" if v is None else f"{v:.6g}" for v in (self.objective, self.bound))
        gap = "-" if self.gap is None else f"{self.gap:.2%}"
        return f"time {self.seconds:6.1f} s   incumbent {objective:<9} bound {bound:<9} gap {gap}"


class Interrupted(Exception):
    """Time is up, or the caller asked to stop."""


@dataclass
class Deadline:
    ends: float = math.inf
    """On the clock of `time.monotonic`."""
    listener: Callable[[Progress], None] | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=time.monotonic)
    latest: tuple[float | None, float | None] = (None, None)

    @staticmethod
    def after(
        seconds: float | None,
        listener: Callable[[Progress], None] | None = None,
        stop: threading.Event | None = None,
    ) -> "Deadline":
        ends = time.monotonic() + (math.inf if seconds is None else seconds)
        return Deadline(ends, listener, stop or threading.Event())

    @property
    def limit(self) -> float | None:
        """The seconds that are left, or None if there is no limit."""
        return self.remaining if self.ends < math.inf else None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return max(0.0, self.ends - time.monotonic())

    @property
    def over(self) -> bool:
        return self.stop.is_set() or not self.remaining

    def check(self) -> None:
        if self.over:
            raise Interrupted

    def within(self, seconds: float) -> "Deadline":
        """For a step that may take these seconds, if so many are left."""
        return replace(self, ends=min(self.ends, time.monotonic() + seconds))

    def part(self, share: float, *, silent: bool = False) -> "Deadline":
        """For a step that may take this share of the time that is left."""
        step = self.within(share * self.remaining)
        return replace(step, listener=None) if silent else step

    def report(self, objective: float | None, bound: float | None) -> None:
        now = _finite(objective), _finite(bound)
        if now != self.latest:
            self.latest = now
            if self.listener:
                self.listener(Progress(self.seconds, *now))

    @contextmanager
    def stopping_on_interrupt(self) -> Iterator[None]:
        """Ctrl-C asks the solver to stop with what it has; only a third one abandons the run."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        presses = 0

        def on_interrupt(*_: object) -> None:
            nonlocal presses
            presses += 1
            self.stop.set()
            if presses >= 3:
                raise KeyboardInterrupt

        previous = signal.signal(signal.SIGINT, on_interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous or signal.default_int_handler)


def _finite(value: float | None) -> float | None:
    return value if value is not None and abs(value) < 1e19 else None
