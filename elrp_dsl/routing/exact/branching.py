"""Branching on what is whole in every solution: integer variables and counts of routes or legs.

Each branch is a bound or a row over the routes' features, so pricing keeps its form in the tree.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from elrp_dsl.routing.exact.columns import DRIVING
from elrp_dsl.routing.exact.master import FeatureLayout, Flags, Floats, Indices
from elrp_dsl.routing.exact.node import TreeNode
from elrp_dsl.routing.exact.propagation import Box, propagate, restrict
from elrp_dsl.routing.exact.restricted import RestrictedMaster
from elrp_dsl.routing.exact.scaled import ScaledMaster

WHOLE = 1e-6
STATICS, CLUSTERS, REMAINDERS, EDGES = 5, 4, 3, 3
"""How many candidates of each kind are probed."""
SHORT_ROUTES = 8


@dataclass(frozen=True, eq=False)
class Split:
    target: int | Indices
    """A static variable, or the features whose totals are summed."""
    at: float
    """One side keeps the whole numbers below, and the other those above."""

    def sides(self) -> list[tuple[float, float]]:
        return [(-np.inf, np.floor(self.at)), (np.ceil(self.at), np.inf)]


def cluster_entries(layout: FeatureLayout, time: Floats) -> list[Indices]:
    """For each cluster of a hierarchy of the customers, the legs that enter it."""
    n = layout.customers
    if n < 3:
        return []
    apart = np.minimum(time, time.T)[1 : n + 1, 1 : n + 1]
    clusters = [np.array([i]) for i in range(1, n + 1)]
    for a, b, *_ in linkage(squareform(apart, checks=False), "average"):
        clusters.append(np.concatenate([clusters[int(a)], clusters[int(b)]]))
    return [
        layout.legs(np.setdiff1d(np.arange(n + 1), inside)[:, None], inside).ravel()
        for inside in clusters[n:-1]
        if len(inside) > 2
    ]


def _far_from_short_routes(program: RestrictedMaster) -> Iterator[Split]:
    """The customers that the shortest routes leave out. A fleet's last fraction hides in those."""
    (columns, _), layout = program.support(), program.model.layout
    inside, legs = np.arange(layout.customers + 1) > 0, layout.split(program.totals()).legs
    sets: list[Flags] = []
    for r in np.argsort(columns.times[:, DRIVING], kind="stable")[:SHORT_ROUTES]:
        inside = inside & ~np.isin(np.arange(len(inside)), columns.paths[r])
        if 2 * inside.sum() > layout.customers and not (sets and (sets[-1] == inside).all()):
            sets.append(inside)
    entering = np.array([legs[~each][:, each].sum() for each in sets])
    for k in _most_fractional(entering, REMAINDERS):
        outside = np.flatnonzero(~sets[k])[:, None]
        yield Split(layout.legs(outside, np.flatnonzero(sets[k])).ravel(), entering[k])


def _most_fractional(values: Floats, count: int, weights: Floats | float = 1.0) -> list[int]:
    distance = np.abs(values - values.round())
    order = np.argsort(-np.where(distance > WHOLE, distance * weights, 0), kind="stable")[:count]
    return [int(k) for k in order if distance[k] > WHOLE]


def candidates(program: RestrictedMaster, clusters: list[Indices], time: Floats) -> Iterator[Split]:
    """The legs of single kinds come in once those of all routes together are whole."""
    model, totals = program.model, program.totals()
    layout = model.layout
    statics = np.where(model.static_integer, program.solution.statics, 0.0)
    for k in _most_fractional(statics, STATICS):
        yield Split(k, statics[k])
    fleets = layout.constant + np.array(layout.starts)
    for k in _most_fractional(totals[fleets], STATICS):
        yield Split(fleets[[k]], totals[fleets[k]])
    yield from _far_from_short_routes(program)
    # Where each kind serves every customer, the sum over kinds says little.
    starts = layout.starts[bool(layout.kinds and not model.served_once_at_most.all()) :]
    for start in starts:
        splits = list(_on_legs(layout, totals[start:], clusters, time))
        yield from (Split(start + split.target, split.at) for split in splits)
        if splits:
            return


def _on_legs(
    layout: FeatureLayout, totals: Floats, clusters: list[Indices], time: Floats
) -> Iterator[Split]:
    entering = np.array([totals[legs].sum() for legs in clusters])
    for k in _most_fractional(entering, CLUSTERS, np.log([len(legs) for legs in clusters])):
        yield Split(clusters[k], entering[k])
    legs = layout.split(totals).legs
    edges = np.triu(legs + legs.T).ravel()
    time = time[: len(legs), : len(legs)]
    chosen = _most_fractional(edges, EDGES, (time + time.T + time.mean()).ravel() + 1e-9)
    for k in chosen:
        i, j = divmod(k, len(legs))
        yield Split(np.array([layout.legs(i, j), layout.legs(j, i)]), edges[k])
    if not chosen:
        for k in _most_fractional(legs.ravel(), EDGES):
            yield Split(np.array([layout.legs(0, 0) + k]), legs.flat[k])


def unfixed_leg(program: RestrictedMaster) -> Split | None:
    """A split for a solution whose legs are whole, but that mixes ways to charge along them."""
    layout, totals = program.model.layout, program.totals().round()
    own = layout.split(np.arange(layout.part)).legs.ravel()
    legs = np.concatenate([start + own for start in layout.starts])
    for k in legs[totals[legs] > program.node.box.lower[legs]]:
        return Split(np.array([k]), totals[k] - 0.5)
    return None


def child(
    model: ScaledMaster, node: TreeNode, target: int | Indices, lower: float, upper: float
) -> TreeNode | None:
    """The node with one more bound; None if that leaves no solution."""
    rows, box = node.rows, Box(node.box.lower.copy(), node.box.upper.copy())
    if isinstance(target, int):
        lowest, highest = model.statics(box)
        lowest[target], highest[target] = max(lowest[target], lower), min(highest[target], upper)
    else:
        rows += rows.on_sum(target, lower, upper)
        if len(target) == 1 or lower == box.upper[target].sum():
            share = lower if len(target) == 1 else box.upper[target]
            box.lower[target] = np.maximum(box.lower[target], share)
    box = propagate(model.layout, rows, box, model.integer)
    if box.empty:
        return None
    subgraph = restrict(model.layout, node.subgraph, box)
    spare = {beam: each.take(each.within(subgraph)) for beam, each in node.spare.items()}
    return replace(node, rows=rows, box=box, subgraph=subgraph, spare=spare, depth=node.depth + 1)
