"""Writes HTML that needs no script, font or other file."""

from elrp_dsl.compare.typeset.equations import Equation
from elrp_dsl.compare.typeset.mathml import wrapping

STYLE = """\
.elrp-maths { display: flex; flex-wrap: wrap; align-items: baseline; gap: .15em 1.5em;
  min-width: 0; padding: .3em 0; overflow-x: auto; overflow-y: hidden; }
.elrp-for { margin-left: auto; text-align: right; }
.elrp-run { display: inline-block; }
.elrp math, .elrp-maths math { padding: .12em 0; font-family: "Latin Modern Math",
  "STIX Two Math", "Cambria Math", math; }
.elrp-word { font-style: italic; font-family: "Latin Modern Roman", "STIX Two Text", Cambria, serif;
  padding-right: .08em; }
.elrp-prime { font-feature-settings: "ssty"; }
.elrp-under { border-bottom: .05em solid; padding-bottom: .1em; }
.elrp-stack > mtr > mtd { padding: .1em 0; }
.elrp-cases > mtr > mtd { padding: .2em .8em .2em .1em; text-align: left; text-align: -webkit-left; }
"""


def equation_html(equation: Equation) -> str:
    quantifier = equation.quantifier
    over = f'<span class="elrp-for">{wrapping(quantifier)}</span>' if quantifier else ""
    return f'<span class="elrp-maths"><span>{wrapping(equation.body)}</span>{over}</span>'
