"""Spec → generated module, as text or as a file."""

from collections.abc import Sequence

from elrp_dsl.codegen.module import generate
from elrp_dsl.files import StrPath, write_atomic
from elrp_dsl.language.model import Spec
from elrp_dsl.loading import as_spec


def compile(
    spec: Spec | StrPath, output: StrPath | None = None, *, overlays: Sequence[StrPath] = ()
) -> str:
    """The module's source, which is also written to `output` if one is given."""
    source = generate(as_spec(spec, overlays))
    if output is not None:
        write_atomic(output, source)
    return source
