"""Extends a label along one arc: what it pays, remembers and has used."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from elrp_dsl.routing.compilation import inlined
from elrp_dsl.routing.exact.labelling.driving import begin_at, bill, drive
from elrp_dsl.routing.exact.labelling.graph import Graph
from elrp_dsl.routing.exact.labelling.prices import Prices
from elrp_dsl.routing.exact.labelling.profile import time_for
from elrp_dsl.routing.exact.labelling.store import SEGMENTS, LabelStore
from elrp_dsl.routing.exact.labelling.sums import add_arc, may_go
from elrp_dsl.routing.exact.master import Floats, Indices


@inlined
def has(bits: Indices, row: int, k: int) -> bool:
    return (bits[row, k >> 6] >> (k & 63)) & 1 != 0


@inlined
def bit_sum(values: Floats, word: int, bits: int) -> float:
    total = 0.0
    while bits:
        total += values[64 * word + trailing_zeros(bits)]
        bits &= bits - 1
    return total


@inlined
def segment_of(graph: Graph, progress: float) -> int:
    return max(0, min(SEGMENTS - 1, int(progress * SEGMENTS / graph.span)))


@inlined
def billed_at(graph: Graph, store: LabelStore, parent: int, v: int, standing: float) -> float:
    """The least charging time on the way to v, given the least standing time."""
    if graph.billed:
        energy = graph.energy[store.labels[parent].node, v]
        return time_for(store.knots, store.bills[parent], energy)
    return standing


@inlined
def arrival(graph: Graph, store: LabelStore, parent: int, v: int) -> tuple[float, float]:
    """The progress at v, and the least standing time; infinite if the label cannot go there."""
    label = store.labels[parent]
    if v <= graph.customers and not has(store.onward, parent, v):
        return np.inf, np.inf
    begin, standing = begin_at(graph, store.knots, label, v)
    if begin == np.inf:
        return np.inf, np.inf
    if store.sums.shape[1]:
        charge = billed_at(graph, store, parent, v, standing)
        if not may_go(graph.sums, store.sums, parent, label.node, v, charge):
            return np.inf, np.inf
    if not graph.timed:
        return label.progress + graph.pace[label.node, v], standing
    return max(0.0, min(graph.span, begin + 0.5 * graph.nodes[v].service - graph.lead)), standing


@inlined
def cost_at(graph: Graph, prices: Prices, store: LabelStore, parent: int, v: int) -> float:
    """The reduced cost of the extension to v, without charging."""
    label, n = store.labels[parent], graph.customers
    cost = label.cost + prices.arc[label.node, v]
    if v > n:
        if not has(store.used, parent, v - n - 1):
            for k in range(len(prices.priced)):
                if prices.priced[k] == v - n - 1:
                    cost += prices.use[k] + store.owed[parent, k]
        return cost
    cost += prices.serve[v] + prices.leg[label.origin, v]
    for k in range(len(prices.priced)):
        if has(store.used, parent, prices.priced[k]):
            cost += prices.need[v, k]
    for w in range(store.odd.shape[1]):
        cost += bit_sum(prices.cut_penalty, w, store.odd[parent, w] & prices.cut_members[v, w])
    if prices.has_stops:
        leaves = v if graph.backward else label.origin
        for w in range(store.on_leg.shape[1]):
            cost += bit_sum(prices.stop[leaves], w, store.on_leg[parent, w])
    return cost


@inlined
def extend(graph: Graph, prices: Prices, store: LabelStore, parent: int, v: int, new: int) -> None:
    """Write label `new`, and at a station its profile, in the store's first free rows."""
    old, label, n = store.labels[parent], store.labels[new], graph.customers
    label.progress, _ = arrival(graph, store, parent, v)
    label.cost = cost_at(graph, prices, store, parent, v)
    label.driving = old.driving + graph.time[old.node, v]
    label.parent, room = parent, store.counts[0].knots
    drive(graph, store.knots, old, label, v, room)
    if graph.billed:
        room = max(room, label.last + 1)
        bill(graph, store.knots, store.bills[parent], store.bills[new], label, room)
    add_arc(graph.sums, store.sums, parent, old.node, v, new)
    for w in range(store.used.shape[1]):
        store.used[new, w] = store.used[parent, w]
        store.on_leg[new, w] = store.on_leg[parent, w] if v > n else 0
    for w in range(store.memory.shape[1]):
        store.memory[new, w] = store.memory[parent, w] & (-1 if v > n else prices.remembered[v, w])
    for w in range(store.odd.shape[1]):
        kept = store.odd[parent, w] & prices.cut_memory[v, w]
        store.odd[new, w] = kept ^ prices.cut_members[v, w]
    for k in range(len(prices.priced)):
        store.owed[new, k] = store.owed[parent, k] + (0.0 if v > n else prices.need[v, k])
    if v > n:
        h = v - n - 1
        store.used[new, h >> 6] |= 1 << (h & 63)
        store.on_leg[new, h >> 6] |= 1 << (h & 63)
        label.origin = old.origin
    else:
        label.origin = v
        if v:
            store.memory[new, v >> 6] |= 1 << (v & 63)
    for w in range(store.memory.shape[1]):
        unvisited = prices.places[w] & ~store.memory[new, w]
        store.onward[new, w] = store.onward[parent, w] if v > n else unvisited
