"""`elrpc check`."""

from typing import Annotated

import typer

from elrp_dsl.cli.options import Json, Overlays, SpecArguments
from elrp_dsl.cli.output import print_json, show_warnings
from elrp_dsl.language.diagnostics import Diagnostic, SpecError, count

Strict = Annotated[bool, typer.Option("--strict", help="Exit with 1 if there is a warning.")]


def check(
    specs: SpecArguments, overlays: Overlays = None, strict: Strict = False, as_json: Json = False
) -> None:
    """Check specs, without data. An overlay is checked on the specs that it is for."""
    from elrp_dsl.language.slips import warnings_on_bases
    from elrp_dsl.loading import load_on_bases

    faults, slips = list[Diagnostic](), list[Diagnostic]()
    for spec in specs:
        try:
            own = warnings_on_bases(load_on_bases(spec, overlays or ()))
        except SpecError as error:
            faults += error.diagnostics
            continue
        slips += own
        if not as_json:
            show_warnings(own)
            print(f"{spec}: ok" + f", with {count(len(own), 'warning', 'warnings')}" * bool(own))
    if faults:
        raise SpecError(*dict.fromkeys(faults))
    if as_json:
        print_json({"status": "ok", "diagnostics": [slip.to_json() for slip in slips]})
    raise typer.Exit(1 if strict and slips else 0)
