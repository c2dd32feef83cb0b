"""`min`, `max` and `abs` of variables.

A variable v stands for max(a₁, …, aₙ). Rows v >= aₖ keep it from falling. Only where the model
gains by a higher v does a binary pick the case that it must not pass: v <= aₖ + Mₖ (1 - pickₖ),
with Mₖ the most that another case can exceed aₖ. `min` is the mirror image, and abs(a) is
max(a, -a) (Williams, Model Building in Mathematical Programming).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from elrp_dsl.language import model as m
from elrp_dsl.language import terms as t
from elrp_dsl.language.linearisation.derivation import (
    Helpers,
    at_least_zero,
    complement,
    stand_in,
)
from elrp_dsl.language.linearisation.places import Place, Pull, Test
from elrp_dsl.language.route_forms import ONE, ZERO, minus, plus
from elrp_dsl.language.substitution import substitute

Linear = Callable[[t.Term, Place, Pull], t.Term]
_SIDES = "lower", "upper"


@dataclass(frozen=True)
class _Extreme:
    out: Helpers
    name: str
    is_max: bool
    value: t.Ref
    picked: Test
    """Where a case must be picked."""

    def hold(self, name: str, place: Place, case: t.Term) -> None:
        self.out.row(name, place, self.value, ">=" if self.is_max else "<=", case)

    def attain(self, name: str, place: Place, case: t.Term, big: t.Term, pick: t.Term) -> None:
        slack = t.Binary("*", big, complement(pick))
        sense, op = ("<=", "+") if self.is_max else (">=", "-")
        self.out.row(name, place, self.value, sense, t.Binary(op, case, slack))

    def bound(self, side: str, stated: t.Term, linear: t.Term) -> t.Term:
        return self.out.finite_bound(side, stated, linear, sure=self.picked is True)


def of_arguments(call: t.Call, place: Place, pull: Pull, out: Helpers, linear: Linear) -> t.Term:
    is_max, stated = call.function != "min", list(call.arguments)
    held, picked, inner = _needs(is_max, pull)
    if call.function == "abs":
        is_pulled = held is not False or picked is not False
        cases = [linear(stated[0], place, Pull(is_pulled, is_pulled, inner.bounded))]
        stated, cases = ([own[0], minus(ZERO, own[0])] for own in (stated, cases))
    else:
        cases = [linear(argument, place, inner) for argument in stated]
    ends: list[t.Term | None] = [ZERO if call.function == "abs" else None, None]
    for n, side in enumerate(_SIDES if pull.bounded else ()):
        bounds = [out.bound(side, *pair) for pair in zip(stated, cases, strict=True)]
        ends[n] = t.Call("max" if is_max else "min", (*filter(None, [ends[n]]), *bounds))
    name = out.name(call.function)
    value = out.define(m.Variable, name, place, **stand_in(call, *ends))
    extreme = _Extreme(out, name, is_max, value, picked)
    for n, case in enumerate(cases if held is not False else (), 1):
        extreme.hold(f"{name}.covers{n}", place, case)
    if picked is not False:
        _pick_argument(extreme, place.where(picked), stated, cases)
    return value


def _pick_argument(x: _Extreme, place: Place, stated: list[t.Term], cases: list[t.Term]) -> None:
    picks = choices(x.out, f"{x.name}.pick", place, len(cases))
    if len(cases) > 2:
        x.out.row(f"{x.name}.one", place, plus(*picks), "==", ONE)
    for k, (case, pick) in enumerate(zip(cases, picks, strict=True)):
        pairs = ((j, k) if x.is_max else (k, j) for j in range(len(cases)) if j != k)
        leads = (
            x.bound("upper", *(_lead(own[a], own[b]) for own in (stated, cases))) for a, b in pairs
        )
        big = x.out.number(f"{x.name}.M{k + 1}", place, at_least_zero(*leads))
        x.attain(f"{x.name}.attains{k + 1}", place, case, big, pick)


def _lead(a: t.Term, b: t.Term) -> t.Term:
    """In abs, a - (-a) is 2a, whose variables cannot cancel."""
    return t.Binary("*", t.Constant(2), a) if b == minus(ZERO, a) else t.Binary("-", a, b)


def choices(out: Helpers, name: str, place: Place, count: int) -> list[t.Term]:
    """A flag for each case. Two share one binary; more need a row that adds them up."""
    if count == 2:
        first = out.binary(name, place, "whether the first case is taken")
        return [first, complement(first)]
    numbers = range(1, count + 1)
    return [out.binary(f"{name}{n}", place, f"whether case {n} is taken") for n in numbers]


def over_set(whole: t.Aggregate, place: Place, pull: Pull, out: Helpers, linear: Linear) -> t.Term:
    is_max, name = whole.function == "max", out.name(whole.function)
    held, picked, inner = _needs(is_max, pull)
    some = t.Binary(">", t.Aggregate("sum", ONE, whole.domain), ZERO)
    out.require(f"{name}.some", place, some, f"the {whole.function}imum of nothing has no value")
    case = linear(whole.body, place.inside(whole.domain), inner)
    lower, upper = (
        replace(whole, body=out.bound(side, whole.body, case)) if pull.bounded else None
        for side in _SIDES
    )
    value = out.define(m.Variable, name, place, **stand_in(whole, lower, upper))
    extreme = _Extreme(out, name, is_max, value, picked)
    if held is not False:
        extreme.hold(f"{name}.covers", place.inside(whole.domain), case)
    if picked is not False:
        _pick_member(extreme, place.where(picked), whole, case)
    return value


def _pick_member(x: _Extreme, place: Place, whole: t.Aggregate, case: t.Term) -> None:
    out, name, each = x.out, x.name, place.inside(whole.domain)
    rivals = out.renamed(whole.domain)
    others = dict(zip(whole.domain.key, map(t.Index, rivals.key), strict=True))
    pairs = ((substitute(own, others), own) for own in (whole.body, case))
    lead = x.bound("upper", *(t.Binary("-", *(own if x.is_max else own[::-1])) for own in pairs))
    assert isinstance(lead, t.Bound)
    big = out.number(f"{name}.M", each, t.Aggregate("max", replace(lead, among=place.key), rivals))
    pick = out.binary(f"{name}.pick", each, "whether this member is taken")
    out.row(f"{name}.one", place, t.Aggregate("sum", pick, whole.domain), "==", ONE)
    x.attain(f"{name}.attains", each, case, big, pick)


def _needs(is_max: bool, pull: Pull) -> tuple[Test, Test, Pull]:
    """Where plain rows hold it, where a case must be picked, and the pull on the cases."""
    held, picked = (pull.down, pull.up) if is_max else (pull.up, pull.down)
    return held, picked, replace(pull, bounded=pull.bounded or picked is not False)
