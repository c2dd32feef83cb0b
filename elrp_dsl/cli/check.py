"""`elrpc check`."""

from typing import Annotated

import typer

from elrp_dsl.cli.options import Json, Overlays, SpecArguments

Strict = Annotated[bool, typer.Option("--strict", help="Exit with 1 if there is a warning.")]


def check(
    specs: SpecArguments, overlays: Overlays = None, strict: Strict = False, as_json: Json = False
) -> None:
    """Check specs, without data. An overlay is checked on the specs that it is for."""
    from elrp_dsl.cli.checking import check_specs

    raise typer.Exit(check_specs(specs, overlays or (), strict, as_json))
