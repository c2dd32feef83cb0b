"""Assembles and formats the generated module."""

import re
import subprocess
import textwrap
from pathlib import PurePath

from jinja2 import Environment, PackageLoader, StrictUndefined
from ruff import find_ruff_bin

from elrp_dsl.codegen.expressions import Writer
from elrp_dsl.codegen.names import printable
from elrp_dsl.codegen.statements import paragraph
from elrp_dsl.errors import InputError
from elrp_dsl.language import model as m

_SECTIONS = {
    "Sets and parameters": (m.Set, m.Param, m.Assertion),
    "Variables": (m.Variable,),
    "Named expressions": (m.Let,),
    "Objective": (m.Objective,),
    "Constraints": (m.Constraint,),
}
_TEMPLATES = Environment(
    loader=PackageLoader("elrp_dsl.codegen"),
    undefined=StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)


def generate(spec: m.Spec) -> str:
    """The module's source. It depends on the spec's text and file names, and on nothing else."""
    try:
        source = _render(spec)
        compile(source, spec.name, "exec")
    except (RecursionError, SyntaxError, MemoryError) as error:
        if isinstance(error, SyntaxError) and "too many" not in error.msg:
            raise
        remedy = "name parts of the longest statement with param or let"
        raise InputError(f"{spec.files[0]}: a statement is too deeply nested", remedy) from None
    command = [find_ruff_bin(), "format", "--isolated", "--no-cache", "--line-length=100", "-"]
    return subprocess.run(
        command, input=source.encode(), capture_output=True, check=True
    ).stdout.decode()


def _render(spec: m.Spec) -> str:
    writer = Writer(spec)
    sections = [
        (heading, [paragraph(x, writer) for x in spec.statements if isinstance(x, kinds)])
        for heading, kinds in _SECTIONS.items()
    ]
    return _TEMPLATES.get_template("module.py.jinja").render(
        title="\n".join(textwrap.wrap(_in_docstring(spec.title or spec.name), 96)),
        files=_in_docstring(", ".join(PurePath(path).name for path in spec.files)),
        imports=[
            name
            for name in ("NONE", "Builder", "Model", "label")
            if name in writer.imported | {"Builder", "Model"}
        ],
        options=spec.options,
        levels=len(spec.all(m.Objective)),
        sections=sections,
        targets={
            name: f"{identifier} = " if name in writer.used else ""
            for name, identifier in writer.identifiers.items()
        },
    )


def _in_docstring(text: str) -> str:
    return re.sub(r'(["\\])', r"\\\1", printable(text))
