"""Writes checked terms as pandas and linopy expressions, for all the rows at once.

A term that can fail is evaluated only on the rows that reach it: a branch on those that take it,
and the body of a sum on the members that match. So the code fails just where plain loops would.
"""

import math
from functools import reduce

from elrp_dsl.codegen.facts import Facts, may_be_nan, whole_set
from elrp_dsl.codegen.joins import is_total
from elrp_dsl.codegen.rows import ONCE, Frame, Script
from elrp_dsl.codegen.sets import SetWriter
from elrp_dsl.language import terms as t
from elrp_dsl.language.printing import Code, Level, Printable, Printer, operand_levels
from elrp_dsl.language.terms import as_terms

_CHECKED = {"/": "divide", "%": "mod", "^": "power", "exp": "exp", "log": "log", "sqrt": "sqrt"}
_EXTREMES = {"min": "np.minimum", "max": "np.maximum"}


class Writer(Printer):
    """For one statement. A `strict` one tests each product and sum of data, to find a fault."""

    def __init__(
        self, facts: Facts, identifiers: dict[str, str], script: Script, *, strict: bool = False
    ) -> None:
        self.facts, self.identifiers, self.script, self.strict = facts, identifiers, script, strict
        self.numeric: set[str] = set()
        """The indices that are known to be numbers."""
        self.sets = SetWriter(self)

    def piece(self, node: Printable) -> Code:
        code = self._piece(node)
        if self.strict and isinstance(node, t.Binary | t.Aggregate) and may_be_nan(node):
            return code if self.facts.is_linear(node) else Code(f"defined({code.body})")
        return code

    def _piece(self, node: Printable) -> Code:
        rows = self.script.rows
        match node:
            case t.Constant(int() | float() as value) if value >= 0:
                exact = value if value < 2**53 else float(value)
                return Code("np.inf" if value == math.inf else repr(exact))
            case t.Constant(None | str() as value):
                return Code(repr(value))
            case t.Index(name) if rows:
                return Code(rows.index(name))
            case t.Ref(name, indices):
                return Code(self._lookup(node, self.identifiers[name], indices))
            case t.Unary("-", operand):
                return Code(f"-{self.number(operand).at(Level.SIGN)}", Level.SIGN)
            case t.Unary("not", operand):
                return self._negated(self.piece(operand), operand)
            case _ if not rows and isinstance(node, t.Term) and _needs_rows(node):
                with self.script.on(ONCE):
                    code = self.column(node)
                return Code(f"total({code})" if self.facts.is_linear(node) else f"{code}.item()")
            case t.Binary("and" | "or" as op, left, right):
                return self._logic(op, left, right)
            case t.Binary(op, left, right) if op in t.COMPARISONS:
                return self._comparison(node, op, left, right)
            case t.Binary(op, left, right):
                return self._arithmetic(op, left, right)
            case t.Call(function, arguments):
                return Code(self._call(function, arguments))
            case t.Conditional(condition, then, otherwise):
                return Code(self._choice(condition, then, otherwise))
            case t.Aggregate(_, t.Bound(body=t.Binary(_, a, b), among=tuple(group)), rivals):
                own = b if t.free_indices(a) & set(rivals.key) else t.Unary("-", a)
                parts = [self.show(own), *map(self.column, group)]
                return Code(f"greatest_lead({', '.join(parts)})")
            case t.Aggregate(function, body, domain):
                return self._aggregate(function, body, domain)
            case t.Card(t.SetRef(name)):
                return Code(f"len({self.identifiers[name]})")
            case t.Card(collection):
                binder = self.sets.every(collection)
                return self.piece(t.Aggregate("sum", t.Constant(1), t.Domain((binder,))))
            case t.Contains(item, collection):
                return self.sets.membership(item, collection)
            case t.Ordinal():
                return Code(self._ordinal(node))
            case t.Piecewise():
                return Code(self._interpolated(node))
            case t.PointNumber(x, y, key, group):
                columns = [*self._points(x, y), *map(self.column, (key, *group))]
                return Code(f"point_numbers({', '.join(columns)})")
            case t.Bound(side, body, needed, given):
                more = [f"given={self.show(given)}"] if given else []
                more += ["needed=True"] * needed
                return Code(f"{side}_bound_of({', '.join([self.show(body), *more])})")
        return super().piece(node)

    def varies(self, term: t.Term) -> bool:
        """Whether its code has a value for each row."""
        return self.script.rows is not None and not self.facts.is_single(term)

    def column(self, term: t.Term, code: str | None = None) -> str:
        """With a value for each row, if there are rows: so with none, nothing can fail."""
        code, rows = code or self.show(term), self.script.rows
        return f"repeated({code}, {rows.code})" if rows and not self.varies(term) else code

    def number(self, term: t.Term) -> Code:
        is_number = self.facts.is_number(term, self.numeric)
        return self.piece(term) if is_number else Code(f"number({self.show(term)})")

    def defined(self, term: t.Term, code: Code | None = None) -> Code:
        """For a place where NaN would pass in silence."""
        code = code or self.piece(term)
        return Code(f"defined({self.column(term, code.body)})") if may_be_nan(term) else code

    def key(self, items: "tuple[t.Term, ...]") -> str:  # type: ignore[override]
        """As arguments of `at` or `contains`, which then give a value for each row."""
        rows = self.script.rows
        if rows and (not items or rows.columns_of(items) == rows.columns):
            return rows.code
        parts = [self.defined(item).body for item in items]
        if items and not any(map(self.varies, items)):
            parts[0] = self.column(items[0], parts[0])
        return ", ".join(parts)

    def linear(self, term: t.Term) -> Code:
        """As a linopy expression, even if it holds no variable."""
        if self.facts.is_linear(term):
            return self.piece(term)
        rows = f", {self.script.rows.code}" if self.script.rows else ""
        return Code(f"zero(m{rows}) + {self.number(term).at(Level.OPEN)}", Level.SUM)

    def _lookup(self, ref: t.Ref, table: str, indices: tuple[t.Term, ...]) -> str:
        if self.facts.is_single(ref):
            return table
        if (index := self._index_named_by(ref)) is not None:
            return self.show(index)
        return f"at({table}, {key})" if (key := self.key(indices)) else f"at({table})"

    def _index_named_by(self, ref: t.Ref) -> t.Term | None:
        """`station[i, h, j]` is just `h` if it is defined so, and has a value in every row."""
        rows, found = self.script.rows, self.facts.statements[ref.name]
        value, domain = getattr(found, "value", None), whole_set(found.domain)
        if not (rows and rows.source and domain and isinstance(value, t.Index)):
            return None
        columns = rows.columns_of(ref.indices)
        if getattr(found, "kind", None) != "member" or columns is None:
            return None
        places = [rows.columns.index(column) for column in columns]
        is_sure = self.facts.projects_into(rows.source, places, domain)
        return ref.indices[found.domain.key.index(value.name)] if is_sure else None

    def _negated(self, code: Code, condition: t.Term) -> Code:
        if self.varies(condition):
            return Code(f"~{code.at(Level.SIGN)}", Level.SIGN)
        return Code(f"not {code.at(Level.NOT)}", Level.NOT)

    def _logic(self, op: str, left: t.Term, right: t.Term) -> Code:
        if is_total(right) or self.facts.is_single(right):
            sign = " & " if op == "and" else " | "
            return self.infix(left, op, right, sign=sign, asks=Level.SIGN)
        branches = (right, None) if op == "and" else (None, right)
        return Code(self._choice(left, *branches))

    def _comparison(self, node: t.Term, op: str, left: t.Term, right: t.Term) -> Code:
        a, b = self.defined(left), self.defined(right)
        numbers = [self.facts.is_number(side, self.numeric) for side in (left, right)]
        if all(numbers) or (any(numbers) and op in ("==", "!=")):
            return Code(f"{a.at(Level.UNION)} {op} {b.at(Level.UNION)}", Level.COMPARISON)
        a, b = (b, a) if op in (">", "<=") else (a, b)
        test = Code(f"{'same' if op in ('==', '!=') else 'less'}({a.body}, {b.body})")
        return self._negated(test, node) if op in ("!=", "<=", ">=") else test

    def _arithmetic(self, op: str, left: t.Term, right: t.Term) -> Code:
        by_constant = op == "/" and isinstance(right, t.Constant) and right.value
        if op == "/" and not by_constant and self.facts.is_linear(left):
            return self.piece(t.Binary("*", left, t.Binary("/", t.Constant(1), right)))
        if op in _CHECKED and not by_constant:
            return Code(self._call(op, (left, right)))
        # As integers, a product of members could overflow in silence.
        a, b = (
            Code(f"number({self.show(side)})")
            if op == "*" and t.free_indices(side) and self._is_integer(side)
            else self.number(side)
            for side in (left, right)
        )
        asks = operand_levels(op)
        return Code(f"{a.at(asks[0])} {op} {b.at(asks[1])}", asks[0])

    def _is_integer(self, term: t.Term) -> bool:
        """Whether it is members and whole numbers, added up."""
        plain = t.Index | t.Constant | t.Unary | t.Binary
        return all(isinstance(node, plain) for node in t.walk(term))

    def _call(self, function: str, arguments: tuple[t.Term, ...]) -> str:
        codes = [self.number(argument).body for argument in arguments]
        if not any(map(self.varies, arguments)):
            codes[0] = self.column(arguments[0], codes[0])
        if function in _CHECKED:
            return f"evaluate(np.{_CHECKED[function]}, {', '.join(codes)})"
        if function in _EXTREMES:
            return reduce(lambda a, b: f"{_EXTREMES[function]}({a}, {b})", codes)
        return f"np.{function}({codes[0]})"

    def _ordinal(self, node: t.Ordinal) -> str:
        members, rows = self.identifiers[node.collection.name], self.script.rows
        assert rows
        if node.member is None:
            return f"end_member({members}, {node.function!r}, {rows.code})"
        member = self.column(node.member, self.defined(node.member).body)
        if node.function == "ord":
            return f"place_in({members}, {member})"
        return f"neighbour_in({members}, {member}, {1 if node.function == 'next' else -1})"

    def _points(self, x: t.Term, y: t.Term) -> list[str]:
        return [self.column(part, self.number(part).body) for part in (x, y)]

    def _interpolated(self, node: t.Piecewise) -> str:
        outer = self.script.rows
        assert outer
        argument = self.column(node.argument, self.number(node.argument).body)
        inner = self.sets.rows(node.domain, "points")
        with self.script.on(inner):
            columns = [*self._points(node.x, node.y), inner.index(node.domain.key[0])]
        columns += [inner.picked(outer.columns), outer.code]
        return f"interpolated({argument}, {', '.join(columns)})"

    def _choice(self, condition: t.Term, then: t.Term | None, otherwise: t.Term | None) -> str:
        """A missing `then` is true, and a missing `otherwise` false."""
        rows, test = self.script.rows, self.column(condition)
        assert rows
        linear = any(branch and self.facts.is_linear(branch) for branch in (then, otherwise))
        guarded = [branch for branch in (then, otherwise) if branch and self._is_guarded(branch)]
        if guarded:
            test = self.script.assign(self.script.fresh("test"), test)
        codes = []
        for branch, stem, mask in ((then, "yes", test), (otherwise, "no", f"~{test}")):
            own = rows
            if branch in guarded:
                own = self.script.filtered(self.script.fresh(stem), rows, mask)
            with self.script.on(own):
                write = self.number if linear else self.piece
                codes.append(write(branch).body if branch else str(stem == "yes"))
        return f"choose({test}, {', '.join(codes)})"

    def _is_guarded(self, branch: t.Term) -> bool:
        return self.facts.is_linear(branch) or not (
            is_total(branch) or self.facts.is_single(branch)
        )

    def _aggregate(self, function: str, body: t.Term, domain: t.Domain) -> Code:
        outer = self.script.rows
        inner, keys = self._grouped_whole(function, body, domain) or self._joined(body, domain)
        with self.script.on(inner):
            body = t.Unary("not", body) if function == "all" else body
            values = self.number(body).body
            if not outer:
                summed = f"total({self.column(body, values)})"
            elif function in _EXTREMES:
                return Code(f"extreme_by({_EXTREMES[function]}, {values}, {keys}, {outer.code})")
            else:
                summed = f"sum_by({values}, {keys}, {outer.code})"
        if function == "sum":
            return Code(summed)
        return Code(f"{summed} {'==' if function == 'all' else '>'} 0", Level.COMPARISON)

    def _joined(self, body: t.Term, domain: t.Domain) -> tuple[Frame, str]:
        outer = self.script.rows
        sure = len(domain.binders) == 1 and self.facts.is_sure_on(body, domain.binders[0])
        inner = self.sets.rows(domain, "inner", any_names=sure and not domain.condition)
        return inner, inner.picked(outer.columns if outer else ())

    def _grouped_whole(
        self, function: str, body: t.Term, domain: t.Domain
    ) -> tuple[Frame, str] | None:
        """`sum(x[i, *])` needs no join: it is all of x, grouped by i.

        That evaluates the body on members that match no row, so it must have a value there.
        """
        outer = self.script.rows
        match domain:
            case t.Domain([t.Binder(pattern, t.SetRef() as collection) as binder], None) if outer:
                key = as_terms(pattern)
                places = [n for n, place in enumerate(pattern) if not isinstance(place, t.Bind)]
                by_column = {column: t.Index(name) for name, column in outer.column_of.items()}
                fixed = [by_column.get(column) for column in outer.columns]
                if function != "sum" or len(places) != len(fixed) or set(fixed) - set(key):
                    return None
                places = [key.index(index) for index in fixed]
                whole = outer.source if outer.is_whole else None
                matched = whole and self.facts.projects_into(collection, places, whole)
                if fixed and (matched or self.facts.is_sure_on(body, binder)):
                    self.numeric |= self.facts.numeric_indices(domain)
                    inner = self.sets.whole(collection, [index.name for index in key])  # type: ignore[union-attr]
                    return inner, inner.picked(tuple(inner.columns[n] for n in places))
        return None


def _needs_rows(term: t.Term) -> bool:
    """Whether it guards a part of itself, or picks among members."""
    match term:
        case t.Binary(op, _, right):
            return op in ("and", "or") and not is_total(right)
        case t.Aggregate(function):
            return function in _EXTREMES
    return isinstance(term, t.Conditional | t.Piecewise | t.Ordinal)
