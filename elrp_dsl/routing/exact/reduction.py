"""Reduced-cost fixing: drops the variables and arcs, and lists the routes, by the node's gap.

A route whose reduced cost exceeds the gap is in no better plan. So an arc with only such routes can
go (Irnich, Desaulniers, Desrosiers and Hadjar 2010), and once the others are listed, pricing can
end (Baldacci, Christofides and Mingozzi 2008).
"""

from contextlib import suppress
from functools import partial

import numpy as np

from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.generation import Proof
from elrp_dsl.routing.exact.labeller import TooManyLabels
from elrp_dsl.routing.exact.pricer import Pricer
from elrp_dsl.routing.exact.propagation import Box, propagate, restrict
from elrp_dsl.routing.exact.restricted import RestrictedMaster
from elrp_dsl.routing.exact.signatures import signatures_of

MARGIN = 1e-7
WIDEST_GAP = 0.15
"""As a share of a route's cost. Past it, too many routes are within the gap to be worth trying."""
ELIMINATION_WORK, LEAST_WORK = 2.5, 3e7
"""The most is this multiple of pricing's, and this much. A dearer elimination leaves too much."""
AFTER_FAILURE = 0.75
"""The gap must shrink by this factor more before labelling that gave up is tried again."""
ENUMERATION_LABELS = 200_000
LISTABLE, GROWTH = 100_000, 10
"""Routes are listed if elimination leaves no more labels than this, and with so many times more."""
LAST_RESORT_LABELS = 2_000_000
LARGEST_POOL = 100_000


def is_far(program: RestrictedMaster, upper_bound: float) -> bool:
    return upper_bound - program.solution.objective > WIDEST_GAP * program.mean_route_cost()


def reduce_node(
    program: RestrictedMaster,
    pricer: Pricer,
    proof: Proof,
    upper_bound: float,
    insist: bool = False,
) -> bool:
    """Fix variables, drop arcs or pooled routes, and try to enumerate; say if the routes changed.

    Labelling is tried again only once the gap has shrunk, unless the caller insists.
    """
    node, duals = program.node, proof.lagrangian.duals
    gap = upper_bound - proof.bound + MARGIN
    if node.pool is not None:
        kept = node.pool.reduced_costs(duals) < gap
        if kept.mean() < 0.9 if len(kept) else False:
            node.pool = node.pool.take(kept)
        _fix_statics(program, proof, gap)
        return False
    assert proof.priced is not None
    if not insist and (is_far(program, upper_bound) or gap >= 0.8 * node.gap_at_elimination):
        return False
    node.gap_at_elimination = gap
    work = np.inf if insist else ELIMINATION_WORK * proof.priced.work + LEAST_WORK
    try:
        left = pricer.eliminate(duals, node.subgraph, proof.priced, gap, work)
        node.subgraph = left.subgraph
        if insist or (gap < 0.7 * node.gap_at_enumeration and left.labels <= LISTABLE):
            node.gap_at_enumeration = gap
            labels = LAST_RESORT_LABELS if insist else max(ENUMERATION_LABELS, GROWTH * left.labels)
            signatures = signatures_of(program.model, program.live_rows(), pricer.kinds)
            pool = pricer.enumerate(duals, left, gap, signatures, labels)
            if insist or len(pool) <= LARGEST_POOL:
                node.pool, node.spare = pool, {}
                program.ban(~program.columns.elementary())
    except TooManyLabels:
        node.gap_at_elimination *= AFTER_FAILURE
    _fix_statics(program, proof, gap)
    program.follow_node()
    return True


def routes_within(
    program: RestrictedMaster, pricer: Pricer, proof: Proof, gap: float
) -> tuple[Columns | None, bool]:
    """The routes of solutions within this gap of the bound, and whether that is all of them.

    If they are too many, it tries those that stop at no station twice on a leg.
    """
    assert proof.priced is not None
    duals, below = proof.lagrangian.duals, gap + MARGIN
    signatures = signatures_of(program.model, program.live_rows(), pricer.kinds)
    with suppress(TooManyLabels):
        left = pricer.eliminate(duals, program.node.subgraph, proof.priced, below, np.inf)
        listing = partial(pricer.enumerate, duals, left, below, signatures)
        with suppress(TooManyLabels):
            return listing(ENUMERATION_LABELS), True
        return listing(ENUMERATION_LABELS, simple=True), False
    return None, False


def _fix_statics(program: RestrictedMaster, proof: Proof, gap: float) -> None:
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
        node.box, node.subgraph = box, restrict(model.layout, node.subgraph, box)
        if node.pool is not None:
            node.pool = node.pool.take(node.pool.within(node.subgraph))
        program.follow_node()
