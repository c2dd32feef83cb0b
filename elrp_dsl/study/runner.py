"""Runs what a study's folder still lacks, and keeps results.csv up to date."""

from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from elrp_dsl.formats.files import write_atomic
from elrp_dsl.formats.json_files import finite
from elrp_dsl.formats.sheets.csv_text import csv_text
from elrp_dsl.study.crosscheck import with_flags
from elrp_dsl.study.design import Study
from elrp_dsl.study.folder import FAILURES, Row, StudyFolder, locked
from elrp_dsl.study.runs import runs_of
from elrp_dsl.study.versions import is_outdated

COLUMNS = (
    *("instance", "formulation", "solver", "settings", "seed", "status", "objective", "bound"),
    *("gap", "lp_bound", "verified", "flag", "cause", "customers", "columns", "rows", "nonzeros"),
    *("build_seconds", "solve_seconds", "seconds", "peak_gb", "time_limit", "threads", "routes"),
    *("stations", "curves", "replayed", "cuts", "problem", "key", "plan", "log", "versions"),
    *("hardware", "version", "cpu_seconds"),
)


def run_study(
    study: Study,
    folder: Path,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    retry: bool = False,
    redo: bool = False,
    on_step: Callable[[int, int, Row | None], None] = lambda *_: None,
) -> int:
    """Gives the number of runs that it made.

    `retry` makes the failed ones again, and `redo` those of another version. `on_step` hears how
    many runs are done, of how many, and which has just finished.
    """
    runs = runs_of(study)
    with locked(folder):
        store = StudyFolder(folder)
        store.enlist([finite(run.about) | {"key": run.key} for run in runs], study.title)
        by_key = {run.key: run for run in runs}
        rows = {row["key"]: row for row in store.rows() if row["key"] in by_key}
        stale = {key for key, row in rows.items() if is_outdated(row)}
        failed = {key for key, row in rows.items() if row["status"] in FAILURES}
        again = (stale if redo else set()) | (failed if retry else set())
        due = [key for key in by_key if key not in rows or key in again]
        done = len(by_key) - len(due)
        write_results(folder, store.rows())
        on_step(done, len(by_key), None)
        if not due:
            return 0
        from elrp_dsl.study.cluster import outcomes

        with closing(outcomes({key: by_key[key].task for key in due}, scheduler, workers)) as found:
            for number, (key, outcome) in enumerate(found, start=done + 1):
                if key in stale:
                    store.set_aside(key)
                store.save(key, outcome)
                write_results(folder, store.rows())
                on_step(number, len(by_key), by_key[key].about | (store.record(key) or {}))
    return len(due)


def write_results(folder: Path, rows: Sequence[Row]) -> None:
    table: list[Sequence[object]] = [COLUMNS]
    for row in with_flags(rows):
        if row.get("seconds") is not None:
            row["solve_seconds"] = round(row["seconds"] - (row.get("build_seconds") or 0), 3)
        row["stations"] = " ".join(map(str, row.get("stations", ())))
        table.append([row.get(column) for column in COLUMNS])
    write_atomic(folder / "results.csv", csv_text(table))
