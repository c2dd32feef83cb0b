"""M3 in pyoframe, which passes its rows straight to HiGHS."""

import numpy as np
import polars as pl
import pyoframe as pf
from m3_data import m3_data

KEY = ["i", "h", "j"]
DIRECT, HOME, OUTBOUND = pl.col("h") < 0, pl.col("j") == 0, pl.col("i") == 0


def load(instance):
    d, m = m3_data(instance), pf.Model("highs")
    m.attr.Silent = True
    arcs = pl.DataFrame(d.stops + d.direct, schema=KEY, orient="row")
    stops = arcs.filter(~DIRECT)
    rows = [(h, k, e, d.time[h][k]) for h in d.stations for k, e in enumerate(d.energy[h])]
    segments = pl.DataFrame(rows, schema=["h", "k", "energy", "time"], orient="row")
    pieces = stops.join(segments.select("h", "k"), on="h")
    energy, time = (pf.Param(segments.select("h", "k", name)) for name in ("energy", "time"))
    i, h, j = arcs.to_numpy().T
    t, e = np.array(d.t), np.array(d.e)
    drive, need, first = (
        pf.Param(arcs.with_columns(value=values))
        for values in (*(np.where(h < 0, c[i, j], c[i, h] + c[h, j]) for c in (t, e)), e[i, h])
    )

    m.x = pf.Variable(arcs, vtype="binary")
    m.y = pf.Variable({"h": d.stations}, vtype="binary")
    m.q, m.tau = (pf.Variable(arcs, lb=0) for _ in range(2))
    m.before, m.after, m.start, m.end, m.duration = (pf.Variable(stops, lb=0) for _ in range(5))
    m.share_in, m.share_out = (pf.Variable(pieces, lb=0, ub=1) for _ in range(2))
    m.reach_in, m.reach_out = (pf.Variable(pieces, vtype="binary") for _ in range(2))
    x, q, tau = m.x.to_expr(), m.q.to_expr(), m.tau.to_expr()
    stop_x, stop_q = x.filter(~DIRECT), q.filter(~DIRECT)
    opened = m.y * pf.Set(stops).to_expr()
    m.minimize = (drive * x).sum() + m.duration.sum()

    def entering(expression):
        return expression.sum_by("j").rename({"j": "i"})

    def at_customers(expression):
        return expression.filter(~OUTBOUND)

    families = []
    sides = (m.before, m.start, m.share_in, m.reach_in), (m.after, m.end, m.share_out, m.reach_out)
    for level, clock, share, reach in sides:
        previous = share.to_expr().with_columns(k=pl.col("k") + 1).drop_extras()
        families += [
            level == (energy * share).sum("k"),
            clock == (time * share).sum("k"),
            share.to_expr().filter(pl.col("k") > 0) <= previous,
            reach.to_expr().filter(pl.col("k") > 0) <= previous,
            reach >= share,
        ]
    left = (q - need * x) | (m.after - m.before)
    elapsed = (tau + drive * x) | m.duration
    service = pf.Param(
        pl.DataFrame({"i": d.customers, "value": d.service[1 : len(d.customers) + 1]})
    )
    families += [
        m.duration == m.end - m.start,
        at_customers(x.sum_by("i")) == 1,
        x.sum_by("i") == entering(x),
        q.filter(OUTBOUND) == d.Q * x.filter(OUTBOUND),
        m.before == stop_q - first * stop_x,
        m.before <= d.Q * stop_x,
        q <= d.Q * x,
        m.duration <= time.sum("k") * stop_x,
        at_customers(q.sum_by("i")) == at_customers(entering(left)),
        left.filter(HOME) >= 0,
        stop_q <= d.Q * opened,
        at_customers(tau.sum_by("i")) == at_customers(entering(elapsed)) + service,
        tau <= d.T * x,
        elapsed.filter(HOME) <= d.T * x.filter(HOME),
        stop_x <= opened,
        m.y.sum() <= d.max_stations,
        x.filter(OUTBOUND).sum() <= len(d.customers),
    ]
    for number, family in enumerate(families):
        setattr(m, f"family{number}", family)
    return m
