"""The exact method, from a master to a result."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from elrp_dsl.errors import InputError
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan, Route
from elrp_dsl.routing.exact.clock import Clock, Interrupted
from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.conditions import check_master
from elrp_dsl.routing.exact.cuts import Cuts
from elrp_dsl.routing.exact.flow_bound import flow_bound
from elrp_dsl.routing.exact.integer import has_free_descent
from elrp_dsl.routing.exact.labelling.prices import Duals
from elrp_dsl.routing.exact.master import Master
from elrp_dsl.routing.exact.model import Model, prepare
from elrp_dsl.routing.exact.node import Node, Snapshot
from elrp_dsl.routing.exact.pricer import Pricer, TooManyLabels
from elrp_dsl.routing.exact.program import Program
from elrp_dsl.routing.exact.propagation import propagate, restrict
from elrp_dsl.routing.exact.record import Progress, Record
from elrp_dsl.routing.exact.relaxation import solve_relaxation
from elrp_dsl.routing.exact.result import ExactResult
from elrp_dsl.routing.exact.tree import Tree

FIRST_COLUMNS = 3000


def solve(
    instance: Instance,
    master: Master,
    *,
    time_limit: float | None = None,
    gap: float = 1e-6,
    threads: int = 1,
    seed: int = 0,
    relax: bool = False,
    start: Plan | None = None,
    pool: Sequence[Route] = (),
    stop: threading.Event | None = None,
    on_progress: Progress | None = None,
) -> ExactResult:
    """Solve the master over all of the instance's routes, or with `relax` its linear relaxation.

    The instance gives the battery, the curves and the duration limit; every other limit is the
    master's. `start` becomes the first solution if the master allows it, and the first routes of
    `pool` become columns. `on_progress` receives the objective and the bound as either improves.
    """
    clock = Clock(time_limit, stop)
    check_master(instance, master)
    model = prepare(instance, master, relax)
    if model.box.empty or (model.rows.lower > model.rows.upper).any():
        return ExactResult("infeasible")
    pricer = Pricer(instance, clock, max(1, threads))
    first = Columns.of(instance, pricer.networks[0], start.routes if start else ())
    columns = (first + Columns.of(instance, pricer.networks[0], pool[:FIRST_COLUMNS])).distinct()

    endless = has_free_descent(model)
    if endless:
        # Only whether there is a solution at all remains to be found.
        nothing = np.zeros_like
        model = replace(
            model, feature_cost=nothing(model.feature_cost), static_cost=nothing(model.static_cost)
        )
    record = Record(model, gap, clock, None if endless else on_progress)
    if relax:
        result = _relaxed(instance, model, pricer, record, clock, columns)
    else:
        driven = sum(len(route) > 2 for route in start.routes) if start else -1
        accepted = len(first.distinct()) == driven and record.offer(first)
        result = _whole(instance, model, pricer, record, clock, columns, seed)
        result = replace(result, start_accepted=accepted)
    if endless and result.status != "infeasible":
        return ExactResult("no_solution" if result.objective is None else "unbounded")
    if (not relax and len(set(result.routes)) < len(result.routes)) or _above_one(result):
        raise InputError(
            "the best solution takes one route more than once, which pricing cannot rule out",
            "add a constraint that serves each customer once at most",
        )
    return result


def compile_kernels(instance: Instance) -> None:
    """Prices once, which has Numba compile the labelling or load it."""
    pricer = Pricer(instance, Clock(None, None), 1)
    prices, no_cuts = np.zeros(pricer.layout.size), np.zeros((0, len(instance.nodes)), dtype=bool)
    prices[pricer.layout.constant] = -1.0
    pricer.price(Duals(prices, no_cuts, no_cuts, np.zeros(0)), pricer.domain)


def _above_one(result: ExactResult) -> bool:
    return result.column_values is not None and bool((result.column_values > 1 + 1e-6).any())


def _root(model: Model, pricer: Pricer, columns: Columns) -> Node:
    cuts = Cuts.none(len(pricer.domain.arcs))
    start = Snapshot(columns, np.zeros(0, np.int64), cuts)
    return Node(model.rows, model.box, pricer.domain, start, -np.inf)


def _whole(
    instance: Instance,
    model: Model,
    pricer: Pricer,
    record: Record,
    clock: Clock,
    columns: Columns,
    seed: int,
) -> ExactResult:
    root = _root(model, pricer, columns)
    root.box = propagate(model.layout, model.rows, model.box, model.integer)
    if root.box.empty and record.best is None:
        return ExactResult("infeasible")
    root.domain = restrict(model.layout, root.domain, root.box)
    tree = Tree(model, pricer, record, clock, seed)
    with suppress(Interrupted):
        root.bound = flow_bound(model, pricer.networks[0], clock)
        record.raise_bound(root.bound)
        tree.search(root)

    columns = columns if tree.root is None else tree.root.columns
    columns = columns.take(columns.elementary())
    bound, best = record.in_master_units(record.bound), record.best
    if best is None:
        return ExactResult(
            "infeasible" if record.bound == np.inf else "no_solution",
            bound=bound,
            columns=columns.routes(instance),
            nodes=tree.nodes,
        )
    columns = (best.routes + columns).distinct()
    return ExactResult(
        "optimal" if record.proven else "feasible",
        objective=record.in_master_units(best.objective),
        bound=bound,
        routes=best.routes.routes(instance),
        static_values=best.statics,
        columns=columns.routes(instance),
        column_values=(np.arange(len(columns)) < len(best.routes)).astype(float),
        nodes=tree.nodes,
    )


def _relaxed(
    instance: Instance, model: Model, pricer: Pricer, record: Record, clock: Clock, columns: Columns
) -> ExactResult:
    program = Program(model, _root(model, pricer, columns), clock)
    try:
        record.raise_bound(flow_bound(model, pricer.networks[0], clock))
        if not solve_relaxation(program, pricer, record):
            return ExactResult("infeasible")
    except (Interrupted, TooManyLabels):
        return ExactResult("no_solution", bound=record.in_master_units(record.bound))
    solution = program.solution
    values = np.where(solution.routes > 1e-7, solution.routes, 0.0)
    order = np.argsort(-values, kind="stable")
    order = order[program.columns.elementary()[order]]
    routes = program.columns.take(order).routes(instance)
    return ExactResult(
        "optimal",
        objective=record.in_master_units(solution.objective),
        bound=record.in_master_units(min(record.bound, solution.objective)),
        routes=routes[: np.count_nonzero(values)],
        static_values=solution.statics,
        columns=routes,
        column_values=values[order],
    )
