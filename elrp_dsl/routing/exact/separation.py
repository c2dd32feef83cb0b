"""Rounds of cuts: which kinds a node's linear program gets, and how many."""

import numpy as np

from elrp_dsl.routing.exact.capacity_cuts import route_shares, separate_capacity
from elrp_dsl.routing.exact.cuts import Cuts
from elrp_dsl.routing.exact.generation import FEASIBLE, KEPT_COLUMNS
from elrp_dsl.routing.exact.pricer import Pricer
from elrp_dsl.routing.exact.restricted import RestrictedMaster
from elrp_dsl.routing.exact.subset_rows import separate_subset_rows

CUTS_AT_ONCE = 30
"""Of each kind."""
MOST_SUBSET_ROWS = 150
HARD_PRICING = 4e8
"""A node whose exact pricing takes this much work gets no cut that makes it dearer."""


class Separation:
    """Each round says whether it could cut off the program's solution."""

    def __init__(self, pricer: Pricer) -> None:
        self._pricer, self._shares = pricer, route_shares(pricer.kinds)

    def cheap_round(self, program: RestrictedMaster) -> bool:
        """Capacity cuts, which add nothing to a label."""
        if len(cuts := self._capacity_cuts(program)):
            program.trim(KEPT_COLUMNS, rows=True)
            program.add_cuts(cuts)
        return bool(len(cuts))

    def full_round(self, program: RestrictedMaster) -> bool:
        """Also subset-row cuts, and longer memories against cycles."""
        node, solution, pricer = program.node, program.solution, self._pricer
        if node.work >= HARD_PRICING or solution.artificial > FEASIBLE:
            return False
        columns, values = program.support()
        cyclic = columns.take(~columns.elementary())
        priced = np.count_nonzero(solution.duals[program.is_cut][~program.cuts.on_legs])
        room = max(0, min(CUTS_AT_ONCE, MOST_SUBSET_ROWS - int(priced)))
        eligible, limited = program.model.served_once_at_most, node.pool is None
        cuts = self._capacity_cuts(program)
        cuts += separate_subset_rows(columns, values, pricer.time, eligible, room, limited)
        if not len(cuts) and not len(cyclic):
            return False
        program.trim(KEPT_COLUMNS, rows=True)
        program.add_cuts(cuts)
        program.keep_ng_routes(pricer.remembered, cyclic)
        return True

    def _capacity_cuts(self, program: RestrictedMaster) -> Cuts:
        layout, eligible = program.model.layout, program.model.served_once_at_most
        legs = layout.split(program.totals()).legs
        return separate_capacity(legs, self._shares, eligible, layout.nodes, CUTS_AT_ONCE)
