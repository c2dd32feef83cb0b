"""Cut families whose constant depends on the subset. Optima come from listing every route."""

import json
import math
import random
from functools import cache

import numpy as np
import pytest

import elrp_dsl
from elrp_dsl.codegen import subset_forms
from elrp_dsl.codegen.execution import build
from elrp_dsl.language.model import Constraint
from elrp_dsl.mip import stepped_rows
from elrp_dsl.mip.separation import Separation
from tests.specs import ROOT, spec_of
from tests.sweeps import one_in

CVRP = ROOT / "examples/two_index_cvrp.elrp"
INSIDE = "sum(x[i, j] for (i, j) in Edges if i in W and j in W)"
ACROSS = "sum(x[i, j] for (i, j) in Edges if (i in W and j not in W) or (j in W and i not in W))"
LOAD = "sum(demand[i] for i in W)"


def with_rows(row, binders=""):
    family = f"replace lazy load[W subset of Customers{binders}]: {row} separate min_cut"
    return spec_of(f'extends "{CVRP.as_posix()}"\n{family}')


def job(seed, size, capacity):
    rng, nodes = random.Random(seed), range(size)
    data = {name: [[i, rng.randint(0, 100)] for i in nodes] for name in ("east", "north")}
    demand = [[i, rng.randint(1, 9)] for i in nodes[1:]]
    return {"Nodes": list(nodes), "depot": 0, **data, "demand": demand, "capacity": capacity}


def least_distance(data):
    """Held and Karp's recursion for each load that fits, then the best partition."""
    east, north, demand = (dict(data[name]) for name in ("east", "north", "demand"))

    def length(i, j):
        return math.floor(math.hypot(east[i] - east[j], north[i] - north[j]) + 0.5)

    @cache
    def home(at, left):
        return min((length(at, j) + home(j, left - {j}) for j in left), default=length(at, 0))

    def loads(route, others, room):
        yield route
        for n, j in enumerate(others):
            if demand[j] <= room:
                yield from loads(route | {j}, others[n + 1 :], room - demand[j])

    @cache
    def best(left):
        if not left:
            return 0
        first, *others = sorted(left)
        routes = loads(frozenset([first]), others, data["capacity"] - demand[first])
        return min(home(0, route) + best(left - route) for route in routes)

    return best(frozenset(demand))


def test_the_example_proves_sixteen_nodes():
    data = json.loads(CVRP.with_suffix(".json").read_text())
    result = elrp_dsl.solve(CVRP, data, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least_distance(data)))


FAMILIES = [
    (f"{INSIDE} <= card(W) - max(1, ceil({LOAD} / capacity))", ""),
    (f"{ACROSS} >= 2 * ceil({LOAD} / capacity)", ""),
    (f"{INSIDE} <= card(W) - (1 if {LOAD} <= capacity else 2)", ""),
    (f"{INSIDE} <= card(W) - ceil({LOAD} / capacity - 1e-9)", " if card(W) >= 2"),
    (f"{INSIDE} <= card(W) - ceil({LOAD} / (k * capacity))", ", k in 1..2"),
]


@pytest.mark.parametrize(("row", "binders"), one_in(2, FAMILIES))
@pytest.mark.parametrize("seed", one_in(3, range(3)))
def test_integer_points_are_separated_exactly_with_no_heuristic(row, binders, seed, monkeypatch):
    monkeypatch.setattr(stepped_rows, "_grown", lambda *_: ())
    monkeypatch.setattr(stepped_rows, "_components", lambda *_: ())
    data = job(seed, 7, 0)
    # Only the largest subsets are over this, so on a few trials the rows look plain.
    data["capacity"] = sum(amount for _, amount in data["demand"]) - 1 - 6 * seed
    result = elrp_dsl.solve(with_rows(row, binders), data, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least_distance(data)))


@pytest.mark.parametrize(
    ("right", "is_subadditive"),
    [
        (f"card(W) - ceil({LOAD} / capacity)", True),
        (f"card(W) - max(1, ceil({LOAD} / capacity), ceil(card(W) / 3))", True),
        (f"floor(card(W) - {LOAD} / capacity)", True),
        (f"card(W) + 1 - max(2, ceil({LOAD} / capacity))", False),
        (f"card(W) - floor({LOAD} / capacity) - 1", False),
        (f"card(W) - ceil({LOAD} / capacity - 0.5)", False),
        (f"card(W) - east[depot] * ceil({LOAD} / capacity)", False),
        ("card(W) - ceil(card(W) * card(W) / 9)", False),
        ("card(W) - ceil(sum(demand[i] for i in W, j in W) / 9)", False),
    ],
)
def test_a_constant_is_taken_as_subadditive_only_if_it_is(right, is_subadditive):
    spec = with_rows(f"{INSIDE} <= {right}")
    [family] = [x for x in spec.all(Constraint) if x.subset]
    assert subset_forms.has_steps(family)
    assert subset_forms.is_subadditive(family, spec) == is_subadditive


def test_a_row_that_has_no_value_for_the_empty_set_is_separated():
    row = f"{INSIDE} <= card(W) - ceil(max({LOAD}, max(demand[i] for i in W)) / capacity)"
    data = job(1, 6, 12)
    result = elrp_dsl.solve(with_rows(row), data, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least_distance(data)))


@pytest.mark.parametrize("solver", ["gurobi", "scip"])
def test_the_solvers_with_callbacks_agree(solver):
    data = job(4, 8, 14)
    result = elrp_dsl.solve(CVRP, data, solver=solver, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(least_distance(data)))


def test_the_small_rows_with_the_least_slack_are_given_first_and_once(monkeypatch):
    monkeypatch.setattr(stepped_rows, "_MOST_TIGHT", 4)
    data = job(0, 4, 10) | {"demand": [[1, 6], [2, 6], [3, 1]]}
    model = build(elrp_dsl.load(CVRP), data)
    separation = Separation(model, model.spec.cuts, 6)
    first, rest, none = (separation.nearly_violated(np.zeros(6)) for _ in range(3))
    # With no edge driven, the single customers and the pair that is too heavy have no slack.
    assert (first.upper.tolist(), rest.upper.tolist(), none.size) == ([0] * 4, [1] * 3, 0)


CLIQUES = """
    set V = 0..7
    set Edges = {(i, j) for i in V, j in V if i < j and floor(i / 4) == floor(j / 4)}
    var x[Edges] binary
    maximize edges: sum(x[*, *])
"""


@pytest.mark.parametrize(
    ("test", "edges"),
    [
        ("card(W) <= 3", 4 + 4),
        ("2 <= card(W) and card(W) < 3", 6 + 6),
        ("3 not in W and 6 not in W", 5 + 5),
        ("card(W) == 3", 4 + 4),
    ],
)
def test_a_filter_that_rejects_the_most_broken_row_hides_no_other(test, edges, monkeypatch):
    if "==" not in test:
        monkeypatch.setattr(stepped_rows, "MOST_LISTED", 0)
    family = f"lazy r[W subset of V if {test}]: {INSIDE} <= card(W) - 1 separate min_cut"
    spec = spec_of(f"{CLIQUES}    {family}")
    result = elrp_dsl.solve(spec, {}, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(edges))
