"""Faults in a spec, as data and as text. docs/errors.md lists the codes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TypeVar

from elrp_dsl.errors import InputError
from elrp_dsl.language.source import Span

_WIDEST_EXCERPT = 160
T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Diagnostic:
    code: str
    message: str
    span: Span
    remedy: str
    related: tuple[tuple[Span, str], ...] = ()
    """Other places that bear on the fault, each with what it shows."""

    @property
    def severity(self) -> str:
        return "warning" if self.code.startswith("W") else "error"

    def __str__(self) -> str:
        places = [(self.span, "^", ""), *((span, "-", note) for span, note in self.related)]
        gutter = max(len(str(span.line)) for span, _, _ in places)
        lines = [f"{self.severity}[{self.code}]: {self.message}"]
        for span, mark, note in places:
            lines += _excerpt(span, mark, note, gutter)
        return "\n".join([*lines, f"help: {self.remedy}"])

    def to_json(self) -> dict[str, object]:
        return {
            "code": self.code,
            "severity": self.severity,
            "message": self.message,
            **_place(self.span),
            "help": self.remedy,
            "related": [{**_place(span), "message": note} for span, note in self.related],
        }


class SpecError(Exception):
    """A spec has faults; `diagnostics` holds all that were found."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class CodedError(InputError):
    """A fault that only the data or the options show, and that has an entry in the manual."""

    def __init__(self, message: str, remedy: str | None = None, code: str = "") -> None:
        super().__init__(message, remedy)
        self.code = code


def fault(
    code: str, message: str, span: Span, remedy: str, *related: tuple[Span, str]
) -> SpecError:
    return SpecError(Diagnostic(code, message, span, remedy, related))


def apply_to_all(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """Goes on past an item with faults, and then raises those of all the items together."""
    results, faults = [], list[Diagnostic]()
    for item in items:
        try:
            results.append(work(item))
        except SpecError as error:
            faults += error.diagnostics
    if faults:
        raise SpecError(*dict.fromkeys(faults))
    return results


def suggest(name: str, known: Iterable[str], otherwise: str) -> str:
    """A remedy for a name that is not among the `known` ones."""
    folded = {k.casefold(): k for k in sorted(known)}
    close = get_close_matches(name.casefold(), folded, n=1, cutoff=0.7)
    return f"did you mean {folded[close[0]]}?" if close else otherwise


def count(number: int, one: str, many: str) -> str:
    return f"{number} {one if number == 1 else many}"


def _place(span: Span) -> dict[str, object]:
    return {
        "file": span.source.path,
        "line": span.line,
        "column": span.column,
        "length": span.end - span.start,
    }


def _excerpt(span: Span, mark: str, note: str, gutter: int) -> list[str]:
    offset = span.column - 1
    line = span.source.text[span.start - offset :].partition("\n")[0]
    skipped = max(0, offset - _WIDEST_EXCERPT // 2) if len(line) > _WIDEST_EXCERPT else 0
    line, offset = line[skipped : skipped + _WIDEST_EXCERPT], offset - skipped
    line = "".join(c if c.isprintable() else " " for c in line)
    width = max(1, min(span.end - span.start, len(line) - offset))
    margin = " " * gutter
    return [
        f"{margin} ┌─ {span}",
        f"{span.line:>{gutter}} │ {line}".rstrip(),
        f"{margin} │ {' ' * offset}{mark * width} {note}".rstrip(),
    ]
