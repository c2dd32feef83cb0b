"""Writes checked terms as Python expressions on the rows `r`."""

import math
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import count

from elrp_dsl.codegen import joins, names
from elrp_dsl.language import model as m
from elrp_dsl.language import terms as t

_PRECEDENCE = {"or": 2, "and": 3, "+": 4, "-": 4, "*": 5} | dict.fromkeys(t.COMPARISONS, 1)
_UNARY, _ATOM = 6, 7
_LOGIC = {"and": ("&", "both"), "or": ("|", "either")}


class Writer:
    def __init__(self, spec: m.Spec) -> None:
        self.statements = {statement.name: statement for statement in spec.statements}
        self.identifiers = names.identifiers(self.statements)
        self.used: set[str] = set()
        self.imported: set[str] = set()
        self._serial: Iterator[int] = count(1)

    def term(self, term: t.Term, binding: int = 0) -> str:
        """Parenthesised unless it binds at least as tightly as `binding`."""
        text, strength = self._term(term)
        return text if strength >= binding else f"({text})"

    def deferred(self, term: t.Term) -> str:
        """A function of the rows, unless the term is the same on any."""
        constant = isinstance(term, t.Constant) or self._is_scalar(term)
        return self.term(term) if constant else f"lambda r: {self.term(term)}"

    def rows(self, start: str, domain: t.Domain, *, first: str = "each", key: bool = False) -> str:
        """`start`, joined and filtered. With `key`, its indices are the domain's, in order."""
        text, bound = start, []
        for step in joins.plan(domain):
            if not isinstance(step, joins.Join):
                text += f".where({self.deferred(step)})"
                continue
            arguments = [self._source(step.collection), *map(self._place, step.pattern)]
            if step.on:
                pairs = (f"({self.deferred(a)}, {self.deferred(b)})" for a, b in step.on)
                arguments.append(f"on=[{', '.join(pairs)}]")
            text += f".{first}({', '.join(arguments)})"
            first = "each"
            bound += [p.name for p in step.pattern if isinstance(p, t.Bind)]
        if key and tuple(dict.fromkeys(bound)) != domain.key:
            text += f".keyed({', '.join(map(repr, domain.key))})"
        return text

    def closed_set(self, collection: t.SetTerm, *, at_start: bool = False) -> str:
        """A set that depends on no index. `at_start` says that `r` is the statement's one row."""
        match collection:
            case t.SetRef(name):
                return self._name(name)
            case t.Keys(name):
                return f"{self._name(name)}.keys"
            case t.SetOperation("|" | "&" | "-" as op, left, right):
                a, b = (self.closed_set(side, at_start=at_start) for side in (left, right))
                return f"({a} {op} {b})"
        built = self._built_set(collection)
        return built if at_start else f"r.once(lambda r: {built})"

    def _name(self, name: str) -> str:
        self.used.add(name)
        return self.identifiers[name]

    def _is_scalar(self, term: t.Term) -> bool:
        if not isinstance(term, t.Ref) or term.indices:
            return False
        return isinstance(self.statements[term.name], m.Param)

    def _list(self, terms: Iterable[t.Term]) -> str:
        return ", ".join(map(self.term, terms))

    def _term(self, term: t.Term) -> tuple[str, int]:
        match term:
            case t.Unary("-", operand):
                return f"-{self.term(operand, _ATOM)}", _UNARY
            case t.Binary("and" | "or" as op, left, right) if not joins.is_total(right):
                return f"r.{_LOGIC[op][1]}({self.term(left)}, {self.deferred(right)})", _ATOM
            case t.Binary(op, left, right) if op in _PRECEDENCE:
                own = _PRECEDENCE[op]
                a = self.term(left, own + (op in t.COMPARISONS))
                sign = _LOGIC[op][0] if op in _LOGIC else op
                return f"{a} {sign} {self.term(right, own + 1)}", own
            case t.Contains(item, t.SetLiteral() | t.SetOperation() as collection):
                return self._term(self._membership(item, collection))
        return self._atom(term), _ATOM

    def _atom(self, term: t.Term) -> str:
        match term:
            case t.Constant(None):
                self.imported.add("NONE")
                return "NONE"
            case t.Constant(str(text)):
                self.imported.add("label")
                return f"label({text!r})"
            case t.Constant(value):
                return "np.inf" if value == math.inf else repr(value)
            case t.Index(name):
                return names.index(name)
            case t.Ref(name, ()):
                return self._name(name) + ("" if self._is_scalar(term) else ".on(r)")
            case t.Ref(name, indices):
                key = list(map(self.term, indices))
                if not any(isinstance(part, t.Index) for part in indices):
                    key[0] = f"r.spread({key[0]})"
                return f"{self._name(name)}[{', '.join(key)}]"
            case t.Unary("not", operand):
                return f"r.negate({self.term(operand)})"
            case t.Binary("/", left, right):
                return f"r.divide({self._list((left, right))})"
            case t.Binary(op, left, right):
                return f"r.apply({op!r}, {self._list((left, right))})"
            case t.Call(function, arguments):
                return f"r.apply({function!r}, {self._list(arguments)})"
            case t.Conditional(condition, then, otherwise):
                branches = f"{self.deferred(then)}, {self.deferred(otherwise)}"
                return f"r.choose({self.term(condition)}, {branches})"
            case t.Aggregate(function, body, domain):
                return f"{self.rows('r', domain, first='over')}.{function}({self.deferred(body)})"
            case t.Card(collection) if not t.free_indices(collection):
                return f"len({self.closed_set(collection)})"
            case t.Card(collection):
                binder, _ = self._every(collection)
                return self._atom(t.Aggregate("sum", t.Constant(1), t.Domain((binder,))))
            case t.Contains([item], t.Range(first, last)):
                return f"r.between({self._list((item, first, last))})"
            case t.Contains(item, t.SubsetRef()):
                return f"r.in_subset({self._list(item)})"
            case t.Contains(item, collection) if t.free_indices(collection):
                return f"r.holds({self._built_set(collection)}, {self._list(item)})"
            case t.Contains(item, collection):
                return f"{self.closed_set(collection)}.has(r, {self._list(item)})"
        raise AssertionError(term)

    def _membership(self, item: tuple[t.Term, ...], of: t.SetLiteral | t.SetOperation) -> t.Term:
        """Tests the parts, so that no union or product is ever built for a test."""
        if isinstance(of, t.SetLiteral):
            tests = [
                _chain("and", [t.Binary("==", a, b) for a, b in zip(item, member, strict=True)])
                for member in of.members
            ]
            if 0 < len(tests) <= 3:
                return _chain("or", tests)
            binder, head = self._every(of)
            return t.Contains(item, t.Comprehension(head, t.Domain((binder,))))
        split = self._width(of.left)
        left = t.Contains(item[:split], of.left)
        right: t.Term = t.Contains(item[split:] if of.op == "*" else item, of.right)
        if of.op == "-":
            right = t.Unary("not", right)
        return t.Binary("or" if of.op == "|" else "and", left, right)

    def _place(self, place: t.Bind | t.Term) -> str:
        return repr(place.name) if isinstance(place, t.Bind | t.Index) else self.deferred(place)

    def _source(self, collection: t.SetTerm) -> str:
        if t.free_indices(collection):
            return f"lambda r: {self._built_set(collection)}"
        return self.closed_set(collection)

    def _built_set(self, collection: t.SetTerm) -> str:
        """The set as built on `r`: with row numbers, unless `r` is a statement's one row."""
        match collection:
            case t.SubsetRef():
                return "r.subset()"
            case t.Range(first, last):
                return f"r.integers({self._list((first, last))})"
            case t.SetLiteral((), width):
                return f"r.listed(width={width})"
            case t.SetLiteral(members):
                return f"r.listed({', '.join(f'[{self._list(member)}]' for member in members)})"
            case t.Comprehension(head, domain):
                rows = self.rows("r", domain, first="over")
                return f"{rows}.collect(lambda r: [{self._list(head)}])"
            case t.SetOperation("|", left, right):
                return f"({self._built_set(left)} | {self._built_set(right)})"
            case t.SetOperation("*", left, right):
                (a, head), (b, tail) = self._every(left), self._every(right)
                return self._built_set(t.Comprehension(head + tail, t.Domain((a, b))))
            case t.SetOperation(op, left, right):
                binder, head = self._every(left)
                test: t.Term = t.Contains(head, right)
                domain = t.Domain((binder,), test if op == "&" else t.Unary("not", test))
                return self._built_set(t.Comprehension(head, domain))
        binder, head = self._every(collection)
        return self._built_set(t.Comprehension(head, t.Domain((binder,))))

    def _every(self, collection: t.SetTerm) -> tuple[t.Binder, tuple[t.Term, ...]]:
        """A binder over the whole set, with names that no spec can write, and its indices."""
        fresh = [f"#{next(self._serial)}" for _ in range(self._width(collection))]
        return t.Binder(tuple(map(t.Bind, fresh)), collection), tuple(map(t.Index, fresh))

    def _width(self, collection: t.SetTerm) -> int:
        match collection:
            case t.SetRef(name) | t.Keys(name):
                found = self.statements[name]
                return len(found.components if isinstance(found, m.Set) else found.domain.key)
            case t.SetLiteral(arity=width):
                return width
            case t.Comprehension(head):
                return len(head)
            case t.SetOperation(op, left, right):
                return self._width(left) + (self._width(right) if op == "*" else 0)
        return 1


def _chain(op: str, terms: Iterable[t.Term]) -> t.Term:
    return reduce(lambda a, b: t.Binary(op, a, b), terms)
