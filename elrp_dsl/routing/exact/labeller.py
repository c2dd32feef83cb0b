"""Pricing, arc elimination and enumeration for one kind of route, each a few runs of labelling.

Every route passes the halfway point once, so forward and backward labels need grow only up to it
(Righini and Salani 2006). A search that a beam cut short gives routes, and no least reduced cost.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from elrp_dsl.deadline import Deadline
from elrp_dsl.routing.exact.beams import NO_BEAM, Beam, narrowest
from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.kinds import RouteKind
from elrp_dsl.routing.exact.labelling.enumeration import Signatures
from elrp_dsl.routing.exact.labelling.growth import FINISHED, PAUSED, Sweep, grow
from elrp_dsl.routing.exact.labelling.joining import join
from elrp_dsl.routing.exact.labelling.prices import (
    Duals,
    Prices,
    Subgraph,
    arrange,
    pack,
    promising,
)
from elrp_dsl.routing.exact.labelling.store import LabelStore, enlarged, new_store
from elrp_dsl.routing.exact.master import Flags, Floats, Indices

T = TypeVar("T")

NEGATIVE = -1e-8
"""Reduced costs above this count as zero."""
COSTLY = 2e6
"""From this work on, a search also keeps spare routes."""
NEAR = (0.005, 0.1)
"""The range of the reduced cost below which it does. That falls while joining labels is dear."""
MOST_COLUMNS, MOST_SPARE = 100, 8000
FEW_CUSTOMERS = 10
"""With no more, no beam is loose."""
MOST_LABELS = 2_000_000
MOST_QUEUED = 20_000_000
MOST_STOPS = 500
SLICE = 3_000_000
"""The work between two looks at the deadline; a unit is about one comparison of labels."""
_CODES, _COSTS = np.zeros((0, 0), np.int64), np.zeros((0, 0))
_NO_SIGNATURES = Signatures(
    _CODES, _CODES, np.zeros(0, np.int64), 0.0, 1.0, _CODES, _COSTS, _COSTS, 0.0, False
)


class TooManyLabels(Exception):
    """Labelling outgrew the memory or the work allowed to it."""


@dataclass(frozen=True, eq=False)
class Half:
    labels: LabelStore
    horizon: float
    """The progress up to which they were grown."""


@dataclass(frozen=True, eq=False)
class Pricing:
    columns: Columns
    spare: Columns | None
    """After a costly search, routes that a small change of prices could make negative."""
    least: float | None
    """Neither zero nor any elementary route's reduced cost is less. None if not exact."""
    work: int
    forward: list[Half]
    """By kind."""


@dataclass(frozen=True, eq=False)
class Elimination:
    subgraph: Subgraph
    backward: list[LabelStore]
    """By kind, labels that complete all the routes that are left."""
    labels: int
    """The forward labels on those routes. Listing the routes takes several times as many."""


class Labeller:
    """Its duals are over one part of the features."""

    def __init__(
        self, kind: RouteKind, remembered: Flags, deadline: Deadline, threads: int
    ) -> None:
        self.kind, self.layout, self.graphs = kind, kind.own_layout, kind.graphs
        self.remembered, self.deadline = remembered, deadline
        self.favoured = np.zeros_like(kind.arcs)
        """The arcs that a beam tries besides the cheapest."""
        self._threads = threads
        self._share = 0.5
        self._near = NEAR[1]

    def go_one_way(self) -> bool:
        """Price forward only from now on, if that can raise a route's cost; says if it is new."""
        changes = self.graphs[0].billed and self._share < 1
        self._share = 1.0 if changes else self._share
        return changes

    def price(self, duals: Duals, subgraph: Subgraph, beam: Beam, work: float) -> Pricing:
        """Routes of negative reduced cost, from labels that meet in the middle, within `work`."""
        whole = subgraph = Subgraph(subgraph.arcs & self.kind.arcs, subgraph.legs)
        if 0 < 2 * beam.successors < self.layout.customers:
            arcs = promising(self.layout, self.graphs[0].time, duals, whole.arcs, beam.successors)
            subgraph = Subgraph((arcs | self.favoured) & whole.arcs, whole.legs)
        prices = self._arrange(duals, subgraph)
        span = self.graphs[0].span
        horizons = (self._share * span, span - self._share * span + 1e-8 * span)
        forward, backward = self._together(
            [
                partial(
                    self._label, d, prices[d], self._sweep(horizons[d], beam=beam), None, work / 2
                )
                for d in (0, 1)
            ]
        )
        half, counts = Half(forward, horizons[0]), np.concatenate([forward.counts, backward.counts])
        costly = beam != narrowest() and counts["work"].sum() > COSTLY
        near = self._near if costly else 0.0
        costs = np.full(counts["labels"][0], near)
        partners = np.zeros(len(costs), np.int64)
        joins = self._together(
            [
                partial(self._join, prices[0], half, backward, costs, partners, start)
                for start in range(self._threads)
            ]
        )
        best = np.flatnonzero(costs < (near or NEGATIVE))
        best = best[
            np.argsort(costs[best], kind="stable")[: MOST_SPARE if costly else 5 * MOST_COLUMNS]
        ]
        paths = np.hstack([_trace(forward, best)[:, ::-1], _trace(backward, partners[best])])
        paths = _closed_up(paths)
        negative = _varied(paths[costs[best] < NEGATIVE], self.layout.customers)
        exact = subgraph is whole and not counts["cut_short"].any()
        if exact and costly:
            dear = sum(joins) > counts["work"].sum() / 2
            self._near = float(np.clip(near / 3 if dear else 2 * near, *NEAR))
        if exact and self._share < 1:
            lean = np.log(counts["work"][1] / counts["work"][0])
            self._share = float(np.clip(self._share + np.clip(lean, -1, 1) / 100, 0.3, 0.7))
        return Pricing(
            columns=self.kind.along(negative),
            spare=self.kind.along(paths) if costly else None,
            least=float(costs.min(initial=0.0)) if exact else None,
            work=int(counts["work"].sum()),
            forward=[half],
        )

    def eliminate(
        self, duals: Duals, subgraph: Subgraph, forward: Half, below: float, work: float
    ) -> Elimination:
        """Keep the arcs of routes `below` a reduced cost; `forward` is of an exact pricing."""
        prices = self._arrange(duals, subgraph)
        horizon = self.graphs[0].span * (1 + 1e-8) - forward.horizon
        backward = self._label(1, prices[1], self._sweep(horizon, below), forward.labels, work)
        sweep = self._sweep(-1.0, below)
        labels = self._label(0, prices[0], sweep, backward, work).counts["labels"][0]
        return Elimination(Subgraph(sweep.completed, subgraph.legs), [backward], int(labels))

    def enumerate(
        self,
        duals: Duals,
        subgraph: Subgraph,
        backward: LabelStore,
        below: float,
        signatures: Signatures,
        labels: int,
        simple: bool,
    ) -> Columns:
        """The elementary routes `below` a reduced cost, less those that others can replace."""
        subgraph = Subgraph(subgraph.arcs & self.kind.arcs, subgraph.legs)
        prices = arrange(self.layout, self.graphs[0], duals, subgraph, self.remembered)
        prices = prices._replace(remembered=pack(np.ones_like(self.remembered)))
        sweep = self._sweep(-1.0, below)._replace(
            enumerating=True, simple=simple, signatures=signatures
        )
        store = self._label(0, prices, sweep, backward, labels=labels)
        ends = np.flatnonzero(store.labels["node"][: store.counts["labels"][0]] == 0)[1:]
        return self.kind.along(_closed_up(_trace(store, ends)[:, ::-1]))

    def trial_runs(self, duals: Duals) -> list[Callable[[], object]]:
        """One for each kernel, of no work, to have it compiled or loaded."""
        everywhere = Subgraph(self.kind.arcs, np.ones_like(self.remembered))
        prices = self._arrange(duals, everywhere)[0]
        store, ends = new_store(self.graphs[0], prices), (np.zeros(1), np.zeros(1, np.int64))
        return [
            partial(self._label, 0, prices, self._sweep(-1.0)),
            partial(self._join, prices, Half(store, 0.0), store, *ends, 0),
        ]

    def _arrange(self, duals: Duals, subgraph: Subgraph) -> list[Prices]:
        subgraph = Subgraph(subgraph.arcs & self.kind.arcs, subgraph.legs)
        return [
            arrange(self.layout, graph, duals, subgraph, self.remembered) for graph in self.graphs
        ]

    def _sweep(self, horizon: float, below: float = -np.inf, beam: Beam = NO_BEAM) -> Sweep:
        completed = np.zeros(self.kind.arcs.shape, dtype=bool)
        loose = beam.loose and self.layout.customers > FEW_CUSTOMERS
        return Sweep(
            float(horizon), float(below), beam.width, loose, False, False, _NO_SIGNATURES, completed
        )

    def _label(
        self,
        direction: int,
        prices: Prices,
        sweep: Sweep,
        other: LabelStore | None = None,
        work: float = np.inf,
        labels: int = MOST_LABELS,
    ) -> LabelStore:
        graph = self.graphs[direction]
        store = new_store(graph, prices, 1 << labels.bit_length() if sweep.enumerating else 1)
        while (state := grow(graph, prices, store, other or store, sweep, SLICE)) != FINISHED:
            self.deadline.check()
            counts = store.counts[0]
            if counts["labels"] > labels or counts["issued"] > MOST_QUEUED or counts["work"] > work:
                raise TooManyLabels
            if _is_looping(store):
                raise TooManyLabels
            if state != PAUSED:
                store = enlarged(store, state)
        return store

    def _join(
        self,
        prices: Prices,
        forward: Half,
        backward: LabelStore,
        costs: Floats,
        to: Indices,
        a: int,
    ) -> int:
        """Returns its work, in whole slices."""
        graph, step, work = self.graphs[0], self._threads, -SLICE
        labels, horizon = forward.labels, forward.horizon
        while a < len(costs):
            self.deadline.check()
            a = join(graph, prices, labels, backward, horizon, costs, to, a, step, SLICE)
            work += SLICE
        return max(work, 0)

    def _together(self, jobs: Sequence[Callable[[], T]]) -> list[T]:
        if self._threads == 1:
            return [job() for job in jobs]
        with ThreadPoolExecutor(self._threads) as workers:
            return [future.result() for future in [workers.submit(job) for job in jobs]]


def _is_looping(store: LabelStore) -> bool:
    """Whether the newest label has gone round the stations many times on one leg."""
    label = store.labels[store.counts["labels"][0] - 1]
    for _ in range(MOST_STOPS):
        if label["node"] == label["origin"]:
            return False
        label = store.labels[label["parent"]]
    return True


def _trace(store: LabelStore, labels: Indices) -> Indices:
    """By label, the nodes from its own back to the depot, then zeros."""
    nodes = [store.labels["node"][labels].astype(np.int16)]
    while labels.any():
        labels = store.labels["parent"][labels]
        nodes.append(store.labels["node"][labels].astype(np.int16))
    return np.stack(nodes, axis=1)


def _closed_up(paths: Indices) -> Indices:
    paths = np.take_along_axis(paths, np.argsort(paths == 0, axis=1, kind="stable"), axis=1)
    return paths[:, : (paths > 0).sum(axis=1).max(initial=0) + 1]


def _varied(paths: Indices, customers: int) -> Indices:
    """The first paths, with no two that serve the same customers."""
    served = np.sort(np.where(paths <= customers, paths, 0), axis=1)
    first: dict[bytes, int] = {}
    for r, row in enumerate(served):
        first.setdefault(row.tobytes(), r)
    return paths[list(first.values())[:MOST_COLUMNS]]
