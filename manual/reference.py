"""A MkDocs hook that generates the reference: the commands, the API, and the typeset models."""

import ast
import html
import inspect
import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import typer
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import elrp_dsl
from elrp_dsl.cli.app import app

MODELS = ("m1", "m2", "m3", "m4", "tight", "routes")
WIDTH = 72


def on_files(files: Files, config: MkDocsConfig) -> None:
    pages = {"commands": _commands(), "api": _api()} | {name: _model(name) for name in MODELS}
    for name, parts in pages.items():
        files.append(File.generated(config, f"generated/{name}.md", content="\n\n".join(parts)))


def _commands() -> Iterator[str]:
    yield "# Commands"
    yield (
        "This is what `--help` says of each. The exit status is 0 for a solution, a valid plan or "
        "no difference; 1 for none, an invalid plan or a difference; and 2 for bad input."
    )
    group: Any = typer.main.get_command(app)
    yield from _subcommands(group, typer.Context(group, info_name="elrpc"))


def _subcommands(group: Any, parent: typer.Context) -> Iterator[str]:
    for name, command in sorted(group.commands.items()):
        context = typer.Context(command, parent, info_name=name)
        if hasattr(command, "commands"):
            yield from _subcommands(command, context)
            continue
        yield f"## {context.command_path}"
        yield _prose(command.help)
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        names = (p.metavar if p.required else f"[{p.metavar.strip('[]')}]" for p in arguments)
        yield f"```text\n{' '.join([context.command_path, *names])} [OPTIONS]\n```"
        records = filter(None, (p.get_help_record(context) for p in command.params))
        rows = [f"| `{_without_type(flags)}` | {_prose(text)} |" for flags, text in records]
        if rows:
            yield "\n".join(["| give | for |", "| --- | --- |", *rows])


def _without_type(flags: str) -> str:
    """Typer adds Python's type, of which only a choice tells a user anything."""
    return re.sub(r" <(?:list\[)?(.*?)\]?>$", lambda kind: f" {kind[1]}" * ("|" in kind[1]), flags)


def _prose(text: str) -> str:
    return re.sub(r"--[a-z][a-z-]+", r"`\g<0>`", html.escape(text, quote=False))


def _api() -> Iterator[str]:
    yield "# Python API"
    yield (
        "These are all the public names of `elrp_dsl`; [Python](../python.md) shows them at work. "
        "`StrPath` is a path, or the name of a shipped spec. `Data` is a path, an instance or a "
        "mapping. `overlays`, `settings` and `extra` are the command line's `--with`, `--set` and "
        "`--data`, and the other keywords of `solve` are [its options](../solving.md#options)."
    )
    for name in sorted(elrp_dsl.__all__, key=lambda name: (name[0].isupper(), name)):
        # From the source, since annotations and defaults lose their names at run time.
        [definition] = ast.parse(textwrap.dedent(inspect.getsource(getattr(elrp_dsl, name)))).body
        yield f"## {name}"
        if isinstance(definition, ast.ClassDef):
            yield from _class(definition)
        elif isinstance(definition, ast.FunctionDef):
            yield from _function(definition, name)


def _function(function: ast.FunctionDef, name: str) -> Iterator[str]:
    parts = re.split(r", (?=\*|\w+:|\w+=)", ast.unparse(function.args).removeprefix("self, "))
    parts = [re.sub(r"(?<=\S)=", " = ", part, count=1) for part in parts]
    returns = ast.unparse(function.returns).strip("'") if function.returns else "None"
    listed = ", ".join(parts).removesuffix("self")
    if len(name + listed + returns) > WIDTH:
        listed = "".join(f"\n    {part}," for part in parts) + "\n"
    yield f"```python\n{name}({listed}) -> {returns}\n```"
    yield ast.get_docstring(function) or ""


def _class(definition: ast.ClassDef) -> Iterator[str]:
    yield ast.get_docstring(definition) or ""
    rows, methods = [], []
    for member, following in pairwise([*definition.body, None]):
        match member:
            case ast.AnnAssign(target=ast.Name(id=name), annotation=kind):
                text = following.value.value if isinstance(following, ast.Expr) else ""
                rows.append((name, kind, text))
            case ast.FunctionDef(name=name, decorator_list=[ast.Name(id="property")]):
                rows.append((name, member.returns, ast.get_docstring(member) or ""))
            case ast.FunctionDef(name=name) if not name.startswith("_"):
                methods += _function(member, f"{definition.name}.{name}")
    if rows:
        lines = (
            f"| `{n}` | `{ast.unparse(kind)}` | {' '.join(t.split())} |" for n, kind, t in rows
        )
        yield "\n".join(["| attribute | type | holds |", "| --- | --- | --- |", *lines])
    yield from methods


def _model(name: str) -> Iterator[str]:
    spec = elrp_dsl.load(name)
    yield "---\nsearch:\n  exclude: true\nhide: [toc]\n---"
    yield f"# {spec.title.removesuffix('.')}"
    yield (
        f"This is [`specs/{name}.elrp`](../../specs/{name}.elrp), as `elrpc render {name}` "
        "[sets it](../render.md)."
    )
    yield f"<div>{elrp_dsl.render(spec, 'html', fragment=True)}</div>"
