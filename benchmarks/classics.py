"""The classics' instances in the reference material, by set, with their listed values."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from benchmarks.records import rows_of


@dataclass(frozen=True)
class Run:
    set: str
    spec: str
    file: Path
    listed: float
    """The value of a known plan."""
    vehicles: int | None = None
    """That plan's, where they come first."""
    proven: bool = False
    seconds: str = ""
    """VRPSolverEasy's published time to a proof."""


def runs(reference):
    def listed(folder, ending):
        for row in rows_of(reference / folder / "values.csv"):
            file = reference / folder / row.get("customers", "") / f"{row['instance']}.{ending}"
            yield row, file, float(row["distance"])

    for row, file, value in listed("schneider", "txt"):
        proven = row["marked_proven"] == "y"
        yield Run("schneider", "evrptw", file, value, int(row["vehicles"]), proven)
    for row, file, value in listed("schneider/large", "txt"):
        yield Run("schneider100", "evrptw_partial", file, value, int(row["vehicles"]))
    for row, file, value in listed("solomon", "txt"):
        name, proven = f"solomon{row['customers']}", row["proven"] == "yes"
        yield Run(name, "vrptw", file, value, None, proven, row["vrpsolver_seconds"])
    for row, file, value in listed("cvrplib", "vrp"):
        yield Run("cvrplib", "cvrp", file, value, None, True, row["vrpsolver_seconds"])
    for _, file, value in listed("wcci", "evrp"):
        yield Run("wcci", "cevrp", file, value)


def matching(reference, patterns, parser):
    known, chosen = {f"{run.set}/{run.file.stem}": run for run in runs(reference)}, {}
    for pattern in patterns:
        whole = pattern if "/" in pattern else f"{pattern}/*"
        if not (found := {name: run for name, run in known.items() if fnmatchcase(name, whole)}):
            parser.error(f"no run matches {pattern}")
        chosen |= found
    return chosen
