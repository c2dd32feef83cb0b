"""The `elrpc` command. Exit status: 0 for yes, 1 for no, and 2 for bad input."""

import io
import sys
import warnings
from typing import Annotated

import typer

from elrp_dsl.cli import (
    bench,
    check,
    compile,
    diff,
    explain,
    export,
    fmt,
    instance,
    lsp,
    render,
    replay,
    report,
    search,
    solve,
    verify,
)
from elrp_dsl.cli.output import print_json
from elrp_dsl.errors import InputError
from elrp_dsl.language.diagnostics import SpecError, count

app = typer.Typer(
    help="Write MIP formulations as short specs; compile, solve, verify and compare them.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    check.check,
    compile.compile,
    solve.solve,
    search.search,
    verify.verify,
    explain.explain,
    export.export,
    replay.replay,
    diff.diff,
    render.render,
    report.report,
    fmt.fmt,
    lsp.lsp,
):
    app.command()(command)
app.command(cls=bench.ManyAfterOn)(bench.bench)
app.add_typer(instance.app, name="instance")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"elrpc {version('elrpc')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: print(f"note: {message}", file=sys.stderr)
            app(arguments, prog_name="elrpc")
    except MemoryError:
        _refuse(InputError("out of memory", "use a smaller formulation or instance"), arguments)
    except (SpecError, InputError) as error:
        _refuse(error, arguments)


def _refuse(error: SpecError | InputError, arguments: list[str]) -> None:
    diagnostics = error.diagnostics if isinstance(error, SpecError) else ()
    if diagnostics:
        print(f"{error}\n\n{count(len(diagnostics), 'error', 'errors')}", file=sys.stderr)
    else:
        print(f"error: {error}", file=sys.stderr)
    if "--json" in arguments:
        faults = [diagnostic.to_json() for diagnostic in diagnostics]
        print_json({"status": "error", "error": str(error), "diagnostics": faults})
    sys.exit(2)
