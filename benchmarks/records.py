"""The records in results/: one CSV for each study, with one row for each current run."""

import csv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RESULTS = ROOT / "results"
COLUMNS = ("instance", "spec", "status", "objective", "bound", "seconds", "limit", "threads")
MORE_COLUMNS = (
    *("customers", "vehicles", "stations", "lp_bound", "columns", "rows", "replayed", "turned"),
    *("listed_vehicles", "listed", "listed_bound", "listed_seconds", "cpu_seconds", "GB", "flag"),
)
LAST_COLUMNS = ("versions", "hardware")
_TEXTS = ("set", "instance", "spec", "solver", "status", "stations", "flag", *LAST_COLUMNS)
_NEEDED = ("instance", "spec", "status", "limit", "threads")
_ANSWERS = ("optimal", "feasible", "no_solution", "relaxed")


class Row(dict):
    """A record leaves out the columns that it has no use for."""

    def __missing__(self, column):
        return None


def rows_of(path):
    if not path.exists():
        return []
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def read_record(path):
    """With numbers as numbers, and the record's name under `record`."""
    rows = []
    for line, cells in enumerate(rows_of(path), start=2):
        if None in cells or None in cells.values():
            raise SystemExit(f"{path}:{line}: the row and the header differ in length")
        if unknown := sorted(cells.keys() - {*COLUMNS, *MORE_COLUMNS, *_TEXTS}):
            raise SystemExit(f"{path}:1: a record has no column {unknown[0]!r}")
        if missing := [name for name in _NEEDED if not cells.get(name)]:
            raise SystemExit(f"{path}:{line}: the row has no {missing[0]}")
        try:
            own = {k: x if k in _TEXTS else float(x) for k, x in cells.items() if x}
        except ValueError as error:
            raise SystemExit(f"{path}:{line}: {error}") from None
        rows.append(Row(own, record=path.stem))
    if not rows:
        raise SystemExit(f"{path}: the record has no runs")
    return rows


def tolerance(row):
    """Schneider's values have two decimals, some cut and not rounded. The paper's have three."""
    return 0.011 if row["listed_vehicles"] else 0.001


def extra_vehicles(row):
    """Over the listed plan's, where they come first."""
    return row["vehicles"] - row["listed_vehicles"] if row["listed_vehicles"] else 0


def standing(row):
    """Of the run's plan against the listed one: better, same or worse."""
    if row["listed"] is None:
        return None
    if row["objective"] is None:
        return "worse"
    excess = extra_vehicles(row) or row["objective"] - row["listed"]
    return "worse" if excess > tolerance(row) else "better" if excess < -tolerance(row) else "same"


def contradiction(row):
    """With `listed`, the value of a known plan, or `listed_bound`, which is proven."""
    if row["flag"]:
        return row["flag"]
    if row["status"] == "infeasible" and row["listed"] is not None:
        return f"it is infeasible, but a plan of {row['listed']} is listed"
    more = 0 if row["objective"] is None else extra_vehicles(row)
    if row["listed"] is not None and row["bound"] is not None:
        # There is a bound on the distance only once the number of vehicles is proven.
        if more > 0:
            return f"it proves {row['vehicles']:g} vehicles, but a plan with fewer is listed"
        if more == 0 and row["bound"] > row["listed"] + tolerance(row):
            return f"its bound is {row['bound']}, but a plan of {row['listed']} is listed"
    if (
        row["listed"]
        and not row["listed_vehicles"]
        and (row["lp_bound"] or 0) > row["listed"] + 1e-3
    ):
        return f"its LP bound is {row['lp_bound']}, but a plan of {row['listed']} is listed"
    if row["listed_bound"] is not None and row["objective"] is not None:
        excess = more or row["objective"] - row["listed_bound"]
        if excess < -tolerance(row):
            return f"its plan of {row['objective']} beats the proven {row['listed_bound']}"
    return None


def faults(rows):
    """A line for each run that failed, or that contradicts another or a listed value."""
    for row in rows:
        failed = row["status"] not in _ANSWERS and f"its status is {row['status']}"
        if fault := contradiction(row) or failed:
            yield f"{row['spec']} on {row['instance']}: {fault}"
