"""The master's own linear relaxation, over elementary routes.

It is solved over ng-routes, which include them all: an optimum with no cycle is optimal for both.
"""

from elrp_dsl.routing.exact.beams import Effort
from elrp_dsl.routing.exact.generation import Generation
from elrp_dsl.routing.exact.incumbent import Incumbent
from elrp_dsl.routing.exact.pricer import Pricer
from elrp_dsl.routing.exact.restricted import RestrictedMaster


def solve_relaxation(program: RestrictedMaster, pricer: Pricer, incumbent: Incumbent) -> bool:
    """Whether it is feasible. Cycles are forbidden as they turn up in the solution."""
    node, infinity = program.node, float("inf")
    while True:
        Generation(program, pricer, infinity, Effort.EXACT, on_bound=incumbent.raise_bound).run()
        if node.bound == infinity:
            return False
        columns, _ = program.support()
        if columns.elementary().all():
            return True
        program.keep_ng_routes(pricer.remembered, columns.take(~columns.elementary()))
