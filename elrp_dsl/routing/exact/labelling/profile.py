"""Charge profiles: the least charging time in which a path ends with at least a given level.

A profile is continuous, piecewise linear and never falls. It is held as the rows `first` to `last`
of an array of knots (level, time), read `spent` to the right: driving changes only `spent`.
Levels are fractions of the battery.
"""

import numpy as np

from elrp_dsl.routing.compilation import inlined
from elrp_dsl.routing.exact.master import Floats

LEVEL_TOLERANCE = 1e-9
ROUNDING = 1e-12
STEEP = 1e30
"""The slope of a profile that is level to its end."""


@inlined
def time_at(knots: Floats, first: int, last: int, level: float) -> float:
    k = first + 1
    while k < last and knots[k, 0] < level:
        k += 1
    share = min(1.0, (level - knots[k - 1, 0]) / (knots[k, 0] - knots[k - 1, 0]))
    return knots[k - 1, 1] + share * (knots[k, 1] - knots[k - 1, 1])


@inlined
def _append(knots: Floats, first: int, last: int, level: float, time: float) -> int:
    """Add a knot after `last`, or move `last` there if it lies on the way."""
    if level - knots[last, 0] <= ROUNDING:
        return last
    if last > first:
        share = (knots[last, 0] - knots[last - 1, 0]) / (level - knots[last - 1, 0])
        on_line = knots[last - 1, 1] + share * (time - knots[last - 1, 1])
        if abs(on_line - knots[last, 1]) <= ROUNDING * time:
            last -= 1
    knots[last + 1, 0] = level
    knots[last + 1, 1] = time
    return last + 1


@inlined
def recharge(
    knots: Floats, first: int, last: int, spent: float, curves: Floats, low: int, high: int, to: int
) -> int:
    """Write from row `to` the profile on leaving a station, and return its last row.

    With f the profile on arrival and F the curve in rows `low` to `high`, the new profile is
    F(q) + min(f(a) - F(a) for a <= q). It takes at most twice the knots of f and F together.
    """
    level = 0.0
    lead = least = time_at(knots, first, last, spent)
    knots[to, 0] = 0.0
    knots[to, 1] = least
    end, k, c = to, first, low + 1
    while k <= last and c <= high:
        ahead = min(knots[k, 0] - spent, curves[c, 0])
        if ahead > level:
            on_curve = time_at(curves, low, high, ahead)
            next_lead = time_at(knots, first, last, ahead + spent) - on_curve
            if next_lead < least:
                crossing = level + (ahead - level) * (lead - least) / (lead - next_lead)
                end = _append(
                    knots, to, end, crossing, time_at(curves, low, high, crossing) + least
                )
                least = next_lead
            end = _append(knots, to, end, ahead, on_curve + least)
            level, lead = ahead, next_lead
        if knots[k, 0] - spent <= curves[c, 0]:
            k += 1
        else:
            c += 1
    for rest in range(c, high + 1):
        end = _append(knots, to, end, curves[rest, 0], curves[rest, 1] + least)
    return end


@inlined
def outline(knots: Floats, first: int, last: int, spent: float) -> tuple[float, float]:
    """The level up to which a profile is flat, and its least slope from there on."""
    free, slope = 0.0, STEEP
    for k in range(first + 1, last + 1):
        if knots[k, 0] > spent:
            rise = knots[k, 1] - knots[k - 1, 1]
            if slope == STEEP and rise <= ROUNDING * knots[last, 1]:
                free = knots[k, 0] - spent
            else:
                slope = min(slope, max(0.0, rise) / (knots[k, 0] - knots[k - 1, 0]))
    return free, slope


@inlined
def excess(knots: Floats, a: np.record, b: np.record) -> float:
    """The most by which label a's profile exceeds label b's, on the levels that b can reach."""
    at_top = time_at(knots, a.first, a.last, b.top + a.spent)
    most = max(a.charge - b.charge, at_top - time_at(knots, b.first, b.last, b.top + b.spent))
    for k in range(a.first + 1, a.last):
        level = knots[k, 0] - a.spent
        if 0 < level < b.top:
            most = max(most, knots[k, 1] - time_at(knots, b.first, b.last, level + b.spent))
    for k in range(b.first + 1, b.last):
        level = knots[k, 0] - b.spent
        if 0 < level < b.top:
            most = max(most, time_at(knots, a.first, a.last, level + a.spent) - knots[k, 1])
    return most


@inlined
def meet(knots: Floats, a: np.record, others: Floats, b: np.record, energy: float) -> float:
    """The least charging time of a route made of opposite labels and an arc of this energy."""
    total = 1.0 + energy + a.spent + b.spent
    least = knots[a.last, 1] + time_at(others, b.first, b.last, total - knots[a.last, 0])
    least = min(
        least, others[b.last, 1] + time_at(knots, a.first, a.last, total - others[b.last, 0])
    )
    for k in range(a.first + 1, a.last):
        if total - knots[k, 0] < others[b.last, 0]:
            least = min(least, knots[k, 1] + time_at(others, b.first, b.last, total - knots[k, 0]))
    for k in range(b.first + 1, b.last):
        if total - others[k, 0] < knots[a.last, 0]:
            least = min(least, others[k, 1] + time_at(knots, a.first, a.last, total - others[k, 0]))
    return least
