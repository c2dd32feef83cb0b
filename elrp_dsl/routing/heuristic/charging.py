"""Exact charging along a fixed sequence of customers.

Labels carry piecewise linear functions from level to time. The amount charged at a station is
settled at the next one, where only a few arrival levels can be best.
"""

import numpy as np
from numpy.typing import NDArray

from elrp_dsl.routing.heuristic.charger import Charger, leg_with_detours
from elrp_dsl.routing.heuristic.compilation import inlined, inner, kernel
from elrp_dsl.routing.heuristic.labels import dominates, drive, least_total, time_with
from elrp_dsl.routing.heuristic.network import ROUNDING, TOLERANCE, Network, time_to


@kernel
def route_cost(
    network: Network, charger: Charger, visits: NDArray[np.int32], size: int, limit: float
) -> float:
    """The least driving and charging time, or infinity if that is over `limit` or the duration.

    `visits` holds the depot, `size` customers and the depot. The label that ends the best way is
    left in `charger.status` as `winner`.
    """
    status, labels, live = charger.status[0], charger.labels, charger.live
    status.evaluations += 1
    service = _look_ahead(network, charger, visits, size)
    limit = min(limit, network.max_duration - service + TOLERANCE, 1e300)
    capacity = network.battery * (1 + ROUNDING)

    start = labels[0]
    start.used = start.time = 0.0
    start.floor, start.rate, start.curve, start.parent = capacity, np.inf, 0, -1
    start.base = -time_to(network.curves, 0, capacity)
    status.labels = 1
    live[0] = 0
    count = 1
    best = np.inf

    for gap in range(size + 1):
        ahead = charger.ahead[gap]
        for k in range(count):
            label = labels[live[k]]
            if label.used + ahead.energy <= capacity:
                total = time_with(network.curves, label, ahead.energy) + ahead.time
                if total <= limit:
                    best, limit, status.winner = total, total - TOLERANCE, live[k]
        count = _keep_promising(network, charger, count, gap, limit)
        if count == 0:
            return best

        here, there = visits[gap], visits[gap + 1]
        arrived = count
        count = _visit_stations(network, charger, count, gap, here, there, limit)
        kept = 0
        for k in range(count):
            label = labels[live[k]]
            if k < arrived or label.beaten == 0:
                drive(
                    network.curves, label, network.legs[here if k < arrived else label.node, there]
                )
                if label.used <= capacity:
                    live[kept] = live[k]
                    kept += 1
        count = kept

    for k in range(count):
        if labels[live[k]].time <= limit:
            best = limit = labels[live[k]].time
            status.winner = live[k]
    return best


@inlined
def _look_ahead(network: Network, charger: Charger, visits: NDArray[np.int32], size: int) -> float:
    """Fill `charger.ahead`, and return the route's service time."""
    after = charger.ahead[size + 1]
    after.time = after.energy = after.least_time = after.least_energy = 0.0
    after.fast = after.medium = after.slow = np.inf
    service = 0.0
    for gap in range(size, -1, -1):
        leg = leg_with_detours(network, charger, visits[gap], visits[gap + 1])
        ahead, after = charger.ahead[gap], charger.ahead[gap + 1]
        ahead.time = after.time + leg.time
        ahead.energy = after.energy + leg.energy
        ahead.least_time = after.least_time + leg.least_time
        ahead.least_energy = after.least_energy + leg.least_energy
        ahead.fast = min(after.fast, leg.fast)
        ahead.medium = min(after.medium, leg.medium)
        ahead.slow = min(after.slow, leg.slow)
        service += network.nodes[visits[gap]].service
    return service


@inlined
def _keep_promising(network: Network, charger: Charger, count: int, gap: int, limit: float) -> int:
    """Drop the live labels that are dominated or cannot end within `limit`."""
    labels, live = charger.labels, charger.live
    kept = 0
    for k in range(count):
        index = live[k]
        label = labels[index]
        if least_total(network, label, charger.ahead[gap]) > limit:
            continue
        useful = True
        m = 0
        while useful and m < kept:
            if dominates(network, labels[live[m]], label):
                useful = False
            elif dominates(network, label, labels[live[m]]):
                kept -= 1
                live[m] = live[kept]
            else:
                m += 1
        if useful:
            live[kept] = index
            kept += 1
    return kept


@inner
def _visit_stations(
    network: Network, charger: Charger, count: int, gap: int, here: int, there: int, limit: float
) -> int:
    """Append to the live labels those made by stops between `here` and `there`."""
    status, labels, live = charger.status[0], charger.labels, charger.live
    after = charger.ahead[gap + 1]
    first_made = status.labels
    first, last = 0, count
    stops = 1
    while first < last and stops <= network.max_stops:
        made = status.labels
        for k in range(first, last):
            source = labels[live[k]]
            if stops > 1 and source.beaten == stops - 1:
                continue
            node = here if stops == 1 else source.node
            level = max(0.0, source.floor - source.used)
            reach = network.battery * (1 + ROUNDING) - source.used
            slack = limit - source.time - after.least_time
            for s in range(status.open):
                station = charger.open[s]
                leg, onward = network.legs[node, station], network.legs[station, there]
                need = leg.energy + onward.least_energy + after.least_energy - level
                extra = leg.time + onward.least_time + max(0.0, need) * network.rates[0]
                if extra <= slack and leg.energy <= reach and station != node:
                    _stop(
                        network,
                        charger,
                        live[k],
                        node,
                        station,
                        there,
                        gap,
                        stops,
                        first_made,
                        limit,
                    )
        first = last
        for index in range(made, status.labels):
            live[last] = index
            last += 1
        stops += 1
    return last


@inlined
def _stop(
    network: Network,
    charger: Charger,
    parent: int,
    node: int,
    station: int,
    there: int,
    gap: int,
    stops: int,
    first_made: int,
    limit: float,
) -> None:
    """Make the labels that leave `node` as `parent` and stop at `station`.

    Arriving with more is worth it while the last station charges faster than this one, so the best
    arrival levels are the local minima of the difference between the two curves.
    """
    curves, labels, status = network.curves, charger.labels, charger.status[0]
    source, site = labels[parent], network.nodes[station]
    leg, onward = network.legs[node, station], network.legs[station, there]
    after = charger.ahead[gap + 1]
    used = source.used + leg.energy
    level = max(0.0, source.floor - used)
    most = network.battery - used
    remaining_time = onward.least_time + after.least_time
    remaining_energy = onward.least_energy + after.least_energy
    rate = network.rates[0]

    if network.shortcuts and status.labels < len(labels):
        label = labels[status.labels]
        label.base, label.used, label.floor = source.base, source.used, source.floor
        label.time, label.rate, label.curve = source.time, source.rate, source.curve
        label.arrival = -1.0
        drive(curves, label, leg)
        _offer(network, charger, parent, station, gap, stops, first_made)

    last, this = 0, 0
    lowest = np.inf
    falling = True
    while status.labels < len(labels):
        while curves[source.curve, last].end - used <= level:
            last += 1
        while curves[site.curve, this].end <= level:
            this += 1
        old, new = curves[source.curve, last], curves[site.curve, this]
        time = source.base + leg.time + old.time + old.slope * (level + used - old.start)
        if time + remaining_time + max(0.0, remaining_energy - level) * rate > limit:
            return
        was_falling, falling = falling, level < most and old.slope < new.slope
        base = time - new.time - new.slope * (level - new.start)
        if was_falling and not falling and base < lowest:
            lowest = base
            label = labels[status.labels]
            label.base, label.used, label.floor = base, 0.0, level
            label.time, label.rate, label.curve = time, site.rate, site.curve
            label.arrival = level
            _offer(network, charger, parent, station, gap, stops, first_made)
        if level >= most:
            return
        level = min(most, old.end - used, new.end)


@inner
def _offer(
    network: Network,
    charger: Charger,
    parent: int,
    station: int,
    gap: int,
    stops: int,
    first_made: int,
) -> None:
    """Keep the label just written, unless one made at this station in this gap dominates it.

    A label that it beats notes the number of stops: with fewer, that one may still go further.
    """
    status, labels = charger.status[0], charger.labels
    label = labels[status.labels]
    for index in range(first_made, status.labels):
        rival = labels[index]
        if rival.node == station and rival.beaten == 0:
            if dominates(network, rival, label):
                return
            if dominates(network, label, rival):
                rival.beaten = stops
    label.node, label.gap, label.parent, label.beaten = station, gap, parent, 0
    status.labels += 1
