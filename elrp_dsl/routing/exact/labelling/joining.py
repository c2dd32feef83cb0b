"""Completes a label with one from the opposite direction (Righini and Salani 2006).

A node's labels are listed by rising cost, and each test is a lower bound on the joined route, so a
scan can end early and miss none.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from elrp_dsl.routing.compilation import inlined, kernel, wide
from elrp_dsl.routing.exact.labelling.extension import arrival, billed_at, bit_sum, has, segment_of
from elrp_dsl.routing.exact.labelling.graph import Graph
from elrp_dsl.routing.exact.labelling.prices import Prices
from elrp_dsl.routing.exact.labelling.profile import LEVEL_TOLERANCE, meet
from elrp_dsl.routing.exact.labelling.store import LabelStore
from elrp_dsl.routing.exact.labelling.sums import fit_together
from elrp_dsl.routing.exact.master import Floats, Indices

ANY, _CHEAPEST = np.bool_(True), np.bool_(False)


@inlined
def _route_cost(
    graph: Graph, prices: Prices, store: LabelStore, a: int, other: LabelStore, b: int, below: float
) -> float:
    """The joined route's reduced cost; infinite if it is infeasible or plainly not `below`."""
    one, two = store.labels[a], other.labels[b]
    cost = prices.fixed + one.cost + two.cost + prices.arc[one.node, two.node]
    cost += prices.leg[one.origin, two.origin]
    for w in range(store.memory.shape[1]):
        if store.memory[a, w] & other.memory[b, w] & prices.neighbours[one.origin, w]:
            return np.inf
    for w in range(store.odd.shape[1]):
        cost += bit_sum(prices.cut_penalty, w, store.odd[a, w] & other.odd[b, w])
    for k in range(len(prices.priced)):
        here, there = has(store.used, a, prices.priced[k]), has(other.used, b, prices.priced[k])
        if here:
            cost += -prices.use[k] if there else other.owed[b, k]
        elif there:
            cost += store.owed[a, k]
    if prices.has_stops:
        leaves = two.origin if graph.backward else one.origin
        for w in range(store.on_leg.shape[1]):
            cost += bit_sum(prices.stop[leaves], w, store.on_leg[a, w] | other.on_leg[b, w])
    if cost + prices.per_charge * (one.billed + two.billed) >= below:
        return np.inf
    energy = graph.energy[one.node, two.node]
    charge = meet(store.knots, one, other.knots, two, energy)
    if one.clock + graph.time[one.node, two.node] + two.clock + charge > graph.limit:
        return np.inf
    if graph.billed:
        charge = meet(store.knots, store.bills[a], other.knots, other.bills[b], energy)
    if not fit_together(graph.sums, store.sums, a, one.node, other.sums, b, two.node, charge):
        return np.inf
    return cost + prices.per_charge * charge


@inlined
def _barred(prices: Prices, store: LabelStore, a: int, v: int) -> int:
    """Folded: what bars a join to label a, less the bits that may mean another customer at v."""
    barred, seen, twice = 0, 0, 0
    for w in range(store.memory.shape[1]):
        possible = prices.neighbours[v, w] if v < len(prices.neighbours) else -1
        barred |= store.memory[a, w] & prices.neighbours[store.labels[a].origin, w] & possible
        twice |= seen & possible
        seen |= possible
    return barred & ~twice


@inlined
def complete(
    graph: Graph,
    prices: Prices,
    store: LabelStore,
    a: int,
    v: int,
    progress: float,
    charge: float,
    least_leg: float,
    other: LabelStore,
    below: float,
    any_will_do: bool | np.bool_,
) -> tuple[float, int, int]:
    """The cheapest route `below` a cost that joins label a to an opposite label at v.

    `progress` and `charge` are those of a's arrival at v. Legs that cost less than `least_leg` may
    be missed. Returns the cost, the opposite label (-1 if there is none) and the work done.
    """
    label = store.labels[a]
    base = prices.fixed + label.cost + prices.arc[label.node, v]
    base += prices.per_charge * billed_at(graph, store, a, v, charge)
    legs = prices.leg[label.origin]
    least_leg = least_leg if v > graph.customers else legs[v]
    for k in range(len(prices.priced)):
        if has(store.used, a, prices.priced[k]):
            base -= prices.use[k]
    room = graph.span * (1 + 1e-9) - progress
    top = 1.0 + graph.energy[label.node, v] - label.top - LEVEL_TOLERANCE
    memory = _barred(prices, store, a, v)
    time = graph.limit - label.clock - graph.time[label.node, v] - charge
    missing = 1.0 - max(0.0, label.free - graph.energy[label.node, v]) - LEVEL_TOLERANCE
    load = np.float32(np.inf)
    if len(graph.sums.limits):
        load = np.float32(
            graph.sums.limits[0] - store.sums[a, 0] - graph.sums.weights[label.node, v, 0]
        )
    entries, segment = other.entries[v], segment_of(graph, room)
    best, work = -1, 1
    while segment >= 0 and base + least_leg + other.cheapest[v, segment] < below:
        for k in range(other.segment_start[v, segment], other.segment_start[v, segment + 1]):
            entry = entries[k]
            if base + least_leg + entry.cost >= below:
                break
            work += 1
            # One side or the other must charge for the energy that neither has to spare.
            longer = min(label.slope, entry.slope) * max(0.0, missing - entry.free)
            if (
                (entry.memory & memory == 0)
                & (entry.top >= top)
                & (entry.load <= load)
                & (entry.progress <= room)
                & (entry.time + longer <= time)
                & (base + legs[entry.origin] + entry.cost + prices.per_delay * longer < below)
            ):
                work += 8
                cost = _route_cost(graph, prices, store, a, other, wide(entry.id), below)
                if cost < below:
                    below, best = cost, wide(entry.id)
                    if any_will_do:
                        return below, best, work
        segment -= 1
    return below, best, work


@inlined
def _least_onward(prices: Prices, store: LabelStore, a: int) -> float:
    """The price of the cheapest leg that label a need take; other labels take the rest."""
    least, origin = np.inf, store.labels[a].origin
    for w in range(store.onward.shape[1]):
        bits = store.onward[a, w]
        while bits and least > prices.least_leg[origin]:
            least = min(least, prices.leg[origin, 64 * w + trailing_zeros(bits)])
            bits &= bits - 1
    return least


@kernel
def join(
    graph: Graph,
    prices: Prices,
    store: LabelStore,
    other: LabelStore,
    horizon: float,
    costs: Floats,
    partners: Indices,
    start: int,
    step: int,
    budget: int,
) -> int:
    """Lower `costs` to each label's best route that next passes the horizon or ends.

    Takes every `step`-th label from `start` until the budget of work is spent, and returns the
    label to go on from.
    """
    a = start
    while a < len(costs) and budget > 0:
        leg = _least_onward(prices, store, a)
        for v in prices.successors[store.labels[a].node]:
            if v < 0:
                break
            progress, charge = arrival(graph, store, a, v)
            if progress < np.inf and (progress > horizon or v == 0):
                cost, b, work = complete(
                    graph, prices, store, a, v, progress, charge, leg, other, costs[a], _CHEAPEST
                )
                budget -= work
                if b >= 0:
                    costs[a], partners[a] = cost, b
        a += step
    return a
