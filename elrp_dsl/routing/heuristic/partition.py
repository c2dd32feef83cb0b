"""Recombine routes from different solutions: set partitioning with siting, on HiGHS."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np

from elrp_dsl.problem.instance import Instance
from elrp_dsl.routing.heuristic.column import Column

_MIP_COLUMNS = 1_500

_MIP_OPTIONS = {
    # A node limit bounds the work in the same way on every machine.
    "mip_max_nodes": 200,
    "mip_rel_gap": 1e-6,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_feasibility_jump": False,
}


def recombine(
    instance: Instance,
    columns: Sequence[Column],
    incumbent: Sequence[Column],
    deadline: float,
    halted: Callable[[], bool],
) -> list[Column] | None:
    """The best plan found among `columns` and `incumbent`; None if there is nothing to gain.

    The LP ranks the columns, and the MIP gets those of least reduced cost.
    """
    columns = list(dict.fromkeys([*incumbent, *columns]))
    fleet_row = len(instance.customers)
    lp = _solver(_model(instance, columns), deadline, halted, {"presolve": "off"})
    if not _solved(lp):
        return None
    # Much of the LP's gap comes from using a fraction of a vehicle.
    fleet = min(len(incumbent), math.ceil(lp.getSolution().row_value[fleet_row] - 1e-6))
    lp.changeRowBounds(fleet_row, fleet, _most_routes(instance))
    if not _solved(lp):
        return None
    gap = sum(route.cost for route in incumbent) - lp.getObjectiveValue()
    if gap < 1e-7:
        return None
    reduced = np.array(lp.getSolution().col_dual[: len(columns)])
    reduced[: len(incumbent)] = -np.inf
    ranked = np.argsort(reduced, kind="stable")[: len(incumbent) + _MIP_COLUMNS]
    columns = [columns[k] for k in ranked if reduced[k] < gap]

    model = _model(instance, columns)
    model.integrality_ = [highspy.HighsVarType.kInteger] * model.num_col_
    mip = _solver(model, deadline, halted, _MIP_OPTIONS)
    mip.changeRowBounds(fleet_row, fleet, _most_routes(instance))
    mip.setSolution(_start(instance, incumbent, len(columns)))
    mip.run()
    if mip.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    values = mip.getSolution().col_value
    return [column for column, value in zip(columns, values, strict=False) if value > 0.5]


def _model(instance: Instance, columns: Sequence[Column]) -> highspy.HighsLp:
    """Variables: the columns, then the stations.

    Rows: the customers, the fleet, the station limit, then for each customer and station,
    the columns with both ≤ the station.
    """
    customers, stations = len(instance.customers), len(instance.stations)
    fleet_row, sites_row = customers, customers + 1
    new = frozenset().union(*(column.stations for column in columns)) - instance.existing
    limited = instance.max_stations < len(new)
    links: dict[tuple[int, int], int] = {}
    starts, rows = [0], []
    for column in columns:
        rows += [customer - 1 for customer in column.customers]
        rows.append(fleet_row)
        for station in sorted(column.stations & new) if limited else ():
            for customer in column.customers:
                rows.append(links.setdefault((customer, station), sites_row + 1 + len(links)))
        starts.append(len(rows))
    values = [1.0] * len(rows)
    for station in range(customers + 1, customers + 1 + stations):
        linked = [row for (_, site), row in links.items() if site == station]
        rows += [sites_row, *linked]
        values += [1.0] + [-1.0] * len(linked)
        starts.append(len(rows))

    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(columns) + stations, sites_row + 1 + len(links)
    model.col_cost_ = np.array([column.cost for column in columns] + [0.0] * stations)
    model.col_lower_, model.col_upper_ = np.zeros(model.num_col_), np.ones(model.num_col_)
    limits = [_most_routes(instance), instance.max_stations]
    model.row_lower_ = np.r_[np.ones(customers), np.full(2 + len(links), -np.inf)]
    model.row_upper_ = np.r_[np.ones(customers), limits, np.zeros(len(links))]
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = starts, rows, values
    return model


def _most_routes(instance: Instance) -> int:
    return len(instance.customers) if instance.max_routes is None else instance.max_routes


def _start(instance: Instance, incumbent: Sequence[Column], columns: int) -> highspy.HighsSolution:
    values = [0.0] * (columns + len(instance.stations))
    for k, route in enumerate(incumbent):
        values[k] = 1.0
        for station in route.stations - instance.existing:
            values[columns + station - len(instance.customers) - 1] = 1.0
    start = highspy.HighsSolution()
    start.col_value = values
    return start


def _solver(
    model: highspy.HighsLp, deadline: float, halted: Callable[[], bool], options: dict[str, Any]
) -> highspy.Highs:
    def interrupt(event: Any) -> None:
        if halted():
            event.interrupt()

    solver = highspy.Highs()
    seconds = max(0.0, deadline - time.monotonic())
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "time_limit": seconds,
        **options,
    }.items():
        solver.setOptionValue(name, value)
    solver.cbSimplexInterrupt.subscribe(interrupt)
    solver.cbMipInterrupt.subscribe(interrupt)
    solver.passModel(model)
    return solver


def _solved(lp: highspy.Highs) -> bool:
    lp.run()
    return lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
