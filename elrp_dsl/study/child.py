"""Makes runs, each in a process of its own. Each line of standard input names a run's folder.

Loading the libraries and kernels takes longer than many a run. So this process only loads them, and
forks for each run. Where forking is not safe, it makes one run itself, and ends.
"""

import gc
import json
import os
import pickle
import runpy
import sys
import threading
import time
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from elrp_dsl.errors import InputError, TooLargeError
from elrp_dsl.formats.files import write_atomic
from elrp_dsl.language.model import Set
from elrp_dsl.problem.instance import Instance


def main() -> None:
    while line := sys.stdin.readline():
        folder = Path(json.loads(line))
        with open(folder / "log", "ab") as log:
            os.dup2(log.fileno(), 1)
            os.dup2(log.fileno(), 2)
        task = pickle.loads((folder / "task.pickle").read_bytes())
        _load_code(task)
        # Or the collector would touch, and so copy, every page of the libraries.
        gc.freeze()
        if sys.platform == "linux" and (forked := os.fork()):
            code = os.waitstatus_to_exitcode(os.waitpid(forked, 0)[1])
            write_atomic(folder / "exit", str(code))
        else:
            return _run(folder, task)


def _run(folder: Path, task: dict[str, Any]) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    write_atomic(folder / "pid", str(os.getpid()))
    found: dict[str, Any] = {}
    try:
        for name, text in task["plugins"].items():
            (folder / name).write_text(text, encoding="utf-8")
            runpy.run_path(str(folder / name))
        if task.get("relax"):
            found |= _relaxed(task)
        else:
            if task["lp_bound"]:
                found["lp_bound"] = _relaxed(task)["lp_bound"]
                _save(folder, found)
            found |= _solved(task)
    except (InputError, MemoryError) as error:
        too_large = isinstance(error, TooLargeError | MemoryError)
        cause = getattr(error, "message", "out of memory")
        found |= {"status": "too_large" if too_large else "error", "cause": cause}
    _save(folder, found)


def _end_with_parent() -> None:
    """The parent holds the other end of standard input, however it dies."""
    os.read(0, 1)
    os._exit(1)


def _save(folder: Path, found: dict[str, Any]) -> None:
    write_atomic(folder / "found.json", json.dumps(found))


def _load_code(task: dict[str, Any]) -> None:
    """Before any clock starts, so that no run's time depends on what was compiled already."""
    for module in ("linopy", "elrp_dsl.formulation.solve", "elrp_dsl.mip.highs"):
        import_module(module)
    priced = any(each.pricer for each in task["spec"].all(Set))
    if isinstance(task["data"], Instance) and (priced or task["call"]["start"]):
        from elrp_dsl.routing.warming import load_kernels

        load_kernels(heuristic=True, pricing=priced)


def _solve(task: dict[str, Any], **changes: Any) -> Any:
    from elrp_dsl.formulation.solve import solve
    from elrp_dsl.mip.memory import MODEL_SHARE

    limit = task["memory_limit"] and task["memory_limit"] * 1e9 * MODEL_SHARE
    return solve(task["spec"], task["data"], memory_limit=limit, **(task["call"] | changes))


def _relaxed(task: dict[str, Any]) -> dict[str, Any]:
    settings = {k: v for k, v in task["call"]["settings"].items() if (k, v) != ("copies", "auto")}
    relaxed = _solve(task, relax=True, start=None, settings=settings)
    print(f"relaxation: {relaxed.status}, {relaxed.objective}, {relaxed.seconds:.2f} s")
    # Its `optimal` and `feasible` would read as those of a plan.
    status = {"optimal": "relaxed", "feasible": "no_solution"}.get(relaxed.status, relaxed.status)
    bound = relaxed.bound if status == "relaxed" else None
    return {"status": status, "lp_bound": bound, "seconds": round(relaxed.seconds, 3)}


def _solved(task: dict[str, Any]) -> dict[str, Any]:
    from elrp_dsl.problem.settings import apply_settings
    from elrp_dsl.routing.replay import replay

    logged = [-1.0]

    def log(progress: Any) -> None:
        if progress.seconds >= logged[0] + 1:
            logged[0] = progress.seconds
            print(progress)

    before = time.process_time()
    result = _solve(task, on_progress=log)
    cpu_seconds = round(time.process_time() - before, 3)
    print(f"{result.status}: {result.objective}, bound {result.bound}", *result.notes, sep="\n")
    found = {"status": result.status, "cpu_seconds": cpu_seconds, "result": result.to_json()}
    settings = result.facts.get("settings", {})
    plain = result.plan and not (result.instance.data or result.instance.rules)
    if plain and settings.get("curves") == "linear":
        true = replace(apply_settings(task["data"], settings), data={})
        replayed = replay(true, result.plan).objective
        found["replayed"] = "infeasible" if replayed is None else replayed
    return found


if __name__ == "__main__":
    main()
