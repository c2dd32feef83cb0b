"""Labelling under arbitrary prices, against the reduced cost of every route."""

from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

from elrp_dsl.deadline import Deadline
from elrp_dsl.routing.exact import FeatureLayout, neighbourhoods
from elrp_dsl.routing.exact.kinds import RouteKind
from elrp_dsl.routing.exact.labelling.prices import Duals, Subgraph
from elrp_dsl.routing.exact.lagrangian import Lagrangian
from elrp_dsl.routing.exact.pricer import Pricer
from elrp_dsl.routing.exact.scaled import prepare
from elrp_dsl.routing.exact.signatures import signatures_of
from tests.routing.exact import oracle
from tests.routing.exact.masters import standard_master

DRAWS = 6
SIZES = [(3, 2, 2), (5, 1, 1), (4, 2, 1), (6, 0, 0)]


def random_duals(instance, random):
    layout, size = FeatureLayout.of(instance), len(instance.nodes)
    prices = random.uniform(0, 3, layout.size) * (random.random(layout.size) < 0.3)
    prices[:3] = random.uniform(-3, 3), random.uniform(0.2, 1.5), random.choice([0, 1, 2])
    blocks = layout.split(prices)
    blocks.serves[:] = -random.uniform(4, 14, layout.customers)
    blocks.legs[:] *= random.choice([-1, 1], blocks.legs.shape)
    blocks.leg_stops[:] *= random.integers(2)
    members = np.zeros((4, size), dtype=bool)
    for row in members:
        row[1 + random.choice(layout.customers, 3, replace=False)] = True
    memory = members | (random.random(members.shape) < 0.5) | (np.arange(size) > layout.customers)
    return Duals(prices, members, memory, random.uniform(0, 3, len(members)))


def cut_cost(duals, path):
    total = 0.0
    for members, memory, penalty in zip(duals.members, duals.memory, duals.penalty, strict=True):
        stretches = "".join("m" if members[v] else "" if memory[v] else " " for v in path)
        total += penalty * sum(len(stretch) // 2 for stretch in stretches.split())
    return total


@pytest.fixture(scope="module", params=range(32))
def case(request):
    seed = request.param
    customers, stations, chain = SIZES[seed // 8 % len(SIZES)]
    instance = oracle.random_instance(seed, customers, stations, 14)
    duals = random_duals(instance, np.random.default_rng(seed))
    paths, features = oracle.all_routes(instance, chain)
    costs = features @ duals.features + [cut_cost(duals, path) for path in paths]
    return instance, duals, paths, features, costs


def test_exact_pricing_finds_the_cheapest_route(case):
    instance, duals, _, _, costs = case
    pricer = Pricer(RouteKind.all_of(instance), Deadline(), threads=2)
    priced = pricer.price(duals, pricer.subgraph)
    assert priced.least <= costs.min(initial=0) + 1e-8
    if priced.least < 0:
        path = oracle.path_of(instance, pricer.kinds[0].routes(priced.columns)[0])
        cost = oracle.path_features(instance, path) @ duals.features + cut_cost(duals, path)
        assert priced.least == pytest.approx(cost)
        assert priced.columns.reduced_costs(duals)[0] == pytest.approx(cost)


@pytest.mark.parametrize("neighbours", [2, 3, 4])
def test_pricing_with_short_memories_is_a_lower_bound(case, neighbours, monkeypatch):
    monkeypatch.setattr(neighbourhoods, "NEIGHBOURS", neighbours)
    instance, duals, _, _, costs = case
    pricer = Pricer(RouteKind.all_of(instance), Deadline(), threads=1)
    assert pricer.price(duals, pricer.subgraph).least <= costs.min(initial=0) + 1e-8


@pytest.mark.parametrize("neighbours", [1, 2, 3])
def test_dear_stations_and_ties_hide_no_route(case, neighbours, monkeypatch):
    """Cycles make labels owe a station more than any route does, and whole prices make them tie."""
    monkeypatch.setattr(neighbourhoods, "NEIGHBOURS", neighbours)
    instance, _, paths, features, _ = case
    layout, random = FeatureLayout.of(instance), np.random.default_rng(len(paths) + neighbours)
    pricer = Pricer(RouteKind.all_of(instance), Deadline(), threads=1)
    for _ in range(DRAWS):
        prices = np.zeros(layout.size)
        prices[1:3] = random.integers(2, size=2)
        blocks = layout.split(prices)
        blocks.serves[:] = -random.integers(1, 12, layout.customers)
        blocks.legs[:] = random.integers(-2, 3, blocks.legs.shape) * random.integers(2)
        dear = random.random(blocks.needs.shape) < 0.4
        blocks.needs[:] = random.integers(1, 6, dear.shape) * dear
        nobody = np.zeros((0, layout.nodes), dtype=bool)
        duals, costs = Duals(prices, nobody, nobody, np.zeros(0)), features @ prices
        priced, below = pricer.price(duals, pricer.subgraph), costs.min(initial=0) + 1.5
        assert priced.least <= costs.min(initial=0) + 1e-8
        arcs = pricer.eliminate(duals, pricer.subgraph, priced, below, np.inf).subgraph.arcs
        for r in np.flatnonzero(costs < below - 1e-7):
            assert arcs[paths[r][:-1], paths[r][1:]].all()


@pytest.mark.parametrize("far", range(4))
def test_labels_that_tie_at_a_station_do_not_leave_a_customer_to_each_other(far, monkeypatch):
    """Twins 1 and 2 lead to 3, which remembers them, and by the station to 4, which does not."""
    monkeypatch.setattr(neighbourhoods, "NEIGHBOURS", 3)
    places = np.array([0, 1, 1, 1.5, 9 + far, 9.1 + far, 9.2 + far, 6])
    time = np.abs(places - places[:, None])
    instance = oracle.random_instance(5, 6, 1)
    instance = replace(instance, time=time, energy=time * 0.7, max_duration=200.0)
    layout, nobody = FeatureLayout.of(instance), np.zeros((0, 8), dtype=bool)
    prices = np.zeros(layout.size)
    prices[layout.driving], prices[layout.serves(4)] = 1, -50
    path = [0, 1, 3, 7, 4, 7, 0]
    arcs = np.zeros((8, 8), dtype=bool)
    arcs[path[:-1], path[1:]] = arcs[0, 2] = arcs[2, 3] = True
    pricer = Pricer(RouteKind.all_of(instance), Deadline(), threads=1)
    subgraph = Subgraph(arcs, pricer.subgraph.legs)
    priced = pricer.price(Duals(prices, nobody, nobody, np.zeros(0)), subgraph)
    assert priced.least == pytest.approx(2 * places[4] - 50)


@pytest.mark.parametrize("seed", [1, 2, 7, 11])
def test_the_cheapest_route_is_found_wherever_its_customers_are_numbered(seed):
    """Sets of customers are words of 64 bits, and quick tests fold those into one."""
    instance, random = oracle.random_instance(seed, 70, 0, 14), np.random.default_rng(seed)
    layout, size = FeatureLayout.of(instance), len(instance.nodes)
    prices, nobody = np.zeros(layout.size), np.zeros((0, size), dtype=bool)
    prices[layout.driving] = 1
    layout.split(prices).serves[:] = -random.uniform(4, 14, 70)
    kept = [0, 1, 2, 3, 65, 66, 67]
    # As one another's nearest, they all remember one another.
    time = np.where(np.isin(range(size), kept)[:, None] & np.isin(range(size), kept), 0.2, 9.0)
    instance = replace(instance, time=time * instance.time, energy=0 * instance.energy)
    instance = replace(instance, max_duration=12.0)
    arcs = np.zeros((size, size), dtype=bool)
    arcs[np.ix_(kept, kept)] = True
    pricer = Pricer(RouteKind.all_of(instance), Deadline(), threads=1)
    subgraph = Subgraph(arcs & pricer.subgraph.arcs, pricer.subgraph.legs)
    orders = (order for k in range(1, 7) for order in permutations(kept[1:], k))
    costs = [0.0]
    for order in orders:
        driving = sum(instance.time[arc] for arc in pairwise((0, *order, 0)))
        if driving + sum(instance.nodes[v].service for v in order) <= 12:
            costs.append(driving + sum(prices[layout.serves(v)] for v in order))
    priced = pricer.price(Duals(prices, nobody, nobody, np.zeros(0)), subgraph)
    assert priced.least == pytest.approx(min(costs))


def test_mixed_prices_give_each_route_the_mixture_of_its_reduced_costs(case):
    instance, one, paths, features, costs = case
    two = random_duals(instance, np.random.default_rng(99))
    two.members[0], two.memory[0] = one.members[1], one.memory[1]
    others = features @ two.features + [cut_cost(two, path) for path in paths]
    ends = (Lagrangian(base, duals, np.array([base]), 5, 5) for base, duals in ((8, one), (4, two)))
    mixed = next(ends).towards(next(ends), 0.25)
    found = features @ mixed.duals.features + [cut_cost(mixed.duals, path) for path in paths]
    assert found == pytest.approx(0.75 * costs + 0.25 * others)
    assert (mixed.base, mixed.static_costs) == (7, [7])
    assert len(mixed.duals.penalty) < len(one.penalty) + len(two.penalty)


def test_elimination_keeps_every_arc_of_a_route_within_the_gap(case, monkeypatch):
    monkeypatch.setattr(neighbourhoods, "NEIGHBOURS", 2)
    instance, duals, paths, _, costs = case
    pricer = Pricer(RouteKind.all_of(instance), Deadline(), threads=1)
    below = costs.min(initial=0) + 4
    priced = pricer.price(duals, pricer.subgraph)
    subgraph = pricer.eliminate(duals, pricer.subgraph, priced, below, np.inf).subgraph
    for r in np.flatnonzero(costs < below - 1e-7):
        assert subgraph.arcs[paths[r][:-1], paths[r][1:]].all()


@pytest.mark.parametrize("neighbours", [2, 8])
def test_enumeration_has_a_replacement_for_every_route_within_the_gap(
    case, neighbours, monkeypatch
):
    monkeypatch.setattr(neighbourhoods, "NEIGHBOURS", neighbours)
    instance, duals, _, features, _ = case
    layout = FeatureLayout.of(instance)
    model = prepare(instance, standard_master(instance), relax=False)
    prices = duals.features.copy()
    prices[[layout.driving, layout.charging]] = 1
    prices[layout.legs(0, 0) :] = 0
    duals = Duals(prices, duals.members[:0], duals.memory[:0], duals.penalty[:0])
    below = (features @ prices).min(initial=0) + 6
    pricer = Pricer(RouteKind.all_of(instance), Deadline(), threads=1)
    priced = pricer.price(duals, pricer.subgraph)
    left = pricer.eliminate(duals, pricer.subgraph, priced, below, np.inf)
    pool = pricer.enumerate(
        duals, left, below, signatures_of(model, model.rows, pricer.kinds), 10**6
    )
    listed = pool.features.toarray()
    assert (listed @ prices < below).all()
    for row in features[features @ prices < below - 1e-7]:
        wanted = layout.split(row)
        assert any(
            (layout.split(other).serves == wanted.serves).all()
            and (layout.split(other).uses <= wanted.uses).all()
            and other[1:3].sum() <= row[1:3].sum() + 1e-8
            for other in listed
        )


def test_pricing_keeps_to_the_allowed_legs(case):
    instance, duals, _, features, costs = case
    layout = FeatureLayout.of(instance)
    pricer = Pricer(RouteKind.all_of(instance), Deadline(), threads=1)
    legs = pricer.subgraph.legs & (
        np.random.default_rng(0).random(pricer.subgraph.legs.shape) < 0.7
    )
    allowed = [not layout.split(row).legs[~legs].any() for row in features]
    subgraph = Subgraph(pricer.subgraph.arcs, legs)
    priced = pricer.price(duals, subgraph)
    assert priced.least <= costs[allowed].min(initial=0) + 1e-8
    assert not any(layout.split(row).legs[~legs].any() for row in priced.columns.features.toarray())
