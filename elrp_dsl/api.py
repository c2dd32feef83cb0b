"""The public functions. docs/python.md shows them at work."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from elrp_dsl.files import StrPath
from elrp_dsl.formulation.copies import raise_copies
from elrp_dsl.formulation.job import Job
from elrp_dsl.formulation.result import Result
from elrp_dsl.formulation.run import model_of, run
from elrp_dsl.language.model import Spec
from elrp_dsl.loading import as_spec
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan
from elrp_dsl.problem.plan_files import read_plan
from elrp_dsl.reading import Extra, read, with_data
from elrp_dsl.runtime.memory import MODEL_SHARE, available_memory
from elrp_dsl.runtime.model import Model
from elrp_dsl.solving.options import PROOF_GAP, Options
from elrp_dsl.solving.watch import Progress, Watch

Data = Instance | Mapping[str, Any] | StrPath


def model_data(
    spec: Spec | StrPath,
    data: Data,
    *,
    settings: Mapping[str, Any] | None = None,
    extra: Sequence[Extra] = (),
) -> Mapping[str, Any]:
    """What a generated module's `build` takes, for the spec that it was compiled from."""
    checked = as_spec(spec)
    return Job.of(checked, _data(data, extra, checked), settings or {}).data


def build(
    spec: Spec | StrPath,
    data: Data,
    *,
    overlays: Sequence[StrPath] = (),
    settings: Mapping[str, Any] | None = None,
    extra: Sequence[Extra] = (),
    memory_limit: float | None = None,
) -> Model:
    """The `linopy.Model`, without the rows of cut families."""
    checked = as_spec(spec, overlays)
    return model_of(Job.of(checked, _data(data, extra, checked), settings or {}, memory_limit))


def solve(
    spec: Spec | StrPath,
    data: Data,
    *,
    overlays: Sequence[StrPath] = (),
    settings: Mapping[str, Any] | None = None,
    extra: Sequence[Extra] = (),
    solver: str = "highs",
    time_limit: float | None = None,
    gap: float = PROOF_GAP,
    threads: int | None = None,
    seed: int = 0,
    relax: bool = False,
    start: Plan | StrPath | None = None,
    solver_options: Mapping[str, Any] | None = None,
    memory_limit: float | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Builds, solves and verifies. The time limit covers the build; Ctrl-C ends the search."""
    options = Options(solver, time_limit, gap, threads, seed, relax, solver_options or {})
    watch = Watch.lasting(time_limit, on_progress)
    checked = as_spec(spec, overlays)
    given = _data(data, extra, checked)
    settings = dict(settings or {})
    room = MODEL_SHARE * available_memory() if memory_limit is None else memory_limit
    first: Any = start
    if start is not None and not isinstance(start, Plan) and start != "heuristic":
        first = read_plan(start)

    def job_for(**more: Any) -> Job:
        job = Job.of(checked, given, settings | more, room)
        return replace(job, options=options, watch=watch, start=first)

    automatic = {**checked.options, **settings}.get("copies") == "auto"
    if automatic and isinstance(given, Instance) and "copy_number" in checked.data:
        return raise_copies(lambda copies: job_for(copies=copies), given, watch)
    return run(job_for())


def _data(data: Data, extra: Sequence[Extra], spec: Spec) -> Instance | Mapping[str, Any]:
    given = data if isinstance(data, Instance | Mapping) else read(data)
    return with_data(given, extra, spec)
