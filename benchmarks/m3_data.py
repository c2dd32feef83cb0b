"""M3's data as plain Python, less its infeasible arcs, for the models written by hand."""

from types import SimpleNamespace

import numpy as np


def m3_data(instance):
    """Nodes are positions, with the depot as 0. A direct arc has the station -1."""
    ends, stations = range(len(instance.customers) + 1), list(instance.station_positions)
    t, e, battery = instance.time, instance.energy / 1000, instance.battery / 1000
    nearest = e[[0, *stations]].min(axis=0)
    in_range = (nearest[:, None] + e + nearest <= battery + 1e-9).tolist()
    pairs = [(i, j) for i in ends for j in ends if i != j]
    curves = {h: instance.curve(instance.nodes[h]) for h in stations}
    return SimpleNamespace(
        customers=list(ends[1:]),
        stations=stations,
        stops=[(i, h, j) for i, j in pairs for h in stations if in_range[i][h] and in_range[h][j]],
        direct=[(i, -1, j) for i, j in pairs if in_range[i][j]],
        t=t.tolist(),
        e=e.tolist(),
        service=[node.service for node in instance.nodes],
        energy={h: (np.diff(curve.levels) / 1000).tolist() for h, curve in curves.items()},
        time={h: np.diff(curve.times).tolist() for h, curve in curves.items()},
        Q=battery,
        T=instance.max_duration,
        max_stations=instance.max_stations,
    )
