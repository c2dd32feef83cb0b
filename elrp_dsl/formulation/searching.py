"""Runs the heuristic, for a start or on its own."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from elrp_dsl.deadline import Deadline, Progress
from elrp_dsl.formats.unused import unused_data_notes
from elrp_dsl.formulation.result import Result
from elrp_dsl.mip.options import Options
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan
from elrp_dsl.routing.causes import plain_causes
from elrp_dsl.verifier.plans import verify
from elrp_dsl.verifier.verdict import Verdict

if TYPE_CHECKING:
    from elrp_dsl.formulation.job import Job
    from elrp_dsl.routing.exact import Master
    from elrp_dsl.routing.heuristic import SearchResult


_SLOW_START = 5.0
FEW_CUSTOMERS, FEW_STATIONS = 10, 8


def uses_heuristic(job: "Job") -> bool:
    """Pricing alone settles a small instance at once, unless rules make plans hard to find."""
    if job.start == "heuristic" or not (job.priced_set and job.request):
        return job.start == "heuristic"
    instance = job.request.instance
    small = len(instance.customers) <= FEW_CUSTOMERS and len(instance.stations) <= FEW_STATIONS
    return not small or bool(instance.rules or instance.kinds)


def warm_up(deadline: Deadline, *, heuristic: bool = True, pricing: bool = False) -> list[str]:
    """Has Numba compile the kernels, if it never has, without using up the time limit."""
    from elrp_dsl.routing.kernel_cache import UNSAVED, KernelCache
    from elrp_dsl.routing.warming import load_kernels

    before = deadline.seconds
    load_kernels(heuristic=heuristic, pricing=pricing)
    if (taken := deadline.seconds - before) < _SLOW_START:
        return []
    deadline.ends += taken
    again = UNSAVED if KernelCache.unsaved else "It is done once."
    beyond = "" if deadline.limit is None else " beyond the time limit"
    return [f"Compiling took {taken:.0f} s{beyond}. {again}"] if KernelCache.announced else []


def searched(
    instance: Instance,
    options: Options,
    deadline: Deadline,
    *,
    effort: float | None = 1.0,
    iterations: int | None = None,
    max_stops: int | None = None,
    masters: Sequence["Master"] = (),
    maximize: bool = False,
) -> "SearchResult":
    """`effort` multiplies the default iterations; with None, all of the time is used.

    `maximize` is whether the last master's objective is the negative of the one to report.
    """
    from elrp_dsl.routing.heuristic import default_iterations, search

    if iterations is None and effort is not None:
        iterations = int(effort * default_iterations(instance))
    return search(
        instance.without_waived_limits().with_finite_legs(),
        seed=options.seed,
        time_limit=None if options.time_limit is None else deadline.remaining,
        iterations=iterations,
        threads=options.threads or 1,
        stop=deadline.stop,
        on_improve=lambda objective: deadline.report(-objective if maximize else objective, None),
        max_stops=max_stops,
        masters=masters,
    )


def search_alone(
    instance: Instance,
    options: Options,
    iterations: int | None = None,
    listener: Callable[[Progress], None] | None = None,
) -> Result:
    deadline = Deadline.after(options.time_limit, listener)
    notes = (
        *instance.notes,
        *unused_data_notes("The heuristic", list(instance.data)),
        *warm_up(deadline),
    )
    instance = replace(instance, data={})
    if causes := plain_causes(instance):
        return not_searched(instance, causes, deadline, notes)
    with deadline.stopping_on_interrupt():
        found = searched(instance, options, deadline, effort=None, iterations=iterations)
    return verified(found, instance, partial(verify, instance), deadline, notes)


def not_searched(
    instance: Instance, causes: Sequence[str], deadline: Deadline, notes: Sequence[str]
) -> Result:
    said = ("No plan exists, so there was no search.", *(f"{cause}." for cause in causes))
    return replace(_no_plan(instance, deadline, (*notes, *said), 0), causes=tuple(causes))


def _no_plan(
    instance: Instance, deadline: Deadline, notes: Sequence[str], iterations: int
) -> Result:
    facts = {"formulation": "heuristic", "instance": instance.name, "iterations": iterations}
    seconds = deadline.seconds
    return Result(
        "no_solution", seconds=seconds, instance=instance, notes=tuple(notes), facts=facts
    )


def verified(
    found: "SearchResult",
    instance: Instance,
    verdict_on: Callable[[Plan], Verdict],
    deadline: Deadline,
    notes: Sequence[str],
) -> Result:
    """The result, with the plan only if it is valid, and its time as the objective."""
    result = _no_plan(instance, deadline, notes, found.iterations)
    if found.plan is None:
        return result
    verdict = verdict_on(found.plan)
    if not verdict.valid:
        return replace(result, verdict=verdict)
    plan = replace(found.plan, stations=verdict.stations)
    return replace(
        result, status="feasible", objective=verdict.objective, plan=plan, verdict=verdict
    )
