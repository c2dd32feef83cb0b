"""Runs results/NAME.toml with `elrpc bench`, and puts its runs into results/NAME.csv.

python -m benchmarks.study NAME [--only PATTERN...] [--work DIR] [--compact] [OPTIONS OF BENCH]

  --only PATTERN...  only the instances whose files' names match, as in '*c40s*'
  --work DIR         bench works in DIR/NAME, and resumes there; runs/ if not given
  --compact          makes no run, and records those that have finished

A finished run replaces the row of its instance and spec, and the other rows stay. A plan that beats
the one in results/plans replaces it. The exit status is 1 if a run failed, or contradicts another
or a listed value.
"""

import argparse
import json
import re
import sys
from fnmatch import fnmatchcase
from pathlib import Path

import elrp_dsl
from benchmarks import classics
from benchmarks.records import (
    COLUMNS,
    LAST_COLUMNS,
    MORE_COLUMNS,
    RESULTS,
    ROOT,
    faults,
    read_record,
    rows_of,
)
from benchmarks.rule_data import GENERATORS
from elrp_dsl.cli.main import main as elrpc
from elrp_dsl.formats.files import write_atomic
from elrp_dsl.formats.plans.reader import read_plan
from elrp_dsl.formats.sheets.csv_text import csv_text
from elrp_dsl.problem.plan import Plan
from elrp_dsl.study.crosscheck import has_plan, with_flags
from elrp_dsl.study.design import read_study
from elrp_dsl.study.folder import StudyFolder

REFERENCE = ROOT.parent / "shared"


def file_of(study, instance):
    """The paper's NAME-pK is Montoya's NAME with extra sites."""
    stem = re.sub(r"-p\d+$", "", instance)
    return study.instances[0].with_stem(stem)


def listed_values(study, run):
    def find(table):
        rows = rows_of(REFERENCE / table)
        return next((row for row in rows if row["instance"] == run["instance"]), {})

    file = file_of(study, run["instance"]).resolve()
    for known in classics.runs(REFERENCE):
        if known.spec == run["formulation"] and known.file.resolve() == file:
            return {
                "listed_vehicles": known.vehicles,
                "listed": known.listed,
                "listed_bound": known.listed if known.proven else None,
                "listed_seconds": known.seconds,
            }
    if run.get("curves") == "linear":
        optimum = find("paper/linear.csv").get("linear_objective")
        return {"listed": optimum, "listed_bound": optimum} if run["as_published"] else {}
    paper = find("paper/best.csv")
    optimum = paper["to_beat"] if paper.get("proven") == "yes" else None
    if not run.get("as_published"):
        # Rules only take plans away.
        return {"listed_bound": optimum} if study.data else {}
    plan = paper.get("to_beat") or find("montoya-plans/objectives.csv").get("objective")
    return {"listed": plan, "listed_bound": optimum}


def turned(study, run, folder):
    """The replayed objective, with each route driven in its better direction.

    The two directions tie under linear charging, so which one a solver gives is chance.
    """
    instance = elrp_dsl.read(file_of(study, run["instance"]), study.candidates)
    total = 0.0
    for route in read_plan(folder / run["plan"]).routes:
        ways = (elrp_dsl.replay(instance, Plan((way,))).objective for way in (route, route[::-1]))
        total += min((time for time in ways if time is not None), default=float("inf"))
    return total


def compact(study, run, folder):
    own = ("instance", "status", "bound", "seconds", "threads", "customers", "lp_bound")
    row = {name: run.get(name) for name in (*own, "cpu_seconds", "flag", *LAST_COLUMNS)}
    row |= {"spec": run["formulation"], "limit": run["time_limit"], "GB": run.get("peak_gb")}
    row |= listed_values(study, run)
    if len(study.formulations) > 1:
        row |= {"columns": run.get("columns"), "rows": run.get("rows")}
    if has_plan(run):
        row |= {"objective": run["objective"], "vehicles": run.get("routes")}
    if has_plan(run) and run.get("as_published"):
        row["stations"] = " ".join(map(str, run["stations"]))
    if "replayed" in run:
        replayed = float("inf") if run["replayed"] == "infeasible" else run["replayed"]
        row |= {"replayed": replayed, "turned": turned(study, run, folder)}
    return {name: round(x, 6) if isinstance(x, float) else x for name, x in row.items()}


def write_record(path, new):
    rows = {(row["instance"], row["spec"]): row for row in (*rows_of(path), *new)}.values()
    used = (c for c in MORE_COLUMNS if any(row.get(c) not in (None, "") for row in rows))
    columns = [*COLUMNS, *used, *LAST_COLUMNS]
    ordered = sorted(rows, key=lambda row: (int(row.get("customers") or 0), row["instance"]))
    write_atomic(path, csv_text([columns, *([row.get(c) for c in columns] for row in ordered)]))


def plans_folder(name, study, run):
    """Studies of one problem share a folder, which has the name of the first of them."""
    if run.get("as_published") and run["curves"] == "nonlinear":
        return "paper" if study.candidates else "montoya"
    return name if len(study.formulations) == 1 else None


def keep_plan(path, run, folder):
    def rank(plan):
        vehicles = len(plan["routes"]) if run["objectives"] > 1 else 0
        return vehicles, round(plan["objective"], 6)

    found = json.loads((folder / run["plan"]).read_text(encoding="utf-8"))
    if not path.exists() or rank(found) < rank(json.loads(path.read_text(encoding="utf-8"))):
        plan = {key: found[key] for key in ("version", "objective", "stations", "routes")}
        write_atomic(path, json.dumps(plan, separators=(",", ":")) + "\n")


def record(name, folder, results=RESULTS):
    """Gives the faults of the whole record."""
    study, path = read_study(RESULTS / f"{name}.toml"), results / f"{name}.csv"
    if not (runs := with_flags(StudyFolder(folder).rows())):
        raise elrp_dsl.InputError(f"{folder}: there is no finished run here")
    if len({(run["instance"], run["formulation"]) for run in runs}) < len(runs):
        raise elrp_dsl.InputError(f"{folder}: a record has one run of a spec on an instance")
    if path.exists():
        read_record(path)  # So that a damaged one is refused, and not written over.
    write_record(path, [compact(study, run, folder) for run in runs])
    for run in runs:
        if run.get("verified") and (own := plans_folder(name, study, run)):
            keep_plan(results / "plans" / own / f"{run['instance']}.json", run, folder)
    rows = read_record(path)
    proven = sum(row["status"] == "optimal" for row in rows)
    print(f"{path}: {len(rows)} runs, {proven} proven")
    return list(faults(rows))


def write_data(study, files):
    for file in files:
        for path in study.data_of(file):
            if path.parent.name in GENERATORS and not path.exists():
                write_atomic(path, json.dumps(GENERATORS[path.parent.name](file)))


def run_bench(name, folder, patterns, options):
    """Gives the exit status. 130 is Ctrl-C."""
    study = read_study(RESULTS / f"{name}.toml")
    files = []
    for pattern in patterns:
        if not (found := [file for file in study.instances if fnmatchcase(file.stem, pattern)]):
            raise elrp_dsl.InputError(f"no instance of {name} matches {pattern}")
        files += found
    if missing := [file for file in files if not file.exists()]:
        remedy = "docs/results.md says where the reference material comes from"
        raise elrp_dsl.InputError(f"{missing[0]}: no such file", remedy)
    write_data(study, files)
    arguments = [RESULTS / f"{name}.toml", "--out", folder, *options, "--on", *files]
    try:
        elrpc(["bench", *map(str, arguments)])
    except SystemExit as ended:
        return ended.code
    return 0


def main(words=None, results=RESULTS):
    parser = argparse.ArgumentParser(usage=__doc__, allow_abbrev=False)
    parser.add_argument("name", choices=sorted(file.stem for file in RESULTS.glob("*.toml")))
    parser.add_argument("--only", nargs="+", default=["*"])
    parser.add_argument("--work", type=Path, default=ROOT / "runs")
    parser.add_argument("--compact", action="store_true")
    arguments, options = parser.parse_known_args(words)
    name, folder = arguments.name, arguments.work / arguments.name
    try:
        status = 0 if arguments.compact else run_bench(name, folder, arguments.only, options)
        if status == 2:
            return status
        found = record(name, folder, results)
    except elrp_dsl.InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    for fault in found:
        print(f"FAULT {fault}", file=sys.stderr)
    return status or int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
