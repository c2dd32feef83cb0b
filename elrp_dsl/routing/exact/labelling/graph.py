"""An instance and its resources as the arrays that labelling reads, in either direction.

Read backwards, a route is a forward route of the transposed instance: its level is the room above
the energy still required, its time runs back from the limit, and each curve is turned end for end.
"""

from typing import NamedTuple

import numpy as np

from elrp_dsl.problem.instance import Instance
from elrp_dsl.routing.exact.labelling.profile import LEVEL_TOLERANCE
from elrp_dsl.routing.exact.labelling.sums import Sums, build_sums
from elrp_dsl.routing.exact.master import Flags, Floats, Indices
from elrp_dsl.routing.resources import Resources
from elrp_dsl.routing.shortest_paths import shortest_to_end

NODE = np.dtype(
    [
        ("service", "f8"),
        ("opens", "f8"),  # the earliest start of service
        ("closes", "f8"),  # the latest, by the rules alone
        ("latest", "f8"),  # the latest from which the route can still end in time
        ("reserve", "f8"),  # a lower bound on the level needed on arrival
        ("floor_in", "f8"),
        ("floor_out", "f8"),
        ("ceiling_in", "f8"),
        ("ceiling_out", "f8"),
    ]
)
_TIME_SLACK = 1e-10
_LOOSE = 3
"""A limit that would allow this many tours of all the customers is no check on cycling."""


class Graph(NamedTuple):
    customers: int
    backward: bool
    time: Floats
    energy: Floats
    nodes: np.ndarray
    curves: Floats
    """The knots of every station's curve; node v has rows curve_start[v] to curve_start[v + 1]."""
    curve_start: Indices
    stop_time: float
    sums: Sums
    limit: float
    waits: bool
    """Whether there are windows. A label's profile then counts waiting along with charging."""
    billed: bool
    """Whether a label therefore has a second profile, of charging alone. The two may belong to
    different schedules, so the cost that it gives is only a lower bound."""
    timed: bool
    """Whether progress along a route is its time, less `lead`; otherwise it adds up `pace`."""
    lead: float
    pace: Floats
    span: float
    """The most progress that a route can make."""
    time_tolerance: float


def build_graph(
    instance: Instance, resources: Resources, backward: bool, weighs_charging: bool
) -> Graph:
    """With windows the latest return must be finite, since time runs back from it."""
    n = len(instance.customers)
    time = np.array(instance.time.T if backward else instance.time, dtype=float, order="C")
    energy = np.array(instance.energy.T if backward else instance.energy, dtype=float, order="C")
    energy /= instance.battery
    curves = [np.zeros((0, 2))] * (n + 1)
    curves += [_curve(instance, h, backward) for h in instance.station_positions]
    limit = float(resources.due[0] - 2 * instance.depot.service) * (1 + _TIME_SLACK)
    nodes = _nodes(instance, resources, limit, time, energy, backward)
    waits = resources.has_windows
    weighed = weighs_charging or resources.per_charge.any()
    billed = waits and bool(instance.stations) and weighed
    pace, span = _progress(instance, resources, limit)
    rounding = 1e-12 * float(time[np.isfinite(time)].mean())
    return Graph(
        customers=n,
        backward=backward,
        time=time,
        energy=energy,
        nodes=nodes,
        curves=np.concatenate(curves),
        curve_start=np.cumsum([0, *map(len, curves)], dtype=np.int64),
        stop_time=float(instance.stop_time or 0.0),
        sums=build_sums(resources, n, backward, bool(instance.stations)),
        limit=limit,
        waits=waits,
        billed=bool(billed),
        timed=pace is None,
        lead=limit - span if backward and pace is None else 0.0,
        pace=time if pace is None else np.array(pace.T if backward else pace, order="C"),
        span=span,
        time_tolerance=rounding + (1e-14 * abs(limit) if waits else 0.0),
    )


def _curve(instance: Instance, station: int, backward: bool) -> Floats:
    if instance.stop_time is not None:
        return np.array([[0.0, 0.0], [1.0, 0.0]])
    curve = instance.curve_at(station)
    levels = [level for level in curve.levels if level < instance.battery] + [instance.battery]
    knots = np.array([(level / instance.battery, curve.time_to(level)) for level in levels])
    return knots[-1] - knots[::-1] if backward else knots


def _nodes(
    instance: Instance,
    resources: Resources,
    limit: float,
    time: Floats,
    energy: Floats,
    backward: bool,
) -> np.ndarray:
    n, size = len(instance.customers), len(instance.nodes)
    nodes = np.zeros(size, NODE)
    service = nodes["service"] = np.array([0.0, *(node.service for node in instance.nodes[1:])])
    floors = resources.floor / instance.battery, resources.floor_out / instance.battery
    nodes["ceiling_in"], nodes["ceiling_out"], nodes["closes"] = 1.0, 1.0, np.inf
    if backward:
        nodes["ceiling_in"][1 : n + 1] -= floors[0][1 : n + 1]
        nodes["ceiling_in"] -= floors[1]
        nodes["ceiling_out"] -= floors[0]
    else:
        nodes["floor_in"], nodes["floor_out"] = floors
    if resources.has_windows:
        served, slack = slice(1, n + 1), 1e-14 * abs(limit)
        ready = resources.ready[served] - instance.depot.service
        due = resources.due[served] - instance.depot.service
        due += _TIME_SLACK * abs(due) + slack
        if backward:
            ready, due = limit - service[served] - due, limit - service[served] - ready + slack
        nodes["opens"][served], nodes["closes"][served] = ready, due

    home = shortest_to_end(time + service, time[:, 0].copy(), slice(1, size))
    ends = [0, *range(n + 1, size)]
    direct = (energy + nodes["floor_in"])[:, ends].min(axis=1)
    reserve = shortest_to_end(energy, direct, slice(1, n + 1))
    home[0] = reserve[ends] = 0.0
    nodes["reserve"] = np.maximum(reserve, nodes["floor_in"])
    nodes["reserve"][np.maximum(*floors) > 1 + LEVEL_TOLERANCE] = np.inf
    with np.errstate(invalid="ignore"):
        nodes["latest"] = np.fmin(nodes["closes"], limit - service - home)
    return nodes


def _progress(
    instance: Instance, resources: Resources, limit: float
) -> tuple[Floats | None, float]:
    """What each arc adds to the measure that limits routes most, None for time; and its span."""
    n, size = len(instance.customers), len(instance.nodes)
    service = np.array([0.0, *(node.service for node in instance.nodes[1:])])

    def tour(weights: Floats) -> float:
        others = np.where(np.eye(n + 1, dtype=bool), np.inf, weights[: n + 1, : n + 1])
        return float(others[:, 1:].min(axis=0, initial=np.inf).sum())

    if resources.has_windows and limit > 0:
        last = float((resources.due + service)[1 : n + 1].max()) * (1 + 1e-9)
        if 0 < last < np.inf or limit >= instance.max_duration - 2 * instance.depot.service:
            return None, min(last, limit) if last > 0 else limit
    half = 0.5 * ((np.arange(size) > 0) & (np.arange(size) <= n))
    measures: list[tuple[float, Floats | None, float]] = [
        (1 / _LOOSE, half + half[:, None], float(max(n, 1)))
    ]
    if limit > 0:
        measures.append((tour(instance.time + service) / limit, None, limit))
    for k, most in enumerate(resources.limits):
        weights = resources.weights[:, :, k]
        if weights.min() >= 0 and most > 0:
            # Half of what it takes to enter a customer counts on leaving, so both ways are alike.
            later = half * (weights + np.diag(np.full(size, np.inf))).min(axis=0).clip(max=most)
            pace = np.maximum(weights - later + later[:, None], 0.0)
            measures.append((tour(weights) / most, pace, float(most) * (1 + 1e-9)))
    return max(measures, key=lambda measure: measure[0])[1:]


def possible_arcs(forward: Graph, backward: Graph) -> Flags:
    """The arcs that neither the battery, the time nor a sum rules out."""
    ahead, behind, sums = forward.nodes, backward.nodes, forward.sums
    energy = behind["reserve"][:, None] + forward.energy + ahead["reserve"]
    arcs = (energy <= 1 + LEVEL_TOLERANCE) & np.isfinite(forward.time)
    if forward.limit < np.inf:
        leaves = np.maximum(forward.limit - behind["latest"], ahead["opens"] + ahead["service"])
        late = leaves[:, None] + forward.time - ahead["latest"]
        arcs &= late <= 1e-14 * abs(forward.limit)
    before, after = backward.sums.least, sums.least
    arcs &= (before[:, None] + sums.weights + after <= sums.limits).all(axis=2)
    np.fill_diagonal(arcs, False)
    return arcs
