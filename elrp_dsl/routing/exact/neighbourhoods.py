"""The ng-route relaxation: a route may return to a customer only once it has forgotten it.

Every elementary route is an ng-route, so bounds hold for any neighbourhoods, and rise as they grow
(Baldacci, Mingozzi and Roberti 2011).
"""

import numpy as np

from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.labelling.graph import Graph
from elrp_dsl.routing.exact.master import Flags
from elrp_dsl.routing.shortest_paths import shortest_paths

NEIGHBOURS = 8


def nearest(graph: Graph) -> Flags:
    """Entry (j, i) says whether a visit to i is still remembered after one to j."""
    places = graph.customers + 1
    pace = graph.time + graph.nodes["service"]
    time = shortest_paths(pace, range(places, len(pace)))
    round_trip = (time + time.T)[:places, :places]
    round_trip[:, 0] = np.inf
    np.fill_diagonal(round_trip, -1.0)
    remembered = np.zeros((places, places), dtype=bool)
    closest = np.argsort(round_trip, axis=1, kind="stable")[:, :NEIGHBOURS]
    np.put_along_axis(remembered, closest, True, axis=1)
    # A cycle that makes almost no progress could be driven almost without end.
    pace, little = (pace if graph.timed else graph.pace)[1:, 1:], graph.span / (4 * places)
    short = (pace <= little) & ~np.eye(len(pace), dtype=bool)
    between = shortest_paths(pace, np.flatnonzero(short.any(axis=0) & short.any(axis=1)))
    between = between[: graph.customers, : graph.customers]
    remembered[1:, 1:] |= between + between.T <= little
    remembered[0] = True
    return remembered


def forbid_cycles(remembered: Flags, columns: Columns) -> None:
    """Remember enough to rule out each route's shortest cycle."""
    for r in range(len(columns)):
        visits = columns.customers(r)
        cycles = [
            visits[k : visits.index(i, k + 1)] for k, i in enumerate(visits) if i in visits[k + 1 :]
        ]
        cycle = min(cycles, key=len)
        remembered[cycle, cycle[0]] = True


def allowed(remembered: Flags, columns: Columns) -> Flags:
    result = columns.elementary()
    for r in np.flatnonzero(~result):
        memory: list[int] = []
        for v in columns.customers(int(r)):
            if v in memory:
                break
            memory = [v, *(i for i in memory if remembered[v, i])]
        else:
            result[r] = True
    return result
