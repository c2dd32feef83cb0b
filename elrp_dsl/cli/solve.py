"""`elrpc solve`."""

import time
from functools import partial
from typing import Annotated

import typer

from elrp_dsl.cli import options as o
from elrp_dsl.cli.output import show_warnings
from elrp_dsl.errors import InputError
from elrp_dsl.mip.options import PROOF_GAP

Gap = Annotated[float, typer.Option(metavar="G", help="Stop at this relative gap; 0.01 is 1%.")]
Relax = Annotated[bool, typer.Option("--relax", help="Solve the linear relaxation.")]
Start = Annotated[
    str | None,
    typer.Option(
        metavar="FILE|heuristic", help="Start from a plan, a result or values; or search."
    ),
]
Native = Annotated[
    list[str] | None,
    typer.Option("--solver-option", metavar="NAME=VALUE", help="Pass the solver's own option."),
]


def solve(
    spec: o.SpecArgument,
    data: o.DataArgument,
    overlays: o.Overlays = None,
    settings: o.Settings = None,
    candidates: o.Candidates = None,
    extra: o.Extra = None,
    solver: o.SolverOption = o.Solver.HIGHS,
    time_limit: o.TimeLimit = None,
    gap: Gap = PROOF_GAP,
    threads: o.Threads = None,
    seed: o.Seed = 0,
    relax: Relax = False,
    start: Start = None,
    native: Native = None,
    plugins: o.Plugins = None,
    memory_limit: o.MemoryLimit = None,
    output: o.PlanOutput = None,
    plot: o.Plot = None,
    as_json: o.Json = False,
) -> None:
    """Solve a spec on data, and verify the plan. Ctrl-C returns the best plan so far."""
    began = time.monotonic()
    from elrp_dsl.deadline import less_start_up
    from elrp_dsl.formats.inputs import spec_and_data
    from elrp_dsl.language.warnings import warnings
    from elrp_dsl.problem.instance import Instance

    checked, given = spec_and_data(spec, overlays, data, candidates, extra)
    show_warnings(warnings(checked))
    inputs = (data, candidates, *checked.files, *(extra or ()))
    o.require_plan_outputs(output, plot, given, *inputs, relax=relax)
    if plot and not isinstance(given, Instance):
        raise InputError(f"{data}: --plot needs an instance, and this is JSON data")
    if plot and relax:
        raise InputError("--plot draws a plan, and --relax gives none", "leave one of them out")

    from elrp_dsl.cli.progress import live_progress
    from elrp_dsl.cli.result_view import finish
    from elrp_dsl.formulation import solve as solving
    from elrp_dsl.formulation.job import Job

    with live_progress() as listen:
        o.run_plugins(plugins)
        result = solving.solve(
            checked,
            given,
            settings=o.parse_settings(settings),
            solver=solver.value,
            time_limit=less_start_up(time_limit, began),
            gap=gap,
            threads=threads,
            seed=seed,
            relax=relax,
            start=start,
            solver_options=o.parse_settings(native, "--solver-option"),
            memory_limit=o.gigabytes(memory_limit),
            on_progress=listen,
        )
    job = partial(Job.of, checked, given, o.parse_settings(settings))
    finish(result, checked.title, output, as_json, plot, lambda: job().request)
