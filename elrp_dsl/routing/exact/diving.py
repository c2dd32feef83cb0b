"""Diving: finds a solution by rounding up, with quick pricing after each step.

It works on copies of the node, so it can offer a solution but never changes a bound
(Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa 2019).
"""

from dataclasses import replace

import numpy as np

from elrp_dsl.routing.exact.beams import Effort
from elrp_dsl.routing.exact.branching import WHOLE, child
from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.generation import Generation
from elrp_dsl.routing.exact.incumbent import Incumbent
from elrp_dsl.routing.exact.master import Indices
from elrp_dsl.routing.exact.node import TreeNode
from elrp_dsl.routing.exact.pricer import Pricer
from elrp_dsl.routing.exact.restricted import RestrictedMaster

RETREATS = 3


def whole_routes(program: RestrictedMaster) -> Columns | None:
    """The solution's routes, each as often as it is chosen, unless some value is fractional."""
    columns, values = program.support()
    if np.abs(values - values.round()).max(initial=0.0) > WHOLE:
        return None
    return columns.take(np.repeat(np.arange(len(columns)), values.round().astype(np.int64)))


def dive(start: TreeNode, pricer: Pricer, incumbent: Incumbent) -> None:
    """Open the likeliest site, later keep the likeliest route; at a dead end, undo one step."""
    waiting: list[TreeNode | None] = [replace(start)]
    retreats = 0
    while waiting and retreats <= RETREATS:
        if (node := waiting.pop()) is None:
            retreats += 1
            continue
        if node.pool is not None:
            node.pool = node.pool.take(node.pool.within(node.subgraph))
        program = RestrictedMaster(incumbent.model, node, pricer.deadline)
        Generation(program, pricer, incumbent.cutoff, Effort.QUICK).run()
        solution = program.solution
        if max(node.bound, solution.objective) >= incumbent.cutoff or solution.artificial > WHOLE:
            retreats += 1
            continue
        if (routes := whole_routes(program)) is not None and incumbent.offer(routes):
            return
        steps = _steps(program)
        node.start = program.warm_start()
        waiting += [child(program.model, node, *step) for step in steps]


def _steps(program: RestrictedMaster) -> list[tuple[int | Indices, float, float]]:
    """The way back, then the way on."""
    model, statics = program.model, program.solution.statics
    above = np.where(model.static_integer, statics - np.floor(statics + WHOLE), 0.0)
    if above.max(initial=0.0) > WHOLE:
        k = int(above.argmax())
        return [(k, -np.inf, np.floor(statics[k])), (k, np.ceil(statics[k]), np.inf)]
    columns, values = program.support()
    fractional = columns.elementary() & (np.abs(values - values.round()) > WHOLE)
    for r in np.flatnonzero(fractional)[np.argsort(-values[fractional], kind="stable")]:
        visits = np.array([0, *columns.customers(r), 0])
        start = model.layout.starts[min(1 + columns.kind[r], model.layout.kinds)]
        legs = start + model.layout.legs(visits[:-1], visits[1:])
        free = legs[program.node.box.lower[legs] < 1]
        if len(free) and (model.layout.split(model.box.upper[start:]).serves <= 1).all():
            weakest = free[[program.totals()[free].argmin()]]
            return [(weakest, -np.inf, 0.0), (legs, float(len(legs)), np.inf)]
    return []
