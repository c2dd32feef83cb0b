"""A node's linear program over the routes generated so far.

Its columns are the static variables, then artificial ones that keep it feasible, then routes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from elrp_dsl.deadline import Deadline
from elrp_dsl.errors import InputError
from elrp_dsl.mip.highs import HighsModel
from elrp_dsl.mip.program import Program, Rows
from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.cuts import Cuts
from elrp_dsl.routing.exact.master import Flags, Floats, Indices
from elrp_dsl.routing.exact.neighbourhoods import allowed, forbid_cycles
from elrp_dsl.routing.exact.node import CUT, TreeNode, WarmStart
from elrp_dsl.routing.exact.rows import MasterRows
from elrp_dsl.routing.exact.scaled import ScaledMaster

PRIMAL, DUAL = 4, 1
FIRST_PENALTY, LAST_PENALTY = 4.0, 1e11
_SIMPLEX = {
    "presolve": "off",
    "solver": "simplex",
    "dual_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-8,
    "simplex_dual_edge_weight_strategy": 1,
}


@dataclass(frozen=True, eq=False)
class LpSolution:
    objective: float
    statics: Floats
    artificial: float
    routes: Floats
    route_costs: Floats
    """Reduced."""
    duals: Floats


class RestrictedMaster:
    def __init__(self, model: ScaledMaster, node: TreeNode, deadline: Deadline) -> None:
        self.model, self.node, self.deadline = model, node, deadline
        self.columns, self.layout = node.start.columns, node.start.layout
        self.cuts = node.start.cuts
        self.weight = 1.0
        """Of the objective: 0 while the program only looks for feasibility."""
        self.penalty = FIRST_PENALTY
        self._strategy = DUAL
        self._keys = set(self.columns.keys())
        self._banned = np.zeros(len(self.columns), dtype=bool)
        self._redundant = np.zeros(len(node.rows), dtype=bool)
        self._statics = len(model.static_cost)
        self._artificial = _artificials(node.rows)
        self._first_route = self._statics + self._artificial.shape[1]
        self._index_rows()
        lower, upper = np.full(len(self.layout), -np.inf), np.zeros(len(self.layout))
        lower[~self.is_cut], upper[~self.is_cut] = self.rows.lower, self.rows.upper
        upper[self.is_cut] = self.cuts.limits
        fixed = hstack([node.rows.statics, self._artificial], format="csr")[self.layout]
        rows = Rows(csr_array(fixed.multiply(~self.is_cut[:, None])), lower, upper)
        zeros = np.zeros(self._first_route)
        self._solver = HighsModel(
            Program(zeros, zeros, zeros + np.inf, zeros > 0, rows), **_SIMPLEX
        )
        self._pass_columns(self.columns)
        self._pass_costs()
        self._solver.set_basis(node.start.basis)
        self.add_rows(np.setdiff1d(np.flatnonzero(~node.rows.lazy), self.layout))
        self.follow_node()

    @property
    def is_cut(self) -> Flags:
        return self.layout == CUT

    def follow_node(self) -> None:
        """Take on the node's current bounds and subgraph."""
        node = self.node
        self._solver.bound_columns(np.arange(self._statics), *self.model.statics(node.box))
        self.ban(~self.columns.within(node.subgraph))
        self._redundant = self.model.redundant(node.rows, node.box, node.subgraph)
        freed = np.flatnonzero(self._redundant[self.layout] & ~self.is_cut)
        self._solver.bound_rows(freed, -np.inf, np.inf)

    def live_rows(self) -> MasterRows:
        return self.node.rows.take(~self._redundant)

    def upper_bounds(self) -> Floats:
        """Of `rows`."""
        return np.where(self._redundant[self.layout[~self.is_cut]], np.inf, self.rows.upper)

    def solve(self) -> LpSolution:
        solver = self._solver
        solver.set_options(simplex_strategy=self._strategy)
        self._strategy = PRIMAL
        ending = solver.reoptimise(self.deadline)
        while ending not in ("optimal", "empty"):
            solver.set_basis(None)
            solver.set_options(simplex_strategy=DUAL)
            ending = solver.reoptimise(self.deadline)
            if ending != "optimal":
                self.raise_penalty()
        values, reduced_costs, duals = solver.lp_solution()
        self.solution = LpSolution(
            objective=solver.objective + self.weight * self.model.offset,
            statics=values[: self._statics],
            artificial=float(values[self._statics : self._first_route].sum()),
            routes=values[self._first_route :],
            route_costs=reduced_costs[self._first_route :],
            duals=duals,
        )
        return self.solution

    def support(self) -> tuple[Columns, Floats]:
        used = np.flatnonzero(self.solution.routes > 1e-7)
        return self.columns.take(used), self.solution.routes[used]

    def mean_route_cost(self) -> float:
        """In the solution, without its sign."""
        solution = self.solution
        return abs(solution.objective - self.model.offset) / max(solution.routes.sum(), 1.0)

    def totals(self) -> Floats:
        """Each feature's total in the solution."""
        columns, values = self.support()
        return values @ columns.features

    def set_weight(self, weight: float) -> None:
        self.weight = weight
        self._pass_costs()

    def raise_penalty(self) -> None:
        if self.penalty > LAST_PENALTY:
            raise InputError(
                "the linear program over routes is unbounded, or too badly scaled to solve",
                "bound how often each customer is served, and keep coefficients near 1",
            )
        self.penalty *= 4
        self._pass_costs()

    def add_columns(self, columns: Columns) -> int:
        """Add those that are new, and count them."""
        keys = columns.keys()
        columns = columns.take(np.array([key not in self._keys for key in keys], dtype=bool))
        if len(columns):
            self._keys.update(keys)
            self._pass_columns(columns)
            self.columns += columns
            self._banned = np.concatenate([self._banned, np.zeros(len(columns), dtype=bool)])
        return len(columns)

    def ban(self, routes: Flags) -> None:
        self._solver.bound_columns(self._first_route + np.flatnonzero(routes & ~self._banned), 0, 0)
        self._banned |= routes
        self._strategy = DUAL

    def keep_ng_routes(self, remembered: Flags, cyclic: Columns | None = None) -> None:
        """Ban the others, once the neighbourhoods have grown to rule out `cyclic`."""
        if cyclic is not None:
            forbid_cycles(remembered, cyclic)
        self.ban(~allowed(remembered, self.columns))

    def violated_rows(self, most: int) -> Indices:
        rows = self.node.rows
        excess = rows.features @ self.totals() + rows.statics @ self.solution.statics - rows.upper
        excess[self.layout[~self.is_cut]] = excess[self._redundant] = 0
        worst = np.argsort(-excess, kind="stable")[:most]
        return worst[excess[worst] > 1e-7]

    def add_rows(self, indices: Indices) -> None:
        if len(indices):
            rows = self.node.rows.take(indices)
            blocks = [
                rows.statics,
                self._artificial[indices],
                rows.features @ self.columns.features.T,
            ]
            self._solver.add_rows(Rows(hstack(blocks, format="csr"), rows.lower, rows.upper))
            self.layout = np.concatenate([self.layout, indices])
            self._index_rows()
            self._strategy = DUAL

    def add_cuts(self, cuts: Cuts) -> None:
        self._solver.add_rows(cuts.over(self.columns, self._first_route))
        self.layout = np.concatenate([self.layout, np.full(len(cuts), CUT)])
        self.cuts += cuts
        self._strategy = DUAL

    def drop_rows(self, dropped: Flags) -> None:
        self._solver.drop_rows(np.flatnonzero(dropped))
        self.cuts = self.cuts.take(~dropped[self.is_cut])
        self.layout = self.layout[~dropped]
        self._index_rows()

    def drop_columns(self, dropped: Flags) -> None:
        self._solver.drop_columns(self._first_route + np.flatnonzero(dropped))
        self._keys.difference_update(self.columns.take(dropped).keys())
        self.columns, self._banned = self.columns.take(~dropped), self._banned[~dropped]

    def trim(self, keep: int, rows: bool) -> None:
        """After solving, drop all but `keep` nonbasic routes, and if asked the slack rows."""
        basic, slack_rows = self._solver.basic()
        cost = np.where(self._banned, np.inf, self.solution.route_costs)
        cost[basic[basic >= self._first_route] - self._first_route] = -np.inf
        dropped = cost == np.inf
        dropped[np.argsort(cost, kind="stable")[keep + len(self.layout) :]] = True
        self.drop_columns(dropped)
        if rows:
            slack = np.zeros(len(self.layout), dtype=bool)
            slack[slack_rows] = True
            self.drop_rows(slack & (self.is_cut | self.node.rows.lazy[self.layout]))
        self.solve()

    def warm_start(self) -> WarmStart:
        columns = self.columns.take(np.arange(len(self.columns)))
        return WarmStart(columns, self.layout, self.cuts, self._solver.basis())

    def probe(self, target: int | Indices, sides: list[tuple[float, float]]) -> list[float]:
        """The objective with a static variable, or a sum of features, within each of the ranges."""
        solver, basis = self._solver, self._solver.basis()
        solver.set_options(simplex_strategy=DUAL)
        objectives = []
        for lower, upper in sides:
            if isinstance(target, int):
                solver.bound_columns(target, lower, upper)
            else:
                summed = np.bincount(target, minlength=self.model.layout.size)
                row = np.concatenate([np.zeros(self._first_route), self.columns.features @ summed])
                solver.add_rows(Rows(csr_array(row[None]), np.array([lower]), np.array([upper])))
            solved = solver.reoptimise(self.deadline) == "optimal"
            objectives.append(solver.objective + self.model.offset if solved else np.inf)
            if isinstance(target, int):
                lowest, highest = self.model.statics(self.node.box)
                solver.bound_columns(target, lowest[target], highest[target])
            else:
                solver.drop_rows(len(self.layout))
            solver.set_basis(basis)
        return objectives

    def _index_rows(self) -> None:
        self.rows = self.node.rows.take(self.layout[~self.is_cut])
        self.by_feature = csr_array(self.rows.features.T)

    def _pass_columns(self, columns: Columns) -> None:
        matrix = np.zeros((len(columns), len(self.layout)))
        matrix[:, ~self.is_cut] = (columns.features @ self.by_feature).toarray()
        matrix[:, self.is_cut] = self.cuts.counts(columns)
        costs = self.weight * (columns.features @ self.model.feature_cost)
        self._solver.add_columns(costs, csr_array(matrix))

    def _pass_costs(self) -> None:
        routes = self.columns.features @ self.model.feature_cost
        penalties = np.full(self._artificial.shape[1], self.penalty if self.weight else 1.0)
        statics = self.weight * self.model.static_cost
        self._solver.set_costs(np.concatenate([statics, penalties, self.weight * routes]))


def _artificials(rows: MasterRows) -> csr_array:
    """By row: one column that lowers them all, then one that raises each row with a lower bound."""
    bounded = np.flatnonzero(np.isfinite(rows.lower))
    row = np.concatenate([np.arange(len(rows)), bounded])
    column = np.concatenate([np.zeros(len(rows), np.int64), 1 + np.arange(len(bounded))])
    values = np.where(column == 0, -1.0, 1.0)
    return csr_array((values, (row, column)), shape=(len(rows), 1 + len(bounded)))
