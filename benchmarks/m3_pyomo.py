"""M3 in Pyomo, handed to HiGHS through an LP file."""

import tempfile
from collections import defaultdict
from pathlib import Path

import highspy
import pyomo.environ as pyo
from m3_data import m3_data


def load(instance):
    d, m = m3_data(instance), pyo.ConcreteModel()
    arcs = d.stops + d.direct
    m.Arcs, m.Stops = pyo.Set(initialize=arcs), pyo.Set(initialize=d.stops)
    m.Pieces = pyo.Set(initialize=[(*s, k) for s in d.stops for k in range(len(d.time[s[1]]))])
    leaving, entering = defaultdict(list), defaultdict(list)
    for a in arcs:
        leaving[a[0]].append(a)
        entering[a[2]].append(a)
    drive, need = (
        {(i, h, j): c[i][j] if h < 0 else c[i][h] + c[h][j] for i, h, j in arcs} for c in (d.t, d.e)
    )

    x = m.x = pyo.Var(m.Arcs, within=pyo.Binary)
    y = m.y = pyo.Var(d.stations, within=pyo.Binary)
    q, tau = m.q, m.tau = [pyo.Var(m.Arcs, within=pyo.NonNegativeReals) for _ in range(2)]
    m.before, m.after, m.start, m.end, m.duration = (
        pyo.Var(m.Stops, within=pyo.NonNegativeReals) for _ in range(5)
    )
    before, after, duration = m.before, m.after, m.duration
    m.share_in, m.share_out = (pyo.Var(m.Pieces, bounds=(0, 1)) for _ in range(2))
    m.reach_in, m.reach_out = (pyo.Var(m.Pieces, within=pyo.Binary) for _ in range(2))
    m.time = pyo.Objective(expr=sum(drive[a] * x[a] for a in arcs) + sum(duration.values()))
    m.rows = pyo.ConstraintList()
    add = m.rows.add

    sides = (before, m.start, m.share_in, m.reach_in), (after, m.end, m.share_out, m.reach_out)
    for s in d.stops:
        i, h, j = s
        for level, clock, share, reach in sides:
            add(level[s] == sum(c * share[s, k] for k, c in enumerate(d.energy[h])))
            add(clock[s] == sum(c * share[s, k] for k, c in enumerate(d.time[h])))
            for k in range(len(d.time[h])):
                add(reach[s, k] >= share[s, k])
                if k:
                    add(share[s, k] <= share[s, k - 1])
                    add(reach[s, k] <= share[s, k - 1])
        add(duration[s] == m.end[s] - m.start[s])
        add(before[s] == q[s] - d.e[i][h] * x[s])
        add(before[s] <= d.Q * x[s])
        add(duration[s] <= sum(d.time[h]) * x[s])
        add(q[s] <= d.Q * y[h])
        add(x[s] <= y[h])
        if j == 0:
            add(q[s] >= need[s] * x[s] - after[s] + before[s])
            add(tau[s] + duration[s] <= (d.T - drive[s]) * x[s])
    for a in arcs:
        add(q[a] <= d.Q * x[a])
    for a in d.direct:
        if a[2] == 0:
            add(q[a] >= need[a] * x[a])
            add(tau[a] <= (d.T - drive[a]) * x[a])
    for a in arcs:
        add(tau[a] <= d.T * x[a])
    for a in leaving[0]:
        add(q[a] == d.Q * x[a])
    for i in [0, *d.customers]:
        add(sum(x[a] for a in leaving[i]) == sum(x[a] for a in entering[i]))
    for i in d.customers:
        stops = [a for a in entering[i] if a[1] >= 0]
        add(sum(x[a] for a in leaving[i]) == 1)
        level = sum(q[a] - need[a] * x[a] for a in entering[i])
        add(sum(q[a] for a in leaving[i]) == level + sum(after[s] - before[s] for s in stops))
        clock = sum(tau[a] + drive[a] * x[a] for a in entering[i]) + d.service[i]
        add(sum(tau[a] for a in leaving[i]) == clock + sum(duration[s] for s in stops))
    add(sum(y.values()) <= d.max_stations)
    add(sum(x[a] for a in leaving[0]) <= len(d.customers))

    highs = highspy.Highs()
    highs.silent()
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "m3.lp"))
        m.write(file)
        highs.readModel(file)
    return highs
