"""The arrays that hold one run's labels. Python allocates and enlarges them; kernels fill them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elrp_dsl.routing.exact.labelling.graph import Graph
from elrp_dsl.routing.exact.labelling.prices import Prices
from elrp_dsl.routing.exact.labelling.profile import STEEP
from elrp_dsl.routing.exact.labelling.sums import first_values
from elrp_dsl.routing.exact.master import Floats, Indices

SEGMENTS = 40
"""Labels are grouped by node, then by this many equal ranges of progress."""
LATELY = 7

LABEL = np.dtype(
    [
        ("cost", "f8"),  # reduced cost, without charging
        ("driving", "f8"),
        ("clock", "f8"),  # driving and service time
        ("charge", "f8"),  # least time spent charging and waiting
        ("billed", "f8"),  # least charging time
        ("progress", "f8"),  # up to the middle of this visit
        ("spent", "f8"),
        ("top", "f8"),  # highest level that the profile reaches
        ("free", "f8"),  # highest level that the least charging time gives
        ("slope", "f8"),  # least slope of the profile above that level
        ("outlay", "f8"),  # in enumeration, what its arcs and legs cost
        ("signature", "i8"),
        ("first", "i8"),
        ("last", "i8"),
        ("node", "i8"),
        ("origin", "i8"),  # the last customer, or the depot
        ("history", "i8"),
        ("parent", "i8"),
        ("chained", "i8"),  # the next label in the same slot of the signature table
    ]
)
ENTRY = np.dtype(
    [(name, "f8") for name in ("cost", "progress", "top", "time", "free")]
    + [("memory", "i8"), ("slope", "f4"), ("load", "f4"), ("id", "i4"), ("origin", "i4")]
)
"""`load` is the label's first sum. Rounding keeps its order."""
_NO_ENTRY = np.array((np.inf, 0, 0, 0, 0, 0, 0, 0, 0, 0), ENTRY)
CANDIDATE = np.dtype([("cost", "f8"), ("parent", "i4"), ("next", "i4")])
COUNTS = np.dtype(
    [
        ("labels", "i8"),
        ("knots", "i8"),
        ("issued", "i8"),  # rows of `waiting` that have ever been used
        ("spare", "i8"),  # the first of those that are free again
        ("heaped", "i8"),
        ("cell", "i8"),  # the heap's
        ("earliest", "i8"),  # no cell before it has a list
        ("work", "i8"),
        ("cut_short", "i8"),  # whether a label has gone without proof
    ]
)
_BY_LABEL = ("labels", "bills", "sums", "memory", "onward", "odd", "used", "on_leg", "owed", "heap")


class LabelStore(NamedTuple):
    counts: NDArray
    labels: NDArray
    bills: NDArray
    """By label, its second profile; empty unless the graph is `billed`."""
    sums: Floats
    memory: Indices
    """By label, as bits: the customers that it may not visit next."""
    onward: Indices
    """By label, as bits: the customers, and the depot, that it need go to next."""
    covered: Indices
    """Scratch space for one such set."""
    odd: Indices
    """By label, as bits: the cuts that its next visit to a member pays for."""
    used: Indices
    """By label, as bits: the stations on its path."""
    on_leg: Indices
    """By label, as bits: the stations since its origin."""
    owed: Floats
    """By label and priced station: what its customers would pay if it stopped there."""
    knots: Floats
    waiting: NDArray
    heads: Indices
    heap: NDArray
    """A cell has one extension of each label at most, so this is as long as `labels`."""
    entries: NDArray
    """By node, what scans read of its labels: segment after segment, each by rising cost."""
    lately: NDArray
    """By node, the entries that last dominated a label there, latest first; and a spare row."""
    segment_start: Indices
    cheapest: Floats
    """By node, the least cost in each segment and those before it."""
    slots: Indices


def at_depot(graph: Graph) -> NDArray:
    """A label with a full battery, on the knots (0, 0) and (1, 0) in the first two rows."""
    label = np.zeros((), LABEL)
    label["top"] = label["free"] = graph.nodes["ceiling_out"][0]
    label["slope"], label["last"] = STEEP, 1
    return label


def new_store(graph: Graph, prices: Prices, slots: int = 1) -> LabelStore:
    """A store whose label 0 stands at the depot with a full battery."""
    size, capacity = len(graph.time), 4096
    station_words = -(-(size - graph.customers - 1) // 64)
    store = LabelStore(
        counts=np.zeros(1, COUNTS),
        labels=np.zeros(capacity, LABEL),
        bills=np.zeros(capacity * graph.billed, LABEL),
        sums=np.tile(first_values(graph.sums), (capacity, 1)),
        memory=np.zeros((capacity, prices.remembered.shape[1]), np.int64),
        onward=np.tile(prices.places, (capacity, 1)),
        covered=prices.places.copy(),
        odd=np.zeros((capacity, prices.cut_members.shape[1]), np.int64),
        used=np.zeros((capacity, station_words), np.int64),
        on_leg=np.zeros((capacity, station_words), np.int64),
        owed=np.zeros((capacity, len(prices.priced))),
        knots=np.zeros((4 * capacity, 2)),
        waiting=np.empty(16 * capacity, CANDIDATE),
        heads=np.full(SEGMENTS * size, -1, np.int64),
        heap=np.empty(capacity, CANDIDATE),
        entries=np.empty((size, 64), ENTRY),
        lately=np.full((size, LATELY + 1), _NO_ENTRY),
        segment_start=np.zeros((size, SEGMENTS + 1), np.int64),
        cheapest=np.full((size, SEGMENTS), np.inf),
        slots=np.full(slots, -1, np.int64),
    )
    store.knots[1, 0] = 1.0
    store.labels[0] = store.bills[:1] = at_depot(graph)
    store.counts["knots"] = 2
    store.heap[0] = (0.0, -1, -1)
    store.counts["heaped"], store.counts["spare"] = 1, -1
    return store


def enlarged(store: LabelStore, knots_needed: int) -> LabelStore:
    """The same store, with more room in each array that is over half full."""
    counts = store.counts[0]
    larger = {}
    if 2 * counts["labels"] > len(store.labels):
        for name in _BY_LABEL:
            larger[name] = _longer(getattr(store, name))
    if 2 * (counts["knots"] + knots_needed) > len(store.knots):
        larger["knots"] = _longer(store.knots)
    if 2 * (counts["issued"] + len(store.entries)) > len(store.waiting):
        larger["waiting"] = _longer(store.waiting)
    size, room = store.entries.shape
    if 2 * store.segment_start.max() > room:
        larger["entries"] = np.empty((size, 3 * room), ENTRY)
        larger["entries"].view(np.int64)[:, : store.entries.view(np.int64).shape[1]] = (
            store.entries.view(np.int64)
        )
    return store._replace(**larger)


def _longer(array: NDArray) -> NDArray:
    longer = np.empty((3 * len(array), *array.shape[1:]), array.dtype)
    if array.size:
        longer[: len(array)].view(np.uint8)[:] = array.view(np.uint8)
    return longer
