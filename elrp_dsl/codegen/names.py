"""Python spellings for a spec's names and texts. Whatever a spec holds, it stays data."""

import keyword
import re
import unicodedata
from collections.abc import Iterable

_RESERVED = {"Any", "Builder", "Mapping", "Model", "NONE", "OPTIONS", "I", "O", "l"}
_RESERVED |= {"build", "data", "label", "len", "m", "memory_limit", "np", "r"}


def _is_identifier(name: str) -> bool:
    # Python folds identifiers to NFKC, which would merge names that the spec keeps apart.
    stable = unicodedata.normalize("NFKC", name) == name
    return name.isidentifier() and stable and not keyword.iskeyword(name)


def identifiers(names: Iterable[str]) -> dict[str, str]:
    """A distinct identifier for each name; those that need no change come first."""
    names = list(names)
    usable = {n for n in names if _is_identifier(n) and n not in _RESERVED and n[0] != "_"}
    taken, chosen = usable | _RESERVED, {}
    for name in names:
        spelling = name
        if name not in usable:
            spelling = re.sub(r"\W", "_", name, flags=re.ASCII).lstrip("_0123456789") or "name"
            while spelling in taken or keyword.iskeyword(spelling):
                spelling += "_"
            taken.add(spelling)
        chosen[name] = spelling
    return chosen


def index(name: str) -> str:
    """An index of the rows `r`. Short names are attributes, which no method of theirs can hide."""
    short = len(name) == 1 or (len(name) == 2 and name[1].isdigit())
    return f"r.{name}" if short and _is_identifier(name) else f"r[{name!r}]"


def printable(text: str) -> str:
    """One line, fit for a comment."""
    return "".join(c if c.isprintable() else " " for c in text).rstrip()
