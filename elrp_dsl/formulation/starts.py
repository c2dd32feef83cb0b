"""Turns a plan, or values by name, into a whole solution for the solver to start from."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from elrp_dsl.deadline import Deadline
from elrp_dsl.errors import InputError
from elrp_dsl.formats.json_files import read_json
from elrp_dsl.formats.plans.reader import plan_from_json, read_plan
from elrp_dsl.formats.start_values import StartValues, start_values
from elrp_dsl.formulation.job import Job, Start
from elrp_dsl.formulation.legs import Inexpressible, Legs, declares_plan
from elrp_dsl.formulation.result import Result
from elrp_dsl.formulation.searching import searched
from elrp_dsl.formulation.spec_search import RouteModel
from elrp_dsl.formulation.value_starts import fixings, obstacle
from elrp_dsl.language.model import Set, Spec, Variable
from elrp_dsl.mip.driver import solve_program
from elrp_dsl.mip.named_rows import NamedRows
from elrp_dsl.mip.options import PROOF_GAP, Options, Outcome
from elrp_dsl.mip.program import Program, Rows
from elrp_dsl.mip.separation import Separation
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan
from elrp_dsl.verifier.plans import verify

_HEURISTIC_SHARE = 0.25
_COMPLETION_SHARE = 0.5


def as_start(start: Any, spec: Spec, data: object) -> Start:
    """From a plan, a result, a mapping of values, `heuristic`, or the file of one of them."""
    if start is None or isinstance(start, Plan | StartValues):
        return start
    if isinstance(start, Result):
        takes_plan = declares_plan(spec) or any(x.pricer for x in spec.all(Set))
        if start.plan and takes_plan:
            return start.plan
        return start_values({"status": start.status, "values": start.values}, "start")
    if isinstance(start, Mapping):
        given, source = start, "start"
    elif start == "heuristic":
        return "heuristic"
    elif isinstance(data, Instance) and Path(start).suffix.lower() != ".json":
        return read_plan(start, data)
    else:
        given, source = read_json(start), str(start)
    if isinstance(data, Instance) and not _holds_values(given, spec):
        return plan_from_json(given, source)
    return start_values(given, source)


def _holds_values(given: object, spec: Spec) -> bool:
    """A variable may be called `routes`, and then has a number where a plan has a list."""
    if not isinstance(given, Mapping):
        return False
    if "status" in given or isinstance(given.get("routes", 0), list | None):
        return bool(given.get("values")) and not given.get("routes")
    return "values" in given or any(x.name in given for x in spec.all(Variable))


def complete(
    program: Program, fixing: Rows, options: Options, deadline: Deadline, separation: Separation
) -> Outcome:
    """The best solution under the rows that fix a plan."""
    lazy = [family for family in separation.families if family.lazy]
    plain = replace(options, native={}, gap=PROOF_GAP, relax=False)
    needed = Separation(separation.model, lazy, separation.width)
    return solve_program(program.with_rows(fixing), plain, deadline, needed)


def starting_point(
    job: Job, program: Program, legs: Legs | None, separation: Separation
) -> Outcome | None:
    """None, with the reason among the job's notes, if the start cannot be used."""
    if isinstance(job.start, StartValues):
        return _from_values(job, job.start, program, separation)
    if legs is None:
        message = f"--start needs an instance, and a spec that declares its plan ({job.spec.name})"
        remedy = "give values by name, or add `plan legs[...]` and `plan stops[...]` as in m3.elrp"
        raise InputError(message, remedy)
    plan = job.start if isinstance(job.start, Plan) else _searched(job, legs)
    if plan is None:
        job.notes.append("The heuristic found no plan to start from.")
        return None
    try:
        try:
            fixing = legs.fit(plan)
        except Inexpressible as reason:
            fixing = legs.fit_order(plan)
            job.notes.append(f"The start's stops were chosen anew: {reason}.")
    except Inexpressible as reason:
        job.notes.append(f"The start was not accepted: {reason}.")
        return None
    deadline = job.deadline.part(_COMPLETION_SHARE, silent=True)
    outcome = complete(program, fixing, job.options, deadline, separation)
    if outcome.point is not None:
        return outcome
    cause = "there was no time to complete it"
    if outcome.status == "infeasible":
        broken = verify(legs.instance, plan).violations
        cause = broken[0].message if broken else "the model's constraints cut it off"
    job.notes.append(f"The start was not accepted: {cause}.")
    return None


def _from_values(
    job: Job, start: StartValues, program: Program, separation: Separation
) -> Outcome | None:
    deadline = job.deadline.part(_COMPLETION_SHARE, silent=True)
    cause = "it gives no value that can be used"
    for fixing, note in fixings(job, start, program):
        if plain := obstacle(fixing, NamedRows(separation.model, program)):
            cause = plain
            continue
        outcome = complete(program, fixing, job.options, deadline, separation)
        if outcome.point is not None:
            job.notes += [note] if note else []
            return outcome
        if outcome.status != "infeasible":
            is_late = outcome.status == "no_solution"
            cause = "there was no time to complete it" if is_late else "the model is unbounded"
            break
        cause = "the model's constraints cut it off"
    job.notes.append(f"The start was not accepted: {cause}.")
    return None


def _searched(job: Job, legs: Legs) -> Plan | None:
    if model := RouteModel.behind(job):
        # The compact model's own rules and network hold, wherever its base spec changes them.
        model = replace(model, instance=legs.instance)
        return model.searched(job, _HEURISTIC_SHARE, max_stops=legs.most_stops).plan
    deadline = job.deadline.part(_HEURISTIC_SHARE)
    return searched(legs.instance, job.options, deadline, max_stops=legs.most_stops).plan
