"""The composed, checked model: what code generation and comparison read."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from elrp_dsl.language.source import Span
from elrp_dsl.language.terms import Domain, Keys, Ref, RouteSum, SetRef, SetTerm, Term, walk


@dataclass(frozen=True, kw_only=True)
class Statement:
    name: str
    """Unique in the model. What a block or plan table holds has a dotted name."""
    span: Span = field(compare=False, repr=False)
    domain: Domain = field(default_factory=Domain)
    tags: tuple[str, ...] = ()
    description: str | None = None
    symbol: str | None = None
    in_plan: bool = False
    """Whether it is a plan table, or a field of one."""
    of_kind: bool = False
    """Whether its first index is the kind of the route at hand."""
    derived: str = field(default="", compare=False, repr=False)
    """Its own wording, if it is derived from what is written at `span`."""
    origin: str = ""
    """Of a helper: the statement that it serves to linearise. Its key begins with that one's."""

    @property
    def wording(self) -> str:
        return self.derived or self.span.text

    @property
    def uses(self) -> set[str]:
        """The names of the statements that it refers to."""
        nodes = walk(tuple(vars(self).values()))
        return {node.name for node in nodes if isinstance(node, Ref | SetRef | Keys)}

    @property
    def speaks_of_routes(self) -> bool:
        sums = (node for node in walk(tuple(vars(self).values())) if isinstance(node, RouteSum))
        return isinstance(self, RouteRule | RouteLet) or self.of_kind or any(sums)


@dataclass(frozen=True, kw_only=True)
class Set(Statement):
    components: tuple[str, ...]
    value: SetTerm | None = None
    datum: str | None = None
    """Its name in the data, when it has no value."""
    within: SetTerm | None = None
    pricer: str | None = None
    ordered: bool = False


@dataclass(frozen=True, kw_only=True)
class Param(Statement):
    kind: str
    """`number`, `integer`, `binary`, `member` or `condition`."""
    value: Term | None = None
    datum: str | None = None
    default: Term | None = None
    lower: Term | None = None
    upper: Term | None = None
    within: SetTerm | None = None
    unit: str | None = None


@dataclass(frozen=True, kw_only=True)
class Variable(Statement):
    kind: str
    """`continuous`, `integer` or `binary`."""
    lower: Term | None = None
    upper: Term | None = None
    unit: str | None = None


@dataclass(frozen=True, kw_only=True)
class Let(Statement):
    """A named linear expression."""

    value: Term


@dataclass(frozen=True, kw_only=True)
class Objective(Statement):
    sense: str
    """`minimize` or `maximize`."""
    value: Term
    level: int = 0
    """How many objectives take priority over it. A spec lists them in this order."""


@dataclass(frozen=True, kw_only=True)
class Constraint(Statement):
    left: Term
    sense: str
    """`<=`, `>=` or `==`."""
    right: Term
    role: str = "constraint"
    """`constraint`; `cuts`, which only tighten; or `lazy`, which the model needs to be right."""
    subset: tuple[str, SetTerm] | None = None
    """`W subset of C`, which is bound before the domain."""
    separator: str | None = None


@dataclass(frozen=True, kw_only=True)
class RouteLet(Statement):
    """A named linear expression in one route's quantities."""

    value: Term


@dataclass(frozen=True, kw_only=True)
class RouteRule(Statement):
    """A row that every route must keep."""

    label: str
    """The name that it is written with, which another statement may have too."""
    sides: tuple[Term, ...]
    """Two, or three if it is ranged."""
    sense: str
    """`<=`, `>=` or `==`, between each side and the next."""


@dataclass(frozen=True, kw_only=True)
class Assertion(Statement):
    condition: Term
    advisory: bool = False
    """Whether failing it earns a note, and is no fault."""


@dataclass(frozen=True, kw_only=True)
class Option(Statement):
    """A default for the setting `key`, which `--set` would override."""

    key: str
    value: int | float | str | None


@dataclass(frozen=True, kw_only=True)
class Waiver(Option):
    """Says that breaking the rule `value` is intended."""

    key: str = "waive"


S = TypeVar("S", bound=Statement)


@dataclass(frozen=True)
class Spec:
    """Each statement comes after those that it uses."""

    name: str
    title: str | None
    files: tuple[str, ...]
    """The spec's own path, then its overlays'."""
    statements: tuple[Statement, ...]
    verified: frozenset[str] = field(default=frozenset(), compare=False, repr=False)
    """The files that say `verified`."""
    written: tuple[Statement, ...] = field(default=(), repr=False)
    """Its statements as written, if they differ. `statements` then holds ordinary linear ones in
    the place of rules, sums over routes, logic and functions of variables."""

    @cached_property
    def speaks_of_routes(self) -> bool:
        return any(x.speaks_of_routes for x in self.written)

    @property
    def as_written(self) -> "Spec":
        return replace(self, statements=self.written) if self.written else self

    @property
    def origins(self) -> dict[str, str]:
        """For each helper, the statement that it serves."""
        return {x.name: x.origin for x in self.statements if x.origin}

    @property
    def sources(self) -> dict[str, Statement]:
        """For each helper, and each statement that has some, that statement as it is written."""
        named = {x.name: x for x in (*self.statements, *self.written)}
        served = ((helper, named.get(name)) for helper, name in self.origins.items())
        return {name: x for helper, x in served if x for name in (helper, x.name)}

    @property
    def kinds(self) -> SetTerm | None:
        """The set of the kinds of route."""
        return next((x.domain.binders[0].collection for x in self.written if x.of_kind), None)

    @property
    def rules(self) -> list[RouteRule]:
        return [x for x in self.written if isinstance(x, RouteRule)]

    def all(self, kind: type[S]) -> list[S]:
        return [statement for statement in self.statements if isinstance(statement, kind)]

    @property
    def options(self) -> dict[str, int | float | str | None]:
        return {x.key: x.value for x in self.all(Option) if not isinstance(x, Waiver)}

    @property
    def waived(self) -> frozenset[str]:
        return frozenset(str(waiver.value) for waiver in self.all(Waiver))

    @property
    def data(self) -> dict[str, Set | Param]:
        """The sets and parameters that come from data, by their names there."""
        return {x.datum: x for x in self.statements if isinstance(x, Set | Param) and x.datum}
