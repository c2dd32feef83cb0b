"""`elrpc examples`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from elrp_dsl.errors import InputError
from elrp_dsl.language.diagnostics import count

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the two folders.")]


def examples(folder: Folder = Path(".")) -> None:
    """Copy the examples/ and specs/ that the manual uses. No file is replaced."""
    from elrp_dsl.formats.files import read_bytes, write_atomic
    from elrp_dsl.language.shipped import shipped

    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, not a folder")
    written = 0
    for source in sorted([*shipped("examples").rglob("*"), *shipped("specs").rglob("*")]):
        name = source.relative_to(shipped())
        if source.is_dir() or "__pycache__" in name.parts:
            continue
        copy, content = folder / name, source.read_bytes()
        if not copy.exists():
            write_atomic(copy, content)
            written += 1
        elif read_bytes(copy) != content:
            print(f"note: {copy} differs from the shipped file, and is kept", file=sys.stderr)
    print(
        f"wrote {count(written, 'file', 'files')} in {folder / 'examples'} and {folder / 'specs'}"
    )
