"""Writes each statement as the lines that make its rows, and then one call."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from elrp_dsl.codegen import names
from elrp_dsl.codegen.expressions import Writer
from elrp_dsl.codegen.facts import whole_set
from elrp_dsl.codegen.rows import ONCE, Frame
from elrp_dsl.language import model as m
from elrp_dsl.language import terms as t
from elrp_dsl.language.printing import Level, show, written
from elrp_dsl.language.terms import as_terms

_COMMENT_WIDTH = 90
_STRINGS_AND_COMMENTS = re.compile(r'("(?:[^"\\\n]|\\.)*")|#[^\n]*')


@dataclass(frozen=True)
class Paragraph:
    statement: m.Statement
    comment: list[str]
    lines: list[str]
    indices: Mapping[str, str] = field(default_factory=dict)
    """The statement's own name for each column of its rows."""
    step: Sequence[str] = ()
    """Its own wording, if it is one step of linearising what the comment quotes."""


def paragraph(statement: m.Statement, writer: Writer, source: m.Statement | None) -> Paragraph:
    """`source` is the written statement, if this is a step of its linearisation."""
    script, rows = writer.script, None
    if isinstance(statement, m.Constraint) and statement.role != "constraint":
        _family(statement, writer)
    else:
        rows = _rows(statement, writer)
        with script.on(rows):
            _define(statement, writer, writer.identifiers[statement.name])
    indices = {column: written(index) for index, column in (rows or ONCE).column_of.items()}
    if source:
        step = _wrapped(statement.derived)
        return Paragraph(statement, _comment(source), script.lines, indices, step)
    return Paragraph(statement, _comment(statement), script.lines, indices)


def _comment(statement: m.Statement) -> list[str]:
    tags = "".join(f" ({tag})" for tag in statement.tags)
    code = _STRINGS_AND_COMMENTS.sub(lambda found: found[1] or "", statement.wording)
    text = " ".join(names.printable(code).split())
    return _wrapped(f"{statement.span.place}{tags}  {text}")


def _wrapped(comment: str) -> list[str]:
    text = names.printable(comment)
    lines = textwrap.wrap(text, _COMMENT_WIDTH, subsequent_indent="... ", break_on_hyphens=False)
    return [line.rstrip() for line in lines]


def _rows(statement: m.Statement, w: Writer) -> Frame | None:
    """With a column for each of its indices, in order, and labelled by them."""
    domain = statement.domain
    if domain == t.Domain():
        return None
    rows = w.sets.rows(domain, "rows", any_names=True)
    if isinstance(whole_set(domain), t.SetRef) or not domain.key:
        return rows if domain.key else Frame(w.script.assign("rows", f"{rows.code}[[]]"))
    columns = names.columns(domain.key)
    code = w.sets.keyed(f"{statement.name}.key", rows, domain.key, columns)
    name = w.script.fresh("rows") if rows.code in w.identifiers.values() else rows.code
    column_of = dict(zip(domain.key, columns, strict=True))
    source = (
        rows.source if rows.columns_of(tuple(map(t.Index, domain.key))) == rows.columns else None
    )
    return Frame(w.script.assign(name, code), columns, column_of, source)


def _define(statement: m.Statement, w: Writer, own: str) -> None:
    script, name = w.script, statement.name
    rows = (script.rows or ONCE).code
    match statement:
        case m.Set():
            _set(statement, w, own)
        case m.Param():
            _parameter(statement, w, own)
        case m.Variable():
            script.assign(own, f"m.add_variables({_bounds(statement, w)}, name={name!r})")
        case m.Let(value=value):
            script.assign(own, f"let({name!r}, {rows}, {w.linear(value).body})")
        case m.Objective(value=value, sense=sense, level=level):
            script.assign(own, f"costs({w.linear(value).body})")
            script.lines.append(f"m.objectives[{name!r}] = {own}, {sense[:3]!r}")
            if not level:
                script.lines.append(f"m.add_objective({own}, sense={sense[:3]!r})")
        case m.Assertion(advisory=True, condition=condition, description=message):
            script.assign(own, f"caution_unless({w.column(condition)}, {message!r})")
        case m.Assertion(condition=condition, description=message):
            remedy = "mend the data, or drop this assertion"
            if written(name) != name or statement.origin:
                remedy = "mend the statement or the data, or guard it with `if`"
            _require(w, condition, message or "the assertion fails", remedy)
        case m.Constraint():
            script.lines.append(f"m.add_constraints({_relation(statement, w)}, name={name!r})")


def _require(w: Writer, condition: t.Term, message: str, remedy: str, *more: str) -> None:
    arguments = [w.column(condition), repr(message), repr(remedy), *more]
    w.script.lines.append(f"require({', '.join(arguments)})")


def _set(statement: m.Set, w: Writer, own: str) -> None:
    name, columns = names.dimension(statement.name), names.columns(statement.components)
    value = statement.value
    if isinstance(value, t.Comprehension) and _lists_its_indices(value):
        rows = w.sets.rows(value.domain, "rows")
        indices = [index.name for index in value.head if isinstance(index, t.Index)]
        w.script.assign(own, w.sets.keyed(name, rows, indices, columns))
    else:
        width = f", {len(columns)}" * (len(columns) > 1)
        code = w.sets.closed(value) if value else f"read_set(data, {statement.datum!r}{width})"
        w.script.assign(own, f"keyed({', '.join([repr(name), code, *map(repr, columns)])})")
    if statement.within:
        binder = w.sets.every(t.SetRef(statement.name))
        with w.script.on(w.sets.whole(t.SetRef(statement.name), t.Domain((binder,)).key)):
            _require(
                w,
                t.Contains(as_terms(binder.pattern), statement.within),
                "this member lies outside the set's `within`",
                "remove it, or add its members to the sets after `within`",
            )


def _lists_its_indices(built: t.Comprehension) -> bool:
    """Then no two of its rows give the same member."""
    key = built.domain.key
    return len(built.head) == len(key) and set(built.head) == set(map(t.Index, key))


def _parameter(statement: m.Param, w: Writer, own: str) -> None:
    rows, is_number = w.script.rows or ONCE, statement.kind not in ("member", "condition")
    write = w.number if is_number else w.piece
    if statement.value:
        value = statement.value
        code = (write(value) if is_number else w.defined(value)).body
    else:
        arguments = ["data", repr(statement.datum), *([rows.code] if w.script.rows else [])]
        source = ", ".join(arguments)
        arguments += ["member=True"] * (statement.kind == "member")
        if rows != ONCE and w.facts.is_narrowed(statement.domain):
            with w.script.on(None):
                wider = map(w.sets.closed, dict.fromkeys(w.facts.origins(statement.domain)))
                arguments.append(f"wider=[{', '.join(wider)}]")
        if default := statement.default:
            lacking = rows
            if not w.facts.is_single(default):
                name = w.script.assign(w.script.fresh("rest"), f"lacking({source})")
                lacking = Frame(name, rows.columns, rows.column_of)
            with w.script.on(lacking):
                arguments.append(f"default={write(default).body}")
        code = f"read({', '.join(arguments)})"
    traits = [f"kind={statement.kind!r}"] * (statement.kind != "number") + _limits(statement, w)
    w.script.assign(
        own, f"parameter({', '.join([repr(statement.name), rows.code, code, *traits])})"
    )
    if statement.within:
        value = t.Ref(statement.name, tuple(map(t.Index, statement.domain.key)))
        _require(
            w,
            t.Contains((value,), statement.within),
            "the value {} is not in the set that it must be in",
            f"mend the data, or the declaration of {statement.name}",
            w.show(value),
        )


def _limits(statement: m.Param | m.Variable, w: Writer) -> list[str]:
    limits = {"lower": statement.lower, "upper": statement.upper}
    return [f"{side}={w.number(limit).body}" for side, limit in limits.items() if limit]


def _bounds(statement: m.Variable, w: Writer) -> str:
    """The arguments of `add_variables`. The lower bound carries the coordinates."""
    rows, kind = w.script.rows or ONCE, statement.kind
    indices = names.columns(statement.domain.key, [rows.source.name] if rows.source else [])
    over = [rows.code, *(map(repr, indices) if indices != rows.columns else ())]
    whole = [f"{kind}=True"] * (kind != "continuous")
    limits = [limit for limit in (statement.lower, statement.upper) if limit]
    plain = all(isinstance(x, t.Constant) and abs(float(x.value or 0)) < 1e15 for x in limits)
    if limits and (whole or not plain):
        rounding = [f"kind={kind!r}"] if whole else []
        return ", ".join(
            [f"**bounds({', '.join(over + _limits(statement, w) + rounding)})", *whole]
        )
    lower = w.show(statement.lower) if statement.lower else "0" if kind == "binary" else "-np.inf"
    lower = f"over({', '.join([over[0], lower, *over[1:]])})" if w.script.rows else lower
    upper = [f"upper={w.show(statement.upper)}"] if statement.upper else []
    return ", ".join([f"lower={lower}", *upper, *whole])


def _relation(statement: m.Constraint, w: Writer) -> str:
    left, right = statement.left, statement.right
    a = w.number(left) if w.facts.is_linear(right) else w.linear(left)
    return f"{a.at(Level.UNION)} {statement.sense} {w.number(right).at(Level.UNION)}"


def _family(statement: m.Constraint, w: Writer) -> None:
    """A function that gives the family's rows, for the subsets that it is given if it has one."""
    script, parameters = w.script, ""
    kind = (
        "Lazy rows: the model is right only if its solution keeps them"
        if statement.role == "lazy"
        else "Cuts: they tighten the relaxation, and change no optimum"
    )
    if statement.subset:
        index, ground = statement.subset
        column, of = written(index), w.sets.closed(ground)
        ground_name = w.identifiers[f"{statement.name}.ground"]
        script.assign(ground_name, of)
        outside, script.lines = script.lines, []
        name, w.sets.subset = script.fresh("rows"), script.fresh("inside")
        script.assign(
            f"{name}, {w.sets.subset}", f"subset_rows({column!r}, subsets, {ground_name})"
        )
        rows: Frame | None = Frame(name, (column,), {index: column})
        parameters, domain = "subsets", statement.domain
        if domain.condition and not domain.binders:
            parameters += ", filtered=True"
            with script.on(rows):
                test = w.column(domain.condition)
            script.assign(name, f"{name}[({test}) | (not filtered)]")
        elif domain.binders:
            with script.on(rows):
                rows = w.sets.rows(domain, "rows")
            # A row's key begins with the number of its subset.
            key = (index, *domain.key)
            columns = names.columns(key)
            code = script.assign(name, w.sets.keyed(f"{statement.name}.key", rows, key, columns))
            rows = Frame(code, columns, dict(zip(key, columns, strict=True)))
        usage = f"`subsets` is a list of lists of members of {show(ground)}."
    else:
        outside, rows, usage = [], _rows(statement, w), "It gives them all."
    with script.on(rows):
        relation = _relation(statement, w)
    own = w.identifiers[statement.name]
    notes = textwrap.wrap(names.printable(f"{kind}. {usage}"), _COMMENT_WIDTH - 4)
    body = [*(f"# {line}" for line in notes), *script.lines, f"return {relation}"]
    script.lines = [
        *outside,
        "@v1_semantics()",
        f"def {own}({parameters}):",
        *(f"    {line}" for line in body),
        f"m.cuts[{statement.name!r}] = {own}",
    ]
