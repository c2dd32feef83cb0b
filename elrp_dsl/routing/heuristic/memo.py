"""Route costs that were already worked out, by the key of the route's legs and the open set."""

import numpy as np

from elrp_dsl.routing.compilation import inlined
from elrp_dsl.routing.heuristic.charger import Charger

UNKNOWN = -1.0


@inlined
def recall(charger: Charger, key: int, limit: float) -> float:
    """The cost, infinity if it is over `limit`, or `UNKNOWN`."""
    key ^= charger.status[0].sites
    entry = charger.memo[key & (len(charger.memo) - 1)]
    if entry.key != key:
        return UNKNOWN
    if abs(entry.cost) > limit or entry.cost == -limit:
        return np.inf
    return entry.cost if entry.cost >= 0.0 else UNKNOWN


@inlined
def remember(charger: Charger, key: int, limit: float, cost: float) -> None:
    if cost < np.inf or limit > 0.0:
        key ^= charger.status[0].sites
        entry = charger.memo[key & (len(charger.memo) - 1)]
        entry.key = key
        entry.cost = cost if cost < np.inf else -limit
