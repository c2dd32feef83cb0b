"""`elrpc search`."""

import time
from dataclasses import replace
from typing import Annotated

import typer

from elrp_dsl.cli import options as o
from elrp_dsl.deadline import Deadline, less_start_up
from elrp_dsl.mip.options import Options

Iterations = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help="Stop after N iterations. Alone, it repeats exactly."),
]
SpecOption = Annotated[
    str | None,
    typer.Option(
        "--spec", metavar="SPEC", help="A spec over routes, such as vrptw. The default is routes."
    ),
]


def search(
    instance: o.InstanceArgument,
    spec: SpecOption = None,
    overlays: o.Overlays = None,
    settings: o.Settings = None,
    candidates: o.Candidates = None,
    extra: o.Extra = None,
    time_limit: o.TimeLimit = None,
    iterations: Iterations = None,
    threads: o.Threads = None,
    seed: o.Seed = 0,
    plugins: o.Plugins = None,
    output: o.PlanOutput = None,
    plot: o.Plot = None,
    as_json: o.Json = False,
) -> None:
    """Search for a good plan with the heuristic alone. It gives no bound."""
    began = time.monotonic()
    from elrp_dsl.cli.progress import live_progress
    from elrp_dsl.cli.result_view import finish
    from elrp_dsl.formats.inputs import instance_with, spec_and_data
    from elrp_dsl.formulation.data_rules import implied_spec
    from elrp_dsl.formulation.searching import search_alone

    options = Options(time_limit=time_limit, threads=threads, seed=seed)
    values = o.parse_settings(settings)
    o.run_plugins(plugins)
    implied = None
    if spec is None and not overlays:
        own = instance_with(instance, values, candidates, extra or ())
        if (implied := implied_spec(own)) is None:
            o.require_plan_outputs(output, plot, own, instance, candidates, *(extra or ()))
            with live_progress() as listen:
                options = replace(options, time_limit=less_start_up(time_limit, began))
                result = search_alone(own, options, iterations, listen)
            finish(result, None, output, as_json, plot)
            return
        values = {}

    # Only a spec needs the libraries that evaluate it.
    from elrp_dsl.cli.output import show_warnings
    from elrp_dsl.formulation.job import Job
    from elrp_dsl.formulation.spec_search import DEFAULT_SPEC, search_spec
    from elrp_dsl.language.warnings import warnings

    checked, given = implied or spec_and_data(
        spec or DEFAULT_SPEC, overlays, instance, candidates, extra
    )
    show_warnings(warnings(checked))
    inputs = (instance, candidates, *checked.files, *(extra or ()))
    o.require_plan_outputs(output, plot, given, *inputs)
    with live_progress() as listen:
        deadline = Deadline.after(less_start_up(time_limit, began), listen)
        job = Job.of(checked, given, values, options=options, deadline=deadline)
        result = search_spec(job, iterations)
    finish(result, checked.title, output, as_json, plot, lambda: job.request)
