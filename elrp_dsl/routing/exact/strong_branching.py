"""Strong branching: tries splits on the routes at hand, then the best few with quick pricing.

The estimates only choose the split, and never become bounds (Pecin, Pessoa, Poggi and Uchoa 2017).
"""

from dataclasses import dataclass

import numpy as np

from elrp_dsl.routing.exact.beams import Effort
from elrp_dsl.routing.exact.branching import Split, child
from elrp_dsl.routing.exact.generation import KEPT_COLUMNS, Generation
from elrp_dsl.routing.exact.master import Floats
from elrp_dsl.routing.exact.node import TreeNode
from elrp_dsl.routing.exact.pricer import Pricer
from elrp_dsl.routing.exact.restricted import RestrictedMaster

WORK_PER_FINALIST = 2e7
MOST_FINALISTS = 4
"""The dearer a node's exact pricing, the more splits are tried with quick pricing."""


@dataclass(frozen=True, eq=False)
class Trial:
    split: Split
    objectives: list[float]
    gains: Floats
    """Estimated for each side, as shares of the node's gap."""
    children: list[TreeNode | None] | None = None

    @property
    def score(self) -> float:
        return float(np.maximum(self.gains, 0.01).prod())


@dataclass(frozen=True, eq=False)
class StrongBranching:
    program: RestrictedMaster
    pricer: Pricer
    upper_bound: float

    def choose(self, splits: list[Split], least_score: float = 0.0) -> list[TreeNode] | None:
        """The children of the best split, unless it scores too little."""
        node = self.program.node
        node.start = self.program.warm_start()
        trials = sorted(map(self._probe, splits), key=lambda trial: -trial.score)
        finalists = min(MOST_FINALISTS, 1 + int(node.work / WORK_PER_FINALIST))
        best = trials[0]
        if finalists > 1 and best.score >= least_score:
            best = self._price(best.split)
            for trial in trials[1:finalists]:
                # More routes can only lower a probe's estimate.
                if trial.score > max(best.score, least_score):
                    best = max(best, self._price(trial.split), key=lambda trial: trial.score)
        if best.score < least_score:
            return None
        children = best.children or self._children(best.split)
        for new, objective in zip(children, best.objectives, strict=True):
            if new is not None:
                new.estimate = objective
        return [new for new in children if new is not None]

    def _children(self, split: Split) -> list[TreeNode | None]:
        model, node = self.program.model, self.program.node
        return [child(model, node, split.target, *side) for side in split.sides()]

    def _gains(self, objectives: list[float]) -> Floats:
        objective = self.program.solution.objective
        gap = min(self.upper_bound - objective, 0.1 * abs(objective) + 1)
        return np.minimum(1.0, (np.array(objectives) - objective) / max(gap, 1e-9))

    def _probe(self, split: Split) -> Trial:
        program, sides = self.program, split.sides()
        if isinstance(split.target, int):
            lower, upper = (side[split.target] for side in program.model.statics(program.node.box))
            sides = [(max(low, lower), min(high, upper)) for low, high in sides]
        objectives = program.probe(split.target, sides)
        return Trial(split, objectives, self._gains(objectives))

    def _price(self, split: Split) -> Trial:
        children = self._children(split)
        objectives = [np.inf if new is None else self._estimate(new) for new in children]
        return Trial(split, objectives, self._gains(objectives), children)

    def _estimate(self, node: TreeNode) -> float:
        program = RestrictedMaster(self.program.model, node, self.program.deadline)
        Generation(program, self.pricer, self.upper_bound, Effort.QUICK).run()
        program.trim(KEPT_COLUMNS, rows=False)
        node.start = program.warm_start()
        return program.solution.objective
