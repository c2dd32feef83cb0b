"""Reads typeset arithmetic back by a reader's rules, and compares its value with Python's."""

import re
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.typeset.samples import latex_of

HEADER = "set I\nparam a\nparam b\nparam c\n"
VALUES = {"a": Fraction(3, 7), "b": Fraction(-5, 2), "c": Fraction(11, 3)}
MEMBERS = 3


class Reader:
    """Powers bind tightest, then products; a ∑ takes in the product that follows it."""

    def __init__(self, latex):
        latex = re.sub(r"\\sum_\{[^ ]+ \\in I\}", "Σ", latex)
        latex = re.sub(r"\\(Bigg?[lr]|displaystyle|,)", " ", latex)
        self.tokens = [*re.findall(r"\\[a-z]+|\d+|\S", latex), "end"]

    def take(self, *wanted):
        return self.tokens.pop(0) if self.tokens[0] in wanted else None

    def total(self):
        value = -self.product() if self.take("-") else self.product()
        while sign := self.take("+", "-"):
            value += self.product() if sign == "+" else -self.product()
        return value

    def product(self):
        value = self.factor()
        while self.tokens[0] not in ("+", "-", ")", "}", "end"):
            assert self.take(r"\cdot") or not self.tokens[0].isdigit(), "two numbers run together"
            value *= self.factor()
        return value

    def factor(self):
        if self.take("Σ"):
            return MEMBERS * self.product()
        if self.take(r"\frac"):
            return self.group("{", "}") / self.group("{", "}")
        if self.tokens[0] == "(":
            value = self.group("(", ")")
        else:
            token = self.tokens.pop(0)
            value = VALUES.get(token) or Fraction(token)
        return value ** self.group("{", "}") if self.take("^") else value

    def group(self, opening, closing):
        assert self.take(opening)
        value = self.total()
        assert self.take(closing)
        return value


def _grown(inner):
    return (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner)
        | inner.map("(-{})".format)
        | inner.map("({} ^ 2)".format)
        | inner.map("sum({} for i in I)".format)
    )


@settings(max_examples=250)
@given(st.recursive(st.sampled_from(["a", "b", "c", "2", "5"]), _grown, max_leaves=9))
def test_typeset_arithmetic_has_the_value_of_its_source(source):
    numbers = iter(range(100))
    source = re.sub("for i ", lambda _: f"for {'ijklmnruvw'[next(numbers) % 10]} ", source)
    assume(source.count("sum") <= 10)
    python = re.sub(r"\d", r"F(\g<0>)", source).replace("^", "**")
    try:
        expected = eval(python, {**VALUES, "F": Fraction, "I": range(MEMBERS)})
    except ZeroDivisionError:
        assume(False)
    reader = Reader(latex_of(f"{HEADER}param p = {source}", "p").removeprefix("p = "))
    assert reader.total() == expected
    assert reader.tokens == ["end"]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("(a + b) + (c * a)", r"a + b + c\,a"),
        ("a - (b - c)", "a - (b - c)"),
        ("-a * b", r"-a\,b"),
        ("(a ^ b) ^ c", "(a^{b})^{c}"),
        ("a ^ (b / (c + 1))", "a^{b/(c + 1)}"),
        ("a * (b % 2)", r"a\,(b\ \text{mod}\ 2)"),
        ("2.5e-7 * a", r"2.5 \cdot 10^{-7}\,a"),
        ("sum(a for i in I) - sum(b + c for i in I)", r"\sum_{i \in I} (a - (b + c))"),
        ("max(a + b for i in I)", r"\max_{i \in I} (a + b)"),
        ("card(I - ({1} | {2}))", r"\lvert I \setminus (\{1\} \cup \{2\})\rvert"),
    ],
)
def test_values_get_the_parentheses_that_they_need(source, expected):
    assert latex_of(f"{HEADER}param p = {source}", "p") == f"p = {expected}"


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("a < 1 and (b < 1 or c < 1)", "a < 1 and (b < 1 or c < 1)"),
        ("a < 1 or b < 1 and c < 1", "a < 1 or (b < 1 and c < 1)"),
        ("not (a < 1 and b < 1)", r"\neg (a < 1 and b < 1)"),
        ("all(a < 1 for i in I) and b < 1", r"(\forall i \in I : a < 1) and b < 1"),
    ],
)
def test_conditions_get_the_parentheses_that_they_need(source, expected):
    found = latex_of(f"{HEADER}assert p: {source}", "p")
    assert re.sub(r"\\ \\text\{(\w+)\}\\ ", r" \1 ", found) == expected
