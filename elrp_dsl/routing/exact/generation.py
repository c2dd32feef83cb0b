"""Column generation at one node: solves the LP, prices, and adds routes until none improves it.

Only an exact pricing raises the node's bound, and by the Lagrangian bound rather than the LP's
value, so generation may stop anywhere (Lübbecke and Desrosiers 2005).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from elrp_dsl.routing.exact.beams import NO_BEAM, Effort, narrowest
from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.labeller import MOST_COLUMNS, NEGATIVE, Pricing
from elrp_dsl.routing.exact.labelling.prices import Duals
from elrp_dsl.routing.exact.lagrangian import Lagrangian, relax_rows
from elrp_dsl.routing.exact.neighbourhoods import allowed
from elrp_dsl.routing.exact.pricer import Pricer
from elrp_dsl.routing.exact.restricted import RestrictedMaster
from elrp_dsl.routing.exact.scaled_prices import eased, interim_bound
from elrp_dsl.routing.exact.smoothing import AveragePrices

KEPT_COLUMNS = 400
LARGE, KEPT_PER_CUSTOMER = 100, 5
"""With more customers, prices settle only if they are smoothed and more routes are kept."""
ENOUGH = 10
"""With fewer routes from the average prices, the program's own are used."""
ROWS_AT_ONCE = 30
FEASIBLE = 1e-7
SUSPECT_PENALTY = 200
"""An artificial variable that is worth this much prompts a search for feasibility alone."""
CLEAR = 0.2
"""So far above the cutoff, as a share of it, a program's artificial variables cost enough."""
MOST_GROWTH, LEAST_BUDGET = 3.5, 1e8
"""Pricing gives up on subset-row cuts that multiply its work by this much, and past this much."""
DEAR = 3e6
"""From this work on, pricing sets out to prove no more than is needed."""
FAR_BEHIND, LONG_WITHOUT, TURNS = 0.05, 6e8, 2
"""A bound that lags by this share gets an interim one, once generation has done this much work
since the last, and as much as this many exact searches."""


@dataclass(frozen=True, eq=False)
class Proof:
    """The prices under which generation ended with an exact search."""

    lagrangian: Lagrangian
    bound: float
    priced: Pricing | None
    """None if the node has a pool."""


@dataclass(frozen=True, eq=False)
class Generation:
    program: RestrictedMaster
    pricer: Pricer
    cutoff: float
    effort: Effort
    on_bound: Callable[[float], None] | None = None
    between_rounds: Callable[[], None] | None = None
    lazy_rows: bool = True
    close_enough: float = 0.03
    """The share of a node's gap that its bound may leave to unfinished generation."""

    def run(self) -> Proof | None:
        """Raise the node's bound until no route improves the program or the cutoff is reached.

        The bound becomes infinite if the node is infeasible. An inexact search cannot prove that,
        and leaves artificial variables in the solution instead.
        """
        program, node = self.program, self.program.node
        while True:
            proof = self._converge()
            if node.bound >= self.cutoff or program.solution.artificial <= FEASIBLE:
                return proof
            if proof is None and program.solution.objective >= self.cutoff:
                return None
            if program.penalty < SUSPECT_PENALTY:
                program.raise_penalty()
                continue
            program.set_weight(0.0)
            proof = self._converge()
            program.set_weight(1.0)
            if proof is not None and proof.bound > 0 and program.solution.artificial > FEASIBLE:
                node.bound = np.inf
                return None
            if proof is None and program.solution.artificial > FEASIBLE:
                program.solve()
                return None
            program.raise_penalty()

    def _converge(self) -> Proof | None:
        program, node = self.program, self.program.node
        trimmed_at, average, easing = np.inf, AveragePrices(), True
        bounded_at = self.pricer.spent
        kept = KEPT_PER_CUSTOMER * self.pricer.layout.customers if self._is_large else KEPT_COLUMNS
        while True:
            if self.between_rounds:
                self.between_rounds()
            solution = program.solve()
            if self.lazy_rows and len(violated := program.violated_rows(ROWS_AT_ONCE)):
                program.add_rows(violated)
                trimmed_at = np.inf
                continue
            if not program.weight and solution.artificial <= FEASIBLE:
                return None
            crowded = len(program.columns) > 2 * kept + len(program.layout)
            if crowded and solution.objective < trimmed_at - 1e-7:
                trimmed_at = solution.objective
                program.trim(kept, rows=False)
            average.follow(program)
            if self._wants_bound(self.pricer.spent - bounded_at):
                self._raise_bound(interim_bound(program, self.pricer, average.prices))
                bounded_at = self.pricer.spent
                program.solve()
            if self._price_at(average):
                continue
            allowance = self._allowance() if easing else 0.0
            added, proof = self._price(allowance)
            if node.bound >= self.cutoff or not (added or proof):
                return proof
            if proof is None:
                continue
            if proof.bound >= node.bound:
                bounded_at = self.pricer.spent
            close = self._is_close(proof)
            if not added and (close or not allowance):
                return proof
            # Eased prices that gave no route and too weak a bound would do the same again.
            easing &= added
            if close:
                program.solve()
                if not len(program.violated_rows(1)):
                    return proof

    @property
    def _is_large(self) -> bool:
        return self.pricer.layout.customers > LARGE

    @property
    def _labels(self) -> bool:
        """Whether routes come from labelling, at the objective's prices."""
        return self.program.node.pool is None and self.program.weight > 0

    def _wants_bound(self, work_without: int) -> bool:
        hoped = min(self.program.solution.objective, self.cutoff)
        far = hoped - self.program.node.bound > FAR_BEHIND * abs(hoped)
        due = work_without > max(LONG_WITHOUT, TURNS * self.pricer.expected_work)
        # With subset-row cuts, an exact search needs a budget.
        allowed = self._labels and self.effort is Effort.EXACT and self.program.cuts.on_legs.all()
        return bool(allowed and far and due)

    def _allowance(self) -> float:
        """How far below the program's value a bound would do as well."""
        gap = self.cutoff - self.program.solution.objective
        if not self._labels or self.pricer.expected_work < DEAR or gap == np.inf:
            return 0.0
        if self.effort is not Effort.EXACT and gap > 0:
            # Cuts and splits are chosen on this program, so it is worth its last routes.
            return 0.0
        return 0.9 * max(self.close_enough * gap, -gap)

    def _is_close(self, proof: Proof) -> bool:
        solution = self.program.solution
        gap = self.cutoff - solution.objective
        costly = proof.priced is not None and self.program.weight > 0
        return costly and solution.objective - proof.bound < self.close_enough * gap < np.inf

    def _price_at(self, average: AveragePrices) -> bool:
        """Whether a quick search at the average prices gives enough new routes."""
        program = self.program
        if program.node.pool is not None or average.is_latest or not self._is_large:
            return False
        duals = relax_rows(program, average.prices).duals
        found = self.pricer.price(duals, program.node.subgraph, narrowest()).columns
        return len(found) >= ENOUGH and program.add_columns(found) > 0

    def _price(self, allowance: float) -> tuple[bool, Proof | None]:
        program, node = self.program, self.program.node
        lagrangian = eased(program, allowance)
        if node.pool is not None:
            columns, least = cheapest(node.pool, lagrangian.duals)
            return self._take(columns, Proof(lagrangian, lagrangian.bound(least), None))
        for spare in node.spare.values():
            columns, _ = cheapest(spare, lagrangian.duals)
            usable = columns.within(node.subgraph) & allowed(self.pricer.remembered, columns)
            if program.add_columns(columns.take(usable)):
                return True, None
        self.pricer.favour(program.support()[0])
        work = (
            max(LEAST_BUDGET, MOST_GROWTH * node.work) if len(lagrangian.duals.penalty) else np.inf
        )
        for beam in self.pricer.beams(self.effort):
            if beam == NO_BEAM and self._leans_on_artificials():
                program.raise_penalty()
                return True, None
            priced = self.pricer.price(lagrangian.duals, node.subgraph, beam, work)
            if priced.spare:
                node.spare = {**node.spare, beam: priced.spare}
            if priced.least is not None:
                proof = Proof(lagrangian, lagrangian.bound(priced.least), priced)
                return self._take(priced.columns, proof)
            if program.add_columns(priced.columns):
                return True, None
        return False, None

    def _leans_on_artificials(self) -> bool:
        """Whether a higher penalty on them is likely to be needed, after all, to end the node."""
        program, solution = self.program, self.program.solution
        cheap = program.weight > 0 and program.penalty < SUSPECT_PENALTY
        near = solution.objective < self.cutoff + CLEAR * abs(self.cutoff)
        return cheap and near and solution.artificial > FEASIBLE

    def _raise_bound(self, bound: float) -> None:
        if bound > self.program.node.bound:
            self.program.node.bound = bound
            if self.on_bound:
                self.on_bound(bound)

    def _keep_if_settled(self, proof: Proof) -> None:
        node, least = self.program.node, proof.priced.least if proof.priced else None
        best = node.settled.base if node.settled else -np.inf
        if least is not None and least >= NEGATIVE and proof.bound > best:
            node.settled = proof.lagrangian

    def _take(self, columns: Columns, proof: Proof) -> tuple[bool, Proof]:
        program = self.program
        if program.weight:
            self._raise_bound(proof.bound)
            self._keep_if_settled(proof)
        elif proof.bound > FEASIBLE:
            return False, proof
        return program.add_columns(columns) > 0, proof


def cheapest(pool: Columns, duals: Duals) -> tuple[Columns, float]:
    """The pool's best routes of negative reduced cost, and the least reduced cost."""
    costs = pool.reduced_costs(duals)
    negative = np.flatnonzero(costs < NEGATIVE)
    best = negative[np.argsort(costs[negative], kind="stable")[:MOST_COLUMNS]]
    return pool.take(best), float(costs.min(initial=0.0))
