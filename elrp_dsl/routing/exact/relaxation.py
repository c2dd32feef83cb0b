"""The master's own linear relaxation, over elementary routes."""

from elrp_dsl.routing.exact import neighbourhoods
from elrp_dsl.routing.exact.generation import Generation
from elrp_dsl.routing.exact.pricer import Effort, Pricer
from elrp_dsl.routing.exact.program import Program
from elrp_dsl.routing.exact.record import Record


def solve_relaxation(program: Program, pricer: Pricer, record: Record) -> bool:
    """Whether it is feasible. Cycles are forbidden as they turn up in the solution."""
    node, infinity = program.node, float("inf")
    while True:
        Generation(
            program, pricer, infinity, lambda: record.raise_bound(node.bound), Effort.EXACT
        ).run()
        if node.bound == infinity:
            return False
        columns, _ = program.support()
        if columns.elementary().all():
            return True
        neighbourhoods.forbid_cycles(pricer.remembered, columns.take(~columns.elementary()))
        program.ban(~neighbourhoods.allowed(pricer.remembered, program.columns))
