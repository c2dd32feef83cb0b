"""The search as a whole: rounds of one episode a thread, and recombination between them."""

import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from elrp_dsl.problem.instance import Instance
from elrp_dsl.routing.heuristic.column import Column
from elrp_dsl.routing.heuristic.episode import run_episode
from elrp_dsl.routing.heuristic.network import TOLERANCE, Network
from elrp_dsl.routing.heuristic.partition import recombine
from elrp_dsl.routing.heuristic.pool import Pool
from elrp_dsl.routing.heuristic.siting import P
from elrp_dsl.routing.heuristic.supervisor import Supervisor
from elrp_dsl.routing.heuristic.worker import Worker

_LAST_RECOMBINATION_SHARE = 0.1


def episode_length(customers: int) -> int:
    return max(300, round(P["length"] * 25 * customers**1.5))


class Rounds:
    def __init__(
        self,
        instance: Instance,
        network: Network,
        seed: int,
        threads: int,
        supervisor: Supervisor,
        on_improve: Callable[[float], None] | None,
    ) -> None:
        self.instance = instance
        self.supervisor = supervisor
        self.workers = [
            Worker(instance, network, random, supervisor.halt)
            for random in np.random.default_rng(seed % 2**64).spawn(threads)
        ]
        self.pool = Pool()
        self.best: list[Column] | None = None
        self.cost = math.inf
        self._on_improve = on_improve
        self._reported = math.inf

    @property
    def iterations(self) -> int:
        return sum(worker.iterations for worker in self.workers)

    def run(self, iterations: float) -> None:
        began, deadline = time.monotonic(), self.supervisor.deadline
        cold_by = began + (1 - _LAST_RECOMBINATION_SHARE) * (deadline - began)
        rounds, due = 0, 3
        while self.iterations < iterations and not self.supervisor.halted():
            # Time that the recombination leaves over goes to one more episode.
            late = time.monotonic() >= cold_by
            self._anneal(iterations - self.iterations, deadline if late else cold_by)
            rounds += 1
            if rounds >= due or self.iterations >= iterations or time.monotonic() >= cold_by:
                due = math.ceil(1.5 * rounds)
                share = time.monotonic() + 2 * _LAST_RECOMBINATION_SHARE * (deadline - began)
                self._recombine(min(deadline, share))

    def _anneal(self, iterations: float, deadline: float) -> None:
        threads = len(self.workers)
        total = int(min(iterations, threads * episode_length(len(self.instance.customers))))
        busy = self.workers[:total]
        self.supervisor.run(
            [
                partial(run_episode, worker, self.best, len(range(k, total, threads)), deadline)
                for k, worker in enumerate(busy)
            ],
            self._report,
        )
        for worker in busy:
            if P.get("log"):
                print(
                    "  ep",
                    round(worker.best_cost, 3),
                    worker.iterations,
                    worker.charger.status["evaluations"],
                    round(time.process_time(), 1),
                    sorted(worker.open),
                )
            self.pool.drain(worker.harvest)
            self._offer(worker.best())

    def _recombine(self, deadline: float) -> None:
        if P.get("nosp") or self.best is None or self.supervisor.halted():
            return
        columns = self.pool.best(int(P["lpcols"]))
        job = partial(
            recombine, self.instance, columns, self.best, deadline, self.supervisor.halted
        )
        self._offer(*self.supervisor.run([job], self._report))

    def _offer(self, columns: list[Column] | None) -> None:
        if columns is None:
            return
        cost = sum(column.cost for column in columns)
        self.pool.add(columns, cost)
        if cost < self.cost - TOLERANCE:
            self.best, self.cost = columns, cost
            self._report()

    def _report(self) -> None:
        cost = min(self.cost, *(worker.best_cost for worker in self.workers))
        if cost < self._reported - TOLERANCE and self._on_improve is not None:
            self._reported = cost
            self._on_improve(cost)
