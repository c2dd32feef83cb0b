"""The sums and peaks of `Resources` in a label: one number for a sum, and two for a peak.

Each is an upper limit, whatever the signs of its weights, so less is always better. A path is cut
off only if the least that any elementary completion adds would pass the limit. A peak holds a
running total x and the worst excess so far y; read backwards, the totals trade places.
"""

from typing import NamedTuple

import numpy as np

from elrp_dsl.routing.compilation import inlined
from elrp_dsl.routing.exact.labelling.profile import ROUNDING
from elrp_dsl.routing.exact.master import Floats
from elrp_dsl.routing.resources import Resources
from elrp_dsl.routing.shortest_paths import shortest_to_end


class Sums(NamedTuple):
    weights: Floats
    per_charge: Floats
    limits: Floats
    least: Floats
    """By node and sum: the least that the rest of a route adds."""
    safe: Floats
    """For each of a label's numbers: from here, no elementary completion can reach the limit. A
    label that gets this low goes to minus infinity, so that it cannot gain without end."""
    peaks: Floats
    """By node and peak: what x gains, what y gains, and the node's excess less x."""
    relief: Floats
    """By peak: the most that y can yet fall."""


def build_sums(resources: Resources, customers: int, backward: bool, charges: bool) -> Sums:
    per_charge = resources.per_charge * charges
    weights = resources.weights.transpose(1, 0, 2) if backward else resources.weights
    places = customers + 1
    rise = np.where(per_charge > 0, np.inf, _most(weights, places))
    both = resources.running + resources.total
    x, y = (resources.total, both) if backward else (both, resources.total)

    def most(by_node: Floats) -> Floats:
        gains = np.maximum(by_node, 0.0)
        return np.where(gains[places:].any(axis=0), np.inf, gains.sum(axis=0))

    to_excess = most(resources.running) + most(resources.total) - resources.room.min(axis=0)
    return Sums(
        weights=np.array(weights, order="C"),
        per_charge=per_charge,
        limits=resources.limits,
        least=_least(weights, places),
        safe=np.append(resources.limits - rise, -np.column_stack([to_excess, most(y)])),
        peaks=np.stack([x, y, both - resources.room], axis=2),
        relief=most(-y),
    )


def _most(weights: Floats, places: int) -> Floats:
    """An elementary path enters and leaves each customer once, but may loop among stations."""
    gains = np.maximum(weights, 0.0)
    most = gains[:, :places].max(axis=0).sum(axis=0)
    most += gains[:places, places:].max(axis=1, initial=0.0).sum(axis=0)
    return np.where(gains[places:, places:].any(axis=(0, 1)), np.inf, most)


def _least(weights: Floats, places: int) -> Floats:
    """Shortest paths home over the gains, less every loss."""
    gains = np.maximum(weights, 0.0)
    home = shortest_to_end(gains, gains[:, 0], slice(None))
    least = home * (1 - ROUNDING) - _most(-weights, places)
    least[0] = 0.0
    return least


def first_values(sums: Sums) -> Floats:
    return np.concatenate([0 * sums.per_charge, np.tile([0.0, -np.inf], len(sums.relief))])


@inlined
def may_go(sums: Sums, values: Floats, a: int, u: int, v: int, charge: float) -> bool:
    count = len(sums.limits)
    for k in range(count):
        value = values[a, k] + sums.weights[u, v, k] + sums.per_charge[k] * charge
        if value + sums.least[v, k] > sums.limits[k]:
            return False
    for p in range(len(sums.relief)):
        x, y = values[a, count + 2 * p], values[a, count + 2 * p + 1]
        if max(y + sums.peaks[v, p, 1], x + sums.peaks[v, p, 2]) > (sums.relief[p] if v else 0.0):
            return False
    return True


@inlined
def add_arc(sums: Sums, values: Floats, a: int, u: int, v: int, new: int) -> None:
    count = len(sums.limits)
    for k in range(count):
        values[new, k] = values[a, k] + sums.weights[u, v, k]
    for p in range(len(sums.relief)):
        k = count + 2 * p
        x, y = values[a, k], values[a, k + 1]
        values[new, k] = x + sums.peaks[v, p, 0]
        values[new, k + 1] = max(y + sums.peaks[v, p, 1], x + sums.peaks[v, p, 2])
    for k in range(len(sums.safe)):
        if values[new, k] <= sums.safe[k]:
            values[new, k] = -np.inf


@inlined
def no_more(sums: Sums, values: Floats, a: int, b: int, longer: float) -> bool:
    """Whether a keeps every limit that b does, though it may charge for `longer`."""
    count = len(sums.limits)
    for k in range(count):
        if values[a, k] + sums.per_charge[k] * longer > values[b, k] + ROUNDING:
            return False
    for k in range(count, values.shape[1]):  # noqa: SIM110  (Numba has no generator expressions)
        if values[a, k] > values[b, k] + ROUNDING:
            return False
    return True


@inlined
def fit_together(
    sums: Sums, values: Floats, a: int, u: int, others: Floats, b: int, v: int, charge: float
) -> bool:
    count = len(sums.limits)
    for k in range(count):
        value = values[a, k] + sums.weights[u, v, k] + others[b, k]
        if value + sums.per_charge[k] * charge > sums.limits[k]:
            return False
    for k in range(count, values.shape[1], 2):
        if max(values[a, k] + others[b, k + 1], values[a, k + 1] + others[b, k]) > 0:
            return False
    return True
