"""The pricer `labelling`: the heuristic for a first plan, then branch, price and cut."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from elrp_dsl.errors import InputError
from elrp_dsl.formulation.job import Job, Priced
from elrp_dsl.formulation.optimisation import unproven_note
from elrp_dsl.formulation.proofs.limits import hopeless
from elrp_dsl.formulation.searching import uses_heuristic
from elrp_dsl.mip.options import PROOF_GAP, Outcome, judged
from elrp_dsl.mip.program import Program
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan
from elrp_dsl.problem.rules import BATTERY_RULES
from elrp_dsl.verifier.plans import verify

if TYPE_CHECKING:
    from elrp_dsl.routing.exact import ExactResult

_ALWAYS_KEPT = {*BATTERY_RULES, "route-ends", "depot-mid-route"}
_LAST_BUILD = 1 / 3
"""The time to keep for the model over the chosen routes, as a share of the master's."""


def price_routes(job: Job) -> Priced:
    from elrp_dsl.formulation.route_columns import RouteColumns
    from elrp_dsl.routing import exact
    from elrp_dsl.routing.heuristic.companion import Companion

    instance, options, began = _instance(job), job.options, job.deadline.seconds
    columns = RouteColumns(job, instance)
    masters, probe = columns.masters()
    kept = _LAST_BUILD * (job.deadline.seconds - began)
    job.deadline = deadline = job.deadline.within(job.deadline.remaining - kept)
    for master in masters:
        exact.check_master(instance, master)
    sign = -1 if probe.goals[-1].maximize else 1

    if job.request and not options.relax and hopeless(job.request):
        return Priced(Outcome("infeasible"), columns.data([], []))
    threads, heuristic, found = options.threads or 1, None, None
    if instance.customers and uses_heuristic(job):
        heuristic = Companion(instance, masters, deadline, options.seed, threads)
        found = heuristic.first(lambda objective: deadline.report(sign * objective, None))
    starts = [plan for plan in (_given_start(job, instance), found and found.plan) if plan]
    trial = partial(exact.solve, instance, masters[0], time_limit=0)
    tried = [trial(start=plan) for plan in starts] if len(starts) > 1 else []
    if tried and tried[1].start_accepted:
        values = [t.objective if t.start_accepted and t.objective else np.inf for t in tried]
        starts = starts[int(np.argmin(values)) :]
    levels = exact.solve_in_turn(
        instance,
        [(goal.name, master) for goal, master in zip(probe.goals, masters, strict=True)],
        deadline,
        start=starts[0] if starts else None,
        pool=found.pool if found else (),
        heuristic=heuristic and heuristic.turn,
        on_progress=lambda *figures: deadline.report(*(f and sign * f for f in figures)),
        gap=options.gap,
        seed=options.seed,
        threads=threads,
        relax=options.relax,
    )

    accepted = None
    if job.start is not None and not options.relax:
        accepted = levels[0].start_accepted
        if isinstance(job.start, Plan):
            valid = verify(instance, job.start).valid
            accepted = valid and (tried or levels)[0].start_accepted
        job.notes.append(f"The start was {'accepted' if accepted else 'not accepted'}.")
    result = levels[-1]
    outcome = _outcome(job, levels, probe, probe.variables[columns.variable].first)
    return Priced(outcome, columns.data(result.columns, result.kinds), result.plan, accepted)


def _outcome(job: Job, levels: list["ExactResult"], probe: Program, first_route: int) -> Outcome:
    result, goal = levels[-1], probe.goals[-1]
    sign = -1 if goal.maximize else 1
    objective, bound = (f and sign * f for f in (result.objective, result.bound))
    if result.relaxed and result.status not in ("optimal", "infeasible"):
        job.notes.append(
            f"The pricer has no resource for {', '.join(result.relaxed)}. Its plans keep every "
            "rule and its bound is valid, but the gap may close slowly."
        )
    elif result.status in ("feasible", "no_solution") and _ended_early(job):
        job.notes.append(
            "The routes are too many to price, so the gap stays open. If a rule or a cost rewards "
            "stops, give T or limit them."
        )
    unproven = [
        (g, r) for g, r in zip(probe.goals[:-1], levels, strict=False) if r.status != "optimal"
    ]
    if unproven:
        earlier, level = unproven[0]
        known = level.bound and (-1 if earlier.maximize else 1) * level.bound
        if level.objective is not None:
            job.notes.append(unproven_note(earlier.name, known))
        bound = None
    if result.static_values is None or result.column_values is None:
        return Outcome(result.status, None, bound)
    point = np.insert(result.static_values, first_route, result.column_values)
    outcome = judged(objective, bound, point, goal.maximize, result.unit)
    if result.duals is not None:
        outcome = replace(outcome, duals=sign * result.duals[: probe.rows.size])
    return outcome if result.status == "optimal" else replace(outcome, status=result.status)


def _ended_early(job: Job) -> bool:
    return not (job.deadline.over or job.options.relax or job.options.gap > PROOF_GAP)


def _instance(job: Job) -> Instance:
    if job.request is None:
        raise InputError(
            f"{job.spec.name} generates routes, so it needs an instance, not JSON data"
        )
    if job.options.solver != "highs":
        job.notes.append("Routes are priced with HiGHS, whichever solver is asked for.")
        job.options = replace(job.options, solver="highs")
    if job.options.native:
        raise InputError("the pricer labelling takes no --solver-option", "leave it out")
    instance = job.request.instance
    if kept := sorted(instance.waived & _ALWAYS_KEPT):
        cause = f"The pricer makes no route that breaks {' or '.join(kept)}, waived or not."
        job.request.doubt(cause, "Use a compact formulation")
    return instance.without_waived_limits().with_finite_legs()


def _given_start(job: Job, instance: Instance) -> Plan | None:
    if not isinstance(job.start, Plan):
        return None
    verdict = verify(instance, job.start)
    if not verdict.valid:
        job.notes.append(f"The start is no valid plan: {verdict.violations[0].message}.")
        return None
    return replace(job.start, routes=verdict.plan.routes)
