"""`elrpc check`."""

from elrp_dsl.cli.options import Json, Overlays, SpecArguments
from elrp_dsl.cli.output import print_json
from elrp_dsl.language.diagnostics import Diagnostic, SpecError


def check(specs: SpecArguments, overlays: Overlays = None, as_json: Json = False) -> None:
    """Check specs, without data. An overlay is checked on the specs that it is for."""
    from elrp_dsl.loading import load_on_bases

    faults: list[Diagnostic] = []
    for spec in specs:
        try:
            load_on_bases(spec, overlays or ())
        except SpecError as error:
            faults += error.diagnostics
        else:
            if not as_json:
                print(f"{spec}: ok")
    if faults:
        raise SpecError(*dict.fromkeys(faults))
    if as_json:
        print_json({"status": "ok", "diagnostics": []})
