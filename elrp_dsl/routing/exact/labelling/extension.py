"""Extending a label along one arc."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from elrp_dsl.routing.compilation import inlined
from elrp_dsl.routing.exact.labelling.network import Network
from elrp_dsl.routing.exact.labelling.prices import Prices
from elrp_dsl.routing.exact.labelling.profile import LEVEL_TOLERANCE, outline, recharge, time_at
from elrp_dsl.routing.exact.labelling.store import SEGMENTS, Store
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
def segment_of(network: Network, progress: float) -> int:
    return max(0, min(SEGMENTS - 1, int(progress * SEGMENTS / network.span)))


@inlined
def arrival(network: Network, store: Store, parent: int, v: int) -> tuple[float, float]:
    """The progress and the least charging time at v; infinite if the label cannot go there."""
    label = store.labels[parent]
    u, n = label.node, network.customers
    energy = network.energy[u, v]
    if label.top - energy < network.reserve[v] - LEVEL_TOLERANCE:
        return np.inf, np.inf
    if v <= n and has(store.memory, parent, v):
        return np.inf, np.inf
    charge = time_at(store.knots, label.first, label.last, label.spent + energy)
    time = label.clock + network.time[u, v] + charge
    if time + network.service[v] + network.home[v] > network.limit:
        return np.inf, np.inf
    if network.counted:
        return label.progress + 0.5 * (0 < u <= n) + 0.5 * (0 < v <= n), charge
    return time + 0.5 * network.service[v], charge


@inlined
def cost_at(network: Network, prices: Prices, store: Store, parent: int, v: int) -> float:
    """The reduced cost of the extension to v, without charging."""
    label, n = store.labels[parent], network.customers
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
        leaves = v if network.backward else label.origin
        for w in range(store.on_leg.shape[1]):
            cost += bit_sum(prices.stop[leaves], w, store.on_leg[parent, w])
    return cost


@inlined
def extend(network: Network, prices: Prices, store: Store, parent: int, v: int, new: int) -> None:
    """Write label `new`, and at a station its profile, in the store's first free rows."""
    old, label, n = store.labels[parent], store.labels[new], network.customers
    label.progress, label.charge = arrival(network, store, parent, v)
    label.cost = cost_at(network, prices, store, parent, v)
    label.driving = old.driving + network.time[old.node, v]
    label.clock = old.clock + network.time[old.node, v] + network.service[v]
    label.node, label.parent = v, parent
    spent = old.spent + network.energy[old.node, v]
    for w in range(store.used.shape[1]):
        store.used[new, w] = store.used[parent, w]
        store.on_leg[new, w] = store.on_leg[parent, w] if v > n else 0
    for w in range(store.memory.shape[1]):
        store.memory[new, w] = store.memory[parent, w] & (-1 if v > n else prices.remembered[v, w])
    for w in range(store.odd.shape[1]):
        kept = store.odd[parent, w] & prices.cut_memory[v, w]
        store.odd[new, w] = kept ^ prices.cut_members[v, w]
    for k in range(len(prices.priced)):
        owed = store.owed[parent, k] + (0.0 if v > n else prices.need[v, k])
        store.owed[new, k] = min(owed, prices.need_total[k])
    if v > n:
        h = v - n - 1
        store.used[new, h >> 6] |= 1 << (h & 63)
        store.on_leg[new, h >> 6] |= 1 << (h & 63)
        low, high = network.curve_start[v], network.curve_start[v + 1] - 1
        label.first = store.counts[0].knots
        label.last = recharge(
            store.knots, old.first, old.last, spent, network.curves, low, high, label.first
        )
        label.origin, label.spent, label.top = old.origin, 0.0, 1.0
    else:
        label.first, label.last = old.first, old.last
        label.origin, label.spent, label.top = v, spent, 0.0
        if v:
            store.memory[new, v >> 6] |= 1 << (v & 63)
            label.top = store.knots[old.last, 0] - spent
    label.free, label.slope = outline(store.knots, label.first, label.last, label.spent)
