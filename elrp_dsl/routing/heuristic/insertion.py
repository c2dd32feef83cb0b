"""Put one customer where it adds least, with as few exact evaluations as possible."""

import numpy as np

from elrp_dsl.routing.heuristic.chance import uniform
from elrp_dsl.routing.heuristic.charger import Charger, least_charging, leg_with_detours
from elrp_dsl.routing.heuristic.charging import route_cost
from elrp_dsl.routing.heuristic.compilation import inlined, inner
from elrp_dsl.routing.heuristic.memo import UNKNOWN, recall, remember
from elrp_dsl.routing.heuristic.network import TOLERANCE, Network
from elrp_dsl.routing.heuristic.solution import Solution, summarise
from elrp_dsl.routing.heuristic.workspace import Workspace

_OVERLOOKED_SHARE = 0.01
_TRIES_AFTER_SUCCESS = 4
_TRIES = 24


@inner
def insert(
    network: Network,
    charger: Charger,
    space: Workspace,
    solution: Solution,
    customer: int,
    limit: float,
) -> float:
    """Insert `customer` and return the extra cost; infinity if no place is within `limit`."""
    places = space.places
    count = _list_places(network, charger, space, solution, customer, limit)
    best, best_tour, best_gap, best_cost = np.inf, -1, 0, 0.0
    tries = _TRIES
    while count > 0:
        chosen, kept = -1, 0
        for k in range(count):
            if places[k].bound <= limit and (tries > 0 or solution.tours[places[k].tour].size == 0):
                places[kept] = places[k]
                if chosen < 0 or places[kept].guess < places[chosen].guess:
                    chosen = kept
                kept += 1
        count = kept
        if count == 0:
            break
        place = places[chosen]
        place.bound = np.inf
        tour = solution.tours[place.tour]
        cost = recall(charger, place.key, tour.cost + limit)
        if cost == UNKNOWN:
            for p in range(tour.size + 2):
                space.trial[p + (p > place.gap)] = solution.visits[place.tour, p]
            space.trial[place.gap + 1] = customer
            cost = route_cost(network, charger, space.trial, tour.size + 1, tour.cost + limit)
            remember(charger, place.key, tour.cost + limit, cost)
        tries -= 1
        if cost < np.inf:
            best, best_tour, best_gap, best_cost = cost - tour.cost, place.tour, place.gap, cost
            limit = best - TOLERANCE
            tries = min(tries, _TRIES_AFTER_SUCCESS)

    if best_tour >= 0:
        tour = solution.tours[best_tour]
        for p in range(tour.size, best_gap, -1):
            solution.visits[best_tour, p + 1] = solution.visits[best_tour, p]
        solution.visits[best_tour, best_gap + 1] = customer
        tour.size += 1
        tour.cost = best_cost
        summarise(network, charger, solution, best_tour)
    return best


@inlined
def _list_places(
    network: Network,
    charger: Charger,
    space: Workspace,
    solution: Solution,
    customer: int,
    limit: float,
) -> int:
    """Fill `space.places` with those that the lower bounds leave, in one empty tour at most."""
    legs = network.legs
    available = network.max_duration + TOLERANCE - network.nodes[customer].service
    count = 0
    empty_seen = False
    for r in range(len(solution.tours)):
        tour = solution.tours[r]
        if tour.size == 0:
            if empty_seen:
                continue
            empty_seen = True
            changed = tour.changed
            summarise(network, charger, solution, r)
            tour.changed = changed
        elif space.halt[0] or (network.metric and tour.cost + tour.service > available):
            continue
        most = min(tour.cost + limit, available - tour.service)
        for gap in range(tour.size + 1):
            i, j = solution.visits[r, gap], solution.visits[r, gap + 1]
            old, there, back = legs[i, j], legs[i, customer], legs[customer, j]
            time = tour.time + there.least_time + back.least_time - old.least_time
            if time > most:
                continue
            energy = tour.energy + there.least_energy + back.least_energy - old.least_energy
            need = energy - network.battery
            if need > 0.0:
                if time + need * network.rates[0] > most:
                    continue
                leg_with_detours(network, charger, i, customer)
                leg_with_detours(network, charger, customer, j)
                fast = min(tour.fast, there.fast, back.fast)
                medium = min(tour.medium, there.medium, back.medium)
                slow = min(tour.slow, there.slow, back.slow)
                time += least_charging(network, need, fast, medium, slow)
            if time > most or (tour.size > 0 and uniform(space.chance) < _OVERLOOKED_SHARE):
                continue
            place = space.places[count]
            place.tour, place.gap = r, gap
            place.key = tour.key ^ old.key ^ there.key ^ back.key
            place.bound, place.guess = time - tour.cost, time - tour.bound
            count += 1
    return count
