"""Finds, without data, a variable that leaves a term with no bound on one side.

It answers only where the lack is sure. What depends on the data is found when the model is built.
"""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from elrp_dsl.language import model as m
from elrp_dsl.language import terms as t
from elrp_dsl.language.directions import SignReader, is_open
from elrp_dsl.language.grades import Grade, grade, let_grade, variable_grade
from elrp_dsl.language.pricing import column_variable
from elrp_dsl.language.substitution import substitute

OPPOSITE = {"upper": "lower", "lower": "upper"}
_LETS_OPENED = 3
"""No deeper, since each level can multiply the work."""


class Lack(NamedTuple):
    variable: m.Variable
    side: str


class Ranges:
    def __init__(self, spec: m.Spec) -> None:
        self.statements = {x.name: x for x in spec.statements}
        self.signs = SignReader(spec).sign
        priced = next((x for x in spec.all(m.Set) if x.pricer), None)
        self.column = column_variable(spec, priced) if priced else None
        """Its members are not known in advance, so nothing bounds a sum of them."""
        self._grades = {x.name: variable_grade(x) for x in spec.all(m.Variable)}
        self._lacks: dict[tuple[str, str], Lack | None] = {}
        for x in spec.statements:
            if isinstance(x, m.Let):
                self._grades[x.name] = let_grade(self.grade(x.value))
            if isinstance(x, m.Let | m.Variable):
                self._lacks |= {(x.name, side): self._own_lack(x, side) for side in OPPOSITE}

    def grade(self, term: t.Term) -> Grade:
        return grade(term, lambda name: self._grades.get(name, Grade.DATA))

    def is_data(self, term: t.Term) -> bool:
        return self.grade(term) == Grade.DATA

    def lack(self, term: t.Term, side: str) -> Lack | None:
        if not self._lack(term, side, ()):
            return None
        # A variable that stands twice may cancel, even from inside a `let`.
        refs = [node for node in t.walk(term) if isinstance(node, t.Ref)]
        behind = {ref: self._behind(ref, _LETS_OPENED) for ref in refs}
        uses = Counter(inner for ref in refs for inner in behind[ref])
        spared = {ref for ref in refs if any(uses[inner] > 1 for inner in behind[ref])}
        return self._lack(term, side, spared)

    def _behind(self, ref: t.Ref, depth: int) -> set[t.Ref]:
        """The reference, and those that its `let` makes, unless it is to data."""
        x = self.statements.get(ref.name)
        if not (depth and isinstance(x, m.Let)):
            return {ref} if ref.name in self._grades else set()
        key = dict(zip(x.domain.key, ref.indices, strict=False))
        inner = {substitute(node, key) for node in t.walk(x.value) if isinstance(node, t.Ref)}
        return {ref}.union(*(self._behind(own, depth - 1) for own in inner))

    def _own_lack(self, x: m.Let | m.Variable, side: str) -> Lack | None:
        if isinstance(x, m.Let):
            return self.lack(x.value, side)
        lacks = x is self.column or (x.kind != "binary" and is_open(getattr(x, side)))
        return Lack(x, side) if lacks else None

    def _lack(self, term: t.Term, side: str, spared: Collection[t.Ref]) -> Lack | None:
        def of(part: t.Term, way: int = 1) -> Lack | None:
            return self._lack(part, side if way > 0 else OPPOSITE[side], spared)

        match term:
            case t.Ref(name) if term not in spared:
                return self._lacks.get((name, side))
            case t.Unary("-", operand):
                return of(operand, -1)
            case t.Binary("+", left, right) | t.Conditional(_, left, right):
                return of(left) or of(right)
            case t.Binary("-", left, right):
                return of(left) or of(right, -1)
            case t.Binary("*" | "/", left, right):
                factor, rest = (left, right) if self.is_data(left) else (right, left)
                if self.is_data(factor) and factor != t.Constant(0):
                    return _all_of([of(rest, sign) for sign in sorted(self.signs(factor))])
            case t.Aggregate(_, body):
                return of(body)
            case t.Call("abs", (argument,)) if side == "upper":
                return of(argument) or of(argument, -1)
            case t.Call("min" | "max" as function, arguments):
                lacks = [of(argument) for argument in arguments]
                is_open_side = (function == "max") == (side == "upper")
                return next(filter(None, lacks), None) if is_open_side else _all_of(lacks)
        return None


def _all_of(lacks: list[Lack | None]) -> Lack | None:
    return lacks[-1] if all(lacks) else None
