"""HiGHS. It takes no rows during a search, so lazy rows are added by solving again.

Every round solves a relaxation, so each one's bound holds.
"""

from typing import ClassVar

import numpy as np

from elrp_dsl.deadline import Deadline
from elrp_dsl.mip.backend import Backend, RowSource
from elrp_dsl.mip.highs import HighsModel
from elrp_dsl.mip.keys import Array
from elrp_dsl.mip.options import Options, Outcome, judged
from elrp_dsl.mip.program import Program, Rows


class Highs(Backend):
    TIGHT: ClassVar = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
    NO_PRESOLVE: ClassVar = {"presolve": "off"}
    IN_COST_UNITS = ("objective_bound", "objective_target", "mip_abs_gap")

    def __init__(self, program: Program, options: Options) -> None:
        super().__init__(program, options)
        own = {"mip_rel_gap": float(options.gap), "mip_abs_gap": 1e-9, "random_seed": options.seed}
        own["threads"] = options.threads or 0
        self.model = HighsModel(program, **{**own, **options.native})

    def duals(self) -> Array:
        return self.model.lp_solution()[2]

    def add_rows(self, rows: Rows) -> None:
        self.model.add_rows(rows)

    def solve(
        self, deadline: Deadline, start: Array | None = None, separation: RowSource | None = None
    ) -> Outcome:
        if separation is None or not separation.has_lazy:
            return self._run(deadline, start, None)
        sign = -1 if self.program.maximize else 1
        best, bounds = start, []
        while True:
            met: list[Array] = []
            outcome = self._run(deadline, best, met)
            if outcome.status in ("infeasible", "unbounded"):
                return outcome
            bounds += [] if outcome.bound is None else [sign * outcome.bound]
            broken = [separation.violated(point, lazy_only=True) for point in met]
            clean = [p for p, rows in zip(met, broken, strict=True) if not rows.size]
            clean += [] if best is None else [best]
            best = min(clean, key=lambda p: sign * self.program.costs @ p, default=None)
            objective = None if best is None else float(self.program.costs @ best)
            bound = sign * max(bounds) if bounds else None
            outcome = judged(objective, bound, best, self.program.maximize)
            deadline.report(outcome.objective, outcome.bound)
            if outcome.status == "optimal" or deadline.over or not (met and broken[-1].size):
                return outcome
            # Or each round would only trade these rows for their neighbours.
            likely = separation.nearly_violated(np.mean(met, axis=0))
            self.add_rows(Rows.stacked([*broken, likely], self.program.width))

    def _run(self, deadline: Deadline, start: Array | None, met: list[Array] | None) -> Outcome:
        """With `met`, solutions are collected there and not reported: they may break lazy rows."""
        model = self.model
        if start is not None and self.is_mip:
            model.start_from(start)
        if met is None:
            ending = model.solve(deadline, on_bounds=deadline.report)
        else:
            ending = model.solve(deadline, on_solution=met.append)
        if ending in ("infeasible", "unbounded"):
            return Outcome(ending)
        point = model.point()
        if met is not None and point is not None:
            met.append(point)
        objective = None if point is None else model.objective
        bound = model.mip_bound if self.is_mip else objective if ending == "optimal" else None
        return judged(objective, bound, point, self.program.maximize)


BACKEND = Highs
