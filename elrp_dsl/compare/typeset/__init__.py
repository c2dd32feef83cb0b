"""Typesets a spec as a paper would, in LaTeX, Markdown or HTML."""

from elrp_dsl.compare.typeset.equations import equation
from elrp_dsl.compare.typeset.escaping import escape_html, escape_latex, escape_markdown
from elrp_dsl.compare.typeset.html import STYLE, equation_html
from elrp_dsl.compare.typeset.maths import QUAD, row
from elrp_dsl.compare.typeset.notation import Notation
from elrp_dsl.compare.typeset.tex import Tex
from elrp_dsl.language.model import Spec, Statement

__all__ = [
    "STYLE",
    "escape_html",
    "escape_latex",
    "escape_markdown",
    "statement_html",
    "statement_latex",
]


def statement_html(spec: Spec, statement: Statement) -> str:
    """One statement and its quantifier, as MathML that wraps. The page needs `STYLE`."""
    return equation_html(equation(statement, Notation(spec)))


def statement_latex(spec: Spec, statement: Statement, *, mathjax: bool = False) -> str:
    """One statement and its quantifier on one line, for maths mode. GitHub needs `mathjax`."""
    found = equation(statement, Notation(spec))
    over = found.quantifier
    return Tex(mathjax)(row(found.body, QUAD, over) if over else found.body)
