"""Rows joined by `and`, `or` and `implies`.

Each row is held unless one of its excuses, which are 0 or 1, is 1: left <= right + M · Σ excuses,
with M the most by which the bounds let it fail. A test of a binary is an excuse for the other cases
of its `or`, and a test of data narrows their domain, so neither costs a variable. Only a choice
among several rows needs new binaries (Balas 1979 has the theory of such disjunctions).
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from elrp_dsl.language import terms as t
from elrp_dsl.language.grades import flag_test
from elrp_dsl.language.linearisation.derivation import Helpers, at_least_zero, complement
from elrp_dsl.language.linearisation.extremes import Linear, choices
from elrp_dsl.language.linearisation.places import PULLS, Place
from elrp_dsl.language.route_forms import ONE, minus, plus

Excuses = tuple[t.Term, ...]


@dataclass(frozen=True)
class Row:
    place: Place
    left: t.Term
    sense: str
    right: t.Term


@dataclass
class Logic:
    out: Helpers
    linear: Linear
    rows: list[Row] = field(default_factory=list)

    def hold(self, relation: t.Term, place: Place, excuses: Excuses = ()) -> None:
        match relation:
            case t.Binary("and", left, right) if not self._is_data(relation):
                self.hold(left, place, excuses)
                self.hold(right, place.where(left) if self._is_data(left) else place, excuses)
            case t.Binary("implies", t.Binary("or", a, b) as test, row) if not self._is_data(test):
                self.hold(t.Binary("implies", a, row), place, excuses)
                rest = place.where(t.Unary("not", a)) if self._is_data(a) else place
                self.hold(t.Binary("implies", b, row), rest, excuses)
            case _:
                self._one_of(list(self._cases(relation)), place, excuses)

    def _is_data(self, relation: t.Term) -> bool:
        return self.out.ranges.is_data(relation)

    def _cases(self, relation: t.Term) -> Iterator[t.Term]:
        match relation:
            case t.Binary("or", left, right) if not self._is_data(relation):
                yield from (*self._cases(left), *self._cases(right))
            case t.Binary("implies", premise, row) if self._is_data(premise):
                yield from (t.Unary("not", premise), *self._cases(row))
            case t.Binary("implies", t.Binary("and", a, b), row):
                yield from self._cases(t.Binary("implies", a, t.Binary("implies", b, row)))
            case t.Binary("implies", premise, row) if test := self._flag_test(premise):
                yield from (t.Binary("==", test[0], t.Constant(1 - test[1])), *self._cases(row))
            case _:
                yield relation

    def _flag_test(self, relation: t.Term) -> tuple[t.Term, int] | None:
        return flag_test(relation, self.out.ranges.grade)

    def _one_of(self, cases: list[t.Term], place: Place, excuses: Excuses) -> None:
        for test in filter(self._is_data, cases):
            is_negated = isinstance(test, t.Unary) and test.op == "not"
            place = place.where(test.operand if is_negated else t.Unary("not", test))  # type: ignore[union-attr]
        rows = []
        for case in (case for case in cases if not self._is_data(case)):
            if found := self._flag_test(case):
                flag = self.linear(found[0], place, PULLS["=="])
                excuses += (flag if found[1] else complement(flag),)
            else:
                rows.append(case)
        if len(rows) == 1:
            return self._single(rows[0], place, excuses)
        picks = self._picks(len(rows), place, excuses)
        for row, pick in zip(rows, picks, strict=True):
            self.hold(row, place, (complement(pick),))
        if len(rows) != 2 or excuses:
            total = plus(*picks, *excuses)
            self.rows.append(Row(place, total, ">=" if excuses else "==", ONE))

    def _picks(self, count: int, place: Place, excuses: Excuses) -> list[t.Term]:
        if count == 2 and not excuses:
            return choices(self.out, self.out.name("pick"), place, count)
        words = (f"whether case {n + 1} is taken" for n in range(count))
        return [self.out.binary(self.out.name("pick"), place, own) for own in words]

    def _single(self, row: t.Term, place: Place, excuses: Excuses) -> None:
        assert isinstance(row, t.Binary)
        if row.op in ("and", "implies"):
            return self.hold(row, place, excuses)
        pull = replace(PULLS[row.op], bounded=bool(excuses))
        left, right = self.linear(row.left, place, pull), self.linear(row.right, place, -pull)
        if not excuses:
            return self.rows.append(Row(place, left, row.op, right))
        for sense in ("<=", ">=") if row.op == "==" else (row.op,):
            pairs = (row.left, row.right), (left, right)
            excess = (minus(a, b) if sense == "<=" else minus(b, a) for a, b in pairs)
            most = self.out.finite_bound("upper", *excess)
            if isinstance(most, t.Bound) and len(excuses) == 1:
                most = replace(most, given=excuses[0])
            words = "the most by which the row can fail"
            big = self.out.number(self.out.name("M"), place, at_least_zero(most), description=words)
            slack = t.Binary("*", big, plus(*excuses))
            eased = plus(right, slack) if sense == "<=" else minus(right, slack)
            self.rows.append(Row(place, left, sense, eased))
