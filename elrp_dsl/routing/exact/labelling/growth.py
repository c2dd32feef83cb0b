"""The labelling loop. It pauses often, so that Python can watch the clock and add memory."""

from typing import NamedTuple

import numpy as np

from elrp_dsl.routing.compilation import inlined, kernel, wide
from elrp_dsl.routing.exact.labelling.dominance import enter, is_dominated
from elrp_dsl.routing.exact.labelling.extension import arrival, cost_at, extend, segment_of
from elrp_dsl.routing.exact.labelling.joining import complete
from elrp_dsl.routing.exact.labelling.network import Network
from elrp_dsl.routing.exact.labelling.prices import Prices
from elrp_dsl.routing.exact.labelling.queue import add, drop_first, take_cell
from elrp_dsl.routing.exact.labelling.store import SEGMENTS, Store
from elrp_dsl.routing.exact.labelling.twins import Likeness, has_better_twin
from elrp_dsl.routing.exact.master import Flags

FINISHED, PAUSED = 0, -1


class Sweep(NamedTuple):
    horizon: float
    """Past this progress a label needs a completion `below` the given reduced cost."""
    below: float
    beam: int
    """The most labels in one segment of a node, besides better charged ones; 0 for no limit."""
    enumerating: bool
    likeness: Likeness
    completed: Flags
    """Receives the arcs on which a label past the horizon had a completion."""


@inlined
def _is_crowded(
    network: Network, store: Store, parent: int, v: int, segment: int, beam: int
) -> bool:
    start, end = store.segment_start[v, segment], store.segment_start[v, segment + 1]
    if beam == 0 or end - start < beam:
        return False
    label = store.labels[parent]
    top = label.top - network.energy[label.node, v]
    for k in range(start, end):  # noqa: SIM110  (Numba has no generator expressions)
        if store.entries[v, k].top > top - 0.1:
            return True
    return False


@inlined
def _queue_successors(
    network: Network, prices: Prices, store: Store, other: Store, sweep: Sweep, a: int, segment: int
) -> None:
    u = store.labels[a].node
    for v in prices.successors[u]:
        if v < 0:
            break
        progress, charge = arrival(network, store, a, v)
        if progress > network.span:
            continue
        if progress > sweep.horizon:
            if sweep.below == -np.inf:
                continue
            _, partner, work = complete(
                network, prices, store, a, v, progress, charge, other, sweep.below, np.bool_(True)
            )
            store.counts[0].work += work
            if partner < 0:
                continue
            sweep.completed[u, v] = True
        if v == 0 and not sweep.enumerating:
            continue
        cost = cost_at(network, prices, store, a, v) + prices.per_charge * charge
        if cost < np.inf:
            add(
                store, max(segment, segment_of(network, progress)) * len(store.entries) + v, cost, a
            )


@kernel
def grow(
    network: Network, prices: Prices, store: Store, other: Store, sweep: Sweep, budget: int
) -> int:
    """Returns FINISHED, PAUSED, or when an array is full the number of knots needed next."""
    counts = store.counts[0]
    budget += counts.work
    while counts.heaped or take_cell(store):
        if counts.work > budget:
            return PAUSED
        segment, v = divmod(counts.cell, len(store.entries))
        parent, new = wide(store.heap[0].parent), counts.labels
        old = store.labels[max(parent, 0)]
        knots = 2 * (old.last - old.first + network.curve_start[v + 1] - network.curve_start[v] + 2)
        if (
            new == len(store.labels)
            or counts.knots + knots > len(store.knots)
            or counts.issued + len(store.entries) > len(store.waiting)
            or store.segment_start[v, SEGMENTS] == store.entries.shape[1]
        ):
            return knots
        drop_first(store)
        counts.work += 40
        if parent >= 0:
            if _is_crowded(network, store, parent, v, segment, sweep.beam):
                counts.cut_short = 1
                continue
            extend(network, prices, store, parent, v, new)
            if sweep.enumerating:
                if has_better_twin(network, sweep.likeness, store, new):
                    continue
            elif is_dominated(network, prices, store, new, segment):
                continue
        counts.labels += 1
        counts.knots = max(counts.knots, store.labels[new].last + 1)
        if not sweep.enumerating:
            enter(prices, store, new, segment)
        if v or parent < 0:
            _queue_successors(network, prices, store, other, sweep, new, segment)
    return FINISHED
