"""`elrpc lsp`."""

from typing import Annotated

import typer

# Clients add this flag of their own accord.
Stdio = Annotated[bool, typer.Option("--stdio", hidden=True)]


def lsp(stdio: Stdio = True) -> None:
    """Run the language server, on standard input and output."""
    from elrp_dsl.editor.server import server

    server.start_io()
