"""`elrpc verify`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from elrp_dsl.cli import options as o
from elrp_dsl.cli.output import print_json

PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="Our JSON, or the published XML.")]
OtherFile = Annotated[
    Path | None, typer.Argument(metavar="[OTHER]", help="A second plan, to set beside the first.")
]


def verify(
    instance: o.InstanceArgument,
    plan: PlanFile,
    other: OtherFile = None,
    settings: o.Settings = None,
    candidates: o.Candidates = None,
    plot: o.Plot = None,
    as_json: o.Json = False,
) -> None:
    """Replay a plan on an instance, with no model, and name each rule that it breaks."""
    from rich.console import Console
    from rich.text import Text

    from elrp_dsl import reading
    from elrp_dsl.cli.plan_view import show_verdict

    own = reading.instance_with(instance, o.parse_settings(settings), candidates)
    files = [plan] if other is None else [plan, other]
    o.require_plot(plot, None, instance, candidates, *files)
    verdicts = [reading.verify(own, file) for file in files]
    valid = all(verdict.valid for verdict in verdicts)
    if as_json:
        found = [verdict.to_json() for verdict in verdicts]
        whole = {"valid": valid, "plans": found} if other else found[0]
        print_json({**whole, "notes": own.notes})
    else:
        console = Console()
        for file, verdict in zip(files, verdicts, strict=True):
            if other:
                console.print(Text(str(file), "bold"), soft_wrap=True)
            show_verdict(console, own, verdict)
        for note in own.notes:
            print(f"note: {note}", file=sys.stderr)
    if plot:
        from elrp_dsl.problem.plots.files import save_figure
        from elrp_dsl.problem.plots.plans import Panel, draw_plans

        pairs = zip(files, verdicts, strict=True)
        save_figure(draw_plans([Panel(own, v, f"{own.name}: {f}") for f, v in pairs]), plot)
    raise typer.Exit(0 if valid else 1)
