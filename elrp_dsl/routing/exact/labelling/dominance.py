"""Dominance in pricing: whatever ends one label's route ends another's at no more cost.

The dominating label reaches every level no later, has no more of any sum, and is cheaper by all
that cuts, stations and charging could yet cost it more. For cuts, see Jepsen, Petersen, Spoorendonk
and Pisinger 2008.

What else it remembers, of customers or of cuts, matters only where the next customer remembers that
too. So each earlier label narrows the customers that a new one need go on to, and a label with none
left is dropped (after Bulhões, Sadykov and Uchoa 2018). A label at a station starts with its
parent's. Two that tie there might then leave a customer to each other, so in a tie a label covers
only its own.

A route that stops at a priced station pays for each of its customers, and an elementary one pays
the station's total at most. So a label that has stopped there can be dearer than one that has not
by the total less what the other owes. That holds though the opposite label may stand in for another
and owe more, since its margin covered the difference.

Most labels fall to one that has lately dominated another at their node, so those are tried first.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from elrp_dsl.routing.compilation import Structs, inlined, wide
from elrp_dsl.routing.exact.labelling.extension import has
from elrp_dsl.routing.exact.labelling.graph import Graph
from elrp_dsl.routing.exact.labelling.prices import Prices
from elrp_dsl.routing.exact.labelling.profile import LEVEL_TOLERANCE, ROUNDING, excess, time_for
from elrp_dsl.routing.exact.labelling.store import LATELY, SEGMENTS, LabelStore
from elrp_dsl.routing.exact.labelling.sums import no_more
from elrp_dsl.routing.exact.master import Indices

COST_TOLERANCE = 1e-11
TIE = 1e-8
ROUNDED_DOWN = 1 - 1e-6
"""A factor that keeps a lower bound one in single precision."""


@inlined
def folded_memory(store: LabelStore, label: int) -> int:
    folded = 0
    for w in range(store.memory.shape[1]):
        folded |= store.memory[label, w]
    return folded


@inlined
def _leg_excess(prices: Prices, i: int, k: int) -> float:
    if prices.leg_excess[i, k] < 0:
        most = 0.0
        for j in range(len(prices.leg)):
            # The label from i remembers i, so it never stands in for one that goes there next.
            if prices.leg[k, j] < np.inf and (j != i or i == 0):
                most = max(most, prices.leg[i, j] - prices.leg[k, j])
        prices.leg_excess[i, k] = most
    return prices.leg_excess[i, k]


@inlined
def _lead(graph: Graph, prices: Prices, store: LabelStore, a: int, b: int, margin: float) -> float:
    """What is left of a's `margin` over b, memories aside; negative if a cannot stand in for b."""
    one, two = store.labels[a], store.labels[b]
    for k in range(len(prices.priced)):
        stopped = has(store.used, b, prices.priced[k])
        if has(store.used, a, prices.priced[k]):
            margin -= 0.0 if stopped else max(0.0, prices.need_total[k] - store.owed[b, k])
        elif stopped:
            margin -= prices.use[k] + store.owed[a, k]
        else:
            margin -= max(0.0, store.owed[a, k] - store.owed[b, k])
        if margin < 0:
            return -1.0
    if one.origin != two.origin:
        margin -= _leg_excess(prices, one.origin, two.origin)
        if margin < 0 or (prices.has_stops and not graph.backward):
            return -1.0
    if prices.has_stops:
        for w in range(store.on_leg.shape[1]):
            if store.on_leg[a, w] & ~store.on_leg[b, w]:
                return -1.0
    longer = excess(store.knots, one, two)
    if graph.limit < np.inf and one.clock + longer > two.clock + graph.time_tolerance:
        return -1.0
    billed = excess(store.knots, store.bills[a], store.bills[b]) if graph.billed else longer
    if not no_more(graph.sums, store.sums, a, b, billed):
        return -1.0
    return margin - prices.per_charge * (billed - one.billed + two.billed)


@inlined
def _spare(store: LabelStore, reach: Indices, k: int) -> bool:
    """Take row k of `reach` out of `store.covered`, and say whether any is left."""
    left = 0
    for w in range(len(store.covered)):
        store.covered[w] &= ~reach[k, w]
        left |= store.covered[w]
    return left != 0


@inlined
def _meets(bits: Indices, reach: Indices, k: int) -> bool:
    common = 0
    for w in range(len(bits)):
        common |= bits[w] & reach[k, w]
    return common != 0


@inlined
def _cover(
    graph: Graph, prices: Prices, store: LabelStore, a: int, b: int, margin: float, loose: bool
) -> bool:
    """Whether a can stand in for b before some of b's next places, which go to `store.covered`."""
    for w in range(len(store.covered)):
        store.covered[w] = store.onward[b, w]
    for w in range(0 if loose else store.memory.shape[1]):
        bits = store.memory[a, w] & ~store.memory[b, w]
        while bits:
            if not _spare(store, prices.remembering, 64 * w + trailing_zeros(bits)):
                return False
            bits &= bits - 1
    margin = _lead(graph, prices, store, a, b, margin)
    if margin < 0:
        return False
    for w in range(0 if loose else store.odd.shape[1]):
        bits = store.odd[a, w] & ~store.odd[b, w]
        while bits:
            cut = 64 * w + trailing_zeros(bits)
            if _meets(store.covered, prices.cut_reach, cut):
                if prices.cut_penalty[cut] <= margin:
                    margin -= prices.cut_penalty[cut]
                elif not _spare(store, prices.cut_reach, cut):
                    return False
            bits &= bits - 1
    if margin < TIE and not loose:
        for w in range(len(store.covered)):
            store.covered[w] &= store.onward[a, w]
    return True


@inlined
def _futile(prices: Prices, store: LabelStore, label: int) -> int:
    """Folded: the customers that it forgets, but that all of its next places remember."""
    folded = 0
    for w in range(store.onward.shape[1]):
        common = prices.remembered[store.labels[label].origin, w] & ~store.memory[label, w]
        for word in range(store.onward.shape[1]):
            bits = store.onward[label, word]
            while bits and common:
                common &= prices.remembered[64 * word + trailing_zeros(bits), w]
                bits &= bits - 1
        folded |= common
    return folded & ~folded_memory(store, label)


@inlined
def _put_first(lately: Structs, entry: np.record, instead_of: int) -> None:
    lately[LATELY] = entry
    for k in range(instead_of, 0, -1):
        lately[k] = lately[k - 1]
    lately[0] = lately[LATELY]


@inlined
def is_dominated(
    graph: Graph, prices: Prices, store: LabelStore, new: int, segment: int, loose: bool
) -> bool:
    """Also narrows the label's `onward`."""
    label = store.labels[new]
    v = label.node
    cost = label.cost + prices.per_charge * label.billed + COST_TOLERANCE
    progress, top = label.progress + graph.time_tolerance, label.top - ROUNDING
    time = label.clock + label.charge + graph.time_tolerance
    time = np.inf if graph.limit == np.inf else time
    free = label.free - LEVEL_TOLERANCE
    rise = time_for(store.knots, label, label.top) - label.charge
    load = np.float32(np.inf)
    if len(graph.sums.limits) and not graph.sums.per_charge[0]:
        load = np.float32(store.sums[new, 0] + ROUNDING)
    entries, start, end, is_recent = store.lately[v], 0, LATELY, True
    work = 0
    futile = 0 if loose or v <= graph.customers else _futile(prices, store, new)
    while True:
        for k in range(start, end):
            entry = entries[k]
            if entry.cost > cost and not is_recent:
                break
            work += 1
            # The profiles' outlines rule out most labels without a look at their knots.
            longer = max(
                entry.slope * max(0.0, free - entry.free),
                entry.slope * max(0.0, top - LEVEL_TOLERANCE - entry.free) - rise,
            )
            if (
                (entry.memory & futile == 0)
                & (entry.top >= top)
                & (entry.load <= load)
                & (entry.progress <= progress)
                & (entry.time + longer <= time)
                & (entry.cost + prices.per_delay * longer <= cost)
            ):
                work += 8
                if _cover(graph, prices, store, wide(entry.id), new, cost - entry.cost, loose):
                    left = 0
                    for w in range(len(store.covered)):
                        store.onward[new, w] &= ~store.covered[w]
                        left |= store.onward[new, w]
                    if left == 0:
                        _put_first(store.lately[v], entry, k if is_recent else LATELY - 1)
                        store.counts[0].work += work
                        return True
                    futile = _futile(prices, store, new)
        if segment < 0 or store.cheapest[v, segment] > cost:
            break
        entries, is_recent = store.entries[v], False
        start, end = store.segment_start[v, segment], store.segment_start[v, segment + 1]
        segment -= 1
    store.counts[0].work += work
    return False


@inlined
def enter(prices: Prices, store: LabelStore, new: int, segment: int) -> None:
    """List the label at its node, where no later segment has begun."""
    label = store.labels[new]
    v, cost = label.node, label.cost + prices.per_charge * label.billed
    entries, k = store.entries[v], store.segment_start[v, SEGMENTS]
    while k > store.segment_start[v, segment] and entries[k - 1].cost > cost:
        entries[k] = entries[k - 1]
        k -= 1
    entry = entries[k]
    entry.cost, entry.progress, entry.top = cost, label.progress, label.top
    entry.time, entry.free = label.clock + label.charge, label.free
    entry.slope, entry.origin = label.slope * ROUNDED_DOWN, label.origin
    entry.memory, entry.id = folded_memory(store, new), new
    entry.load = store.sums[new, 0] if store.sums.shape[1] else 0.0
    for later in range(segment, SEGMENTS):
        store.segment_start[v, later + 1] += 1
        store.cheapest[v, later] = min(store.cheapest[v, later], cost)
