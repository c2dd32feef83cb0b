"""The master as a MIP over given routes."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csr_array, hstack

from elrp_dsl.routing.exact import highs
from elrp_dsl.routing.exact.clock import Clock
from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.cuts import Cuts
from elrp_dsl.routing.exact.master import Flags, Floats
from elrp_dsl.routing.exact.model import Model
from elrp_dsl.routing.exact.propagation import Box
from elrp_dsl.routing.exact.rows import Rows

_EXACT = {"mip_rel_gap": 1e-9, "mip_abs_gap": 1e-9, "mip_feasibility_tolerance": 1e-8}
_NONE_BETTER = (highs.Status.kInfeasible, highs.Status.kObjectiveBound)


@dataclass(frozen=True, eq=False)
class Selection:
    """A solution of the master."""

    objective: float
    routes: Columns
    statics: Floats


def complete(model: Model, routes: Columns, clock: Clock) -> Selection | None:
    """The best solution with exactly these routes, if there is one."""
    if not routes.elementary().all():
        return None
    totals = np.ones(len(routes)) @ routes.features
    activity = model.rows.features @ totals
    lower, upper = model.rows.lower - activity, model.rows.upper - activity
    statics = np.zeros(0)
    if len(model.static_cost):
        solver = highs.new_solver(**_EXACT, mip_heuristic_run_feasibility_jump=False)
        highs.add_columns(solver, model.static_cost, *model.statics(model.box))
        highs.add_rows(solver, lower, upper, model.rows.statics)
        _make_integer(solver, model.static_integer)
        # A plan in hand is worth a moment past the limit.
        highs.run_mip(solver, Clock(None, None), max(0.5, min(clock.remaining(), 10.0)))
        if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        statics = np.array(solver.getSolution().col_value)
        statics = np.where(model.static_integer, statics.round(), statics) + 0.0
    elif (lower > 1e-8).any() or (upper < -1e-8).any():
        return None
    objective = model.offset + model.feature_cost @ totals + model.static_cost @ statics
    return Selection(float(objective), routes, statics)


def select(
    model: Model,
    rows: Rows,
    box: Box,
    cuts: Cuts,
    columns: Columns,
    below: float,
    clock: Clock,
    seed: int,
    nodes: int | None = None,
) -> tuple[Columns | None, float]:
    """The best routes found that cost less than `below`, and a bound over all of `columns`."""
    solver = highs.new_solver(**_EXACT, random_seed=seed % 2**31)
    solver.setOptionValue("objective_bound", below - model.offset)
    if nodes is not None:
        solver.setOptionValue("mip_max_nodes", nodes)
    statics, zeros = len(model.static_cost), np.zeros(len(columns))
    highs.add_columns(solver, model.static_cost, *model.statics(box))
    highs.add_columns(solver, columns.features @ model.feature_cost, zeros, zeros + np.inf)
    matrix = hstack([rows.statics, rows.features @ columns.features.T], format="csr")
    highs.add_rows(solver, rows.lower, rows.upper, matrix)
    counts = csr_array(columns.cut_counts(cuts.members, cuts.memory).T)
    matrix = hstack([csr_array((len(cuts), statics)), counts], format="csr")
    highs.add_rows(solver, np.full(len(cuts), -np.inf), cuts.limits, matrix)
    _make_integer(solver, np.concatenate([model.static_integer, zeros == 0]))
    status = highs.run_mip(solver, clock, np.inf)
    routes, bound = None, below if status in _NONE_BETTER else -np.inf
    if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        times = np.round(solver.getSolution().col_value[statics:]).astype(np.int64)
        routes = columns.take(np.repeat(np.arange(len(columns)), times))
    if status == highs.Status.kOptimal:
        bound = min(below, solver.getObjectiveValue() + model.offset)
    return routes, bound


def has_free_descent(model: Model) -> bool:
    """Whether static variables alone can lower the objective of any solution without end."""
    lowest, highest = model.statics(model.box)
    if not np.isinf(np.where(model.static_cost > 0, lowest, highest))[model.static_cost != 0].any():
        return False
    solver = highs.new_solver()
    highs.add_columns(solver, model.static_cost, -1.0 * np.isinf(lowest), 1.0 * np.isinf(highest))
    lower = np.where(np.isfinite(model.rows.lower), 0.0, -np.inf)
    highs.add_rows(solver, lower, np.zeros(len(lower)), model.rows.statics)
    solver.run()
    return bool(solver.getObjectiveValue() < -1e-9)


def _make_integer(solver: highspy.Highs, flags: Flags) -> None:
    count, indices = highs.chosen(flags)
    solver.changeColsIntegrality(count, indices, np.ones(count, np.uint8))
