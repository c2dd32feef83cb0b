"""`elrpc verify`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from elrp_dsl.cli import options as o
from elrp_dsl.cli.output import print_json

PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="Our JSON, or the published XML.")]


def verify(
    instance: o.InstanceArgument,
    plan: PlanFile,
    settings: o.Settings = None,
    candidates: o.Candidates = None,
    as_json: o.Json = False,
) -> None:
    """Replay a plan on an instance, with no model, and name each rule that it breaks."""
    from rich.console import Console

    from elrp_dsl import reading
    from elrp_dsl.cli.plan_view import show_verdict

    own = reading.instance_with(instance, o.parse_settings(settings), candidates)
    verdict = reading.verify(own, plan)
    if as_json:
        print_json({**verdict.to_json(), "notes": own.notes})
    else:
        show_verdict(Console(), own, verdict)
        for note in own.notes:
            print(f"note: {note}", file=sys.stderr)
    raise typer.Exit(0 if verdict.valid else 1)
