"""Loads and windows for the paper's instances. They are the same on every machine."""

import random

import elrp_dsl
from elrp_dsl.formats.plans.reader import read_plan
from elrp_dsl.problem.plan import Plan

WINDOW = 2.0


def loads(file):
    """Customer i asks for 1 + 7i mod 5 of 14."""
    customers = elrp_dsl.read(file).customers
    return {"demand": [[each.id, 1 + 7 * each.id % 5] for each in customers], "capacity": 14}


def windows(file):
    """A customer's window is two hours long, and drawn at random.

    It holds a moment at which a route for i alone can serve it, by the stations of i's route in
    the published plan, so the instance has a plan within the station limit.
    """
    instance = elrp_dsl.read(file)
    customers = [customer.id for customer in instance.customers]
    plan = read_plan(file.parent.parent / f"montoya-plans/sol_EVRPNL_BKS_{file.stem}.xml")
    routes = [[visit.node for visit in route] for route in plan.routes]
    rng, data = random.Random(file.stem), {"ready": [], "due": []}
    for i in customers:
        nodes = next(own for own in routes if i in own)
        alone = elrp_dsl.charge_optimally(
            instance, [v for v in nodes if v == i or v not in customers]
        )
        [visits] = elrp_dsl.verify(instance, Plan((alone,))).routes
        earliest = next(visit.arrival_time for visit in visits if visit.node == i)
        moment = earliest + rng.random() * (instance.max_duration - visits[-1].arrival_time)
        ready = max(0.0, round(moment - rng.uniform(0.01, WINDOW - 0.01), 2))
        data["ready"].append([i, ready])
        data["due"].append([i, round(ready + WINDOW, 2)])
    return data


GENERATORS = {"loads": loads, "windows": windows}
"""By the folder that a study's `data` names."""
