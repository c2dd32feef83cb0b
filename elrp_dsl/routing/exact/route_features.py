"""The features of routes, read from their own visits and charges."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np
from scipy.sparse import csr_array

from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan, Route, Visit
from elrp_dsl.routing.exact.master import FeatureLayout
from elrp_dsl.verifier.plans import verify


def features(
    instance: Instance, routes: Sequence[Route], detailed: bool = False, kinds: Sequence[int] = ()
) -> csr_array:
    """A row for each route, over one part of `FeatureLayout.of(instance, detailed)`."""
    layout, views = FeatureLayout.of(instance, detailed), [*instance.kinds.values()] or [instance]
    kinds = kinds or [0] * len(routes)
    rows: list[dict[int, float]] = [{} for _ in routes]
    for kind, view in enumerate(views):
        numbers = [r for r, own in enumerate(kinds) if own == kind]
        # A plan may name the depot after the route's kind.
        depot = Visit(view.depot.id)
        own = tuple((depot, *routes[r][1:-1], depot) for r in numbers)
        for r, route in zip(numbers, own, strict=True):
            rows[r] = _entries(view, layout, route)
        if detailed and view.rules:
            for r, waiting in zip(numbers, verify(view, Plan(own)).waiting, strict=True):
                rows[r][layout.waiting] = waiting
    indices = np.array([feature for row in rows for feature in row], dtype=np.int64)
    values = np.array([value for row in rows for value in row.values()], dtype=float)
    starts = np.cumsum([0, *map(len, rows)])
    return csr_array((values, indices, starts), shape=(len(rows), layout.part)).sorted_indices()


def _entries(instance: Instance, layout: FeatureLayout, route: Route) -> dict[int, float]:
    entries: dict[int, float] = defaultdict(float, {layout.constant: 1.0})
    level, origin = instance.battery, 0
    served, used = set(), set()
    for previous, visit in pairwise(route):
        u, v = instance.position[previous.node], instance.position[visit.node]
        entries[layout.driving] += instance.time[u, v]
        level -= instance.energy[u, v]
        if layout.detailed:
            entries[layout.drives(u, v)] += 1
        if v > layout.customers:
            after = level + (visit.charge or 0.0)
            entries[layout.charging] += instance.charging_time(v, level, after)
            entries[layout.uses(v)] = entries[layout.leg_stops(origin, v)] = 1
            used.add(v)
            level = after
        else:
            entries[layout.legs(origin, v)] += 1
            origin = v
            if v:
                entries[layout.serves(v)] += 1
                served.add(v)
    return entries | {layout.needs(i, h): 1.0 for i, h in product(served, used)}
