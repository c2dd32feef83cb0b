"""The commands, as Typer knows them."""

from typing import Annotated

import typer

from elrp_dsl.cli import (
    bench,
    check,
    compile,
    diff,
    examples,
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
from elrp_dsl.cli.instances_after_on import FilesAfterOn, ManyAfterOn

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
    render.render,
    report.report,
    fmt.fmt,
    lsp.lsp,
    examples.examples,
):
    app.command()(command)
app.command(cls=FilesAfterOn)(diff.diff)
app.command(cls=ManyAfterOn)(bench.bench)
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
