"""Checked expressions: every name resolved, every tuple flat, every `*` an explicit binder.

Index names are unique along any chain of nested binders, and nodes compare by structure.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import cache
from typing import cast

from elrp_dsl.language.source import Span


@dataclass(frozen=True)
class Constant:
    """A number, a text label, or `none`."""

    value: int | float | str | None


@dataclass(frozen=True)
class Index:
    """A bound index: one member, never a tuple."""

    name: str


@dataclass(frozen=True)
class Ref:
    """A parameter, variable or `let`, with one index for each component of its key."""

    name: str
    indices: tuple[Term, ...] = ()


@dataclass(frozen=True)
class Quantity:
    """Of one route: `route.visits[i]` has the name `visits`."""

    name: str
    indices: tuple[Term, ...] = ()


@dataclass(frozen=True)
class RouteSum:
    """`sum(body for each route)`."""

    body: Term
    kind: Term | None = None
    """If given, only the routes of this kind count."""


@dataclass(frozen=True)
class Unary:
    op: str
    """`-` or `not`."""
    operand: Term


@dataclass(frozen=True)
class Binary:
    op: str
    """`+ - * / % ^`, `and`, `or`, or one of `COMPARISONS`; in a `Truth`, also `implies`."""
    left: Term
    right: Term


@dataclass(frozen=True)
class Contains:
    item: tuple[Term, ...]
    collection: SetTerm
    sorts: tuple[frozenset[str], ...] = field(default=(), compare=False, repr=False)
    """Where the collection's components come from: what a true test tells the checker."""


@dataclass(frozen=True)
class Conditional:
    condition: Term
    then: Term
    otherwise: Term


@dataclass(frozen=True)
class Call:
    function: str
    """`min`, `max`, or one of `FUNCTIONS`."""
    arguments: tuple[Term, ...]


@dataclass(frozen=True)
class Aggregate:
    function: str
    """One of `AGGREGATES`."""
    body: Term
    domain: Domain


@dataclass(frozen=True)
class Card:
    collection: SetTerm


@dataclass(frozen=True)
class Ordinal:
    """A member of an ordered set by its place, or a member's place."""

    function: str
    """One of `ORDINALS`."""
    member: Term | None
    collection: SetRef


@dataclass(frozen=True)
class Piecewise:
    """The function through the points (x, y), one for each member of the domain, at `argument`."""

    argument: Term
    x: Term
    y: Term
    domain: Domain


@dataclass(frozen=True)
class Truth:
    """1 if rows joined by `and`, `or` and `implies` hold. Such a constraint sets it equal to 1."""

    relation: Term


@dataclass(frozen=True)
class Bound:
    """The most or the least that the variables' bounds let a linear term be: a number."""

    side: str
    """`upper` or `lower`."""
    body: Term
    needed: bool = False
    """Whether it is a fault for it to be infinite."""
    given: Term | None = None
    """A binary that is taken to be 1."""
    among: tuple[Term, ...] | None = field(default=None, compare=False, repr=False)
    """Says that the body is the difference of one term at this row and at another, in a `max` over
    the rows that agree on this key. Then not every pair of rows need be listed."""


@dataclass(frozen=True)
class PointNumber:
    """Counts the points of a piecewise function from the left. It is a parameter's whole value."""

    x: Term
    y: Term
    key: Term
    group: tuple[Term, ...]
    """Tells one function's points from another's."""


@dataclass(frozen=True)
class SetRef:
    name: str


@dataclass(frozen=True)
class Keys:
    """The domain of a parameter, variable or `let`, where no named set is that domain."""

    name: str


@dataclass(frozen=True)
class SubsetRef:
    """The subset that a cut family ranges over."""

    name: str


@dataclass(frozen=True)
class SetLiteral:
    members: tuple[tuple[Term, ...], ...]
    arity: int


@dataclass(frozen=True)
class Range:
    first: Term
    last: Term


@dataclass(frozen=True)
class Comprehension:
    head: tuple[Term, ...]
    domain: Domain


@dataclass(frozen=True)
class SetOperation:
    op: str
    """`|`, `&`, `-` or `*`."""
    left: SetTerm
    right: SetTerm


@dataclass(frozen=True)
class Bind:
    """A place in a pattern that binds a new index."""

    name: str


@dataclass(frozen=True)
class Binder:
    """`pattern in collection`. A place that holds a term keeps only the members equal to it."""

    pattern: tuple[Bind | Term, ...]
    collection: SetTerm
    span: Span | None = field(default=None, compare=False, repr=False)
    """Where the spec writes it out."""


@dataclass(frozen=True)
class Domain:
    binders: tuple[Binder, ...] = ()
    condition: Term | None = None

    @property
    def key(self) -> tuple[str, ...]:
        """The indices that it binds, in order."""
        return tuple(p.name for b in self.binders for p in b.pattern if isinstance(p, Bind))


Term = (
    Constant
    | Index
    | Ref
    | Unary
    | Binary
    | Contains
    | Conditional
    | Call
    | Aggregate
    | Card
    | Quantity
    | RouteSum
    | Ordinal
    | Piecewise
    | Truth
    | Bound
    | PointNumber
)
SetTerm = SetRef | Keys | SubsetRef | SetLiteral | Range | Comprehension | SetOperation
Node = Term | SetTerm | Bind | Binder | Domain

COMPARISONS = ("<=", ">=", "==", "!=", "<", ">")
AGGREGATES = ("sum", "min", "max", "all", "any")
FUNCTIONS = ("abs", "ceil", "exp", "floor", "log", "sqrt")
ORDINALS = ("first", "last", "next", "prev", "ord")
CALLABLE = (*AGGREGATES, *FUNCTIONS, *ORDINALS, "card", "piecewise")


def walk(node: Node | tuple[object, ...] | None, past: tuple[type, ...] = ()) -> Iterator[Node]:
    """The node and every node below it, without the branches of the types in `past`."""
    stack: list[object] = [node]
    while stack:
        item = stack.pop()
        if isinstance(item, tuple):
            stack += reversed(item)
            continue
        kind: type = type(item)
        if (names := _fields_backwards(kind)) is not None and not isinstance(item, past):
            yield cast(Node, item)
            stack += [getattr(item, name) for name in names]


@cache
def _fields_backwards(kind: type) -> tuple[str, ...] | None:
    """None unless it is a kind of node."""
    return tuple(f.name for f in reversed(fields(kind))) if issubclass(kind, Node) else None


def free_indices(node: Node | tuple[object, ...] | None) -> set[str]:
    """The indices, and the subset, that it uses and does not bind itself."""
    nodes = list(walk(node))
    used = {n.name for n in nodes if isinstance(n, Index | SubsetRef)}
    return used - {n.name for n in nodes if isinstance(n, Bind)}


def as_terms(pattern: tuple[Bind | Term, ...]) -> tuple[Term, ...]:
    return tuple(Index(p.name) if isinstance(p, Bind) else p for p in pattern)


def conjuncts(condition: Term | None) -> list[Term]:
    match condition:
        case None:
            return []
        case Binary("and", left, right):
            return conjuncts(left) + conjuncts(right)
    return [condition]
