"""Reading and writing the user's files. Every fault becomes an `InputError`."""

import codecs
import json
import math
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from elrp_dsl.errors import InputError

StrPath = str | os.PathLike[str]

MAX_BYTES = 256 * 2**20
MAX_NESTING = 100

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)["']""")
_JSON_TOKEN = re.compile(r'("(?:[^"\\\n]|\\.)*+"?)(\s*:)?|[][{}]|[-+.\w]+')


def read_bytes(path: StrPath, limit: int = MAX_BYTES) -> bytes:
    if os.path.isdir(path):
        raise InputError(f"{path}: this is a folder, not a file")
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {_reason(error)}") from None
    if len(data) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit / 2**20:g} MiB")
    return data


def read_text(path: StrPath, limit: int = MAX_BYTES) -> str:
    """The file's text, with no byte-order mark and with `\\n` for every line end."""
    return decode(read_bytes(path, limit), str(path))


def decode(data: bytes, source: str) -> str:
    """Decode by what the bytes mark or declare, else as UTF-8. Code pages are never guessed."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{source}:{line}: byte 0x{data[error.start]:02X} is not {encoding.upper()} text",
            "save the file as UTF-8",
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{source}:1: unknown encoding {encoding!r}", "save the file as UTF-8"
        ) from None
    if "\0" in text:
        raise InputError(f"{source}: this is a binary file, not text")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 that starts with ASCII has a zero in every other byte.
    match [byte == 0 for byte in data[:4]]:
        case [False, True, False, True]:
            return "utf-16-le"
        case [True, False, True, False]:
            return "utf-16-be"
    if declared := _XML_ENCODING.match(data[:200]):
        name = declared[1].decode().lower()
        # A declaration that reads as ASCII is not in UTF-16, whatever it says.
        if not name.startswith(("utf", "unicode", "raw")):
            return name
    return "utf-8"


def read_json(path: StrPath) -> Any:
    return parse_json(read_text(path), str(path))


def parse_json(text: str, source: str) -> Any:
    """Strict JSON: finite numbers, no key twice in an object, and bounded nesting."""
    if not text.strip():
        raise InputError(f"{source}: the file is empty")
    try:
        _check_tokens(text)
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"{source}:{error.lineno}:{error.colno}"
        raise InputError(f"{place}: invalid JSON: {_cause(error)}") from None


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if error.msg.startswith(("Expecting", "Extra")):
        if after.startswith(("//", "/*", "#")):
            return "comments are not allowed"
        if after.startswith("```"):
            return "remove the Markdown fence around it"
        if after.startswith(("]", "}")) and before.endswith(","):
            return "a comma comes before the closing bracket"
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    return cause[0].lower() + cause[1:]


def _check_tokens(text: str) -> None:
    """Find, with their places, the faults that `json.loads` lets through."""
    keys: list[set[str]] = []
    for match in _JSON_TOKEN.finditer(text):
        token, fault = match[0], None
        if token in "[{":
            keys.append(set())
            if len(keys) > MAX_NESTING:
                fault = f"nested deeper than the limit of {MAX_NESTING} levels"
        elif token in "]}":
            del keys[-1:]
        elif match[2] and keys:
            key = _unquoted(match[1])
            if key in keys[-1]:
                fault = f"the key {match[1]} appears twice"
            keys[-1].add(key)
        elif not match[1] and not _is_finite(token):
            fault = f"the value {token[:20]} is not a finite number"
        if fault:
            raise json.JSONDecodeError(fault, text, match.start())


def _unquoted(string: str) -> str:
    try:
        return str(json.loads(string))
    except ValueError:
        return string


def _is_finite(token: str) -> bool:
    try:
        return math.isfinite(float(token))
    except ValueError:
        return True


def write_atomic(path: StrPath, content: str | bytes) -> None:
    with atomic_path(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


@contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """A path of the same name to write to. It replaces `path` only if the block succeeds."""
    if os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep)):
        raise InputError(f"{path}: this is a folder, not a file")
    try:
        # A pipe or a device, such as /dev/stdout, must be written to and never replaced.
        stream = os.path.exists(path) and not os.path.isfile(path)
        target = Path(path if stream else os.path.realpath(path))
        if not target.parent.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
        beside = None if stream else target.parent
        with tempfile.TemporaryDirectory(prefix=".elrpc-", dir=beside) as folder:
            temporary = Path(folder, Path(path).name)
            yield temporary
            if stream:
                target.write_bytes(temporary.read_bytes())
                return
            if target.exists():
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {_reason(error)}") from None


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
