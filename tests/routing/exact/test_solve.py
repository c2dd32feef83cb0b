"""What `solve` promises besides the optimum: starts, stopping, refusals and odd masters."""

import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest

from elrp_dsl.errors import InputError
from elrp_dsl.problem.plan import Plan, Visit
from elrp_dsl.routing.exact import FeatureLayout, features, labeller, solve
from elrp_dsl.verifier.plans import verify
from tests.brute_force import optimum
from tests.routing.exact import oracle
from tests.routing.exact.masters import standard_master, with_costs, with_rows, with_static
from tests.routing.exact.test_published import paper_instance

INSTANCE = replace(oracle.random_instance(2, 4, 2, reach=14), max_routes=None)
MASTER = standard_master(INSTANCE)
LAYOUT = FeatureLayout.of(INSTANCE)
STATION = 5


class StopAfter:
    """An event that sets itself once it has been asked often enough."""

    def __init__(self, looks):
        self._looks, self._asked = looks, itertools.count()

    def is_set(self):
        return next(self._asked) >= self._looks


@pytest.fixture(scope="module")
def solved():
    return solve(INSTANCE, MASTER)


def test_the_layout_numbers_every_feature_once():
    layout, places, customers, stations = FeatureLayout(3, 2), range(4), range(1, 4), (4, 5)
    indices = [layout.constant, layout.driving, layout.charging]
    indices += [layout.serves(i) for i in customers] + [layout.uses(h) for h in stations]
    indices += [layout.needs(i, h) for i in customers for h in stations]
    indices += [layout.legs(i, j) for i in places for j in places]
    indices += [layout.leg_stops(i, h) for i in places for h in stations]
    assert indices == list(range(layout.size))


def test_features_match_an_independent_count(solved):
    assert any(visit.charge for route in solved.columns for visit in route)
    for route in solved.columns:
        expected = oracle.path_features(INSTANCE, oracle.path_of(INSTANCE, route))
        assert features(INSTANCE, [route]).toarray()[0] == pytest.approx(expected)


def test_a_plan_that_the_heuristic_offers_midway_becomes_the_incumbent(solved):
    stop = threading.Event()

    def heuristic():
        stop.set()
        return solved.plan

    result = solve(INSTANCE, MASTER, stop=stop, heuristic=heuristic)
    assert result.objective == pytest.approx(optimum(INSTANCE))


@pytest.mark.parametrize("looks", [0, 3, 10, 30, 100, 200, 400])
def test_plan_and_bound_are_valid_wherever_the_search_stops(shared, looks):
    instance = paper_instance(shared, "tc2c10s3ct0")
    result = solve(instance, standard_master(instance), stop=StopAfter(looks))
    assert result.status in ("optimal", "feasible", "no_solution")
    assert result.bound is not None or looks < 10
    assert result.bound is None or result.bound <= 11.2855
    if result.objective is not None:
        assert not verify(instance, Plan(result.routes)).violations
        assert result.status == "feasible" or result.objective <= 11.2855


def test_progress_only_improves(shared):
    instance, reports = paper_instance(shared, "tc2c10s3ct0"), []
    result = solve(instance, standard_master(instance), on_progress=lambda *r: reports.append(r))
    objectives, bounds = ([x for x in side if x is not None] for side in zip(*reports, strict=True))
    assert objectives == sorted(objectives, reverse=True)
    assert all(a <= b + 1e-9 for a, b in itertools.pairwise(bounds))
    assert reports[-1] == (result.objective, result.bound)


def test_a_loose_gap_is_not_called_optimal(shared):
    instance = paper_instance(shared, "tc2c10s3ct0")
    result = solve(instance, standard_master(instance), gap=0.5)
    assert result.status == "feasible"
    assert 0.5 * result.objective <= result.bound <= 11.2855


def test_a_bound_stays_valid_when_labelling_runs_out_of_room(shared, monkeypatch):
    monkeypatch.setattr(labeller, "SLICE", 2000)
    monkeypatch.setattr(labeller, "MOST_LABELS", 600)
    instance = paper_instance(shared, "tc2c10s3ct0")
    result = solve(instance, standard_master(instance), stop=StopAfter(30_000))
    assert result.status != "infeasible"
    assert result.bound <= 11.2855


def test_a_start_is_returned_when_there_is_no_time(solved):
    result = solve(INSTANCE, MASTER, start=Plan(solved.routes), time_limit=0)
    assert (result.status, result.start_accepted) == ("feasible", True)
    assert result.objective == pytest.approx(optimum(INSTANCE))


def test_a_start_that_breaks_an_added_row_is_not_accepted(solved):
    first = next(v for v in oracle.path_of(INSTANCE, solved.routes[0]) if 0 < v < STATION)
    master = with_rows(MASTER, ({LAYOUT.legs(0, first): 1}, {}, -np.inf, 0))
    result = solve(INSTANCE, master, start=Plan(solved.routes), pool=solved.columns)
    assert not result.start_accepted
    assert oracle.replayed_value(INSTANCE, master, result) == pytest.approx(result.objective)


def test_faulty_routes_in_a_start_or_a_pool_are_ignored():
    faulty = [(100, 999, 100), (100, 101, 101, 100), (101, 100), (100, 101, 100, 102, 100), ()]
    routes = tuple(tuple(map(Visit, route)) for route in faulty)
    result = solve(INSTANCE, MASTER, start=Plan(routes), pool=routes)
    assert not result.start_accepted
    assert result.objective == pytest.approx(optimum(INSTANCE))


@pytest.mark.parametrize(
    ("master", "message"),
    [
        (with_costs(MASTER, {LAYOUT.charging: -2}), "the objective rewards charging time"),
        (with_costs(MASTER, {LAYOUT.needs(1, 6): -1}), "rewards use of station 106"),
        (with_rows(MASTER, ({LAYOUT.driving: 1}, {}, 3, 90)), "can be met by more driving time"),
        (
            with_rows(MASTER, ({LAYOUT.uses(STATION): -1}, {0: 1}, -np.inf, 0)),
            "can be met by more use of station 105",
        ),
    ],
)
def test_a_master_that_cannot_be_priced_is_refused(master, message):
    with pytest.raises(InputError, match=message):
        solve(INSTANCE, master)


def test_a_master_that_takes_one_route_twice_is_refused():
    lone = replace(oracle.random_instance(6, 1, 0, reach=25), max_routes=None)
    with pytest.raises(InputError, match="takes one route more than once"):
        solve(lone, standard_master(lone, visits=(2, np.inf)))


@pytest.mark.parametrize("relax", [False, True])
def test_a_free_variable_makes_only_a_feasible_master_unbounded(relax):
    master = with_static(MASTER, -1, 0, np.inf)
    assert solve(INSTANCE, master, relax=relax).status == "unbounded"
    master = with_rows(master, ({LAYOUT.driving: 1}, {}, -np.inf, 1))
    assert solve(INSTANCE, master, relax=relax).status == "infeasible"


def test_a_large_reward_that_a_row_bounds_is_not_unbounded():
    master = with_rows(with_static(MASTER, -1e4, 0, np.inf), ({}, {2: 1}, -np.inf, 2))
    assert solve(INSTANCE, master).objective == pytest.approx(optimum(INSTANCE) - 2e4)


@pytest.mark.parametrize("scale", [0, 1e-5, 1e6])
def test_the_objectives_unit_does_not_matter(scale):
    result = solve(INSTANCE, replace(MASTER, feature_cost=scale * MASTER.feature_cost))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(scale * optimum(INSTANCE))


def test_a_master_may_choose_no_route():
    result = solve(INSTANCE, standard_master(INSTANCE, visits=(0, 1)))
    assert (result.status, result.objective, result.routes) == ("optimal", 0, ())


@pytest.mark.parametrize(("customers", "stations"), [(0, 0), (0, 2), (1, 0), (1, 2), (2, 0)])
def test_the_smallest_instances(customers, stations):
    instance = oracle.random_instance(6, customers, stations, reach=25)
    assert solve(instance, standard_master(instance)).objective == pytest.approx(optimum(instance))


def test_customers_and_stations_past_one_word_of_bits():
    # Each customer is at the end of its own spoke, and needs the station that stands there.
    n = 66
    spoke = np.array([-1, *range(n), *range(n)])
    time = np.where(spoke[:, None] == spoke, 0.0, 2.0)
    time[0, 1:] = time[1:, 0] = 1.0
    instance = oracle.random_instance(2, n, n)
    instance = replace(
        instance, time=time, energy=6 * time, max_duration=99, max_stations=n, max_routes=None
    )
    charging = [curve.duration(4, 6) for curve in map(instance.curve, instance.stations)]
    result = solve(instance, standard_master(instance))
    assert result.objective == pytest.approx(2 * n + sum(charging))
