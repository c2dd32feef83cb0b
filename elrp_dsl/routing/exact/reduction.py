"""Discarding what cannot be in a solution better than the incumbent."""

import numpy as np

from elrp_dsl.routing.exact.generation import Proof
from elrp_dsl.routing.exact.likeness import likeness
from elrp_dsl.routing.exact.pricer import Pricer, TooManyLabels
from elrp_dsl.routing.exact.program import Program
from elrp_dsl.routing.exact.propagation import Box, propagate, restrict

MARGIN = 1e-7
WIDEST_GAP = 0.15
"""As a share of a route's cost. Past it, too many routes are within the gap to be worth trying."""
ENUMERATION_LABELS = 200_000
LAST_RESORT_LABELS = 2_000_000
LARGEST_POOL = 60_000


def is_far(program: Program, incumbent: float) -> bool:
    solution = program.solution
    typical = abs(solution.objective - program.model.offset) / max(solution.routes.sum(), 1.0)
    return incumbent - solution.objective > WIDEST_GAP * typical


def reduce_node(
    program: Program, pricer: Pricer, proof: Proof, incumbent: float, insist: bool = False
) -> bool:
    """Fix variables, drop arcs or pooled routes, and try to enumerate; say if the routes changed.

    Labelling is tried again only once the gap has shrunk, unless the caller insists.
    """
    node, duals = program.node, proof.lagrangian.duals
    gap = incumbent - proof.bound + MARGIN
    if node.pool is not None:
        kept = node.pool.reduced_costs(duals) < gap
        if kept.mean() < 0.9 if len(kept) else False:
            node.pool = node.pool.take(kept)
        _fix_statics(program, proof, gap)
        return False
    assert proof.priced is not None
    if not insist and (is_far(program, incumbent) or gap >= 0.8 * node.gap_at_elimination):
        return False
    node.gap_at_elimination = gap
    work = np.inf if insist else 20 * proof.priced.work + 5e6
    try:
        node.domain, backward = pricer.eliminate(duals, node.domain, proof.priced, gap, work)
        if insist or gap < 0.7 * node.gap_at_enumeration:
            node.gap_at_enumeration = gap
            labels = LAST_RESORT_LABELS if insist else ENUMERATION_LABELS
            alike = likeness(program.model, program.live_rows())
            pool = pricer.enumerate(duals, node.domain, backward, gap, alike, labels)
            if insist or len(pool) <= LARGEST_POOL:
                node.pool = pool
                program.ban(~program.columns.elementary())
    except TooManyLabels:
        pass
    _fix_statics(program, proof, gap)
    program.follow_node()
    return True


def _fix_statics(program: Program, proof: Proof, gap: float) -> None:
    model, node, costs = program.model, program.node, proof.lagrangian.static_costs
    fixed = model.static_integer & (np.abs(costs) > gap)
    lowest, highest = model.statics(node.box)
    if not (fixed & (lowest < highest)).any():
        return
    box = Box(node.box.lower.copy(), node.box.upper.copy())
    lower, upper = model.statics(box)
    upper[fixed & (costs > 0)] = lowest[fixed & (costs > 0)]
    lower[fixed & (costs < 0)] = highest[fixed & (costs < 0)]
    box = propagate(model.layout, node.rows, box, model.integer)
    if not box.empty:
        node.box, node.domain = box, restrict(model.layout, node.domain, box)
        if node.pool is not None:
            node.pool = node.pool.take(node.pool.within(node.domain))
        program.follow_node()
