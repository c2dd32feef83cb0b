"""What a node does next where pricing is dear: split, cut, or wait for the others.

These choices change the order of the work, and never a bound.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from elrp_dsl.routing.exact.generation import FEASIBLE
from elrp_dsl.routing.exact.incumbent import Incumbent
from elrp_dsl.routing.exact.node import TreeNode
from elrp_dsl.routing.exact.reduction import is_far
from elrp_dsl.routing.exact.restricted import RestrictedMaster
from elrp_dsl.routing.exact.strong_branching import WORK_PER_FINALIST

DECISIVE, FINAL = 0.08, 0.5
"""The score of a split that comes before cuts, and of one where cuts might close the node."""
WIDE_GAP = 0.04
"""More than cuts can close, as a share of the objective. With dear pricing, any split is better."""
UNPRICED = 3
"""Only exact pricing raises a bound, so it comes at least once in this many levels."""
DEAR_PRICING, AHEAD = 3e7, 0.2
"""From this work on, a node that leads another by this share of the gap waits for its cuts."""
LAG, ROUGHLY = 0.3, 0.12
"""So does one whose bound lags by the first share of its gap. Its proof may leave the second."""
SEARCHES, PER_OPEN_NODE = 20, 4
"""It need not while there is time for this many exact searches, and this many for each node."""
PAYING = 0.25
"""The share of a node's gap that cuts must close between two dear pricings for more to follow."""


@dataclass(frozen=True, eq=False)
class Pacing:
    program: RestrictedMaster
    incumbent: Incumbent
    others: Sequence[TreeNode]
    """The open nodes."""

    def score_before_cuts(self) -> float | None:
        """Cuts make pricing dearer in all that follows, so a split this good goes first."""
        node, solution, target = self.program.node, self.program.solution, self.incumbent.target
        sound = solution.artificial <= FEASIBLE and node.depth < node.priced_at + UNPRICED
        if not sound or node.pool is not None or node.undecided_at == node.depth:
            return None
        if not is_far(self.program, target):
            worth_it = node.work >= WORK_PER_FINALIST and solution.objective < target
            return FINAL if worth_it else None
        wide = target - solution.objective > WIDE_GAP * abs(solution.objective)
        return 0.0 if wide and node.work >= DEAR_PRICING else DECISIVE

    def can_wait(self) -> bool:
        """Whether the node should only prove what it has, since another is much further behind."""
        node = self.program.node
        return self.leads(self.program.solution.objective) and node.priced_at < node.depth

    def leads(self, value: float) -> bool:
        lowest = min((max(other.bound, other.estimate) for other in self.others), default=np.inf)
        ahead = value - lowest > AHEAD * (self.incumbent.target - lowest)
        return ahead and self.program.node.work >= DEAR_PRICING

    def lags(self, search_seconds: float) -> bool:
        """Whether its bound should catch up first, since cuts may make pricing too dear to end."""
        node, objective = self.program.node, self.program.solution.objective
        behind = objective - node.bound > LAG * (self.incumbent.target - node.bound)
        needed = (SEARCHES + PER_OPEN_NODE * len(self.others)) * search_seconds
        pressed = self.program.deadline.remaining <= needed
        return behind and pressed and node.work >= DEAR_PRICING and node.priced_at < node.depth

    def cuts_paid(self, uncut: float) -> bool:
        """Judged after exact pricing, since beams miss the very routes that cuts favour."""
        gain, gap = self.program.solution.objective - uncut, self.incumbent.cutoff - uncut
        return self.program.node.work < 2 * DEAR_PRICING or gain >= PAYING * gap
