"""The `elrpc` command. Exit status: 0 for yes, 1 for no, and 2 for bad input."""

import io
import sys
import warnings

from elrp_dsl.cli.output import print_json
from elrp_dsl.errors import InputError
from elrp_dsl.language.diagnostics import CodedError, SpecError, count


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: print(f"note: {message}", file=sys.stderr)
            _dispatch(arguments)
    except MemoryError:
        _refuse(InputError("out of memory", "use a smaller formulation or instance"), arguments)
    except (SpecError, InputError) as error:
        _refuse(error, arguments)


def _dispatch(arguments: list[str]) -> None:
    # A plain check runs on every save, and Typer's start would double its time.
    if arguments[:1] == ["check"] and arguments[1:] and not any(a[:1] == "-" for a in arguments):
        from elrp_dsl.cli.checking import check_specs

        sys.exit(check_specs(arguments[1:]))
    from elrp_dsl.cli.app import app

    app(arguments, prog_name="elrpc")


def _refuse(error: SpecError | InputError, arguments: list[str]) -> None:
    diagnostics = error.diagnostics if isinstance(error, SpecError) else ()
    coded = {"code": error.code} if isinstance(error, CodedError) else {}
    if diagnostics:
        print(f"{error}\n\n{count(len(diagnostics), 'error', 'errors')}", file=sys.stderr)
    elif coded:
        print(f"error[{coded['code']}]: {error}", file=sys.stderr)
    else:
        print(f"error: {error}", file=sys.stderr)
    if "--json" in arguments:
        faults = [diagnostic.to_json() for diagnostic in diagnostics]
        print_json({"status": "error", "error": str(error), **coded, "diagnostics": faults})
    sys.exit(2)
