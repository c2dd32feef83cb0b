"""The exact method under random rules, against the best schedule of every route."""

import math
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest

from elrp_dsl.problem.plan import Plan
from elrp_dsl.problem.route_rules import RouteRow
from elrp_dsl.routing.exact import FeatureLayout, features, solve
from elrp_dsl.routing.exact.labelling.growth import grow
from elrp_dsl.routing.exact.labelling.joining import join
from elrp_dsl.routing.exact.labelling.paths import schedule
from elrp_dsl.routing.scheduling import best_schedule
from elrp_dsl.verifier.plans import verify
from tests.routing.exact import oracle
from tests.routing.exact.forcing import as_if_large
from tests.routing.exact.masters import positions, standard_master


def random_rows(instance, random):
    customers, stations = (list(each) for each in positions(instance))
    nodes, (i, j) = [0, *customers, *stations], random.choice(customers, 2, replace=False).tolist()

    def weights(keys, low, high):
        return {key: w for key in keys if (w := float(random.integers(low, high + 1)))}

    def row(**fields):
        return RouteRow("rule", "rule", **fields)

    opens = dict(zip(customers, random.uniform(0, 22, len(customers)), strict=True))
    brings, takes = weights(customers, 1, 4), weights(customers, -3, 3)
    forms = [
        lambda: [row(upper=5, visits=brings)],
        lambda: [row(lower=-1, upper=1, visits=weights(customers + stations, -2, 2))],
        lambda: [row(lower=1, visits=dict.fromkeys(stations or customers, 1.0))],
        lambda: [row(upper=2, drives=weights(permutations(nodes, 2), -1, 2))],
        lambda: [row(upper=random.uniform(0, 6), charging=1.0)],
        lambda: [row(upper=random.uniform(25, 40), duration=1.0, visits=brings)],
        lambda: [row(lower=a, upper=a + 9, at=(v,), begin={v: 1.0}) for v, a in opens.items()],
        lambda: [row(lower=a, upper=a + 4, at=(v,), begin={v: 1.0}) for v, a in opens.items()],
        lambda: [row(lower=a, at=(v,), begin={v: 1.0}) for v, a in opens.items()],
        lambda: [row(lower=random.uniform(0, 2.5), at=(v,), level={v: 1.0}) for v in nodes],
        lambda: [row(lower=10.0, at=(h,), leaving={h: 1.0}) for h in stations],
        lambda: [row(lower=random.uniform(3, 9), at=(h,), leaving={h: 1.0}) for h in stations],
        lambda: [
            row(upper=6, at=(v,), visits=brings, by={(u, v): w for u, w in takes.items()})
            for v in customers
        ],
        lambda: [row(lower=0, at=(i,), visits={j: -1.0}, by={(j, i): 1.0})],
        lambda: [row(lower=0, upper=6, at=(i, j), begin={i: 1.0, j: -1.0})],
        lambda: [row(upper=5, at=(i,), level={i: 1.0})],
    ]
    chosen = random.choice(len(forms), random.integers(1, 4), replace=False)
    return tuple(each for k in chosen for each in forms[k]())


def scheduled_routes(instance, chain, *costs):
    customers, stations = positions(instance)
    chains = [c for size in range(chain + 1) for c in permutations(stations, size)]
    for size in range(1, len(customers) + 1):
        for order, ways in product(permutations(customers, size), product(chains, repeat=size + 1)):
            path = [0, *(v for way, i in zip(ways, (*order, 0), strict=True) for v in (*way, i))]
            time = sum(instance.time[arc] for arc in pairwise(path))
            if time <= instance.max_duration and (found := best_schedule(instance, path, *costs)):
                yield found.route


def detailed(master, layout, random):
    """With a price on each arc, and perhaps none on time."""
    cost = np.zeros(layout.size)
    cost[layout.times] = random.choice([0, 1], 3)
    drives = layout.split(cost).drives
    drives[:] = random.integers(1, 9, drives.shape)
    rows = master.feature_rows.copy()
    rows.resize((rows.shape[0], layout.size))
    return replace(master, feature_cost=cost, feature_rows=rows, detailed=True)


def compare(seed):
    random = np.random.default_rng(seed)
    customers, stations = [(3, 1), (2, 2), (4, 0), (3, 1)][seed % 4]
    instance = oracle.random_instance(seed // 4, customers, stations, 16 if stations else 99)
    swaps = random.random() < 0.15
    instance = replace(instance, rules=random_rows(instance, random), stop_time=[None, 1.5][swaps])
    master, costs = standard_master(instance), (1.0, 0.0)
    if random.random() < 0.4:
        layout = FeatureLayout.of(instance, detailed=True)
        master = detailed(master, layout, random)
        costs = master.feature_cost[layout.times[1:]]
    routes = list(scheduled_routes(instance, 2, *costs))
    vectors = features(instance, routes, master.detailed).toarray()
    best = oracle.best_value(master, vectors) if routes else None
    best = math.inf if best is None else best

    result = solve(instance, master, time_limit=300)
    assert (result.bound or -math.inf) <= best + 1e-5
    if result.objective is not None:
        assert verify(instance, Plan(result.routes)).valid
        totals = features(instance, result.routes, master.detailed).sum(axis=0)
        assert master.feature_cost @ totals == pytest.approx(result.objective)
    if result.status in ("optimal", "infeasible"):
        # The result may have more stops in a row than were listed.
        assert (math.inf if result.objective is None else result.objective) <= best + 1e-5
    return result


@pytest.mark.parametrize("seed", range(32))
def test_the_optimum_under_random_rules_is_proven(seed, monkeypatch):
    if seed % 2:
        as_if_large(monkeypatch, listing=True)
    assert compare(seed).status in ("optimal", "infeasible")


def test_no_rule_needs_machine_code_of_its_own():
    solve(instance := oracle.random_instance(0, 3, 1), standard_master(instance))
    for seed in range(32, 36):
        compare(seed)
    assert [len(kernel.signatures) for kernel in (grow, join, schedule)] == [1, 1, 1]
