"""`search` beside a specialist: the same instance, time and thread, and one verifier for both.

python -m benchmarks.race REFERENCE OUT.csv PATTERN... [--time-limit S] [--alone]

PATTERN is a set, or some of it, as in 'solomon100/R1*'. PyVRP runs on cvrplib and the solomon sets,
and RoutingBlocks on schneider100. On wcci there is no peer, only the listed values. Neither side's
clock includes reading the instance or loading code. Runs that OUT.csv has for this limit are
skipped.
"""

import argparse
import time
from importlib.metadata import version
from pathlib import Path

import elrp_dsl
from benchmarks import peers
from benchmarks.classics import matching, rows_of
from benchmarks.tables import OURS
from elrp_dsl.formats.files import write_atomic
from elrp_dsl.formats.sheets.csv_text import csv_text
from elrp_dsl.formulation.verification import Verification
from elrp_dsl.problem.plan import Plan
from elrp_dsl.routing.scheduling import best_schedule
from elrp_dsl.study.isolation import hardware
from elrp_dsl.study.versions import recorded

PEERS = {"cvrp": "PyVRP", "vrptw": "PyVRP", "evrptw_partial": "RoutingBlocks"}
ROUTES = {"PyVRP": peers.pyvrp_routes, "RoutingBlocks": peers.routingblocks_routes}


def race(run, solver, limit):
    """The objective is the verifier's driving time, since these sets drive at speed 1."""
    instance = elrp_dsl.read(run.file)
    verification = Verification.of(instance, run.spec, (), None, ())
    started, versions = time.monotonic(), recorded("highs")
    if solver == OURS:
        plan = elrp_dsl.search(instance, spec=run.spec, time_limit=limit).plan
    else:
        routes = ROUTES[solver](instance, limit) or ()
        found = [best_schedule(verification.instance, [0, *route, 0]) for route in routes]
        plan = Plan(tuple(each.route for each in found)) if found and all(found) else None
        versions = f"{solver} {version(solver)}"
    seconds = time.monotonic() - started
    valid = plan is not None and (verdict := verification.verdict(plan)).valid
    return {
        "set": run.set,
        "instance": run.file.stem,
        "spec": run.spec,
        "solver": solver,
        "status": "feasible" if valid else "no_solution",
        "vehicles": len(plan.routes) if valid else "",
        "objective": round(verdict.driving_time, 3) if valid else "",
        "bound": "",
        "listed_vehicles": run.vehicles,
        "listed": run.listed,
        "seconds": round(seconds, 1),
        "limit": f"{limit:g}",
        "threads": 1,
        "versions": versions,
        "hardware": hardware(),
    }


def add_row(path, row):
    lines = ([each.get(column) for column in row] for each in (*rows_of(path), row))
    write_atomic(path, csv_text([list(row), *lines]))


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("patterns", nargs="+")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--alone", action="store_true", help="run no peer")
    arguments = parser.parse_args()
    limit = arguments.time_limit
    done = {(r["set"], r["instance"], r["solver"], r["limit"]) for r in rows_of(arguments.out)}
    runs = list(matching(arguments.reference, arguments.patterns, parser).values())
    # So that no timed run loads or compiles kernels.
    elrp_dsl.search(elrp_dsl.read(runs[0].file), spec=runs[0].spec, iterations=1)
    for run in runs:
        peer = [PEERS[run.spec]] if run.spec in PEERS and not arguments.alone else []
        for solver in (*peer, OURS):
            if (run.set, run.file.stem, solver, f"{limit:g}") not in done:
                row = race(run, solver, limit)
                add_row(arguments.out, row)
                print(*list(row.values())[:11], flush=True)


if __name__ == "__main__":
    main()
