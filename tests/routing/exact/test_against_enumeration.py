import pytest

from elrp_dsl.problem.plan import Plan
from elrp_dsl.routing.exact import features, generation, neighbourhoods, solve
from elrp_dsl.verifier.plans import verify
from tests.brute_force import optimum
from tests.routing.exact import oracle
from tests.routing.exact.forcing import as_if_large
from tests.routing.exact.masters import standard_master
from tests.routing.exact.variations import random_master

# Customers, stations, and the longest chain of stops that the oracle lists.
SIZES = [(3, 2, 2), (4, 2, 1), (3, 3, 1), (6, 0, 0), (5, 1, 1)]


@pytest.fixture(params=["as shipped", "by branching"])
def settings(request, monkeypatch):
    if request.param == "by branching":
        as_if_large(monkeypatch)


def agrees(instance, master, result, expected, chain):
    if result.status == "infeasible":
        assert expected is None
        return
    assert result.status == "optimal"
    assert oracle.replayed_value(instance, master, result) == pytest.approx(result.objective)
    assert result.objective - 1e-6 * abs(result.objective) <= result.bound <= result.objective
    if oracle.longest_chain(instance, result.routes) <= chain:
        assert result.objective == pytest.approx(expected)
    else:
        assert expected is None or result.objective <= expected + 1e-6


@pytest.mark.parametrize("seed", range(24))
def test_the_standard_master_has_the_brute_force_optimum(seed, settings):
    instance = oracle.random_instance(seed, 4, 2 + seed % 2)
    master = standard_master(instance)
    result = solve(instance, master)
    agrees(instance, master, result, optimum(instance), 2)
    if result.objective is not None:
        verdict = verify(instance, Plan(result.routes))
        assert not verdict.violations
        assert verdict.driving_time + verdict.charging_time == pytest.approx(result.objective)


@pytest.mark.parametrize("seed", range(35))
def test_added_rows_and_costs_give_the_optimum_over_all_routes(seed, settings):
    customers, stations, chain = SIZES[seed // 7 % len(SIZES)]
    instance = oracle.random_instance(seed, customers, stations, None if stations > 1 else 19)
    master = random_master(instance, seed)
    expected = oracle.best_value(master, oracle.all_routes(instance, chain)[1])
    agrees(instance, master, solve(instance, master), expected, chain)


@pytest.mark.parametrize("seed", range(12))
def test_the_relaxation_is_the_linear_program_over_all_elementary_routes(seed, monkeypatch):
    monkeypatch.setattr(neighbourhoods, "NEIGHBOURS", 1)
    instance = oracle.random_instance(seed, 4, 1, 14)
    master = random_master(instance, seed)
    expected = oracle.best_value(master, oracle.all_routes(instance, 1)[1], relax=True)
    result = solve(instance, master, relax=True)
    if expected is None:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    assert (result.objective, result.bound) == pytest.approx((expected, expected))
    totals = result.column_values @ features(instance, result.columns)
    value = master.offset + master.feature_cost @ totals + master.static_cost @ result.static_values
    assert value == pytest.approx(expected)


def test_bounds_before_convergence_are_bounds_and_some_are_of_use(monkeypatch):
    as_if_large(monkeypatch)
    bounds, shares, real = [], [], generation.interim_bound
    monkeypatch.setattr(
        generation, "interim_bound", lambda *given: bounds.append(real(*given)) or bounds[-1]
    )
    for seed in range(8):
        instance = oracle.random_instance(seed, 6, 0, 19)
        master = standard_master(instance)
        expected = oracle.best_value(master, oracle.all_routes(instance, 0)[1], relax=True)
        bounds.clear()
        unit = solve(instance, master, relax=True).unit
        shares += [bound * unit / expected for bound in bounds if expected]
    assert 0.5 < max(shares) <= 1 + 1e-9
