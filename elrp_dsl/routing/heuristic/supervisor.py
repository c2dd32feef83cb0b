"""Runs jobs on other threads, while the caller's thread watches the clock and reports."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TypeVar

import numpy as np

Result = TypeVar("Result")

_POLL_SECONDS = 0.02


class Supervisor:
    def __init__(self, deadline: float, stop: threading.Event | None) -> None:
        self.deadline = deadline
        self.halt = np.zeros(1, np.bool_)
        """The flag that compiled code reads."""
        self._stop = stop

    def halted(self) -> bool:
        if time.monotonic() >= self.deadline or (self._stop is not None and self._stop.is_set()):
            self.halt[0] = True
        return bool(self.halt[0])

    def run(
        self,
        jobs: Sequence[Callable[[], Result]],
        report: Callable[[], None],
        *,
        abandon: bool = False,
    ) -> list[Result]:
        """Run each job on a new thread: HiGHS fixes its thread count for the thread it runs on.

        With `abandon`, jobs that are slow to notice a halt are left to end by themselves.
        """
        executor = ThreadPoolExecutor(len(jobs))
        try:
            futures = [executor.submit(job) for job in jobs]
            while True:
                halted = self.halted()
                done, running = wait(futures, _POLL_SECONDS, FIRST_EXCEPTION)
                results = [future.result() for future in futures if future in done]
                if not running or (halted and abandon):
                    return results
                report()
        except BaseException:
            self.halt[0] = True
            raise
        finally:
            executor.shutdown(wait=not abandon)
