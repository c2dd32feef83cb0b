"""Every formulation, overlay and solver on the reference cases, against their listed optima.

python benchmarks/cases.py CASES_FOLDER [TIME_LIMIT]
"""

import csv
import sys
from collections import Counter
from pathlib import Path

import elrp_dsl
from elrp_dsl.errors import TooLargeError

RUNS = {
    "gurobi": [
        *("m1", "m2", "m4", "m1 linear", "m2 linear", "m4 linear"),
        *("m1 strengthen subtour", "m2 strengthen subtour", "m4 subtour"),
    ],
    "highs": ["m3", "m1 strengthen subtour", "m2 strengthen", "m4", "m4 linear"],
    "scip": ["m2 strengthen subtour", "m4"],
}


def outcome(models, solver, folder, row, limit):
    spec, *overlays = models.split()
    listed = row[
        "optimum_linear"
        if "linear" in overlays
        else "optimum_one_stop"
        if spec == "m3"
        else "optimum"
    ]
    settings = {name: int(row[name]) for name in ("max_stations", "max_routes")}
    # With linear charging, this case's optimum visits one station four times.
    settings["copies"] = 3 if (row["case"], overlays) == ("repeat-visits", ["linear"]) else 2
    options = {"overlays": overlays, "settings": settings, "threads": 1, "time_limit": limit}
    try:
        result = elrp_dsl.solve(spec, folder / f"{row['case']}.xml", solver=solver, **options)
    except TooLargeError:
        past = outcome(models, "highs", folder, row, limit)
        return f"{past} by HiGHS, past the licence"
    optimum = float("inf" if listed == "infeasible" else listed)
    found = float("inf") if result.objective is None else result.objective
    agrees = found == optimum or abs(found - optimum) < 2e-5
    if result.status in ("optimal", "infeasible"):
        return "proven" if agrees else "WRONG"
    if found < optimum - 2e-5 or (result.bound or 0) > optimum + 2e-5:
        return "WRONG"
    return "found, not proven" if agrees else "not found"


def main(folder, limit=60):
    with open(Path(folder, "optima.csv")) as file:
        rows = list(csv.DictReader(file))
    for solver, runs in RUNS.items():
        for models in runs:
            found = {
                r["case"]: outcome(models, solver, Path(folder), r, float(limit)) for r in rows
            }
            others = {case: what for case, what in found.items() if what != "proven"}
            print(solver, models, dict(Counter(found.values())), others or "", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
