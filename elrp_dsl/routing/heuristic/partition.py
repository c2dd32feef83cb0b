"""Recombine routes from different solutions: set partitioning with siting, on HiGHS."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from elrp_dsl.problem.instance import Instance
from elrp_dsl.routing.heuristic.column import Column
from elrp_dsl.routing.heuristic.siting import P

P.update(mipcols=1500, nodes=200, lpcols=10000)


def recombine(
    instance: Instance,
    columns: Sequence[Column],
    incumbent: Sequence[Column],
    deadline: float,
    halted: Callable[[], bool],
) -> list[Column] | None:
    """The best plan found among `columns` and `incumbent`; None if the solver found none.

    The LP ranks the columns, and the MIP gets those of least reduced cost.
    """
    columns = list(dict.fromkeys([*incumbent, *columns]))
    relaxation = _solver(_model(instance, columns, tight=False), deadline, halted)
    relaxation.setOptionValue("presolve", "off")
    relaxation.run()
    if relaxation.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    gap = sum(route.cost for route in incumbent) - relaxation.getObjectiveValue()
    if gap < 1e-7:
        return None
    reduced = np.array(relaxation.getSolution().col_dual[: len(columns)])
    reduced[: len(incumbent)] = -np.inf
    ranked = np.argsort(reduced, kind="stable")[: max(int(P["mipcols"]), len(incumbent))]
    columns = [columns[k] for k in ranked if reduced[k] < gap]

    model = _model(instance, columns, tight=False)
    model.integrality_ = [highspy.HighsVarType.kInteger] * model.num_col_
    mip = _solver(model, deadline, halted)
    mip.setOptionValue("mip_max_nodes", int(P["nodes"]))
    mip.setOptionValue("mip_rel_gap", 1e-6)
    for k, v in P.get("opts", {}).items():
        mip.setOptionValue(k, v)
    mip.setSolution(_start(instance, incumbent, len(columns)))
    mip.run()
    if P.get("log"):
        print(
            "   sp",
            len(reduced),
            len(columns),
            round(gap, 3),
            round(relaxation.getRunTime(), 2),
            round(mip.getRunTime(), 2),
            mip.getObjectiveValue(),
            mip.getInfo().mip_node_count,
        )
    solution = mip.getSolution()
    if not solution.value_valid:
        return None
    return [column for column, x in zip(columns, solution.col_value, strict=False) if x > 0.5]


def _model(instance: Instance, columns: Sequence[Column], tight: bool) -> highspy.HighsLp:
    """Variables: the columns, then the stations.

    Rows: the customers, the two limits, then a link for each customer and station that share a
    column. One link of a column is enough for integer solutions; the others tighten the LP.
    """
    customers, stations = len(instance.customers), len(instance.stations)
    fleet_row, sites_row = customers, customers + 1
    limited = instance.max_stations < len(frozenset().union(*(c.stations for c in columns)))
    links: dict[tuple[int, int], int] = {}
    starts, rows = [0], []
    for column in columns:
        rows += [customer - 1 for customer in column.customers]
        rows.append(fleet_row)
        for station in sorted(column.stations) if limited else ():
            nearest = sorted(column.customers, key=lambda c: instance.time[c, station])
            for customer in nearest[: int(P.get("links", 99))]:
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
    routes = customers if instance.max_routes is None else instance.max_routes
    model.row_lower_ = np.r_[np.ones(customers), np.full(2 + len(links), -np.inf)]
    model.row_upper_ = np.r_[np.ones(customers), routes, instance.max_stations, [0] * len(links)]
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = starts, rows, values
    return model


def _start(instance: Instance, incumbent: Sequence[Column], columns: int) -> highspy.HighsSolution:
    values: NDArray[np.float64] = np.zeros(columns + len(instance.stations))
    values[: len(incumbent)] = 1.0
    for route in incumbent:
        for station in route.stations:
            values[columns + station - len(instance.customers) - 1] = 1.0
    start = highspy.HighsSolution()
    start.col_value = values.tolist()
    return start


def _solver(model: highspy.HighsLp, deadline: float, halted: Callable[[], bool]) -> highspy.Highs:
    def interrupt(event: Any) -> None:
        if halted():
            event.interrupt()

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))
    solver.cbSimplexInterrupt.subscribe(interrupt)
    solver.cbMipInterrupt.subscribe(interrupt)
    solver.passModel(model)
    return solver
