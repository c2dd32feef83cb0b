"""M4: recharge paths, with any number of stops between two customers.

Compiled by elrpc from m4.elrp. Edit the spec, not this file.

`build(data)` gives a linopy model. In each statement `r` has a row for every member of the domain,
`r.i` is the column of index i, and `x[r.i]` gathers a variable's entries for all rows at once.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from elrp_dsl.runtime import Builder, Model


@np.errstate(all="ignore")  # The runtime reports an undefined value, with its indices.
def build(data: Mapping[str, Any], memory_limit: float | None = None) -> Model:
    """The model for `data`, which maps the spec's names to lists, rows and numbers."""
    m = Builder(data, memory_limit)

    # --- Sets and parameters ---

    # network.elrp:3  set C "customers"
    r = m.statement("C", "network.elrp:3")
    C = m.read_set(r, "C", "c")

    # network.elrp:4  set S "candidate charging stations"
    r = m.statement("S", "network.elrp:4")
    S = m.read_set(r, "S", "s")

    # network.elrp:5  param o member "the depot"
    r = m.statement("o", "network.elrp:5")
    o = m.read_parameter(r, "o", kind="member")

    # network.elrp:6  set Co = C | {o} "customers and the depot" as "C_o"
    r = m.statement("Co", "network.elrp:6")
    Co = m.add_set(r, C | r.listed([o]), "c")

    # network.elrp:7  set V = Co | S "nodes"
    r = m.statement("V", "network.elrp:7")
    V = m.add_set(r, Co | S, "c")

    # network.elrp:9  param t[i in V, j in V] >= 0 unit h "driving time"
    r = m.statement("t", "network.elrp:9").each(V, "i").each(V, "j")
    t = m.read_parameter(r, "t", lower=0)

    # network.elrp:10  param e[i in V, j in V] >= 0 unit kWh "energy consumption"
    r = m.statement("e", "network.elrp:10").each(V, "i").each(V, "j")
    e = m.read_parameter(r, "e", lower=0)

    # network.elrp:11  param service[i in C] >= 0 unit h "service time" as "sv"
    r = m.statement("service", "network.elrp:11").each(C, "i")
    service = m.read_parameter(r, "service", lower=0)

    # network.elrp:12  param Q >= 0 unit kWh "battery capacity"
    r = m.statement("Q", "network.elrp:12")
    Q = m.read_parameter(r, "Q", lower=0)

    # network.elrp:13  param T >= 0 unit h "longest duration of a route"
    r = m.statement("T", "network.elrp:13")
    T = m.read_parameter(r, "T", lower=0)

    # network.elrp:14  param existing[h in S] binary default 0 "whether a station is already built"
    r = m.statement("existing", "network.elrp:14").each(S, "h")
    existing = m.read_parameter(r, "existing", kind="binary", default=0)

    # network.elrp:15  set NewSites = {h in S if existing[h] == 0} "sites that count towards the
    # ... limit" as "S_n"
    r = m.statement("NewSites", "network.elrp:15")
    NewSites = m.add_set(
        r, r.over(S, "h").where(lambda r: existing[r.h] == 0).collect(lambda r: [r.h]), "h"
    )

    # network.elrp:16  param max_stations integer >= 0 default card(S) "most stations that may open"
    # ... as "S̄"
    r = m.statement("max_stations", "network.elrp:16")
    max_stations = m.read_parameter(
        r, "max_stations", kind="integer", lower=0, default=lambda r: len(S)
    )

    # network.elrp:17  param max_routes integer >= 0 default card(C) "most routes" as "R̄"
    r = m.statement("max_routes", "network.elrp:17")
    max_routes = m.read_parameter(
        r, "max_routes", kind="integer", lower=0, default=lambda r: len(C)
    )

    # network.elrp:19  set Segments within S * (1..inf) "the segments of each station's charging
    # ... curve, from 1" as "B"
    r = m.statement("Segments", "network.elrp:19")
    Segments = m.read_set(
        r, "Segments", "s", "k", within=lambda r: S.has(r, r.s) & r.between(r.k, 1, np.inf)
    )

    # network.elrp:20  param segment_energy[(h, k) in Segments] >= 0 unit kWh "energy that a segment
    # ... adds" as "E′"
    r = m.statement("segment_energy", "network.elrp:20").each(Segments, "h", "k")
    segment_energy = m.read_parameter(r, "segment_energy", lower=0)

    # network.elrp:21  param segment_time[(h, k) in Segments] >= 0 unit h "time that a segment
    # ... takes" as "T′"
    r = m.statement("segment_time", "network.elrp:21").each(Segments, "h", "k")
    segment_time = m.read_parameter(r, "segment_time", lower=0)

    # network.elrp:22  param full_time[h in S] = sum(segment_time[h, *]) "time to charge from empty
    # ... to full" as "T̄"
    r = m.statement("full_time", "network.elrp:22").each(S, "h")
    full_time = m.add_parameter(r, r.over(Segments, "h", "k").sum(lambda r: segment_time[r.h, r.k]))

    # network.elrp:24  assert apart: card(V) == card(C) + card(S) + 1 "a node is a customer, a
    # ... station or the depot"
    r = m.statement("apart", "network.elrp:24")
    m.require(r, len(V) == len(C) + len(S) + 1, "a node is a customer, a station or the depot")

    # network.elrp:25  assert reach[h in S]: abs(sum(segment_energy[h, *]) - Q) <= 1e-6 * Q "a
    # ... charging curve must end at the battery's capacity"
    r = m.statement("reach", "network.elrp:25").each(S, "h")
    m.require(
        r,
        r.apply("abs", r.over(Segments, "h", "k").sum(lambda r: segment_energy[r.h, r.k]) - Q)
        <= 1e-06 * Q,
        "a charging curve must end at the battery's capacity",
    )

    # paths.elrp:4  set Paths within Co * (0..inf) * Co "the paths between two nodes, as supplied;
    # ... path 0 is direct"
    r = m.statement("Paths", "paths.elrp:4")
    Paths = m.read_set(
        r,
        "Paths",
        "c",
        "k",
        "c2",
        within=lambda r: Co.has(r, r.c) & r.between(r.k, 0, np.inf) & Co.has(r, r.c2),
    )

    # paths.elrp:5  set PathStops within Paths * (1..inf) "the stops on each supplied path, from 1"
    r = m.statement("PathStops", "paths.elrp:5")
    PathStops = m.read_set(
        r,
        "PathStops",
        "c",
        "k",
        "c2",
        "k2",
        within=lambda r: Paths.has(r, r.c, r.k, r.c2) & r.between(r.k2, 1, np.inf),
    )

    # paths.elrp:6  param stop_at[(i, p, j, m) in PathStops] in S "the station at a stop" as "st"
    r = m.statement("stop_at", "paths.elrp:6").each(PathStops, "i", "p", "j", "m")
    stop_at = m.read_parameter(r, "stop_at", kind="member", within=lambda r: S.has(r, r["#value"]))

    # paths.elrp:8  set Arcs = {(i, p, j) in Paths if i != j} "recharge paths" as "P"
    r = m.statement("Arcs", "paths.elrp:8")
    Arcs = m.add_set(
        r,
        r.over(Paths, "i", "p", "j").where(lambda r: r.i != r.j).collect(lambda r: [r.i, r.p, r.j]),
        "i",
        "p",
        "j",
    )

    # paths.elrp:9  set Stops = {(i, p, j, m) in PathStops if (i, p, j) in Arcs} "stops on paths" as
    # ... "M"
    r = m.statement("Stops", "paths.elrp:9")
    Stops = m.add_set(
        r,
        r.over(PathStops, "i", "p", "j", "m")
        .where(lambda r: Arcs.has(r, r.i, r.p, r.j))
        .collect(lambda r: [r.i, r.p, r.j, r.m]),
        "i",
        "p",
        "j",
        "m",
    )

    # paths.elrp:10  param hops[a in Arcs] = 1 + sum(1 for (a, m) in Stops) "hops of a path"
    r = m.statement("hops", "paths.elrp:10").each(Arcs, "i", "p", "j")
    hops = m.add_parameter(r, 1 + r.over(Stops, "i", "p", "j", "m").sum(1))

    # paths.elrp:11  param node[(i, p, j) in Arcs, m in 0..hops[i, p, j]] = i if m == 0 else j if m
    # ... == hops[i, p, j] else stop_at[i, p, j, m] "the nodes along a path"
    r = (
        m.statement("node", "paths.elrp:11")
        .each(Arcs, "i", "p", "j")
        .each(lambda r: r.integers(0, hops[r.i, r.p, r.j]), "m")
    )
    node = m.add_parameter(
        r,
        r.choose(
            r.m == 0,
            lambda r: r.i,
            lambda r: r.choose(
                r.m == hops[r.i, r.p, r.j], lambda r: r.j, lambda r: stop_at[r.i, r.p, r.j, r.m]
            ),
        ),
        kind="member",
    )

    # paths.elrp:13  param drive[a in Arcs] = sum(t[node[a, m - 1], node[a, m]] for m in 1..hops[a])
    # ... "driving time" as "t̃"
    r = m.statement("drive", "paths.elrp:13").each(Arcs, "i", "p", "j")
    drive = m.add_parameter(
        r,
        r.over(lambda r: r.integers(1, hops[r.i, r.p, r.j]), "m").sum(
            lambda r: t[r.spread(node[r.i, r.p, r.j, r.m - 1]), node[r.i, r.p, r.j, r.m]]
        ),
    )

    # paths.elrp:15  param need[a in Arcs] = sum(e[node[a, m - 1], node[a, m]] for m in 1..hops[a])
    # ... "energy used" as "ẽ"
    r = m.statement("need", "paths.elrp:15").each(Arcs, "i", "p", "j")
    need = m.add_parameter(
        r,
        r.over(lambda r: r.integers(1, hops[r.i, r.p, r.j]), "m").sum(
            lambda r: e[r.spread(node[r.i, r.p, r.j, r.m - 1]), node[r.i, r.p, r.j, r.m]]
        ),
    )

    # loops.elrp:6  set Timed = {o} | {i in C if service[i] > 1e-5} "nodes that no instant loop can
    # ... pass"
    r = m.statement("Timed", "loops.elrp:6")
    Timed = m.add_set(
        r,
        r.listed([o])
        | r.over(C, "i").where(lambda r: service[r.i] > 1e-05).collect(lambda r: [r.i]),
        "k",
    )

    # m4.elrp:43  plan legs[(i, p, j) in Arcs]: used = x[i, p, j], from = i, to = j, level = q[i, p,
    # ... j] - need[i, p, j] * x[i, p, j] + charged[i, p, j], charging = waited[i, p, j]
    r = m.statement("legs", "m4.elrp:43")
    legs = m.add_set(
        r, r.over(Arcs, "i", "p", "j").collect(lambda r: [r.i, r.p, r.j]), "i", "p", "j"
    )

    r = m.statement("legs.from", "m4.elrp:43").each(Arcs, "i", "p", "j")
    legs_from = m.add_parameter(r, r.i, kind="member")

    r = m.statement("legs.to", "m4.elrp:43").each(Arcs, "i", "p", "j")
    legs_to = m.add_parameter(r, r.j, kind="member")

    # loops.elrp:7  set Instant = {a in legs if drive[a] <= 1e-5 and legs.from[a] not in Timed and
    # ... legs.to[a] not in Timed} "legs that take no time"
    r = m.statement("Instant", "loops.elrp:7")
    Instant = m.add_set(
        r,
        r.over(legs, "i", "p", "j")
        .where(lambda r: drive[r.i, r.p, r.j] <= 1e-05)
        .where(lambda r: r.negate(Timed.has(r, legs_from[r.i, r.p, r.j])))
        .where(lambda r: r.negate(Timed.has(r, legs_to[r.i, r.p, r.j])))
        .collect(lambda r: [r.i, r.p, r.j]),
        "i",
        "p",
        "j",
    )

    # loops.elrp:9  set Looped = {legs.from[a] for a in Instant} | {legs.to[a] for a in Instant}
    # ... "their ends"
    r = m.statement("Looped", "loops.elrp:9")
    Looped = m.add_set(
        r,
        r.over(Instant, "i", "p", "j").collect(lambda r: [legs_from[r.i, r.p, r.j]])
        | r.over(Instant, "i", "p", "j").collect(lambda r: [legs_to[r.i, r.p, r.j]]),
        "k",
    )

    # m4.elrp:12  charge = charging(Stops, station: stop_at[i, p, j, m]) @103-113,122,123,124,127
    r = m.statement("charge.station", "m4.elrp:12").each(Stops, "i", "p", "j", "m")
    charge_station = m.add_parameter(r, stop_at[r.i, r.p, r.j, r.m], kind="member")

    # nonlinear.elrp:6  set Pieces = {(s, k) for s in Stops, (station[s], k) in Segments} "the
    # ... segments of the curve at each stop"
    r = m.statement("charge.Pieces", "nonlinear.elrp:6")
    charge_Pieces = m.add_set(
        r,
        r.over(Stops, "i", "p", "j", "m")
        .each(Segments, lambda r: charge_station[r.i, r.p, r.j, r.m], "k")
        .collect(lambda r: [r.i, r.p, r.j, r.m, r.k]),
        "i",
        "p",
        "j",
        "m",
        "k",
    )

    # m4.elrp:45  plan stops[a in Arcs, (a, m) in Stops]: station = stop_at[a, m], used = x[a],
    # ... arrival = charge.before[a, m], level = charge.after[a, m]
    r = m.statement("stops", "m4.elrp:45")
    m.add_set(
        r,
        r.over(Arcs, "i", "p", "j")
        .each(Stops, "i", "p", "j", "m")
        .collect(lambda r: [r.i, r.p, r.j, r.m]),
        "i",
        "p",
        "j",
        "m",
    )

    r = (
        m.statement("stops.station", "m4.elrp:45")
        .each(Arcs, "i", "p", "j")
        .each(Stops, "i", "p", "j", "m")
    )
    m.add_parameter(r, stop_at[r.i, r.p, r.j, r.m], kind="member")

    # --- Variables ---

    # loops.elrp:11  var turn[Looped] in 0..card(Looped) "a node's turn among those at its place" as
    # ... "u"
    r = m.statement("turn", "loops.elrp:11").each(Looped, "k")
    turn = m.add_variables(r, lower=0, upper=len(Looped))

    # m4.elrp:8 (125)  var x[Arcs] binary @125 "whether a path is driven"
    r = m.statement("x", "m4.elrp:8").each(Arcs, "i", "p", "j")
    x = m.add_variables(r, kind="binary")

    # m4.elrp:9 (126)  var y[h in S] binary @126 "whether a station opens"
    r = m.statement("y", "m4.elrp:9").each(S, "h")
    y = m.add_variables(r, kind="binary")

    # m4.elrp:10 (121)  var q[Arcs] >= 0 unit kWh @121 "battery level at the start of a path"
    r = m.statement("q", "m4.elrp:10").each(Arcs, "i", "p", "j")
    q = m.add_variables(r, lower=0)

    # m4.elrp:11 (121)  var tau[Arcs] >= 0 unit h @121 "time at the start of a path" as "τ"
    r = m.statement("tau", "m4.elrp:11").each(Arcs, "i", "p", "j")
    tau = m.add_variables(r, lower=0)

    # nonlinear.elrp:9 (122)  var before[Stops] >= 0 unit kWh @84 "battery level on arrival at a
    # ... station" as "q⁺"
    r = m.statement("charge.before", "nonlinear.elrp:9").each(Stops, "i", "p", "j", "m")
    charge_before = m.add_variables(r, lower=0)

    # nonlinear.elrp:10 (122)  var after[Stops] >= 0 unit kWh @84 "battery level on leaving a
    # ... station" as "q⁻"
    r = m.statement("charge.after", "nonlinear.elrp:10").each(Stops, "i", "p", "j", "m")
    charge_after = m.add_variables(r, lower=0)

    # nonlinear.elrp:11 (123)  var start[Stops] >= 0 unit h @85 "time on the curve of the arrival
    # ... level" as "s"
    r = m.statement("charge.start", "nonlinear.elrp:11").each(Stops, "i", "p", "j", "m")
    charge_start = m.add_variables(r, lower=0)

    # nonlinear.elrp:12 (123)  var end[Stops] >= 0 unit h @85 "time on the curve of the departure
    # ... level" as "d"
    r = m.statement("charge.end", "nonlinear.elrp:12").each(Stops, "i", "p", "j", "m")
    charge_end = m.add_variables(r, lower=0)

    # nonlinear.elrp:13 (123)  var duration[Stops] >= 0 unit h @85 "charging time" as "Δ"
    r = m.statement("charge.duration", "nonlinear.elrp:13").each(Stops, "i", "p", "j", "m")
    charge_duration = m.add_variables(r, lower=0)

    # nonlinear.elrp:14 (124)  var share_in[Pieces] in 0..1 unit 1 @86 "share of a segment that is
    # ... full on arrival" as "α⁺"
    r = m.statement("charge.share_in", "nonlinear.elrp:14").each(
        charge_Pieces, "i", "p", "j", "m", "k"
    )
    charge_share_in = m.add_variables(r, lower=0, upper=1)

    # nonlinear.elrp:15 (124)  var share_out[Pieces] in 0..1 unit 1 @86 "share of a segment that is
    # ... full on leaving" as "α⁻"
    r = m.statement("charge.share_out", "nonlinear.elrp:15").each(
        charge_Pieces, "i", "p", "j", "m", "k"
    )
    charge_share_out = m.add_variables(r, lower=0, upper=1)

    # nonlinear.elrp:16 (127)  var reach_in[Pieces] binary @89 "whether the arrival level reaches a
    # ... segment" as "z⁺"
    r = m.statement("charge.reach_in", "nonlinear.elrp:16").each(
        charge_Pieces, "i", "p", "j", "m", "k"
    )
    charge_reach_in = m.add_variables(r, kind="binary")

    # nonlinear.elrp:17 (127)  var reach_out[Pieces] binary @89 "whether the departure level reaches
    # ... a segment" as "z⁻"
    r = m.statement("charge.reach_out", "nonlinear.elrp:17").each(
        charge_Pieces, "i", "p", "j", "m", "k"
    )
    charge_reach_out = m.add_variables(r, kind="binary")

    m.require_room()

    # --- Named expressions ---

    # m4.elrp:43  plan legs[(i, p, j) in Arcs]: used = x[i, p, j], from = i, to = j, level = q[i, p,
    # ... j] - need[i, p, j] * x[i, p, j] + charged[i, p, j], charging = waited[i, p, j]
    r = m.statement("legs.used", "m4.elrp:43").each(Arcs, "i", "p", "j")
    legs_used = m.add_expression(r, x[r.i, r.p, r.j])

    # m4.elrp:13  let charged[a in Arcs] = sum(charge.after[a, *] - charge.before[a, *]) "energy
    # ... added on a path"
    r = m.statement("charged", "m4.elrp:13").each(Arcs, "i", "p", "j")
    charged = m.add_expression(
        r,
        r.over(Stops, "i", "p", "j", "m").sum(lambda r: charge_after[r.i, r.p, r.j, r.m])
        - r.over(Stops, "i", "p", "j", "m").sum(lambda r: charge_before[r.i, r.p, r.j, r.m]),
    )

    # m4.elrp:14  let waited[a in Arcs] = sum(charge.duration[a, *]) "charging time on a path" as
    # ... "Δ̂"
    r = m.statement("waited", "m4.elrp:14").each(Arcs, "i", "p", "j")
    waited = m.add_expression(
        r, r.over(Stops, "i", "p", "j", "m").sum(lambda r: charge_duration[r.i, r.p, r.j, r.m])
    )

    # m4.elrp:43  plan legs[(i, p, j) in Arcs]: used = x[i, p, j], from = i, to = j, level = q[i, p,
    # ... j] - need[i, p, j] * x[i, p, j] + charged[i, p, j], charging = waited[i, p, j]
    r = m.statement("legs.level", "m4.elrp:43").each(Arcs, "i", "p", "j")
    m.add_expression(
        r, q[r.i, r.p, r.j] - need[r.i, r.p, r.j] * x[r.i, r.p, r.j] + charged[r.i, r.p, r.j]
    )

    r = m.statement("legs.charging", "m4.elrp:43").each(Arcs, "i", "p", "j")
    m.add_expression(r, waited[r.i, r.p, r.j])

    # m4.elrp:45  plan stops[a in Arcs, (a, m) in Stops]: station = stop_at[a, m], used = x[a],
    # ... arrival = charge.before[a, m], level = charge.after[a, m]
    r = (
        m.statement("stops.used", "m4.elrp:45")
        .each(Arcs, "i", "p", "j")
        .each(Stops, "i", "p", "j", "m")
    )
    m.add_expression(r, x[r.i, r.p, r.j])

    r = (
        m.statement("stops.arrival", "m4.elrp:45")
        .each(Arcs, "i", "p", "j")
        .each(Stops, "i", "p", "j", "m")
    )
    m.add_expression(r, charge_before[r.i, r.p, r.j, r.m])

    r = (
        m.statement("stops.level", "m4.elrp:45")
        .each(Arcs, "i", "p", "j")
        .each(Stops, "i", "p", "j", "m")
    )
    m.add_expression(r, charge_after[r.i, r.p, r.j, r.m])

    # --- Objective ---

    # m4.elrp:16 (90)  minimize time @90: sum(drive[a] * x[a] + waited[a] for a in Arcs)
    r = m.statement("time", "m4.elrp:16")
    m.add_objective(
        r,
        r.over(Arcs, "i", "p", "j").sum(
            lambda r: drive[r.i, r.p, r.j] * x[r.i, r.p, r.j] + waited[r.i, r.p, r.j]
        ),
        sense="min",
    )

    # --- Constraints ---

    # loops.elrp:12  no_loop[a in Instant]: turn[legs.to[a]] >= turn[legs.from[a]] + 1 -
    # ... (card(Looped) + 1) * (1 - legs.used[a])
    r = m.statement("no_loop", "loops.elrp:12").each(Instant, "i", "p", "j")
    m.add_constraints(
        r,
        turn[r.spread(legs_to[r.i, r.p, r.j])]
        >= turn[r.spread(legs_from[r.i, r.p, r.j])]
        + 1
        - (len(Looped) + 1) * (1 - legs_used[r.i, r.p, r.j]),
    )

    # nonlinear.elrp:19 (103)  level_in[s in Stops] @65: before[s] == sum(segment_energy[station[s],
    # ... *] * share_in[s, *])
    r = m.statement("charge.level_in", "nonlinear.elrp:19").each(Stops, "i", "p", "j", "m")
    m.add_constraints(
        r,
        charge_before[r.i, r.p, r.j, r.m]
        == r.over(charge_Pieces, "i", "p", "j", "m", "k").sum(
            lambda r: (
                segment_energy[charge_station[r.i, r.p, r.j, r.m], r.k]
                * charge_share_in[r.i, r.p, r.j, r.m, r.k]
            )
        ),
    )

    # nonlinear.elrp:20 (104)  order_in[s in Stops, (s, k) in Pieces if k > 1] @66: share_in[s, k]
    # ... <= share_in[s, k - 1]
    r = (
        m.statement("charge.order_in", "nonlinear.elrp:20")
        .each(Stops, "i", "p", "j", "m")
        .each(charge_Pieces, "i", "p", "j", "m", "k")
        .where(lambda r: r.k > 1)
    )
    m.add_constraints(
        r, charge_share_in[r.i, r.p, r.j, r.m, r.k] <= charge_share_in[r.i, r.p, r.j, r.m, r.k - 1]
    )

    # nonlinear.elrp:22 (105)  filled_in[s in Stops, (s, k) in Pieces if k > 1] @67: reach_in[s, k]
    # ... <= share_in[s, k - 1]
    r = (
        m.statement("charge.filled_in", "nonlinear.elrp:22")
        .each(Stops, "i", "p", "j", "m")
        .each(charge_Pieces, "i", "p", "j", "m", "k")
        .where(lambda r: r.k > 1)
    )
    m.add_constraints(
        r, charge_reach_in[r.i, r.p, r.j, r.m, r.k] <= charge_share_in[r.i, r.p, r.j, r.m, r.k - 1]
    )

    # nonlinear.elrp:24 (106)  reached_in[p in Pieces] @68: reach_in[p] >= share_in[p]
    r = m.statement("charge.reached_in", "nonlinear.elrp:24").each(
        charge_Pieces, "i", "p", "j", "m", "k"
    )
    m.add_constraints(
        r, charge_reach_in[r.i, r.p, r.j, r.m, r.k] >= charge_share_in[r.i, r.p, r.j, r.m, r.k]
    )

    # nonlinear.elrp:25 (107)  time_in[s in Stops] @69: start[s] == sum(segment_time[station[s], *]
    # ... * share_in[s, *])
    r = m.statement("charge.time_in", "nonlinear.elrp:25").each(Stops, "i", "p", "j", "m")
    m.add_constraints(
        r,
        charge_start[r.i, r.p, r.j, r.m]
        == r.over(charge_Pieces, "i", "p", "j", "m", "k").sum(
            lambda r: (
                segment_time[charge_station[r.i, r.p, r.j, r.m], r.k]
                * charge_share_in[r.i, r.p, r.j, r.m, r.k]
            )
        ),
    )

    # nonlinear.elrp:27 (108)  level_out[s in Stops] @70: after[s] == sum(segment_energy[station[s],
    # ... *] * share_out[s, *])
    r = m.statement("charge.level_out", "nonlinear.elrp:27").each(Stops, "i", "p", "j", "m")
    m.add_constraints(
        r,
        charge_after[r.i, r.p, r.j, r.m]
        == r.over(charge_Pieces, "i", "p", "j", "m", "k").sum(
            lambda r: (
                segment_energy[charge_station[r.i, r.p, r.j, r.m], r.k]
                * charge_share_out[r.i, r.p, r.j, r.m, r.k]
            )
        ),
    )

    # nonlinear.elrp:28 (109)  order_out[s in Stops, (s, k) in Pieces if k > 1] @71: share_out[s, k]
    # ... <= share_out[s, k - 1]
    r = (
        m.statement("charge.order_out", "nonlinear.elrp:28")
        .each(Stops, "i", "p", "j", "m")
        .each(charge_Pieces, "i", "p", "j", "m", "k")
        .where(lambda r: r.k > 1)
    )
    m.add_constraints(
        r,
        charge_share_out[r.i, r.p, r.j, r.m, r.k] <= charge_share_out[r.i, r.p, r.j, r.m, r.k - 1],
    )

    # nonlinear.elrp:30 (110)  filled_out[s in Stops, (s, k) in Pieces if k > 1] @72: reach_out[s,
    # ... k] <= share_out[s, k - 1]
    r = (
        m.statement("charge.filled_out", "nonlinear.elrp:30")
        .each(Stops, "i", "p", "j", "m")
        .each(charge_Pieces, "i", "p", "j", "m", "k")
        .where(lambda r: r.k > 1)
    )
    m.add_constraints(
        r,
        charge_reach_out[r.i, r.p, r.j, r.m, r.k] <= charge_share_out[r.i, r.p, r.j, r.m, r.k - 1],
    )

    # nonlinear.elrp:32 (111)  reached_out[p in Pieces] @73: reach_out[p] >= share_out[p]
    r = m.statement("charge.reached_out", "nonlinear.elrp:32").each(
        charge_Pieces, "i", "p", "j", "m", "k"
    )
    m.add_constraints(
        r, charge_reach_out[r.i, r.p, r.j, r.m, r.k] >= charge_share_out[r.i, r.p, r.j, r.m, r.k]
    )

    # nonlinear.elrp:33 (112)  time_out[s in Stops] @74: end[s] == sum(segment_time[station[s], *] *
    # ... share_out[s, *])
    r = m.statement("charge.time_out", "nonlinear.elrp:33").each(Stops, "i", "p", "j", "m")
    m.add_constraints(
        r,
        charge_end[r.i, r.p, r.j, r.m]
        == r.over(charge_Pieces, "i", "p", "j", "m", "k").sum(
            lambda r: (
                segment_time[charge_station[r.i, r.p, r.j, r.m], r.k]
                * charge_share_out[r.i, r.p, r.j, r.m, r.k]
            )
        ),
    )

    # nonlinear.elrp:35 (113)  elapsed[s in Stops] @75: duration[s] == end[s] - start[s]
    r = m.statement("charge.elapsed", "nonlinear.elrp:35").each(Stops, "i", "p", "j", "m")
    m.add_constraints(
        r,
        charge_duration[r.i, r.p, r.j, r.m]
        == charge_end[r.i, r.p, r.j, r.m] - charge_start[r.i, r.p, r.j, r.m],
    )

    # m4.elrp:18 (91)  visit[i in C] @91: sum(x[i, *, *]) == 1
    r = m.statement("visit", "m4.elrp:18").each(C, "i")
    m.add_constraints(r, r.over(Arcs, "i", "p", "j").sum(lambda r: x[r.i, r.p, r.j]) == 1)

    # m4.elrp:19 (92)  flow[i in Co] @92: sum(x[i, *, *]) == sum(x[*, *, i])
    r = m.statement("flow", "m4.elrp:19").each(Co, "i")
    m.add_constraints(
        r,
        r.over(Arcs, "i", "p", "j").sum(lambda r: x[r.i, r.p, r.j])
        == r.over(Arcs, "i2", "p", "i").sum(lambda r: x[r.i2, r.p, r.i]),
    )

    # m4.elrp:20 (93)  leave_full[(o, p, j) in Arcs] @93: q[o, p, j] == Q * x[o, p, j]
    r = m.statement("leave_full", "m4.elrp:20").each(Arcs, o, "p", "j")
    m.add_constraints(r, q[o, r.p, r.j] == Q * x[o, r.p, r.j])

    # m4.elrp:21 (94) (95)  arrive[(i, p, j, 1) in Stops] @94,95: charge.before[i, p, j, 1] == q[i,
    # ... p, j] - e[i, stop_at[i, p, j, 1]] * x[i, p, j]
    r = m.statement("arrive", "m4.elrp:21").each(Stops, "i", "p", "j", 1)
    m.add_constraints(
        r,
        charge_before[r.i, r.p, r.j, 1]
        == q[r.i, r.p, r.j] - e[r.i, stop_at[r.i, r.p, r.j, 1]] * x[r.i, r.p, r.j],
    )

    # m4.elrp:23 (96)  chain[a in Arcs, (a, m) in Stops if m > 1] @96: charge.before[a, m] ==
    # ... charge.after[a, m - 1] - e[stop_at[a, m - 1], stop_at[a, m]] * x[a]
    r = (
        m.statement("chain", "m4.elrp:23")
        .each(Arcs, "i", "p", "j")
        .each(Stops, "i", "p", "j", "m")
        .where(lambda r: r.m > 1)
    )
    m.add_constraints(
        r,
        charge_before[r.i, r.p, r.j, r.m]
        == charge_after[r.i, r.p, r.j, r.m - 1]
        - e[r.spread(stop_at[r.i, r.p, r.j, r.m - 1]), stop_at[r.i, r.p, r.j, r.m]]
        * x[r.i, r.p, r.j],
    )

    # m4.elrp:25 (97)  energy[i in C] @97: sum(q[i, *, *]) == sum(q[*, *, i] - need[*, *, i] * x[*,
    # ... *, i] + charged[*, *, i])
    r = m.statement("energy", "m4.elrp:25").each(C, "i")
    m.add_constraints(
        r,
        r.over(Arcs, "i", "p", "j").sum(lambda r: q[r.i, r.p, r.j])
        == r.over(Arcs, "i2", "p", "i").sum(lambda r: q[r.i2, r.p, r.i])
        - r.over(Arcs, "i2", "p", "i").sum(lambda r: need[r.i2, r.p, r.i] * x[r.i2, r.p, r.i])
        + r.over(Arcs, "i2", "p", "i").sum(lambda r: charged[r.i2, r.p, r.i]),
    )

    # m4.elrp:27 (98)  arc_level[a in Arcs] @98: q[a] <= Q * x[a]
    r = m.statement("arc_level", "m4.elrp:27").each(Arcs, "i", "p", "j")
    m.add_constraints(r, q[r.i, r.p, r.j] <= Q * x[r.i, r.p, r.j])

    # m4.elrp:28 (99)  stop_level[a in Arcs, (a, m) in Stops] @99: charge.before[a, m] <= Q * x[a]
    r = (
        m.statement("stop_level", "m4.elrp:28")
        .each(Arcs, "i", "p", "j")
        .each(Stops, "i", "p", "j", "m")
    )
    m.add_constraints(r, charge_before[r.i, r.p, r.j, r.m] <= Q * x[r.i, r.p, r.j])

    # m4.elrp:29 (100)  stop_time[a in Arcs if (a, 1) in Stops] @100: waited[a] <=
    # ... sum(full_time[stop_at[a, m]] for (a, m) in Stops) * x[a]
    r = (
        m.statement("stop_time", "m4.elrp:29")
        .each(Arcs, "i", "p", "j")
        .where(lambda r: Stops.has(r, r.i, r.p, r.j, 1))
    )
    m.add_constraints(
        r,
        waited[r.i, r.p, r.j]
        <= r.over(Stops, "i", "p", "j", "m").sum(
            lambda r: full_time[r.spread(stop_at[r.i, r.p, r.j, r.m])]
        )
        * x[r.i, r.p, r.j],
    )

    # m4.elrp:31 (101)  home[(i, p, o) in Arcs] @101: q[i, p, o] >= need[i, p, o] * x[i, p, o] -
    # ... charged[i, p, o]
    r = m.statement("home", "m4.elrp:31").each(Arcs, "i", "p", o)
    m.add_constraints(
        r, q[r.i, r.p, o] >= need[r.i, r.p, o] * x[r.i, r.p, o] - charged[r.i, r.p, o]
    )

    # m4.elrp:32 (102)  open_level[a in Arcs, (a, m) in Stops] @102: q[a] <= Q * y[stop_at[a, m]]
    r = (
        m.statement("open_level", "m4.elrp:32")
        .each(Arcs, "i", "p", "j")
        .each(Stops, "i", "p", "j", "m")
    )
    m.add_constraints(r, q[r.i, r.p, r.j] <= Q * y[r.spread(stop_at[r.i, r.p, r.j, r.m])])

    # m4.elrp:33 (114)  leave_early[(o, p, j) in Arcs] @114: tau[o, p, j] == 0
    r = m.statement("leave_early", "m4.elrp:33").each(Arcs, o, "p", "j")
    m.add_constraints(r, tau[o, r.p, r.j] == 0)

    # m4.elrp:34 (115)  clock[i in C] @115: sum(tau[i, *, *]) == service[i] + sum(tau[*, *, i] +
    # ... drive[*, *, i] * x[*, *, i] + waited[*, *, i])
    r = m.statement("clock", "m4.elrp:34").each(C, "i")
    m.add_constraints(
        r,
        r.over(Arcs, "i", "p", "j").sum(lambda r: tau[r.i, r.p, r.j])
        == service[r.i]
        + (
            r.over(Arcs, "i2", "p", "i").sum(lambda r: tau[r.i2, r.p, r.i])
            + r.over(Arcs, "i2", "p", "i").sum(lambda r: drive[r.i2, r.p, r.i] * x[r.i2, r.p, r.i])
            + r.over(Arcs, "i2", "p", "i").sum(lambda r: waited[r.i2, r.p, r.i])
        ),
    )

    # m4.elrp:36 (116)  arc_time[a in Arcs] @116: tau[a] <= T * x[a]
    r = m.statement("arc_time", "m4.elrp:36").each(Arcs, "i", "p", "j")
    m.add_constraints(r, tau[r.i, r.p, r.j] <= T * x[r.i, r.p, r.j])

    # m4.elrp:37 (117)  deadline[(i, p, o) in Arcs] @117: tau[i, p, o] + waited[i, p, o] <= (T -
    # ... drive[i, p, o]) * x[i, p, o]
    r = m.statement("deadline", "m4.elrp:37").each(Arcs, "i", "p", o)
    m.add_constraints(
        r, tau[r.i, r.p, o] + waited[r.i, r.p, o] <= (T - drive[r.i, r.p, o]) * x[r.i, r.p, o]
    )

    # m4.elrp:39 (118)  sited[a in Arcs, (a, m) in Stops] @118: x[a] <= y[stop_at[a, m]]
    r = m.statement("sited", "m4.elrp:39").each(Arcs, "i", "p", "j").each(Stops, "i", "p", "j", "m")
    m.add_constraints(r, x[r.i, r.p, r.j] <= y[r.spread(stop_at[r.i, r.p, r.j, r.m])])

    # m4.elrp:40 (119)  station_limit @119: sum(y[h] for h in NewSites) <= max_stations
    r = m.statement("station_limit", "m4.elrp:40")
    m.add_constraints(r, r.over(NewSites, "h").sum(lambda r: y[r.h]) <= max_stations)

    # m4.elrp:41 (120)  fleet_size @120: sum(x[o, *, *]) <= max_routes
    r = m.statement("fleet_size", "m4.elrp:41")
    m.add_constraints(r, r.over(Arcs, o, "p", "j").sum(lambda r: x[o, r.p, r.j]) <= max_routes)

    return m.finish()
