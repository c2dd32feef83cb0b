"""The exact method, from a master to a result."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from elrp_dsl.deadline import Deadline, Interrupted
from elrp_dsl.errors import InputError
from elrp_dsl.mip.options import PROOF_GAP
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.kinds import kinds_in, plan_of
from elrp_dsl.problem.plan import Plan, Route
from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.conditions import check_master
from elrp_dsl.routing.exact.cuts import Cuts
from elrp_dsl.routing.exact.flow_bound import flow_bound
from elrp_dsl.routing.exact.incumbent import BoundsListener, Incumbent
from elrp_dsl.routing.exact.integer import has_free_descent
from elrp_dsl.routing.exact.kinds import RouteKind
from elrp_dsl.routing.exact.labeller import TooManyLabels
from elrp_dsl.routing.exact.master import Master
from elrp_dsl.routing.exact.node import TreeNode, WarmStart
from elrp_dsl.routing.exact.pricer import Pricer
from elrp_dsl.routing.exact.propagation import propagate, restrict
from elrp_dsl.routing.exact.relaxation import solve_relaxation
from elrp_dsl.routing.exact.restricted import RestrictedMaster
from elrp_dsl.routing.exact.result import ExactResult
from elrp_dsl.routing.exact.scaled import prepare
from elrp_dsl.routing.exact.schedules import Schedules
from elrp_dsl.routing.exact.tree import Tree

FIRST_COLUMNS = 3000


def solve(
    instance: Instance,
    master: Master,
    *,
    time_limit: float | None = None,
    gap: float = PROOF_GAP,
    threads: int = 1,
    seed: int = 0,
    relax: bool = False,
    start: Plan | None = None,
    pool: Sequence[Route] = (),
    stop: threading.Event | None = None,
    on_progress: BoundsListener | None = None,
    heuristic: Callable[[], Plan | None] | None = None,
) -> ExactResult:
    """Solve the master over all of the instance's routes, or with `relax` its linear relaxation.

    The instance gives the battery, the curves and the duration limit; every other limit is the
    master's. `start` becomes the first solution if the master allows it, and the first routes of
    `pool` become columns. `on_progress` receives the objective and the bound as either improves.
    `heuristic` is called often, and may take a while to offer a plan.
    """
    deadline = Deadline.after(time_limit, stop=stop)
    check_master(instance, master)
    model = prepare(instance, master, relax)
    if model.box.empty or (model.rows.lower > model.rows.upper).any():
        return ExactResult("infeasible")
    kinds = RouteKind.all_of(instance, master)
    pricer = Pricer(kinds, deadline, max(1, threads))
    first = _columns_of(start or Plan(()), instance, kinds)
    pooled = (kind.columns(pool[: FIRST_COLUMNS // len(kinds)]) for kind in kinds)
    columns = reduce(add, pooled, first).distinct()

    unbounded = has_free_descent(model)
    if unbounded:
        # Only whether there is a solution at all remains to be found.
        nothing = np.zeros_like
        model = replace(
            model, feature_cost=nothing(model.feature_cost), static_cost=nothing(model.static_cost)
        )
    listener = None if unbounded else on_progress
    incumbent = Incumbent(model, gap, deadline, listener, Schedules(kinds))
    warm_start = WarmStart(columns, np.zeros(0, np.int64), Cuts.none(len(instance.nodes)))
    root = TreeNode(model.rows, model.box, pricer.subgraph, warm_start, -np.inf)
    if relax:
        result = _relaxed(root, pricer, incumbent)
    else:
        driven = sum(len(route) > 2 for route in start.routes) if start else -1
        accepted = len(first.distinct()) == driven and incumbent.offer(first)

        def consult() -> None:
            if heuristic and (plan := heuristic()):
                incumbent.offer(_columns_of(plan, instance, kinds))

        result = _whole(root, Tree(pricer, incumbent, seed, consult))
        result = replace(result, start_accepted=accepted)
    if unbounded and result.status != "infeasible":
        return ExactResult("no_solution" if result.objective is None else "unbounded")
    chosen = set(zip(result.routes, result.kinds, strict=False))
    if (not relax and len(chosen) < len(result.routes)) or _above_one(result):
        raise InputError(
            "the best solution takes one route more than once, which pricing cannot rule out",
            "add a constraint that serves each customer once at most",
        )
    relaxed = tuple(dict.fromkeys(rule for kind in kinds for rule in kind.resources.relaxed))
    plan = (
        None
        if relax or result.objective is None
        else plan_of(instance, result.routes, result.kinds)
    )
    return replace(result, plan=plan, unit=model.unit, relaxed=relaxed)


def _columns_of(plan: Plan, instance: Instance, kinds: Sequence[RouteKind]) -> Columns:
    given = list(zip(plan.routes, kinds_in(instance, plan), strict=True)) if plan.routes else []
    return reduce(add, (k.columns(r for r, own in given if own == k.number) for k in kinds))


def _above_one(result: ExactResult) -> bool:
    return result.column_values is not None and bool((result.column_values > 1 + 1e-6).any())


def _whole(root: TreeNode, tree: Tree) -> ExactResult:
    pricer, incumbent = tree.pricer, tree.incumbent
    model, columns, schedules = incumbent.model, root.start.columns, incumbent.schedules
    root.box = propagate(model.layout, model.rows, model.box, model.integer)
    if root.box.empty and incumbent.best is None:
        return ExactResult("infeasible")
    root.subgraph = restrict(model.layout, root.subgraph, root.box)
    with suppress(Interrupted):
        pricer.deadline.check()
        root.bound = flow_bound(model, pricer.kinds, root.subgraph.arcs, pricer.deadline)
        incumbent.raise_bound(root.bound)
        tree.search(root)

    columns = columns if tree.root is None else tree.root.columns
    # Under rules, scheduling routes that are not chosen would run far past the limit.
    columns = columns.take(columns.elementary() & (not schedules.needed))
    bound, best = incumbent.in_master_units(incumbent.bound), incumbent.best
    if best is None:
        return ExactResult(
            "infeasible" if incumbent.bound == np.inf else "no_solution",
            bound=bound,
            columns=schedules.routes(columns),
            kinds=tuple(columns.kind.tolist()),
            nodes=tree.nodes,
        )
    columns = (best.routes + columns).distinct()
    return ExactResult(
        "optimal" if incumbent.proven else "feasible",
        objective=incumbent.in_master_units(best.objective),
        bound=bound,
        routes=schedules.routes(best.routes),
        static_values=best.statics * model.static_units,
        columns=schedules.routes(columns),
        kinds=tuple(columns.kind.tolist()),
        column_values=(np.arange(len(columns)) < len(best.routes)).astype(float),
        nodes=tree.nodes,
    )


def _relaxed(root: TreeNode, pricer: Pricer, incumbent: Incumbent) -> ExactResult:
    program = RestrictedMaster(incumbent.model, root, pricer.deadline)
    try:
        arcs = root.subgraph.arcs
        incumbent.raise_bound(flow_bound(program.model, pricer.kinds, arcs, pricer.deadline))
        if not solve_relaxation(program, pricer, incumbent):
            return ExactResult("infeasible")
    except (Interrupted, TooManyLabels):
        return ExactResult("no_solution", bound=incumbent.in_master_units(incumbent.bound))
    model, solution, duals = program.model, program.solution, np.zeros(len(root.rows))
    duals[program.layout] = solution.duals
    values = np.where(solution.routes > 1e-7, solution.routes, 0.0)
    order = np.argsort(-values, kind="stable")
    order = order[program.columns.elementary()[order]]
    schedules, ordered = incumbent.schedules, program.columns.take(order)
    misjudged = schedules.misjudged(ordered)
    if values[order][misjudged].any():
        bound = incumbent.in_master_units(min(incumbent.bound, solution.objective))
        kept = schedules.exact(ordered)
        routes, kinds = schedules.routes(kept), tuple(kept.kind.tolist())
        return ExactResult("no_solution", bound=bound, columns=routes, kinds=kinds)
    order = order[~misjudged]
    routes = schedules.routes(program.columns.take(order))
    return ExactResult(
        "optimal",
        objective=incumbent.in_master_units(solution.objective),
        bound=incumbent.in_master_units(min(incumbent.bound, solution.objective)),
        routes=routes[: np.count_nonzero(values)],
        static_values=solution.statics * model.static_units,
        columns=routes,
        kinds=tuple(program.columns.kind[order].tolist()),
        column_values=values[order],
        duals=model.unit * duals @ model.to_master,
    )
