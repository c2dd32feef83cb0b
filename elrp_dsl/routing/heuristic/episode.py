"""One cooling from hot to cold, with station swaps on the way."""

import time
from collections.abc import Sequence

from elrp_dsl.routing.heuristic.column import Column
from elrp_dsl.routing.heuristic.siting import P, close_surplus, filled, swapped, try_swap
from elrp_dsl.routing.heuristic.worker import Worker

P.update(hot=0.4, warm=0.15, cold=0.01, burst=60, plain=60, length=1, fresh=0.5)


def run_episode(
    worker: Worker, incumbent: Sequence[Column] | None, length: int, deadline: float
) -> None:
    """Spend `length` iterations, or cool faster so as to be cold at `deadline`."""
    began, first = time.monotonic(), worker.iterations
    siting = 0 < worker.max_open < len(worker.stations)

    def left() -> int:
        return first + length - worker.iterations

    def progress() -> float:
        by_clock = (time.monotonic() - began) / max(1e-9, deadline - began)
        return max(1 - left() / length, by_clock)

    hot = P["hot"]
    if incumbent is not None and worker.random.random() > P["fresh"]:
        hot = P["warm"]
        stations = filled(worker, frozenset().union(*(route.stations for route in incumbent)))
        for _ in range(worker.random.integers(3) if siting else 0):
            stations = swapped(worker, stations)
        worker.start([route.customers for route in incumbent], stations)
    else:
        worker.start([], filled(worker, ()))
        if siting and worker.random.random() < P.get("drop", 0.5):
            worker.reopen(worker.stations)
            while progress() < 0.05 and not worker.halted:
                worker.anneal(min(left(), int(P["plain"])), 0.1 * _scale(worker))
            close_surplus(worker, min(left(), worker.iterations - first), 0.1 * _scale(worker))

    while (done := progress()) < 1 and not worker.halted:
        temperature = _scale(worker) * hot * (P["cold"] / hot) ** done
        worker.anneal(min(left(), int(P["plain"])), temperature)
        if siting and left() > 0:
            try_swap(worker, min(left(), int(P["burst"])), temperature)


def _scale(worker: Worker) -> float:
    """The cost of a typical customer, which is the unit of temperature."""
    return worker.cost() / max(1, worker.network.customers - len(worker.absent()))
