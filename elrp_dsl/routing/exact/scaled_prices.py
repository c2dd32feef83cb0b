"""Bounds before generation has converged, from prices that are scaled down.

Scaling gives each route back a share of its cost. Once none has a negative reduced cost, the bound
is the same share below the prices' value (Farley 1990). The scale is only a guess: an exact search
at those prices gives a Lagrangian bound, which holds whatever it was.

Prices that have settled before, at the node or above it, give back more for the same loss of value,
so they are mixed in where there are any (Wentges 1997).
"""

import numpy as np

from elrp_dsl.routing.exact.beams import NO_BEAM, Effort
from elrp_dsl.routing.exact.labeller import NEGATIVE
from elrp_dsl.routing.exact.lagrangian import Lagrangian, relax_rows
from elrp_dsl.routing.exact.master import Floats
from elrp_dsl.routing.exact.pricer import Pricer
from elrp_dsl.routing.exact.restricted import RestrictedMaster

CAUTION = 0.98
"""For the routes that a beam misses."""
BY_SCALING = 0.3
"""The share of an allowance that goes to scaling, if the node has settled prices."""
MOST_SETTLED = 0.8
"""Their greatest share in a mixture."""


def eased(program: RestrictedMaster, allowance: float) -> Lagrangian:
    """Prices under which fewer routes are negative, worth about `allowance` less than its own."""
    if allowance <= 0:
        return relax_rows(program, program.solution.duals)
    settled, wanted = program.node.settled, program.solution.objective - allowance
    scale = _scale_for(program, allowance if settled is None else BY_SCALING * allowance)
    own = relax_rows(program, _scaled(program, scale))
    if settled is None or own.base <= max(wanted, settled.base):
        return own
    return own.towards(settled, min(MOST_SETTLED, (own.base - wanted) / (own.base - settled.base)))


def _scale_for(program: RestrictedMaster, allowance: float) -> float:
    """The factor on the program's prices that lowers their value by `allowance` at most."""
    if not _gains_by_scaling(program):
        return 1.0
    unpriced = relax_rows(program, 0 * program.solution.duals).base
    return 1 - allowance / max(program.solution.objective - unpriced, 2 * allowance)


def _scaled(program: RestrictedMaster, scale: float) -> Floats:
    """The program's prices, without those on stations that are small beside what routes get back.

    Each priced station can double the labels, however little it costs.
    """
    solution = program.solution
    back = (1 - scale) * program.mean_route_cost()
    on_stations = program.node.rows.lazy[program.layout] & ~program.is_cut
    return np.where(on_stations & (np.abs(solution.duals) < back / 3), 0.0, scale * solution.duals)


def interim_bound(program: RestrictedMaster, pricer: Pricer, prices: Floats) -> float:
    """Each search scales the prices down until its routes are no longer negative.

    It gives up once that would not close half of the way to the program's value.
    """
    bound = -np.inf
    if not _gains_by_scaling(program):
        return bound
    worthwhile = (program.node.bound + program.solution.objective) / 2
    for beam in (*Effort.EXACT.beams, NO_BEAM):
        prices = CAUTION * prices if beam == NO_BEAM else prices
        lagrangian = relax_rows(program, prices)
        if lagrangian.base <= worthwhile:
            break
        priced = pricer.price(lagrangian.duals, program.node.subgraph, beam)
        if beam == NO_BEAM and priced.least is not None:
            bound = max(bound, lagrangian.bound(priced.least))
            if lagrangian.base - bound <= (1 - CAUTION) * abs(bound):
                break
        cost = priced.columns.features @ program.model.feature_cost
        reduced = np.minimum(priced.columns.reduced_costs(lagrangian.duals), NEGATIVE)
        prices = prices * np.min(cost / (cost - reduced), initial=1.0)
        program.add_columns(priced.columns)
    return bound


def _gains_by_scaling(program: RestrictedMaster) -> bool:
    return bool((program.model.feature_cost >= 0).all())
