"""How a cut family's rows depend on its subset W, as far as their terms show without data.

A separator may rely on these forms. Trying a few subsets could not establish them: a rounded sum of
demands looks constant on every subset that fits one vehicle.
"""

import math

from elrp_dsl.language import model as m
from elrp_dsl.language import terms as t

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_ROUNDING = 1e-6
"""An offset this small, as in `ceil(load - 1e-9)`, only guards against rounding."""
_UPWARDS = {1: ("ceil", "max"), -1: ("floor", "min")}
"""By sign, the functions that keep their arguments subadditive."""


def _mentions(node: t.Node | tuple[object, ...] | None) -> bool:
    return any(isinstance(part, t.SubsetRef) for part in t.walk(node))


def has_steps(family: m.Constraint) -> bool:
    """Whether it is anything but a polynomial in the memberships, under a filter on those."""

    def is_step(node: t.Node) -> bool:
        match node:
            case t.Binary("/", _, divisor):
                return _mentions(divisor)
            case t.Binary("+" | "-" | "*" | "and" | "or") | t.Aggregate("sum") | t.Unary():
                return False
            case t.Contains(item):
                return _mentions(item)
            case t.Conditional() | t.Card() | t.Domain() | t.Binder():
                return False
            case t.SubsetRef() | t.SetOperation() | t.Comprehension():
                return False
        return _mentions(node)

    weighed = (x for x in t.walk(family.domain) if isinstance(x, t.Aggregate) and _mentions(x))
    sides = t.walk((family.left, family.right))
    return any(map(is_step, sides)) or any(x.function not in ("all", "any") for x in weighed)


def is_subadditive(family: m.Constraint, spec: m.Spec) -> bool:
    """Whether its violation has a constant g(W) with g(A | B) <= g(A) + g(B) for disjoint sets."""
    excess, sign = t.Binary("-", family.left, family.right), 1 if family.sense == "<=" else -1
    return family.sense != "==" and _Forms(spec).is_subadditive(excess, sign)


def takes_parts_from(family: m.Constraint) -> float:
    """The size from which the filter takes every part of a subset that it takes, or infinity."""

    def least(test: t.Term) -> float:
        match test:
            case t.Unary("not", t.Contains(item, t.SubsetRef())) if not _mentions(item):
                return 1
            case t.Binary("<" | "<=", t.Card(t.SubsetRef()), most) if not _mentions(most):
                return 1
            case t.Binary(">" | ">=" as op, t.Card(t.SubsetRef()), t.Constant(int(size))):
                return size + (op == ">")
            case t.Binary(op, left, t.Card() as size) if op in _MIRRORED and not _mentions(left):
                return least(t.Binary(_MIRRORED[op], size, left))
        return math.inf

    return max(map(least, filter(_mentions, t.conjuncts(family.domain.condition))), default=1)


class _Forms:
    def __init__(self, spec: m.Spec) -> None:
        self.statements = {x.name: x for x in spec.statements}

    def is_subadditive(self, term: t.Term, sign: int) -> bool:
        """Of `sign * term`."""
        if self._is_additive(term) or self._has_no_constant(term):
            return True
        match term:
            case t.Constant(int() | float() as number):
                return sign * number >= 0
            case t.Unary("-", operand):
                return self.is_subadditive(operand, -sign)
            case t.Binary("+" | "-" as op, left, right):
                turned = sign if op == "+" else -sign
                return self.is_subadditive(left, sign) and self.is_subadditive(right, turned)
            case t.Binary("*" | "/" as op, left, right):
                if op == "*" and self._is_not_negative(left):
                    left, right = right, left
                return self._is_not_negative(right) and self.is_subadditive(left, sign)
            case t.Call(function, (t.Binary("+" | "-", inner, t.Constant(float() as offset)),)) if (
                function in ("ceil", "floor") and offset <= _ROUNDING
            ):
                return self.is_subadditive(t.Call(function, (inner,)), sign)
            case t.Call(function, arguments) if function in _UPWARDS[sign]:
                return all(self.is_subadditive(each, sign) for each in arguments)
        return sign > 0 and self._is_not_negative(term)

    def _is_not_negative(self, term: t.Term) -> bool:
        """A number that does not depend on W."""
        if isinstance(term, t.Ref) and not _mentions(term):
            x = self.statements[term.name]
            bound = (x.lower or x.value) if isinstance(x, m.Param) else None
            return bound is not None and self._is_not_negative(bound)
        return (
            isinstance(term, t.Constant) and isinstance(term.value, int | float) and term.value >= 0
        )

    def _is_additive(self, term: t.Term) -> bool:
        """A sum over the members of W of something that each has alone."""
        match term:
            case t.Card(t.SubsetRef()):
                return True
            case t.Aggregate("sum", body, domain) if not _mentions(body):
                tests = (
                    x.collection for x in t.conjuncts(domain.condition) if isinstance(x, t.Contains)
                )
                ranges = [*(binder.collection for binder in domain.binders), *tests]
                count = sum(isinstance(x, t.SubsetRef) for x in t.walk(domain))
                return count == 1 and any(isinstance(x, t.SubsetRef) for x in ranges)
            case t.Binary("+" | "-", left, right):
                return self._is_additive(left) and self._is_additive(right)
            case t.Binary("*", left, right) if not _mentions(left):
                return self._is_additive(right)
            case t.Binary("*" | "/", left, right) if not _mentions(right):
                return self._is_additive(left)
        return False

    def _has_no_constant(self, term: t.Term) -> bool:
        """Each of its terms holds a variable."""
        match term:
            case t.Ref(name):
                x = self.statements[name]
                return (
                    self._has_no_constant(x.value)
                    if isinstance(x, m.Let)
                    else isinstance(x, m.Variable)
                )
            case t.Constant(number):
                return number == 0
            case t.Unary("-", inner) | t.Aggregate("sum", inner) | t.Binary("/", inner):
                return self._has_no_constant(inner)
            case t.Conditional(_, a, b) | t.Binary("+" | "-", a, b):
                return self._has_no_constant(a) and self._has_no_constant(b)
            case t.Binary("*", a, b):
                return self._has_no_constant(a) or self._has_no_constant(b)
        return False


def _tests_members(node: t.Node) -> bool:
    """It asks of W only which members it holds."""
    return not any(isinstance(x, t.Card | t.Aggregate) and _mentions(x) for x in t.walk(node))


def has_plain_weights(family: m.Constraint, spec: m.Spec) -> bool:
    """Whether no variable's weight depends on W by more than which members it holds."""
    linear = {x.name for x in spec.statements if isinstance(x, m.Variable | m.Let)}

    def varies(node: t.Node) -> bool:
        return any(isinstance(x, t.Ref) and x.name in linear for x in t.walk(node))

    for node in filter(varies, t.walk((family.left, family.right))):
        match node:
            case t.Binary("*" | "/", a, b) if _mentions(b if varies(a) else a):
                return False
            case t.Aggregate(domain=test) | t.Conditional(condition=test) if not _tests_members(
                test
            ):
                return False
            case t.Ref(indices=indices) if _mentions(indices):
                return False
    return True
