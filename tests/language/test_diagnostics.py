import re

import pytest

from elrp_dsl import SpecError
from tests.specs import ROOT, spec_of

BASE = """\
set A
set B
set P within A * B
param c[A, B]
var x[P] >= 0
var y[B] binary
"""
PRICED = 'extends "routes.elrp"\n'
RULES = PRICED + "each route:\n  "
DOUBLING = "".join(f"\n  let a{n + 1} = a{n} + a{n}" for n in range(40))
POINTS = "r[b in B]: piecewise(y[b], c[*, b], c[*, b]) <= 1\n"
KINDS = PRICED + "set K\neach route of k in K:\n  "

# The faulty text, its code, the words that are marked, and a part of the cause or the remedy.
FAULTS = [
    ("r: y[1] <= 3 $", "E101", "$", "has no meaning"),
    ('var z "open', "E101", '"', "never closed"),
    ("r[b in B]: y[b] = 1", "E102", "=", "write =="),
    ("r: sum(y[*] <= 1", "E102", "(", "never closed"),
    ("r[b in B] y[b] <= 1", "E102", "y", "expected `:`"),
    ("r[b in B]: 2 y[b] <= 1", "E102", "y", "2 * x"),
    ("parm k = 1", "E102", "k", "did you mean param?"),
    ("minimize sum(y[*])", "E102", "(", "minimize name: expression"),
    ("param k = 2 ** 3", "E102", "*", "write ^"),
    ("param k = 1e999", "E103", "1e999", "too large"),
    ("r @9-3: sum(y[*]) <= 1", "E103", "@9-3", "not a range"),
    ("param k = " + "(" * 200 + "1" + ")" * 200, "E104", None, "deep"),
    ("r[b in B]: yy[b] <= Y[b]", "E201", "Y", "did you mean y?"),
    ("r: y[b] <= 1", "E201", "b", "not defined"),
    ("var y", "E202", "y", "defined twice"),
    ("r[a in A]: sum(x[*]) == 1", "E203", "x[*]", "write x[*, *]"),
    ("r[(a, b, k) in P]: y[b] <= 1", "E203", "(a, b, k)", "have 2 components"),
    ("set U = A | P", "E203", "P", "1 component"),
    ("r[(a, b) in P]: c[b, a] * y[b] <= 1", "E204", "b", "order of the indices"),
    ("r[b in B]: sum(x[b, k] for (b, k) in P) <= 1", "E204", "b", "a member of B"),
    ("r: sum(y[*]) <= A", "E205", "A", "card(A)"),
    ("r[(a, b) in P if c[a, b]]: y[b] <= 1", "E205", "c[a, b]", "!= 0"),
    ("r[p in P]: x[p] * x[p] <= 1", "E206", "x[p] * x[p]", "not linear"),
    ("r[b in B if y[b] > 0]: y[b] <= 1", "E206", "y[b]", "cannot depend on a variable"),
    ("r[b in B]: sqrt(y[b]) <= 1", "E206", "y[b]", "argument of sqrt"),
    ("r[b in B]: 1 / y[b] <= 1", "E206", "y[b]", "divisor"),
    ("param k = sum(y[*])", "E206", "sum(y[*])", "let"),
    ("r[b in B]: y(b) <= 1", "E207", "y", "square brackets"),
    ("r: y[*] <= 1", "E208", "y[*]", "outside a sum"),
    ("r: sum(y[*] + 1) <= 1", "E208", "1", "nothing to range over"),
    ("r[a in A]: sum(2 * (x[a, *] + y[*])) <= 1", "E208", "y[*]", "different members"),
    ("r[b in B]: sum(y[b] for b in B) <= 1", "E209", "b", "binds no new index"),
    ("r[W subset of B]: sum(y[b] for b in W) <= 1", "E210", "W subset of B", "cuts"),
    ("cuts r[W subset of B]: sum(y[b] for b in W) <= 1", "E210", "r", "separate"),
    ("var z >= 0 >= 1", "E211", ">= 1", "repeats"),
    ("r: sum(y[*]) < 1", "E212", "sum(y[*]) < 1", "write <="),
    ("r: 0 <= sum(y[*]) >= 1", "E212", "0 <= sum(y[*]) >= 1", "of its own"),
    ("r: 0 <= sum(y[*]) <= 1\nparam r_lower", "E202", "r", "a half of this range"),
    ("r: card(A) >= 1", "E212", "card(A) >= 1", "assert"),
    ("param k = j\nparam j = k", "E213", "k", "k → j → k"),
    ("minimize f: sum(y[*])\nmaximize g: sum(y[*])", "E214", "g", "drop f"),
    ("param u unit h\nparam v unit kWh\nr: sum(y[*]) <= u + v", "E215", "v", "cannot be added"),
    ("r[p in P]: x[p] >= 1 implies x[p] >= 2", "E216", "x[p] >= 1", "only a binary"),
    ("r[p in P]: x[p] < 1 or x[p] >= 2", "E216", "x[p] < 1", "strict"),
    ("r[b in B]: y[b] or y[b] == 0", "E216", "y[b]", "z == 1"),
    ("lazy r[W subset of B]: abs(sum(y[b] for b in W)) <= 1 separate s", "E216", None, "subsets"),
    ("r[(a, b) in P]: x[a, b] * y[b] <= 1", "E217", None, "x has no upper bound"),
    ("var f <= 0\nr[b in B]: y[b] == 1 implies -f <= 1", "E217", None, "f has no lower bound"),
    ("let d = abs(sum(x[*, *]) - 1)\nmaximize f: d", "E217", None, "x has no upper bound"),
    (PRICED + "r: y[1] == 0 implies sum(1 for each route) <= 1", "E217", None, "over routes"),
    ("r[b in B]: piecewise(y[b], c[*, *], c[*, b]) <= 1", "E218", "c[*, *]", "one `*`"),
    (POINTS + 'option piecewise = "logs"', "E218", None, "did you mean log?"),
    ("r: y[first(B)] <= 1", "E219", "B", "set B ordered"),
    ("r: y[first(1..2)] <= 1", "E219", "1..2", "name of an ordered set"),
    ("set Q ordered = P", "E219", "Q", "single members"),
    ("set Q ordered = B\nr[a in A]: y[next(a, Q)] <= 1", "E204", "a", "a member of B"),
    ("set Q ordered = B\nr: y[next(Q)] <= 1", "E207", "next(Q)", "next(m, M)"),
    ("r[b in B]: piecewise(y[b], c[*, b]) <= 1", "E207", None, "three arguments"),
    ("r[b in B]: piecewise(1, y[*], y[*]) <= y[b]", "E206", "y[*]", "a point cannot"),
    ("r[b in B]: y[b] == 1 => y[b] == 0", "E102", None, "implies"),
    (RULES + "r: route.driving <= 1 or route.driving >= 2", "E212", None, "a rule has no `or`"),
    (RULES + "r: abs(route.driving - 1) <= 2", "E206", None, "depend on the route"),
    (PRICED + "r: sum(max(route.driving, 1) for each route) <= 9", "E206", None, "the route"),
    ("param u unit 2", "E103", "2", "not a unit"),
    (PRICED + 'use "cuts/subtour.elrp"', "E310", None, "cannot honour this overlay"),
    ('waive "gravity"', "E311", None, "gravity"),
    ('use "absent.elrp"', "E301", 'use "absent.elrp"', "no file"),
    ('use "loop.elrp"', "E302", 'use "loop.elrp"', "includes itself"),
    ("drop z", "E303", "z", "no z to drop"),
    ("replace z: sum(y[*]) <= 1", "E303", "z", "no z to replace"),
    ("replace block c(K):", "E304", "c", "only a block"),
    ("var a.b", "E305", "a.b", "dot"),
    ("k = absent(A)", "E306", "absent", "no block"),
    ("block f(K):\n  var z[K]\nk = f(A, B)", "E306", "f", "takes 1 argument"),
    ("block f(K):\n  again = f(K)\nk = f(A)", "E307", "f", "contain itself"),
    ('overlay for "m3.elrp"', "E308", 'overlay for "m3.elrp"', "--with"),
    (PRICED + "replace block charging(K, s[K]):\n  var z[K]", "E309", "charging", "no effect"),
    (PRICED + 'replace block charging(K):\n  option curves = "linear"', "E309", None, "no effect"),
    (PRICED + "replace var pick[Routes] >= 0", "E401", None, "one binary variable"),
    (PRICED + "z[r in Routes]: driving[r] * pick[r] <= 5", "E402", None, "would grow"),
    (PRICED + "z: sum(driving[*]^2 * pick[*]) <= 5", "E402", None, "not linear"),
    (PRICED + "z: sum(pick[r] for r in Routes if driving[r] > 5) <= 1", "E402", None, "selects"),
    (PRICED + "z: sum(driving[r] * pick[r] for (r, i) in Serves) <= 9", "E402", None, "two attr"),
    (PRICED + "z: sum(pick[*]) <= card(Routes)", "E402", None, "have been generated"),
    (PRICED + "z: sum(pick[r] + 1 for r in Routes) <= 9", "E402", None, "lacks the factor"),
    (PRICED + "each route:", "E501", "each route", "no rows"),
    (RULES + "var z", "E501", "var z", "only rows"),
    (PRICED + "block f(K):\n  each route:", "E501", "each route", "left margin"),
    (PRICED + "each route: r: route.driving <= 1", "E102", "r", "lines below"),
    (RULES + "r: T <= 9", "E502", "T <= 9", "assert"),
    (RULES + "r[h in S]: route.visits[h] <= y[h]", "E503", "y", "whole plan"),
    (PRICED + "r: route.duration <= 9", "E503", "route.duration", "each route:"),
    (RULES + "let a = route.driving\nr: a <= 9", "E503", "a", "for each route"),
    (PRICED + "r: sum(y[h] for each route, h in S) <= 1", "E503", "y", "whole plan"),
    (PRICED + "r: sum(route.begin[1] for each route) <= 9", "E504", "route.begin", "at a visit"),
    (RULES + "let a = route.level[o]\nr: sum(a for each route) <= 9", "E504", "a", "route.level"),
    (RULES + "r: route.driving <= sum(1 for each route)", "E504", "each route", "at hand already"),
    (PRICED + "r: max(route.driving for each route) <= 9", "E504", "each route", "only a sum"),
    (PRICED + "r[each route]: sum(y[*]) <= 9", "E504", "each route", "only a sum"),
    ("each route:\n  r: route.driving <= 1", "E505", "each route", "no routes"),
    (PRICED + "r: sum(1 for each route of 2) <= 1", "E506", "each route of 2", "no kinds"),
    (KINDS + "replace param o = k", "E506", "o", "cannot differ"),
    (KINDS + "replace param t = 1", "E506", "t", "the indices"),
    (KINDS + "replace param Q = T", "E215", "T", "in the place of"),
    (KINDS + "replace param z = 1", "E303", "z", "no z"),
    (KINDS + "let a = k\nr: sum(y[*]) <= a", "E503", "a", "one route"),
    (KINDS + "let a = k\neach route of h in S:\n  let b = h", "E506", "h in S", "one set"),
    (RULES + "replace param Q = 1", "E501", None, "each route of"),
    (RULES + "let a0 = route.driving" + DOUBLING, "E104", None, "200 quantities"),
    (RULES + "r: route.driving <= card(Serves)", "E503", None, "all of Routes"),
    (RULES + "r: driving <= 7", "E203", "driving", "or route.driving"),
    (RULES + "r: route.visit[1] <= 0", "E201", "route.visit", "did you mean visits?"),
    (RULES + "r: route.drives[1] <= 0", "E203", "route.drives[1]", "route.drives[u, v]"),
    (RULES + "r[h in S]: route.begin[h] <= 1", "E204", "h", "a member of C"),
    (RULES + "r: route.visits[1] * route.visits[2] <= 0", "E206", None, "not linear"),
    (RULES + "r[i in C if route.visits[i] > 0]: route.driving <= 1", "E206", None, "the route"),
    (RULES + "r: 1 <= route.driving >= 2", "E212", None, "a <= x <= b"),
    (RULES + "r: route.driving <= Q", "E215", "Q", "kWh"),
    (RULES + "r: route.driving <= 1\n  r: route.driving <= 2", "E202", "r", "defined twice"),
]


def faults_in(text, *overlays):
    with pytest.raises(SpecError) as raised:
        spec_of(text, *overlays, loop='use "loop.elrp"')
    return raised.value.diagnostics


@pytest.mark.parametrize(("text", "code", "marked", "words"), FAULTS, ids=lambda p: str(p)[:40])
def test_a_fault_has_its_code_place_cause_and_remedy(text, code, marked, words):
    found = faults_in(text if text.startswith(PRICED) else BASE + text)
    assert {fault.code for fault in found} == {code}
    fault = next(fault for fault in found if marked in (None, fault.span.text))
    assert words in f"{fault.message} {fault.remedy}"
    assert fault.remedy
    assert not re.search(r"\b(NAME|STRING|[LR]PAR|[LR]SQB|Token)\b|\$END", str(fault))


def test_every_code_has_a_test_and_a_line_in_the_manual():
    def codes(*files):
        return {code for file in files for code in re.findall(r"\bE\d{3}\b", file.read_text())}

    raised = codes(*(ROOT / "elrp_dsl/language").rglob("*.py"), ROOT / "elrp_dsl/formats/specs.py")
    assert raised == {code for _, code, _, _ in FAULTS}
    later = codes(ROOT / "tests/cli/faults_in_data.txt")
    assert raised | later == codes(*(ROOT / "elrp_dsl").rglob("*.py"))
    assert raised | later == codes(ROOT / "docs/errors.md")


def test_a_fault_is_shown_with_the_places_in_both_files():
    (fault,) = faults_in(BASE, "\nvisit[a in A]: sum(x[*]) == 1")
    assert str(fault).splitlines() == [
        "error[E203]: x takes 2 indices, but 1 is given",
        "  ┌─ overlay0.elrp:2:20",
        "2 │ visit[a in A]: sum(x[*]) == 1",
        "  │                    ^^^^",
        "  ┌─ model.elrp:5:5",
        "5 │ var x[P] >= 0",
        "  │     - indexed by (a, b) of P",
        "help: write x[*, *]",
    ]


def test_one_run_reports_every_fault_and_no_echoes():
    text = (
        BASE + "var z[ >= 0\nr[b in B]: z[b] + u <= x[1, b] * x[1, b]\nparam k = = 2\ns: k * y <= 1"
    )
    found = [(fault.span.line, fault.code) for fault in faults_in(text)]
    assert found == [(7, "E102"), (8, "E201"), (8, "E206"), (9, "E102"), (10, "E203")]
