"""Writes each statement as the rows that it ranges over, and one call on them."""

import re
import textwrap
from dataclasses import dataclass

from elrp_dsl.codegen.expressions import Writer
from elrp_dsl.codegen.names import printable
from elrp_dsl.language import model as m
from elrp_dsl.language import terms as t

_COMMENT_WIDTH = 94
_STRINGS_AND_COMMENTS = re.compile(r'("(?:[^"\\\n]|\\.)*")|#[^\n]*')


@dataclass(frozen=True)
class Paragraph:
    comment: list[str]
    rows: list[str]
    call: str
    defines: str


def paragraph(statement: m.Statement, writer: Writer) -> Paragraph:
    start = f"m.statement({statement.name!r}, {statement.span.place!r})"
    on_demand = isinstance(statement, m.Constraint) and statement.role != "constraint"
    steps = "" if on_demand else writer.rows("", statement.domain, key=True)
    # A set that is written in place is built on `r`, which must then exist already.
    rows = [start, f"r{steps}"] if "r.once(" in steps else [start + steps]
    return Paragraph(_comment(statement), rows, _call(statement, writer), statement.name)


def _comment(statement: m.Statement) -> list[str]:
    tags = "".join(f" ({tag})" for tag in statement.tags)
    code = _STRINGS_AND_COMMENTS.sub(lambda found: found[1] or "", statement.span.text)
    text = " ".join(printable(code).split())
    heading = f"{printable(statement.span.place)}{tags}  {text}"
    lines = textwrap.wrap(heading, _COMMENT_WIDTH, subsequent_indent="... ", break_on_hyphens=False)
    return [line.rstrip() for line in lines]


def _call(statement: m.Statement, w: Writer) -> str:
    match statement:
        case m.Set(components=components):
            arguments = list(map(repr, components))
            if statement.within:
                inside = t.Contains(tuple(map(t.Index, components)), statement.within)
                arguments.append(f"within={w.deferred(inside)}")
            if statement.value is None:
                return f"m.read_set(r, {statement.datum!r}, {', '.join(arguments)})"
            members = w.closed_set(statement.value, at_start=True)
            if isinstance(statement.value, t.SetOperation) and statement.value.op != "*":
                members = members[1:-1]
            return f"m.add_set(r, {members}, {', '.join(arguments)})"
        case m.Param():
            return _parameter(statement, w)
        case m.Variable():
            return f"m.add_variables({', '.join(['r', *_traits(statement, w)])})"
        case m.Let(value=value):
            return f"m.add_expression(r, {w.term(value)})"
        case m.Objective(value=value, sense=sense):
            return f"m.add_objective(r, {w.term(value)}, sense={sense[:3]!r})"
        case m.Assertion(condition=condition, description=message):
            return f"m.require(r, {w.term(condition)}, {message or 'the assertion fails'!r})"
        case m.Constraint():
            return _constraint(statement, w)
    raise AssertionError(statement)


def _traits(statement: m.Param | m.Variable, w: Writer) -> list[str]:
    plain = statement.kind in ("number", "continuous")
    bounds = {"lower": statement.lower, "upper": statement.upper}
    given = [f"{name}={w.term(bound)}" for name, bound in bounds.items() if bound]
    return given if plain else [f"kind={statement.kind!r}", *given]


def _parameter(statement: m.Param, w: Writer) -> str:
    arguments = _traits(statement, w)
    if statement.within:
        arguments.append(f"within={w.deferred(t.Contains((t.Index('#value'),), statement.within))}")
    if statement.value:
        return f"m.add_parameter({', '.join(['r', w.term(statement.value), *arguments])})"
    if statement.default:
        arguments.append(f"default={w.deferred(statement.default)}")
    if _is_narrowed(statement.domain, w):
        arguments.append("narrowed=True")
    return f"m.read_parameter({', '.join(['r', repr(statement.datum), *arguments])})"


def _is_narrowed(domain: t.Domain, w: Writer) -> bool:
    """Whether a filter, here or in a set that it ranges over, may leave rows of the data unused."""
    for node in t.walk(domain):
        match node:
            case t.Domain(condition=condition) if condition:
                return True
            case t.SetOperation("-" | "&"):
                return True
            case t.Binder(pattern) if not all(isinstance(place, t.Bind) for place in pattern):
                return True
            case t.SetRef(name) if isinstance(found := w.statements[name], m.Set) and found.value:
                if _is_narrowed(t.Domain((t.Binder((), found.value),)), w):
                    return True
    return False


def _constraint(statement: m.Constraint, w: Writer) -> str:
    relation = w.term(t.Binary(statement.sense, statement.left, statement.right))
    if statement.role == "constraint":
        return f"m.add_constraints(r, {relation})"
    arguments = [f"lambda r: {relation}"]
    if statement.domain != t.Domain():
        arguments.append(f"domain=lambda r: {w.rows('r', statement.domain)}")
    if statement.subset:
        name, ground = statement.subset
        arguments += [f"subset={name!r}", f"of={w.closed_set(ground, at_start=True)}"]
        arguments.append(f"separator={statement.separator!r}")
    if statement.role == "lazy":
        arguments.append("lazy=True")
    return f"m.add_cuts(r, {', '.join(arguments)})"
