"""Reduced costs of features and cuts, arranged for labelling in one direction."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from elrp_dsl.routing.exact.labelling.graph import Graph
from elrp_dsl.routing.exact.master import FeatureLayout, Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Duals:
    """A route's reduced cost is `features` times its own, plus `penalty` times its cut counts."""

    features: Floats
    members: Flags
    """By cut and node: the customers of each subset-row cut."""
    memory: Flags
    """By cut and node: where a route does not forget an odd visit to the members."""
    penalty: Floats


@dataclass(frozen=True, eq=False)
class Subgraph:
    """The arcs between nodes, and the legs between customers or the depot, that routes may take."""

    arcs: Flags
    legs: Flags


class Prices(NamedTuple):
    fixed: float
    per_charge: float
    per_delay: float
    """The price of a label's first profile: none where that counts waiting too."""
    arc: Floats
    successors: Indices
    """Row u lists the nodes that may follow u, and ends with -1."""
    serve: Floats
    leg: Floats
    least_leg: Floats
    leg_excess: Floats
    """The most by which a leg from i can cost more than one from k to the same place. It is
    negative until dominance first asks for it."""
    stop: Floats
    has_stops: bool
    priced: Indices
    """The stations whose use has a price; `use`, `need` and `need_total` follow this order."""
    use: Floats
    need: Floats
    need_total: Floats
    remembered: Indices
    """As bits, the customers whose visit each customer remembers."""
    neighbours: Indices
    """The same, as the opposite labels had it: only there may their memories bar a join."""
    remembering: Indices
    """As bits, the customers that remember a visit to each."""
    places: Indices
    """As bits, the depot and all customers."""
    cut_reach: Indices
    """By cut, as bits: the customers in its memory."""
    cut_members: Indices
    cut_memory: Indices
    cut_penalty: Floats


def promising(layout: FeatureLayout, time: Floats, duals: Duals, arcs: Flags, count: int) -> Flags:
    """The depot's arcs, and each node's cheapest to and from customers and stations."""
    blocks, places = layout.split(duals.features), layout.customers + 1
    visit = np.concatenate([[0.0], blocks.serves, blocks.uses]) / 2
    # Time is also a resource, so it weighs more here than its price alone.
    cost = (2 * duals.features[layout.driving] + 1e-6) * time + visit + visit[:, None]
    cost[:places, :places] += blocks.legs
    if layout.detailed:
        cost += 2 * blocks.drives
    cost[~arcs] = np.inf
    kept = np.zeros_like(arcs)
    kept[0] = kept[:, 0] = True
    for matrix, flags in ((cost, kept), (cost.T, kept.T)):
        for nodes, most in ((slice(1, places), count), (slice(places, None), count // 2)):
            if (own := matrix[:, nodes]).shape[1] > most:
                np.put_along_axis(flags[:, nodes], own.argpartition(most)[:, :most], True, axis=1)
            else:
                flags[:, nodes] = True
    return kept


def pack(flags: Flags) -> Indices:
    """Each row as words of 64 bits."""
    padded = np.zeros((len(flags), -(-flags.shape[1] // 64) * 64), dtype=bool)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<i8")


def arrange(
    layout: FeatureLayout,
    graph: Graph,
    duals: Duals,
    subgraph: Subgraph,
    remembered: Flags,
) -> Prices:
    blocks, backward = layout.split(duals.features), graph.backward
    arcs = subgraph.arcs.T if backward else subgraph.arcs
    arc = duals.features[layout.driving] * np.where(arcs, graph.time, 0.0)
    if layout.detailed:
        arc += blocks.drives.T if backward else blocks.drives
    per_charge = float(duals.features[layout.charging]) * (graph.billed or not graph.waits)
    leg = np.where(subgraph.legs, blocks.legs, np.inf)
    leg = np.ascontiguousarray(leg.T if backward else leg)
    order = np.argsort(~arcs, axis=1, kind="stable")
    priced = np.flatnonzero((blocks.uses > 0) | blocks.needs.any(axis=0))
    need = np.zeros((layout.customers + 1, len(priced)))
    need[1:] = blocks.needs[:, priced]
    customers, packed = np.arange(len(leg)) > 0, pack(remembered)
    return Prices(
        fixed=float(duals.features[layout.constant]),
        per_charge=per_charge,
        per_delay=0.0 if graph.waits else per_charge,
        arc=np.ascontiguousarray(arc),
        successors=np.ascontiguousarray(np.where(np.take_along_axis(arcs, order, 1), order, -1)),
        serve=np.concatenate([[0.0], blocks.serves]),
        leg=leg,
        least_leg=leg.min(axis=1),
        leg_excess=np.full(leg.shape, -1.0),
        stop=blocks.leg_stops.copy(),
        has_stops=bool(blocks.leg_stops.any()),
        priced=priced,
        use=blocks.uses[priced],
        need=need,
        need_total=need.sum(axis=0),
        remembered=packed,
        neighbours=packed,
        remembering=pack(remembered.T & customers),
        places=pack(np.ones((1, len(leg)), dtype=bool))[0],
        cut_reach=pack(duals.memory[:, : len(leg)] & customers),
        cut_members=pack(duals.members.T),
        cut_memory=pack(duals.memory.T),
        cut_penalty=duals.penalty,
    )
