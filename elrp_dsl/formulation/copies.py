"""`copies=auto`: the paper's procedure of raising β until the result stops improving."""

from collections.abc import Callable
from dataclasses import replace

from elrp_dsl.formulation.job import Job
from elrp_dsl.formulation.result import Result
from elrp_dsl.formulation.run import run
from elrp_dsl.problem.causes import plain_causes
from elrp_dsl.problem.instance import Instance
from elrp_dsl.solving.watch import Watch

_SHARE = 0.5
"""Of the time that is left, for each β."""


def raise_copies(job_for: Callable[[int], Job], instance: Instance, watch: Watch) -> Result:
    """Goes on past infeasibility, until each leg of any plan could visit the same station."""
    tried: list[Result] = []
    best: Result | None = None
    for copies in range(max(1, 2 * len(instance.customers))):
        job = job_for(copies)
        job.watch = watch.part(_SHARE)
        if best is not None and best.plan is not None:
            job.start = best.plan
        result = run(job)
        tried.append(result)
        stalled = best is not None and best.objective is not None and not _better(result, best)
        if best is None or not stalled or result.status == "optimal":
            best = result
        hopeless = (
            result.status == "infeasible" and result.instance and plain_causes(result.instance)
        )
        if stalled or watch.over or hopeless or result.status == "unbounded":
            break
    assert best is not None
    history = [
        {"copies": n, "status": r.status, "objective": r.objective} for n, r in enumerate(tried)
    ]
    steps = "; ".join(
        f"β = {n}: {r.status if r.objective is None else format(r.objective, '.6g')}"
        for n, r in enumerate(tried)
    )
    return replace(
        best,
        seconds=watch.seconds,
        notes=(f"Tried {steps}. A larger β may still do better.", *best.notes),
        facts={**best.facts, "copies_tried": history},
    )


def _better(result: Result, best: Result) -> bool:
    if result.objective is None or best.objective is None:
        return False
    return result.objective < best.objective - 1e-6 * max(1.0, abs(best.objective))
