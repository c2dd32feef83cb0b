"""What the random specs do not show: sizes, big Ms, names, and faults in the data."""

import json
import random
from itertools import permutations, product
from textwrap import dedent

import pytest

import elrp_dsl
from elrp_dsl.codegen.execution import build, evaluate
from elrp_dsl.codegen.module import generate
from elrp_dsl.diff import compare
from elrp_dsl.diff.on_data import compare_on
from elrp_dsl.diff.wording import source_text
from elrp_dsl.errors import InputError
from elrp_dsl.formulation.explanation import explain_infeasibility
from elrp_dsl.formulation.job import Job
from elrp_dsl.formulation.supply import as_set
from elrp_dsl.language import model as m
from elrp_dsl.language.formatter import format_source
from elrp_dsl.language.linearisation.lowering import as_solved
from elrp_dsl.language.source import Source
from tests.specs import ROOT, spec_of

HEAD = """\
set I = {1, 2, 3}
var x[i in I] in -i..2 * i
var z[I] binary
"""
POINTS = "set K\nparam xs[K]\nparam ys[K]\n"
CURVE = HEAD + POINTS + "minimize f: piecewise(x[1], xs[*], ys[*])"


def points(keys, xs, ys):
    return {
        "K": keys,
        "xs": dict(zip(keys, xs, strict=True)),
        "ys": dict(zip(keys, ys, strict=True)),
    }


def binaries(text):
    return [x.name for x in spec_of(text).all(m.Variable) if x.origin and x.kind == "binary"]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("minimize f: abs(x[1]) + max(x[*]) - min(x[1], x[2])", 0),
        ("maximize f: min(x[*]) - 2 * max(abs(x[1]), 1)", 0),
        ("param w[I] >= 0\nlet d[i in I] = abs(x[i])\nr: sum(w[*] * d[*]) <= 3", 0),
        ("r[i in I]: z[i] == 1 implies abs(x[i]) <= 1", 0),
        ("r[i in I]: z[i] == 0 or x[i] <= 1 or i == 2", 0),
        ("minimize f: sum(z[*] * x[*])", 0),
        ("maximize f: abs(x[1])", 1),
        ("r: max(x[1], x[2]) == 1", 1),
        ("r: x[1] <= 0 or x[2] <= 0", 1),
    ],
)
def test_a_binary_is_added_only_where_the_direction_needs_one(text, count):
    assert len(binaries(HEAD + text)) == count


def test_a_sign_in_the_data_decides_member_by_member():
    text = """
        set I
        param w[I]
        param top[I]
        var x[i in I] in -top[i]..top[i]
        let size[i in I] = abs(x[i])
        minimize f: sum(w[*] * size[*])
    """
    data = {"I": [1, 2], "w": {1: 1, 2: -1}, "top": {1: float("inf"), 2: 4}}
    result = elrp_dsl.solve(spec_of(text), data)
    assert result.objective == pytest.approx(-4)
    assert build(spec_of(text), data).variables["size.abs1.pick"].size == 1
    assert result.values.keys() == {"x"}
    with pytest.raises(InputError, match=r"in size, at i = 1: x\[1\] has no lower bound"):
        build(spec_of(text), data | {"w": {1: -1, 2: 1}})


def test_each_row_has_the_least_big_m():
    spec = spec_of(
        HEAD
        + "a[i in I]: z[i] == 1 implies x[i] + 5 * z[i] <= 3\n"
        + "b[i in I]: z[i] == 0 implies sum(x[*]) - x[i] >= 0\n"
        + "c: max(x[*]) >= 1"
    )
    found = evaluate(spec, {}, ["a.M1", "b.M1", "c.max1.M"])
    assert found["a.M1"].tolist() == [0, 4 - 3, 6 - 3]
    assert found["b.M1"].tolist() == [2 + 3, 1 + 3, 1 + 2]
    assert found["c.max1.M"].tolist() == [6 + 1, 6 + 2, 4 + 3]


@pytest.mark.parametrize("seed", range(3))
def test_members_that_share_variables_have_the_least_big_m(seed):
    text = """
        param w[1..2, 1..5, 1..3]
        var free
        let a[g in 1..2, k in 1..5] = sum(w[g, k, i] * x[i] for i in I) + k - g * free
        r[g in 1..2]: max(a[g, *]) >= min(a[g, k] for k in 1..5 if k > g) + 1
    """
    draw = random.Random(seed)
    keys = list(product((1, 2), range(1, 6), (1, 2, 3)))
    w = {key: draw.choice([0, 0, 1, 1, 2, -1]) for key in keys}
    spec, data = spec_of(HEAD + dedent(text)), {"w": [[*key, w[key]] for key in keys]}
    found = evaluate(spec, data, ["r.max1.M", "r.min1.M"])

    def lead(g, j, k):
        corners = product(*((-i, 2 * i) for i in (1, 2, 3)))
        gaps = (sum((w[g, j, i] - w[g, k, i]) * x[i - 1] for i in (1, 2, 3)) for x in corners)
        return max(gaps) + j - k

    assert found["r.max1.M"].tolist() == [
        max(lead(g, j, k) for j in range(1, 6)) for g in (1, 2) for k in range(1, 6)
    ]
    assert found["r.min1.M"].tolist() == [
        max(lead(g, k, j) for j in range(g + 1, 6)) for g in (1, 2) for k in range(g + 1, 6)
    ]


def test_a_variable_that_cancels_through_a_let_needs_no_bound():
    text = "var start\nlet end = start + x[2]\nr: z[1] == 1 implies end <= start + 1"
    assert evaluate(spec_of(HEAD + text), {}, ["r.M1"])["r.M1"] == 4 - 1


def test_a_test_of_data_spares_the_rest_of_a_premise():
    text = """
        set M ordered = I
        r[m in M]: m == last(M) or z[next(m, M)] == 1 implies x[m] <= 1
        maximize f: sum(x[*]) + 9 * z[2]
    """
    assert elrp_dsl.solve(spec_of(HEAD + dedent(text)), {}).objective == pytest.approx(15)


def test_an_infinite_limit_needs_no_big_m():
    text = "var u in 0..5\nparam top\nvar z binary\nr: z == 1 implies u <= top\nmaximize f: u + z"
    assert elrp_dsl.solve(spec_of(text), {"top": float("inf")}).objective == pytest.approx(6)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (
            points([1, 2, 3], [0, 5, 3], [0, 1, 2]),
            "at k = 3: .* out of order: x is 3 here, after 5",
        ),
        (points(["a", "b", "c"], [0, 1, 1], [0, 1, 2]), "two values at x = 1: 1 and 2"),
        (points([1], [0], [0]), "two points at least"),
        (points([1, 2], [0, float("inf")], [0, 1]), "a point is infinite"),
    ],
)
def test_points_that_make_no_function_are_refused(data, words):
    with pytest.raises(InputError, match=f"model.elrp:7: in f.*{words}"):
        build(spec_of(CURVE), data)


def test_an_argument_is_held_within_the_points_and_a_note_says_so():
    result = elrp_dsl.solve(spec_of(CURVE), points([2, 1, 3], [1, 0.5, 9], [4, 3, 5]))
    assert (result.objective, result.values["x"][1,]) == pytest.approx((3, 0.5))
    assert any("model.elrp:7: in f" in note and "held within" in note for note in result.notes)


def test_piecewise_of_data_is_a_number():
    spec = spec_of(POINTS + "param p[n in 1..2] = piecewise(2 * n, xs[*], ys[*])")
    assert evaluate(spec, points([1, 2, 3], [0, 3, 5], [0, 6, 0]), ["p"])["p"].tolist() == [4, 3]
    with pytest.raises(InputError, match="at n = 2: the argument 4 of piecewise lies outside"):
        evaluate(spec, points([1, 2], [0, 3], [0, 6]), ["p"])


def test_a_setting_overrides_the_specs_encoding():
    spec = spec_of(CURVE + '\noption piecewise = "convex"')
    assert "f.piecewise1.pick" in spec.origins
    assert "f.piecewise1.bit" in as_set(spec, {"piecewise": "log"}).origins
    with pytest.raises(InputError, match="no encoding sos"):
        as_set(spec, {"piecewise": "sos"})


def test_members_keep_their_listed_order():
    text = "set M ordered\nparam a[m in M if m != last(M)] = 10 * next(m, M) + ord(m, M)\n"
    spec = spec_of(text + "param b = prev(first(M), M)")
    assert evaluate(spec, {"M": [7, 2, 5]}, ["a"])["a"].to_dict() == {7: 21, 2: 52}
    with pytest.raises(InputError, match="in b: 7 is the first member of M, so it has no prev"):
        evaluate(spec, {"M": [7, 2, 5]}, ["b"])


def test_no_new_word_is_reserved():
    text = """
        set ordered = {1}
        param implies = 2
        param first[ordered] = 1
        param piecewise
        option piecewise = 3
        var next in 0..piecewise
        ord[prev in ordered]: next <= first[prev] * implies
        maximize last: next
    """
    spec = spec_of(text)
    assert not spec.written and as_set(spec, {"piecewise": 1}) is spec


def test_helpers_stand_under_the_line_that_caused_them():
    source = generate(spec_of(HEAD + "a: x[1] <= 1\nb: abs(x[2]) <= 1\nc: x[3] <= 1")).source
    marks = ['name="a"', "# model.elrp:5  b: abs(x[2]) <= 1", 'name="b.abs1"', 'name="b"', "elrp:6"]
    assert sorted(marks, key=source.index) == marks


def test_explain_names_the_written_rows():
    rows = "far[i in I]: x[i] <= -9 or x[i] >= 2 * i\nsmall: abs(x[2]) <= 1\nidle: x[2] >= -1"
    found = explain_infeasibility(Job.of(spec_of(HEAD + rows), {}, {}))
    assert (found.rows, found.irreducible) == ({"far": ["far[2]"], "small": ["small"]}, True)


def test_render_shows_the_statement_or_its_linearisation():
    spec = spec_of(CURVE + "\nr[i in I]: z[i] == 1 implies abs(x[i]) <= 1")
    written, solved = (elrp_dsl.render(spec, "latex", linearised=x) for x in (False, True))
    assert r"\Rightarrow" in written and "pwl" in written and "ub(e)" not in written
    assert r"\Rightarrow" not in solved and "pwl" not in solved and "ub(e)" in solved


ORDERED = "set A = {1, 2}\nset M ordered = A\nr: x[first(M)] <= 0"
LISTED = 'set K = {"a", "b"}\nparam xs[K]\nr: x[2] <= 0 * piecewise(x[1], xs[*], xs[*])'


@pytest.mark.parametrize(
    ("text", "old", "new", "same"),
    [
        ("r: x[1] <= 0 or x[2] >= 1", "x[1] <= 0 or x[2] >= 1", "1 <= x[2] or -x[1] >= 0", True),
        ("r: z[1] * x[1] <= max(x[2], 1)", "z[1] * x[1]", "x[1] * z[1]", True),
        ("r: x[1] <= 0 or x[2] >= 1", ">= 1", ">= 2", False),
        ("r: z[1] == 1 implies x[1] <= 0", "== 1", "== 0", False),
        ("r: z[1] == 1 implies z[2] == 1", "implies", "or", False),
        (
            "r: z[1] == 1 implies z[2] == 1",
            "z[1] == 1 implies z[2]",
            "z[2] == 1 implies z[1]",
            False,
        ),
        ("r: max(x[*]) <= 1", "max", "min", False),
        (ORDERED, "{1, 2}", "{2, 1}", False),
        (ORDERED, "first", "last", False),
        (LISTED, '"a", "b"', '"b", "a"', False),
        (LISTED, " * piecewise(x[1], xs[*], xs[*])", "", False),
        (LISTED, "xs[*])", "2 * xs[*])", False),
        (LISTED, "param", 'option piecewise = "log"\nparam', False),
    ],
)
def test_diff_goes_by_meaning_and_misses_nothing(text, old, new, same):
    a, b = spec_of(HEAD + text), spec_of(HEAD + text.replace(old, new))
    assert compare(a, b).same == same
    assert same or not compare(as_solved(a), as_solved(b)).same


def test_diff_of_the_linearisations_quotes_the_rows_that_differ():
    a, b = (as_solved(spec_of(f"{HEAD}r: abs(x[1] - {n}) <= 1")) for n in (1, 2))
    assert "r.abs1.covers1: r.abs1 >= x[1] - 2" in [source_text(x.b) for x in compare(a, b).changes]


def test_diff_on_data_takes_a_linearised_row_as_a_whole():
    text = HEAD + "maximize f: sum(x[*])\nr: x[1] <= 0 or x[2] <= 1"
    a, b = spec_of(text), spec_of(text.replace("x[1] <= 0", "x[3] <= 2"))
    found = compare_on(compare(a, b), {}, plans=False, worth=False)
    assert found.shared_variables.keys() == {"x", "z"}
    assert [x.family for x in found.b_implied_by_a.families] == ["r"]


def test_diff_of_the_linearisations_keeps_the_rules_of_a_priced_set():
    rule = 'extends "routes.elrp"\neach route:\n  short: route.driving <= '
    assert not compare(*(as_solved(spec_of(rule + limit)) for limit in "56")).same


def test_fmt_spaces_the_new_forms():
    text = "set  M  ordered=1..3\nr[m in M]:z[m]==1 implies  -x[next (m,M)]<=abs( y )\n"
    tidy = "set M ordered = 1..3\nr[m in M]: z[m] == 1 implies -x[next(m, M)] <= abs(y)\n"
    assert format_source(Source("a.elrp", text)) == tidy


def example(name):
    files = (ROOT / "examples" / f"{name}.{ending}" for ending in ("elrp", "json"))
    spec, data = files
    return elrp_dsl.solve(spec, data, threads=1).objective, json.loads(data.read_text())


def test_the_job_shop_has_the_makespan_of_the_best_order():
    found, data = example("job_shop")
    machine, hours = ({(j, s): v for j, s, v in data[name]} for name in ("machine", "duration"))

    def makespan(order):
        step, free = dict.fromkeys(order, 0), {}
        for job in order:
            step[job] += 1
            own = machine[job, step[job]]
            free[job] = free[own] = max(free.get(job, 0), free.get(own, 0)) + hours[job, step[job]]
        return max(free.values())

    assert found == pytest.approx(min(map(makespan, set(permutations(data["Jobs"] * 3)))))


def test_lot_sizing_has_the_cost_of_the_best_lots():
    found, data = example("lot_sizing")
    costs = {0: 0}
    for _, demand in data["demand"]:
        options = {}
        for stock, lot in product(costs, range(0, 121, 10)):
            price = min(5 * lot, 40 + 4 * lot, 120 + 3 * lot) + 100 * (lot > 0)
            if (left := stock + lot - demand) >= 0:
                options.setdefault(left, []).append(costs[stock] + price + left)
        costs = {stock: min(own) for stock, own in options.items()}
    assert found == pytest.approx(min(costs.values()))
