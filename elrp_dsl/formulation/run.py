"""Solves a job, verifies its plan, and claims no more than was proven."""

from dataclasses import replace
from typing import Any

from elrp_dsl import registry
from elrp_dsl.formulation import route_pricer  # noqa: F401  (registers the built-in pricer)
from elrp_dsl.formulation.coverage import unchecked
from elrp_dsl.formulation.job import Job, Priced
from elrp_dsl.formulation.legs import Inexpressible, Legs, declares_plan
from elrp_dsl.formulation.result import Result
from elrp_dsl.formulation.searching import warm_up
from elrp_dsl.formulation.starts import complete, starting_point
from elrp_dsl.language.slips import empty_family
from elrp_dsl.problem.causes import plain_causes
from elrp_dsl.problem.plan import Plan
from elrp_dsl.problem.verifier import verify
from elrp_dsl.runtime.model import Model
from elrp_dsl.solving.backend import backend_for
from elrp_dsl.solving.driver import solve_program
from elrp_dsl.solving.options import Outcome, judged
from elrp_dsl.solving.program import Program
from elrp_dsl.solving.separation import Separation
from elrp_dsl.solving.watch import Watch

_RECHARGING_SECONDS = 3.0


def run(job: Job) -> Result:
    backend_for(job.options.solver)
    if job.request and (job.priced_set or job.start == "heuristic"):
        job.notes += warm_up(job.watch, pricing=bool(job.priced_set))
    if job.priced_set:
        with job.watch.stopping_on_interrupt():
            priced = price(job)
        program = Program.of(job.build(priced.columns))
        return _result(job, program, priced.outcome, priced.plan, priced.start_accepted, {})
    model = job.build()
    program = Program.of(model)
    facts: dict[str, Any] = {"build_seconds": round(job.watch.seconds, 3)}
    if model.spec.contradictions:
        job.notes += [f"{cause}." for cause in model.spec.contradictions]
        return _result(job, program, Outcome("infeasible"), None, None, facts)
    with job.watch.stopping_on_interrupt():
        return _solve(job, model, program, facts)


def price(job: Job) -> Priced:
    priced = job.priced_set
    assert priced and priced.pricer
    return registry.find(registry.PRICERS, "pricer", priced.pricer, priced.span)(job)


def model_of(job: Job) -> Model:
    """With a priced set, the model over the columns that its relaxation generates."""
    if not job.priced_set:
        return job.build()
    columns = price(replace(job, options=replace(job.options, relax=True))).columns
    job.notes.append(
        f"The model holds only the members of {job.priced_set.name} that its relaxation generated: "
        "it has the same LP bound, and may have a worse optimum."
    )
    return job.build(columns)


def whole_program(job: Job) -> Program:
    """For a file: with every lazy row that can be listed, and a note on those that cannot."""
    model = model_of(job)
    program = Program.of(model)
    if program.later:
        job.notes.append(
            f"The file has the first objective, {program.objective}, alone. For the next, export "
            f"with an overlay that drops {program.objective} and bounds it by a constraint."
        )
    for family in model.spec.cuts:
        if not family.lazy:
            job.notes.append(f"The cuts {family.name} are left out; the optimum is the same.")
        elif family.separator:
            job.notes.append(f"The lazy rows {family.name} are left out, so this is a relaxation.")
    listed = [family for family in model.spec.cuts if not family.separator]
    return program.with_rows(Separation(model, listed, program.width).listed_lazy_rows())


def _solve(job: Job, model: Model, program: Program, facts: dict[str, Any]) -> Result:
    request, options = job.request, job.options
    separation = Separation(model, model.spec.cuts, program.width)
    legs = Legs(job.spec, model, request.instance) if request and declares_plan(job.spec) else None
    start = accepted = None
    if job.start is not None and options.relax:
        job.notes.append("A relaxation takes no start.")
    elif job.start is not None:
        start, accepted = starting_point(job, program, legs, separation), False
    outcome = solve_program(program, options, job.watch, separation, start.point if start else None)
    if outcome.unproven:
        name, bound = outcome.unproven
        known = "" if bound is None else f" (its bound is {bound:.6g})"
        job.notes.append(f"{name} is not proven optimal{known}, so what follows it has no bound.")
    if start and outcome.status != "unbounded":
        accepted = _no_worse(program, outcome, start)
        verdict = "accepted" if accepted else "did not take up"
        job.notes.append(f"The solver {verdict} the start, of objective {start.objective:.6g}.")
        if not accepted:
            outcome = judged(
                start.objective, outcome.bound, start.point, program.goals[-1].maximize
            )
    plan = None
    if legs and request and outcome.point is not None and not options.relax:
        if outcome.status == "feasible":
            outcome = _recharged(job, program, legs, outcome, separation)
        plan = legs.read(outcome.point, request.energy_unit)
    if separation.families:
        facts["cuts"] = {
            family.name: separation.added[family.name] for family in separation.families
        }
    return _result(job, program, outcome, plan, accepted, facts)


def _no_worse(program: Program, a: Outcome, b: Outcome) -> bool:
    return a.point is not None and b.point is not None and program.no_worse(a.point, b.point)


def _recharged(
    job: Job, program: Program, legs: Legs, outcome: Outcome, separation: Separation
) -> Outcome:
    """An incumbent may charge more than its routes need, and so overstate what its plan takes."""
    try:
        fixing = legs.fit(legs.read(outcome.point, 1.0))
    except Inexpressible:
        return outcome
    best = complete(program, fixing, job.options, Watch.lasting(_RECHARGING_SECONDS), separation)
    if not _no_worse(program, best, outcome):
        return outcome
    return judged(best.objective, outcome.bound, best.point, program.goals[-1].maximize)


def _result(
    job: Job,
    program: Program,
    outcome: Outcome,
    plan: Plan | None,
    start_accepted: bool | None,
    facts: dict[str, Any],
) -> Result:
    request, verdict = job.request, None
    notes = job.all_notes
    if job.watch.stop.is_set():
        notes.append("Stopped on request.")
    if job.options.relax and program.later:
        notes.append(
            f"This is the linear relaxation: no plan, and a bound on {program.objective} only."
        )
    elif job.options.relax:
        notes.append("This is the linear relaxation: it gives a bound, and no plan.")
    values = {} if outcome.point is None else program.values(outcome.point)
    if request and plan is not None:
        verdict = replace(verify(request.instance, plan), unchecked=unchecked(job.spec))
        plan = replace(plan, stations=verdict.stations)
        if not verdict.valid:
            notes.append(
                f"The model's solution ({outcome.status}, {outcome.objective:.6g}) breaks a rule "
                "of the problem, so it is no plan. Is a constraint missing?"
            )
            outcome, plan = Outcome("no_solution", bound=outcome.bound), None
    elif request and outcome.point is not None and not job.options.relax:
        notes.append(f"{job.spec.name} declares no plan, so nothing was verified.")
    if request and outcome.status == "infeasible":
        notes += [f"{cause}." for cause in plain_causes(request.instance)]
    empty = (name for name, family in program.constraints.items() if not family.keys.size)
    slips = tuple(filter(None, (empty_family(job.spec, name) for name in empty)))
    if request and not request.exact and not job.options.relax:
        facts |= {"model_status": outcome.status, "model_bound": outcome.bound}
        outcome = judged(outcome.objective, None, outcome.point, program.maximize)
    return Result(
        status=outcome.status,
        objective=outcome.objective,
        bound=outcome.bound,
        seconds=job.watch.seconds,
        plan=plan,
        verdict=verdict,
        instance=request.instance if request else None,
        values=values,
        objectives=_objectives(program, outcome),
        notes=tuple(notes),
        warnings=slips,
        start_accepted=start_accepted,
        facts={
            "formulation": job.spec.name,
            "solver": job.options.solver,
            **program.size,
            **facts,
            **(_instance_facts(job) if request else {}),
        },
    )


def _objectives(program: Program, outcome: Outcome) -> dict[str, float]:
    if outcome.objective is None or not program.objective:
        return {}
    earlier = program.objectives(outcome.point) if program.later else {}
    return earlier | {program.goals[-1].name: outcome.objective}


def _instance_facts(job: Job) -> dict[str, Any]:
    assert job.request
    request = job.request
    return {"instance": request.instance.name, "settings": dict(request.settings), **request.facts}
