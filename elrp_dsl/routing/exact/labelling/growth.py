"""The labelling loop. It pauses often, so that Python can watch the deadline and add memory.

Unless it is cut short, each path up to the horizon ends as a label or is dominated by one. Labels
are taken by buckets of progress, which never falls along a path.
"""

from typing import NamedTuple

import numpy as np

from elrp_dsl.routing.compilation import inlined, kernel, wide
from elrp_dsl.routing.exact.labelling.dominance import enter, is_dominated
from elrp_dsl.routing.exact.labelling.driving import knots_needed
from elrp_dsl.routing.exact.labelling.enumeration import Signatures, is_replaceable
from elrp_dsl.routing.exact.labelling.extension import (
    arrival,
    billed_at,
    cost_at,
    extend,
    has,
    segment_of,
)
from elrp_dsl.routing.exact.labelling.graph import Graph
from elrp_dsl.routing.exact.labelling.joining import ANY, complete
from elrp_dsl.routing.exact.labelling.prices import Prices
from elrp_dsl.routing.exact.labelling.queue import add, drop_first, take_cell
from elrp_dsl.routing.exact.labelling.store import SEGMENTS, LabelStore
from elrp_dsl.routing.exact.master import Flags

FINISHED, PAUSED = 0, -1


class Sweep(NamedTuple):
    horizon: float
    """Past this progress a label needs a completion `below` the given reduced cost."""
    below: float
    beam: int
    """The most labels in one segment of a node, besides better charged ones; 0 for no limit."""
    loose: bool
    """Whether dominance overlooks what labels remember of customers and cuts."""
    enumerating: bool
    simple: bool
    """Whether a leg stops at each station once at most."""
    signatures: Signatures
    completed: Flags
    """Receives the arcs on which a label past the horizon had a completion."""


@inlined
def _is_crowded(
    graph: Graph, store: LabelStore, parent: int, v: int, segment: int, beam: int
) -> bool:
    start, end = store.segment_start[v, segment], store.segment_start[v, segment + 1]
    if beam == 0 or end - start < beam:
        return False
    label = store.labels[parent]
    top = min(label.top - graph.energy[label.node, v], graph.nodes[v].ceiling_out)
    for k in range(start, end):  # noqa: SIM110  (Numba has no generator expressions)
        if store.entries[v, k].top > top - 0.1:
            return True
    return False


@inlined
def _queue_successors(
    graph: Graph,
    prices: Prices,
    store: LabelStore,
    other: LabelStore,
    sweep: Sweep,
    a: int,
    segment: int,
) -> None:
    u, leg = store.labels[a].node, prices.least_leg[store.labels[a].origin]
    for v in prices.successors[u]:
        if v < 0:
            break
        if sweep.simple and v > graph.customers and has(store.on_leg, a, v - graph.customers - 1):
            continue
        progress, charge = arrival(graph, store, a, v)
        if progress > graph.span:
            continue
        if progress > sweep.horizon:
            if sweep.below == -np.inf:
                continue
            _, partner, work = complete(
                graph, prices, store, a, v, progress, charge, leg, other, sweep.below, ANY
            )
            store.counts[0].work += work
            if partner < 0:
                continue
            sweep.completed[u, v] = True
        if v == 0 and not sweep.enumerating:
            continue
        cost = cost_at(graph, prices, store, a, v) + prices.per_charge * billed_at(
            graph, store, a, v, charge
        )
        if cost < np.inf:
            add(store, max(segment, segment_of(graph, progress)) * len(store.entries) + v, cost, a)


@kernel
def grow(
    graph: Graph, prices: Prices, store: LabelStore, other: LabelStore, sweep: Sweep, budget: int
) -> int:
    """Returns FINISHED, PAUSED, or when an array is full the number of knots needed next."""
    counts = store.counts[0]
    budget += counts.work
    while counts.heaped or take_cell(store):
        if counts.work > budget:
            return PAUSED
        segment, v = divmod(counts.cell, len(store.entries))
        parent, new = wide(store.heap[0].parent), counts.labels
        knots = knots_needed(graph, store.labels[max(parent, 0)], v)
        if graph.billed:
            knots += knots_needed(graph, store.bills[max(parent, 0)], v)
        if (
            new == len(store.labels)
            or counts.knots + knots > len(store.knots)
            or counts.issued + len(store.entries) > len(store.waiting)
            or store.segment_start[v, SEGMENTS] == store.entries.shape[1]
        ):
            return knots
        drop_first(store)
        counts.work += 20
        if parent >= 0:
            if _is_crowded(graph, store, parent, v, segment, sweep.beam):
                counts.cut_short = 1
                continue
            counts.work += 60
            extend(graph, prices, store, parent, v, new)
            if sweep.enumerating:
                if is_replaceable(graph, sweep.signatures, store, new):
                    continue
            elif is_dominated(graph, prices, store, new, segment, sweep.loose):
                counts.cut_short |= sweep.loose
                continue
        counts.labels += 1
        counts.knots = max(counts.knots, store.labels[new].last + 1)
        if graph.billed:
            counts.knots = max(counts.knots, store.bills[new].last + 1)
        if not sweep.enumerating:
            enter(prices, store, new, segment)
        if v or parent < 0:
            _queue_successors(graph, prices, store, other, sweep, new, segment)
    return FINISHED
