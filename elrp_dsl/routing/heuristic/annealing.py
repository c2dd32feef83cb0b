"""Removal and insertion under simulated annealing, for one set of open stations."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from elrp_dsl.routing.compilation import Records, inlined, kernel, wide
from elrp_dsl.routing.heuristic.chance import below, uniform
from elrp_dsl.routing.heuristic.charger import Charger
from elrp_dsl.routing.heuristic.charging import LONG
from elrp_dsl.routing.heuristic.harvest import Harvest, gather
from elrp_dsl.routing.heuristic.network import TOLERANCE, Network
from elrp_dsl.routing.heuristic.overtime import overtime
from elrp_dsl.routing.heuristic.removal import remove_strings
from elrp_dsl.routing.heuristic.repair import repair
from elrp_dsl.routing.heuristic.solution import (
    ABSENT,
    Solution,
    copy_solution,
    copy_tour,
    price,
    reverse,
    routes_value,
    settle,
    summarise,
)
from elrp_dsl.routing.heuristic.workspace import Workspace

RECORD = np.dtype(
    [("best", "f8"), ("margin", "f8"), ("penalty_step", "f8"), ("open", "i8")], align=True
)
"""`best` is the cost of `Walk.best`. Routes are gathered from solutions up to `margin` times it."""


class Walk(NamedTuple):
    current: Solution
    draft: Solution
    """Equal to `current` between iterations."""
    best: Solution
    best_open: NDArray[np.int32]
    record: Records


@kernel
def anneal(
    network: Network,
    charger: Charger,
    space: Workspace,
    walk: Walk,
    harvest: Harvest,
    centres: NDArray[np.int64],
    iterations: int,
    temperature: float,
    reprice: bool,
    legal: bool,
) -> int:
    """Run `iterations` that each remove around one of `centres`, and return how many were run.

    With `reprice`, first adapt the current solution to a change made from Python. Unless the open
    set is `legal`, no solution counts as the best.
    """
    current, draft, record = walk.current, walk.draft, walk.record[0]
    for iteration in range(-1 if reprice else 0, iterations):
        if iteration < 0:
            limit = np.inf
            for r in range(len(draft.tours)):
                settle(network, charger, draft, r)
        elif space.halt[0]:
            return iteration
        else:
            limit = routes_value(network, charger, current)
            limit += _raise_penalties(space, current, record.penalty_step)
            limit -= temperature * math.log(1.0 - uniform(space.chance))
            centre = centres[below(space.chance, len(centres))]
            remove_strings(network, charger, space, draft, centre)

        if repair(network, charger, space, draft, limit) == np.inf:
            copy_solution(current, draft, draft.tours)
            continue
        differs = iteration < 0
        for r in range(len(draft.tours)):
            tour, before = draft.tours[r], current.tours[r]
            if tour.changed and tour.size > 0 and (tour.key != before.key or iteration < 0):
                differs = True
                if tour.size <= LONG or uniform(space.chance) < 0.1:
                    _orient(network, charger, draft, r)
        copy_solution(draft, current, draft.tours)
        if differs:
            _note(network, charger, walk, harvest, legal)
    return iterations


@inlined
def _raise_penalties(space: Workspace, solution: Solution, step: float) -> float:
    """Return the penalties' sum. Whoever stays out grows dearer, until others make way."""
    value = 0.0
    for customer in range(1, len(solution.tour_of)):
        if solution.tour_of[customer] == ABSENT:
            space.penalties[customer] += step
            value += space.penalties[customer]
    return value


@inlined
def _orient(network: Network, charger: Charger, solution: Solution, r: int) -> None:
    """Drive the route backwards if that is cheaper, as it can be under nonlinear charging."""
    tour = solution.tours[r]
    reverse(solution, r, wide(1), tour.size)
    cost = price(network, charger, solution, r, tour.cost - TOLERANCE)
    if cost < np.inf:
        tour.cost = cost
    else:
        reverse(solution, r, wide(1), tour.size)
        summarise(network, charger, solution, r)


@inlined
def _note(network: Network, charger: Charger, walk: Walk, harvest: Harvest, legal: bool) -> None:
    current, record = walk.current, walk.record[0]
    served, late = 0, 0.0
    for r in range(len(current.tours)):
        late += overtime(network, current.tours[r].cost, current.tours[r].service)
        served += current.tours[r].size
    if served < network.customers or not legal:
        return
    cost = routes_value(network, charger, current)
    if late == 0.0 and cost < record.best - TOLERANCE:
        for r in range(len(current.tours)):
            copy_tour(current, walk.best, r)
        record.best, record.open = cost, charger.status[0].open
        for k in range(record.open):
            walk.best_open[k] = charger.open[k]
    if cost <= record.margin * record.best:
        gather(network, charger, harvest, current, max(cost, record.best))
