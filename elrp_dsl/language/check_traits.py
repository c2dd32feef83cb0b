"""Checks what a parameter or variable declares of itself: its type, bounds and unit."""

from dataclasses import dataclass, field
from typing import Any

from elrp_dsl.language import check_sets, check_values, units
from elrp_dsl.language import syntax as s
from elrp_dsl.language import terms as t
from elrp_dsl.language.diagnostics import fault
from elrp_dsl.language.scope import Scope, Value
from elrp_dsl.language.source import Span

_SHARE = t.Constant(0), t.Constant(1)


@dataclass
class Traits:
    fields: dict[str, Any] = field(default_factory=dict)
    """Of the checked statement, and `sort` for a member."""
    measures: list[tuple[units.Measure, Span]] = field(default_factory=list)
    """The declared unit, then those of the bounds."""

    def unit(self, scope: Scope, *values: tuple[Value, s.Expr]) -> units.Measure:
        """The declared unit, with which the bounds and these values must agree."""
        given = [(value.unit, expr.span) for value, expr in values]
        units.shared(self.measures + given, "given to", scope.diagnostics)
        if "unit" in self.fields:
            return self.measures[0][0]
        is_share = (self.fields.get("lower"), self.fields.get("upper")) == _SHARE and not values
        return units.PLAIN if is_share or self.fields.get("kind") == "binary" else None


def check_traits(traits: tuple[s.Trait, ...], scope: Scope, *, variable: bool) -> Traits:
    found = Traits()
    for trait in traits:
        adds = _trait(trait, scope, found.measures)
        if variable and adds.get("kind") == "member":
            remedy = "a variable is binary, integer or continuous, with >= a, <= b or in a..b"
            raise fault("E211", "a variable cannot be a member of a set", trait.span, remedy)
        clash = found.fields.keys() & adds.keys()
        found.fields |= adds
        is_member = found.fields.get("kind") == "member"
        if clash or (is_member and found.fields.keys() & {"lower", "upper", "unit"}):
            message = "this repeats or contradicts what stands before it"
            raise fault("E211", message, trait.span, "state the type, and each bound, once")
    return found


def _trait(
    trait: s.Trait, scope: Scope, measures: list[tuple[units.Measure, Span]]
) -> dict[str, Any]:
    def bound(expr: s.Expr) -> t.Term:
        result = check_values.number(expr, scope, "a bound")
        measures.append((result.unit, expr.span))
        return result.term

    match trait.word, trait.operand:
        case word, None:
            return {"kind": word}
        case "unit", operand if operand:
            measures.insert(0, (units.declared(operand), trait.span))
            return {"unit": str(measures[0][0])}
        case "in", s.Binary(op="..", left=lower, right=upper):
            return {"lower": bound(lower), "upper": bound(upper)}
        case "in", operand if operand:
            within = check_sets.collection(operand, scope)
            check_sets.require_width(1, within, trait.span, operand)
            sort = within.components[0].sort if within.components else frozenset()
            return {"kind": "member", "within": within.term, "sort": sort}
    assert trait.operand is not None
    return {"lower" if trait.word == ">=" else "upper": bound(trait.operand)}
