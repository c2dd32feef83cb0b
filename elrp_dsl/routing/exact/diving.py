"""Finding a solution by rounding up, with quick pricing after each step."""

from dataclasses import replace

import numpy as np

from elrp_dsl.routing.exact.branching import WHOLE, child
from elrp_dsl.routing.exact.clock import Clock
from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.generation import Generation
from elrp_dsl.routing.exact.master import Indices
from elrp_dsl.routing.exact.model import Model
from elrp_dsl.routing.exact.node import Node
from elrp_dsl.routing.exact.pricer import Effort, Pricer
from elrp_dsl.routing.exact.program import Program
from elrp_dsl.routing.exact.record import Record

RETREATS = 3


def whole_routes(program: Program) -> Columns | None:
    """The solution's routes, each as often as it is chosen, unless some value is fractional."""
    columns, values = program.support()
    if np.abs(values - values.round()).max(initial=0.0) > WHOLE:
        return None
    return columns.take(np.repeat(np.arange(len(columns)), values.round().astype(np.int64)))


def dive(model: Model, start: Node, pricer: Pricer, record: Record, clock: Clock) -> None:
    """Open the likeliest site, later keep the likeliest route; at a dead end, undo one step."""
    waiting: list[Node | None] = [replace(start)]
    retreats = 0
    while waiting and retreats <= RETREATS:
        if (node := waiting.pop()) is None:
            retreats += 1
            continue
        if node.pool is not None:
            node.pool = node.pool.take(node.pool.within(node.domain))
        program = Program(model, node, clock)
        Generation(program, pricer, record.cutoff, lambda: None, Effort.QUICK).run()
        solution = program.solution
        if max(node.bound, solution.objective) >= record.cutoff or solution.artificial > WHOLE:
            retreats += 1
            continue
        if (routes := whole_routes(program)) is not None and record.offer(routes):
            return
        steps = _steps(program)
        node.start = program.snapshot()
        waiting += [child(model, node, *step) for step in steps]


def _steps(program: Program) -> list[tuple[int | Indices, float, float]]:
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
        legs = model.layout.legs(visits[:-1], visits[1:])
        free = legs[program.node.box.lower[legs] < 1]
        if len(free) and model.served_once_at_most.all():
            weakest = free[[program.totals()[free].argmin()]]
            return [(weakest, -np.inf, 0.0), (legs, float(len(legs)), np.inf)]
    return []
