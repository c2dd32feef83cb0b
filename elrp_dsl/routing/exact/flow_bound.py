"""A first bound that needs no labelling: vehicles flow along legs, each as short as it can be."""

import numpy as np
from scipy.sparse import csr_array, hstack

from elrp_dsl.routing.exact import highs
from elrp_dsl.routing.exact.clock import Clock
from elrp_dsl.routing.exact.labelling.network import Network, shortest_paths
from elrp_dsl.routing.exact.model import Model


def flow_bound(model: Model, network: Network, clock: Clock) -> float:
    """Valid because a master never gains from the time and stops that this leaves out."""
    layout, places = model.layout, network.customers + 1
    time = shortest_paths(network.time, range(places, len(network.time)))[:places, :places]
    i, j = np.nonzero(~np.eye(places, dtype=bool))
    leg = np.arange(len(i))
    ends = np.where(j > 0, layout.serves(j), layout.constant)
    rows = np.concatenate([layout.legs(i, j), ends, np.full(len(i), layout.driving)])
    values = np.concatenate([np.ones(2 * len(i)), time[i, j]])
    features = csr_array((values, (rows, np.tile(leg, 3))), shape=(layout.size, len(i)))

    solver = highs.new_solver(presolve="off", solver="simplex")
    zeros, statics = np.zeros(len(i)), len(model.static_cost)
    highs.add_columns(solver, model.static_cost, *model.statics(model.box))
    highs.add_columns(solver, model.feature_cost @ features, zeros, zeros + np.inf)
    kept = model.rows.take(~model.rows.lazy)
    matrix = hstack([kept.statics, kept.features @ features], format="csr")
    highs.add_rows(solver, kept.lower, kept.upper, matrix)
    entries = (np.repeat([1.0, -1.0], len(i)), (np.concatenate([i, j]), np.tile(leg, 2) + statics))
    balance = csr_array(entries, shape=(places, statics + len(i)))
    highs.add_rows(solver, np.zeros(places), np.zeros(places), balance)
    if np.isfinite(network.limit):
        overtime = time[i, j] + network.service[j] - network.limit * (j == 0)
        row = np.concatenate([np.zeros(statics), overtime])[None, :]
        highs.add_rows(solver, np.array([-np.inf]), np.zeros(1), row)
    if highs.run_simplex(solver, clock) != highs.Status.kOptimal:
        return -np.inf
    bound = solver.getObjectiveValue() + model.offset
    return bound - 1e-7 * (abs(bound) + places)
