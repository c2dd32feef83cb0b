"""The syntax tree: a spec as it is written, with no name resolved."""

from __future__ import annotations

from dataclasses import dataclass, field

from elrp_dsl.language.source import Span


@dataclass(frozen=True)
class Node:
    span: Span = field(compare=False, repr=False)


@dataclass(frozen=True)
class Name(Node):
    text: str


@dataclass(frozen=True)
class Literal(Node):
    value: int | float | str | None


@dataclass(frozen=True)
class Star(Node):
    pass


@dataclass(frozen=True)
class Subscript(Node):
    name: Name
    indices: tuple[Expr, ...]


@dataclass(frozen=True)
class Unary(Node):
    op: str
    operand: Expr


@dataclass(frozen=True)
class Binary(Node):
    """Arithmetic, logic, one comparison, `in`, `..` or a set operation."""

    op: str
    left: Expr
    right: Expr


@dataclass(frozen=True)
class Conditional(Node):
    then: Expr
    condition: Expr
    otherwise: Expr


@dataclass(frozen=True)
class Call(Node):
    function: Name
    arguments: tuple[Expr, ...]
    binders: Binders | None = None


@dataclass(frozen=True)
class Tuple(Node):
    items: tuple[Expr, ...]


@dataclass(frozen=True)
class SetLiteral(Node):
    items: tuple[Expr, ...]


@dataclass(frozen=True)
class Comprehension(Node):
    head: Expr | None
    """None keeps the bound indices themselves, as `{a in Arcs if ...}` does."""
    binders: Binders


@dataclass(frozen=True)
class Subset(Node):
    name: Name
    of: Expr


@dataclass(frozen=True)
class Binders(Node):
    """Each item is `pattern in set`, a bare set, or a `Subset`."""

    items: tuple[Expr | Subset, ...]
    condition: Expr | None = None


Expr = (
    Name
    | Literal
    | Star
    | Subscript
    | Unary
    | Binary
    | Conditional
    | Call
    | Tuple
    | SetLiteral
    | Comprehension
)


@dataclass(frozen=True)
class Trait(Node):
    """`binary`, `integer`, `member`, or `>=`, `<=`, `in` or `unit` with its operand."""

    word: str
    operand: Expr | None = None


@dataclass(frozen=True, kw_only=True)
class Definition(Node):
    name: Name
    binders: Binders | None = None
    tags: tuple[str, ...] = ()
    description: str | None = None
    symbol: str | None = None
    replaces: bool = False


@dataclass(frozen=True, kw_only=True)
class Set(Definition):
    within: Expr | None = None
    value: Expr | None = None
    pricer: Name | None = None


@dataclass(frozen=True, kw_only=True)
class Param(Definition):
    traits: tuple[Trait, ...]
    value: Expr | None
    default: Expr | None


@dataclass(frozen=True, kw_only=True)
class Var(Definition):
    traits: tuple[Trait, ...]


@dataclass(frozen=True, kw_only=True)
class Let(Definition):
    value: Expr


@dataclass(frozen=True, kw_only=True)
class Objective(Definition):
    sense: str
    value: Expr
    place: str | None = None
    """`first` or `then`: ahead of, or after, the objectives so far."""


@dataclass(frozen=True, kw_only=True)
class Constraint(Definition):
    relation: Expr
    role: str = "constraint"
    """`constraint`, `cuts` or `lazy`."""
    separator: Name | None = None


@dataclass(frozen=True, kw_only=True)
class Assertion(Definition):
    condition: Expr


@dataclass(frozen=True, kw_only=True)
class Option(Definition):
    value: Expr


@dataclass(frozen=True, kw_only=True)
class Plan(Definition):
    fields: tuple[tuple[Name, Expr], ...]


@dataclass(frozen=True, kw_only=True)
class Block(Definition):
    parameters: tuple[tuple[Name, Name | None], ...]
    """Each with the set parameter that indexes it, if one does."""
    body: tuple[Statement, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Instance(Definition):
    block: Name
    arguments: tuple[tuple[Name | None, Expr], ...]


@dataclass(frozen=True, kw_only=True)
class Argument(Definition):
    """A block's argument or a plan's field: a set, parameter or expression, as its value is."""

    value: Expr


@dataclass(frozen=True, kw_only=True)
class Broken(Definition):
    """A definition that did not parse. Its name is kept so that its uses raise no more errors."""


@dataclass(frozen=True)
class Title(Node):
    text: str


@dataclass(frozen=True)
class Include(Node):
    word: str
    """`use` or `extends`."""
    path: str


@dataclass(frozen=True)
class Overlay(Node):
    bases: tuple[str, ...]


@dataclass(frozen=True)
class Verified(Node):
    """Says that the file's constraints state only rules that the verifier checks."""


@dataclass(frozen=True)
class Drop(Node):
    names: tuple[Name, ...]


@dataclass(frozen=True)
class Symbol(Node):
    name: Name
    text: str


Statement = Definition | Title | Include | Overlay | Verified | Drop | Symbol
