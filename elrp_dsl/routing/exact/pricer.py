"""Pricing over all kinds of route: each has its own labelling, on the arcs that any may take."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from elrp_dsl.deadline import Deadline
from elrp_dsl.routing.exact.beams import NO_BEAM, Beam, Effort, narrowest
from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.kinds import RouteKind
from elrp_dsl.routing.exact.labeller import NEGATIVE, Elimination, Labeller, Pricing
from elrp_dsl.routing.exact.labelling.enumeration import Signatures
from elrp_dsl.routing.exact.labelling.prices import Duals, Subgraph
from elrp_dsl.routing.exact.neighbourhoods import nearest


class Pricer:
    def __init__(self, kinds: Sequence[RouteKind], deadline: Deadline, threads: int) -> None:
        self.kinds, self.layout, self.deadline = kinds, kinds[0].layout, deadline
        self.time = kinds[0].graphs[0].time
        """For choices that go by how near two nodes are."""
        self.remembered = reduce(np.logical_or, (nearest(kind.graphs[0]) for kind in kinds))
        arcs = reduce(np.logical_or, (kind.arcs for kind in kinds))
        self.subgraph = Subgraph(arcs, ~np.eye(self.layout.customers + 1, dtype=bool))
        self.is_exact = all(kind.is_exact for kind in kinds)
        self._labellers = [Labeller(kind, self.remembered, deadline, threads) for kind in kinds]
        self._work: dict[Beam, int] = {}
        self.exact_seconds = 0.0
        """Of the last exact search."""
        self.spent = 0
        """The work of all pricing so far."""

    @property
    def expected_work(self) -> int:
        """Of an exact search: the last one's, or else a guess from the narrowest beam's."""
        return self._work.get(NO_BEAM, 40 * self._work.get(narrowest(), 0))

    def beams(self, effort: Effort) -> list[Beam]:
        """Without those that lately took nearly as long as an exact search."""
        exact = self._work.get(NO_BEAM, np.inf) if effort is Effort.EXACT else np.inf
        return [b for b in effort.beams if b == NO_BEAM or self._work.get(b, 0) < exact / 2]

    def favour(self, columns: Columns) -> None:
        """Have beams try these routes' arcs too: a dear arc that has served often does again."""
        for labeller in self._labellers:
            labeller.favoured[np.roll(columns.paths, 1, axis=1), columns.paths] = True

    def price(
        self, duals: Duals, subgraph: Subgraph, beam: Beam = NO_BEAM, work: float = np.inf
    ) -> Pricing:
        """Two halves that meet may understate charging under windows, more than a column does.

        A route priced like that would hold the bound down, so labelling then goes one way.
        """
        priced = self._price(duals, subgraph, beam, work)
        if self.is_exact or priced.least is None or priced.least > 100 * NEGATIVE:
            return priced
        if priced.columns.reduced_costs(duals).min(initial=0.0) < priced.least / 10:
            return priced
        changed = [labeller.go_one_way() for labeller in self._labellers]
        return self._price(duals, subgraph, beam, work) if any(changed) else priced

    def _price(self, duals: Duals, subgraph: Subgraph, beam: Beam, most: float) -> Pricing:
        began = self.deadline.seconds
        found = [labeller.price(own, subgraph, beam, most) for labeller, own in self._each(duals)]
        spare = [each.spare for each in found if each.spare is not None]
        least = [each.least for each in found if each.least is not None]
        self._work[beam] = work = sum(each.work for each in found)
        self.spent += work
        if exact := len(least) == len(found):
            self._work[NO_BEAM], self.exact_seconds = work, self.deadline.seconds - began
        return Pricing(
            columns=reduce(add, (each.columns for each in found)),
            spare=reduce(add, spare) if spare else None,
            least=min(least) if exact else None,
            work=work,
            forward=[half for each in found for half in each.forward],
        )

    def eliminate(
        self, duals: Duals, subgraph: Subgraph, priced: Pricing, below: float, work: float
    ) -> Elimination:
        """`priced` is exact, under these duals and the present neighbourhoods."""
        found = [
            labeller.eliminate(own, subgraph, forward, below, work)
            for (labeller, own), forward in zip(self._each(duals), priced.forward, strict=True)
        ]
        arcs = reduce(np.logical_or, (each.subgraph.arcs for each in found))
        backward = [store for each in found for store in each.backward]
        labels = max(each.labels for each in found)
        return Elimination(Subgraph(arcs, subgraph.legs), backward, labels)

    def enumerate(
        self,
        duals: Duals,
        left: Elimination,
        below: float,
        signatures: Sequence[Signatures],
        labels: int,
        simple: bool = False,
    ) -> Columns:
        subgraph, backward = left.subgraph, left.backward
        pools = (
            labeller.enumerate(own, subgraph, backward[k], below, signatures[k], labels, simple)
            for k, (labeller, own) in enumerate(self._each(duals))
        )
        return reduce(add, pools)

    def _each(self, duals: Duals) -> list[tuple[Labeller, Duals]]:
        return [
            (labeller, replace(duals, features=self.layout.of_kind(duals.features, k)))
            for k, labeller in enumerate(self._labellers)
        ]
