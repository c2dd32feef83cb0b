"""The heuristic beside the exact method: it gives a first plan, and then takes turns with it.

Its share of the time grows with each turn that finds a better plan, and shrinks with each other.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from elrp_dsl.deadline import Deadline, relative_gap
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan
from elrp_dsl.routing.heuristic.column import plan_from
from elrp_dsl.routing.heuristic.entry import SearchResult, default_iterations, prepared, result_of

if TYPE_CHECKING:
    from elrp_dsl.routing.exact.master import Master

FIRST_ROUNDS = 3
FIRST_SHARE = 0.3
"""Of the time limit: the most for the first plan."""
SHARES = (0.12, 0.4, 0.65)
"""Of the time so far: the least, the first and the most."""
WIDE_GAP = 0.1
"""A wider one is the bound's to close, so the share does not grow past the first."""
_REWARD, _DECAY = 1.25, 0.85


class Companion:
    def __init__(
        self,
        instance: Instance,
        masters: Sequence["Master"],
        deadline: Deadline,
        seed: int,
        threads: int,
    ) -> None:
        self._rounds = prepared(instance, masters, None, seed, threads)
        self._rounds.supervisor.deadline = self._deadline = deadline
        self._began, self._share = deadline.seconds, SHARES[1]
        self._speed = min(threads, 2)
        """A second thread shortens its turns, and further ones go to more search."""

    def first(self, on_improve: Callable[[float], None]) -> SearchResult:
        rounds, deadline = self._rounds, self._deadline.part(FIRST_SHARE)
        rounds.on_improve, most = on_improve, default_iterations(rounds.instance)
        wanted = FIRST_ROUNDS / self._speed
        while rounds.count < wanted or (not rounds.best and rounds.iterations < most):
            rounds.advance(deadline)
            if deadline.over:
                break
        rounds.on_improve = None
        return result_of(rounds)

    def turn(self) -> Plan | None:
        """Search on if it is time to, and return the plan if it is a new best."""
        rounds, deadline = self._rounds, self._deadline
        share = self._share
        if (relative_gap(*deadline.latest) or 0.0) > WIDE_GAP:
            share = min(share, SHARES[1])
        share /= self._speed
        if deadline.over or rounds.seconds > share * (deadline.seconds - self._began):
            return None
        before = rounds.best
        rounds.advance(deadline.part(share))
        change = _DECAY if rounds.best is before else _REWARD
        self._share = min(max(self._share * change, SHARES[0]), SHARES[2])
        if rounds.best is None or rounds.best is before:
            return None
        return plan_from(rounds.instance, rounds.best.columns)
