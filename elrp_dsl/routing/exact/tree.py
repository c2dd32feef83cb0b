"""Branch, price and cut, lowest bound first (after Pecin, Pessoa, Poggi and Uchoa 2017).

Every better solution lies in a node that is open, in hand or set aside, so the least of their
bounds is a bound whenever the search stops.
"""

import heapq
from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np

from elrp_dsl.routing.exact.beams import Effort
from elrp_dsl.routing.exact.branching import Split, candidates, cluster_entries, unfixed_leg
from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.diving import dive, whole_routes
from elrp_dsl.routing.exact.generation import KEPT_COLUMNS, LARGE, Generation, Proof
from elrp_dsl.routing.exact.incumbent import Incumbent
from elrp_dsl.routing.exact.integer import select
from elrp_dsl.routing.exact.labeller import TooManyLabels
from elrp_dsl.routing.exact.node import TreeNode
from elrp_dsl.routing.exact.pacing import ROUGHLY, Pacing
from elrp_dsl.routing.exact.pricer import Pricer
from elrp_dsl.routing.exact.reduction import reduce_node, routes_within
from elrp_dsl.routing.exact.restricted import RestrictedMaster
from elrp_dsl.routing.exact.separation import HARD_PRICING, Separation
from elrp_dsl.routing.exact.strong_branching import StrongBranching

FILLING = 0.02
"""The share of a node's gap that a round of capacity cuts must close for another to follow."""
ROUNDS_AT_ONCE = 2
AT_FIRST = 0.6
"""The share of the gap that the first bound may leave, unless it may be the last: above LARGE."""
WORTHWHILE = 0.06
"""The share of a node's gap that a round of cuts must close for another to follow."""
DIVE_EVERY = 8e8
"""The least work of pricing between two dives, where nodes are too dear to count by."""
FIRST_SELECTION = 0.15
"""The share of the time for a first solution among the given routes."""
FIRST_WIDTH, LAST_WIDTH = 0.125, 64.0
"""Of the gaps within which routes are listed, where a short route costs about 1."""


class Tree:
    def __init__(
        self, pricer: Pricer, incumbent: Incumbent, seed: int, consult: Callable[[], None]
    ) -> None:
        """`consult` lets a heuristic offer the incumbent a solution."""
        self.pricer, self.incumbent, self.seed, self._consult = pricer, incumbent, seed, consult
        self.nodes = 0
        self.root: RestrictedMaster | None = None
        self._open: list[tuple[float, int, TreeNode]] = []
        self._order = count(0, -1)
        self._closed = np.inf
        """The least bound of the nodes that are set aside."""
        self._clusters = cluster_entries(pricer.layout, pricer.time)
        self._separation = Separation(pricer)
        self._next_dive = 1 if incumbent.best is None else 20
        self._work_to_dive = DIVE_EVERY

    def search(self, root: TreeNode) -> None:
        self._open = [(root.bound, next(self._order), root)]
        while self._open:
            node = heapq.heappop(self._open)[2]
            children = self._explore(node) if node.bound < self.incumbent.cutoff else None
            if children is None:
                self._closed = min(self._closed, node.bound)
            for new in sorted(children or (), key=lambda new: new.estimate):
                heapq.heappush(self._open, (new.bound, next(self._order), new))
            self._report(np.inf)

    def _report(self, current: float) -> None:
        waiting = self._open[0][0] if self._open else np.inf
        self.incumbent.raise_bound(min(current, waiting, self._closed))

    def _explore(self, node: TreeNode) -> list[TreeNode] | None:
        """The node's children, or None if it is set aside with its bound."""
        self.nodes += 1
        if node.pool is not None:
            pool = node.pool.take(node.pool.within(node.subgraph))
            node.pool = self.incumbent.schedules.corrected(pool)
        program = RestrictedMaster(self.incumbent.model, node, self.pricer.deadline)
        program.keep_ng_routes(self.pricer.remembered)
        if self.root is None:
            self.root = program
            self._begin(program)
        self._generate(program, Effort.THOROUGH)
        self._fill(program)
        if node.bound >= self.incumbent.cutoff:
            return None
        pacing = self._pacing(program)
        if pacing.can_wait():
            return self._wait(program)
        if (score := pacing.score_before_cuts()) is not None:
            if (children := self._branch(program, score)) is not None:
                return children
            node.undecided_at = node.depth
        if pacing.lags(self.pricer.exact_seconds):
            return self._wait(program)
        proof, finished = self._tighten(program)
        if not finished:
            return self._put_back(program)
        self._dive_if_due(program)
        if node.bound >= self.incumbent.cutoff:
            return None
        if (children := self._branch(program)) is not None:
            return children
        if self._settle(program, proof) or (split := unfixed_leg(program)) is None:
            return None
        return self._branch(program, splits=[split])

    def _dive_if_due(self, program: RestrictedMaster) -> None:
        node, spent = program.node, self.pricer.spent
        due = self.nodes >= self._next_dive or spent >= self._work_to_dive
        if due and node.bound < self.incumbent.cutoff:
            self._next_dive = max(self._next_dive, 3 * self.nodes + 3)
            node.start = program.warm_start()
            dive(node, self.pricer, self.incumbent)
            cost = self.pricer.spent - spent
            self._work_to_dive = self.pricer.spent + max(DIVE_EVERY, 10 * cost, spent / 2)

    def _pacing(self, program: RestrictedMaster) -> Pacing:
        return Pacing(program, self.incumbent, [node for *_, node in self._open])

    def _wait(self, program: RestrictedMaster) -> list[TreeNode] | None:
        """Prove roughly what the node has, and put it back."""
        self._generate(program, close_enough=ROUGHLY)
        return self._put_back(program)

    def _put_back(self, program: RestrictedMaster) -> list[TreeNode] | None:
        node = program.node
        node.start, node.estimate = program.warm_start(), node.bound
        node.priced_at = node.depth
        return [node] if node.bound < self.incumbent.cutoff else None

    def _branch(
        self, program: RestrictedMaster, least_score: float = 0.0, splits: list[Split] | None = None
    ) -> list[TreeNode] | None:
        program.solve()
        program.trim(KEPT_COLUMNS, rows=True)
        if not (splits := splits or list(candidates(program, self._clusters, self.pricer.time))):
            return None
        chooser = StrongBranching(program, self.pricer, self.incumbent.target)
        return chooser.choose(splits, least_score)

    def _begin(self, program: RestrictedMaster) -> None:
        """A solution and a bound come early, in case time runs out at the root."""
        if self.incumbent.best is None and len(program.columns):
            brief = program.deadline.part(FIRST_SELECTION).within(60 * FIRST_SELECTION)
            routes, _ = select(program, program.columns, np.inf, self.seed, brief)
            if routes is not None:
                self.incumbent.offer(routes)
        if self.incumbent.best is None:
            dive(program.node, self.pricer, self.incumbent)
        leeway = Generation.close_enough if self.pricer.layout.customers > LARGE else AT_FIRST
        self._generate(program, lazy_rows=False, close_enough=leeway)

    def _generate(
        self, program: RestrictedMaster, effort: Effort = Effort.EXACT, **options: Any
    ) -> Proof | None:
        node, incumbent = program.node, self.incumbent
        generation = Generation(
            program, self.pricer, incumbent.cutoff, effort, self._report, self._consult, **options
        )
        try:
            proof = generation.run()
            while node.bound < incumbent.cutoff and self._correct(program):
                proof = generation.run()
        except TooManyLabels:
            program.set_weight(1.0)
            settled, node.settled = node.settled, None
            if not program.cuts.on_legs.all() or (settled and len(settled.duals.penalty)):
                on_pairs = program.is_cut
                on_pairs[program.is_cut] = ~program.cuts.on_legs
                program.drop_rows(on_pairs)
                self._generate(program, effort, **options)
            program.solve()
            node.work, proof = int(HARD_PRICING), None
        if proof is not None:
            node.work, node.priced_at = proof.priced.work if proof.priced else 0, node.depth
        if node.bound < incumbent.cutoff and (routes := whole_routes(program)) is not None:
            incumbent.offer(routes)
        return proof

    def _correct(self, program: RestrictedMaster) -> bool:
        """Whether the solution has a misjudged route. Only a pool can keep it from coming back."""
        node, schedules = program.node, self.incumbent.schedules
        if node.pool is None or self.pricer.is_exact:
            return False
        used = np.flatnonzero(program.solution.routes > 1e-7)
        wrong = used[schedules.misjudged(program.columns.take(used))]
        if len(wrong):
            program.drop_columns(np.isin(np.arange(len(program.columns)), wrong))
            node.pool = schedules.corrected(node.pool)
        return bool(len(wrong))

    def _tighten(self, program: RestrictedMaster) -> tuple[Proof | None, bool]:
        """Generate routes, and add cuts and memory while that pays; False if it yields first."""
        node, incumbent = program.node, self.incumbent
        patience, proof = 2 if node.depth == 0 else 1, None
        while True:
            uncut = program.solution.objective
            # Exact pricing is dear, so a few rounds of cuts come between two uses of it.
            for _ in range(ROUNDS_AT_ONCE):
                before = program.solution.objective
                worth_it = patience and before < incumbent.cutoff
                if not (worth_it and self._separation.full_round(program)):
                    patience = 0
                    break
                proof = None
                self._generate(program, Effort.THOROUGH)
                gap = min(incumbent.target - before, 0.05 * abs(before))
                patience -= program.solution.objective - before <= WORTHWHILE * gap
            if proof is not None:
                return proof, True
            cutoff, pooled = incumbent.cutoff, node.pool is not None
            proof = self._generate(program)
            self._dive_if_due(program)
            if proof is None or node.bound >= incumbent.cutoff:
                return proof, True
            before = program.solution.objective
            if not self._pacing(program).cuts_paid(uncut):
                patience = 0
            reduce_node(program, self.pricer, proof, incumbent.target)
            if node.pool is not None and not pooled:
                patience, proof = 2, None
            if program.solve().objective > before + 1e-7 or cutoff > incumbent.cutoff:
                proof = None
            if patience and node.pool is None and self._pacing(program).leads(node.bound):
                return None, False
            if proof is None:
                self._generate(program, Effort.THOROUGH)

    def _fill(self, program: RestrictedMaster) -> None:
        """Capacity cuts cost pricing nothing, so they come first, for as long as they gain."""
        target = self.incumbent.target
        while (before := program.solution.objective) < self.incumbent.cutoff:
            if not self._separation.cheap_round(program):
                return
            self._generate(program, Effort.THOROUGH)
            if program.solution.objective - before <= FILLING * min(target - before, abs(before)):
                return

    def _settle(self, program: RestrictedMaster, proof: Proof | None) -> bool:
        """Solve a node that has nothing to branch on as a MIP over all of its routes."""
        node, incumbent = program.node, self.incumbent
        self._select(program, program.columns.take(program.columns.elementary()))
        if node.bound >= incumbent.cutoff:
            return True
        if node.pool is None and proof is not None:
            proof = self._generate(program)
            if proof is not None and not self.pricer.is_exact:
                self._widen(program, proof)
            elif proof is not None and node.bound < incumbent.cutoff:
                reduce_node(program, self.pricer, proof, incumbent.target, insist=True)
        if node.pool is not None:
            node.bound = max(node.bound, self._select(program, node.pool))
        return node.pool is not None or node.bound >= incumbent.cutoff

    def _select(self, program: RestrictedMaster, columns: Columns) -> float:
        """Offer the best solution over these routes, and return a bound over them."""
        incumbent, schedules = self.incumbent, self.incumbent.schedules
        for attempt in count():
            columns = schedules.corrected(columns)
            routes, bound = select(program, columns, incumbent.target, self.seed, program.deadline)
            if routes is not None:
                incumbent.offer(routes)
            program.deadline.check()
            if routes is None or not schedules.misjudged(routes).any():
                break
            if attempt:
                schedules.look_ahead(columns, 4**attempt, program.deadline)
        return bound

    def _widen(self, program: RestrictedMaster, proof: Proof) -> None:
        """Solve over the routes within ever wider gaps, since the true optimum may lie far off."""
        node, incumbent, gap = program.node, self.incumbent, FIRST_WIDTH
        while node.bound < incumbent.cutoff:
            whole = incumbent.target - proof.bound
            pool, complete = routes_within(program, self.pricer, proof, min(gap, whole))
            if pool is None:
                return
            bound = min(self._select(program, pool), np.inf if gap >= whole else proof.bound + gap)
            if complete:
                node.bound = max(node.bound, bound)
                self._report(node.bound)
            if gap >= whole or (incumbent.best and not complete):
                return
            gap = 2 * gap if gap < LAST_WIDTH else np.inf
