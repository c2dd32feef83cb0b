"""M2: M1 with time and charge tracked on arcs.

Compiled by elrpc from m2.elrp. Edit the spec, not this file.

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
    m.add_parameter(r, r.over(Segments, "h", "k").sum(lambda r: segment_time[r.h, r.k]))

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

    # copies.elrp:4  set D "copies of stations"
    r = m.statement("D", "copies.elrp:4")
    D = m.read_set(r, "D", "d")

    # copies.elrp:5  param original[j in D] in S "the station that a copy stands for"
    r = m.statement("original", "copies.elrp:5").each(D, "j")
    original = m.read_parameter(
        r, "original", kind="member", within=lambda r: S.has(r, r["#value"])
    )

    # copies.elrp:6  param copy_number[j in D] integer >= 1 "a copy's number among those of its
    # ... station"
    r = m.statement("copy_number", "copies.elrp:6").each(D, "j")
    copy_number = m.read_parameter(r, "copy_number", kind="integer", lower=1)

    # copies.elrp:8  set Sp = S | D "stations and their copies" as "S′"
    r = m.statement("Sp", "copies.elrp:8")
    Sp = m.add_set(r, S | D, "s")

    # copies.elrp:9  set N = Co | Sp "nodes, with copies" as "V′"
    r = m.statement("N", "copies.elrp:9")
    N = m.add_set(r, Co | Sp, "c")

    # copies.elrp:10  param site[i in N] = original[i] if i in D else i "the place of a node"
    r = m.statement("site", "copies.elrp:10").each(N, "i")
    site = m.add_parameter(
        r, r.choose(D.has(r, r.i), lambda r: original[r.i], lambda r: r.i), kind="member"
    )

    # copies.elrp:11  param rank[j in Sp] = copy_number[j] if j in D else 0 "0 for a station, then
    # ... its copies in order"
    r = m.statement("rank", "copies.elrp:11").each(Sp, "j")
    rank = m.add_parameter(r, r.choose(D.has(r, r.j), lambda r: copy_number[r.j], 0))

    # copies.elrp:12  param drive[i in N, j in N] = t[site[i], site[j]] "driving time" as "t̃"
    r = m.statement("drive", "copies.elrp:12").each(N, "i").each(N, "j")
    drive = m.add_parameter(r, t[r.spread(site[r.i]), site[r.j]])

    # copies.elrp:13  param need[i in N, j in N] = e[site[i], site[j]] "energy used" as "ẽ"
    r = m.statement("need", "copies.elrp:13").each(N, "i").each(N, "j")
    need = m.add_parameter(r, e[r.spread(site[r.i]), site[r.j]])

    # loops.elrp:6  set Timed = {o} | {i in C if service[i] > 1e-5} "nodes that no instant loop can
    # ... pass"
    r = m.statement("Timed", "loops.elrp:6")
    Timed = m.add_set(
        r,
        r.listed([o])
        | r.over(C, "i").where(lambda r: service[r.i] > 1e-05).collect(lambda r: [r.i]),
        "k",
    )

    # m1.elrp:8 (30)  set Arcs = {(i, j) for i in N, j in N if site[i] != site[j]} @30 "arcs"
    r = m.statement("Arcs", "m1.elrp:8")
    Arcs = m.add_set(
        r,
        r.over(N, "i")
        .each(N, "j")
        .where(lambda r: site[r.i] != site[r.j])
        .collect(lambda r: [r.i, r.j]),
        "i",
        "j",
    )

    # m1.elrp:43  plan legs[(i, j) in Arcs]: used = x[i, j], from = i, to = j, level = q[i] -
    # ... need[i, j] * x[i, j], charging = charge.duration[j] if j in Sp else 0
    r = m.statement("legs", "m1.elrp:43")
    legs = m.add_set(r, r.over(Arcs, "i", "j").collect(lambda r: [r.i, r.j]), "i", "j")

    r = m.statement("legs.from", "m1.elrp:43").each(Arcs, "i", "j")
    legs_from = m.add_parameter(r, r.i, kind="member")

    r = m.statement("legs.to", "m1.elrp:43").each(Arcs, "i", "j")
    legs_to = m.add_parameter(r, r.j, kind="member")

    # loops.elrp:7  set Instant = {a in legs if drive[a] <= 1e-5 and legs.from[a] not in Timed and
    # ... legs.to[a] not in Timed} "legs that take no time"
    r = m.statement("Instant", "loops.elrp:7")
    Instant = m.add_set(
        r,
        r.over(legs, "i", "j")
        .where(lambda r: drive[r.i, r.j] <= 1e-05)
        .where(lambda r: r.negate(Timed.has(r, legs_from[r.i, r.j])))
        .where(lambda r: r.negate(Timed.has(r, legs_to[r.i, r.j])))
        .collect(lambda r: [r.i, r.j]),
        "i",
        "j",
    )

    # loops.elrp:9  set Looped = {legs.from[a] for a in Instant} | {legs.to[a] for a in Instant}
    # ... "their ends"
    r = m.statement("Looped", "loops.elrp:9")
    Looped = m.add_set(
        r,
        r.over(Instant, "i", "j").collect(lambda r: [legs_from[r.i, r.j]])
        | r.over(Instant, "i", "j").collect(lambda r: [legs_to[r.i, r.j]]),
        "k",
    )

    # m1.elrp:14  charge = charging(j in Sp, station: site[j]) @10-20,34,34,36,35
    r = m.statement("charge.station", "m1.elrp:14").each(Sp, "j")
    charge_station = m.add_parameter(r, site[r.j], kind="member")

    # nonlinear.elrp:6  set Pieces = {(s, k) for s in Stops, (station[s], k) in Segments} "the
    # ... segments of the curve at each stop"
    r = m.statement("charge.Pieces", "nonlinear.elrp:6")
    charge_Pieces = m.add_set(
        r,
        r.over(Sp, "s")
        .each(Segments, lambda r: charge_station[r.s], "k")
        .collect(lambda r: [r.s, r.k]),
        "s",
        "k",
    )

    # m1.elrp:45  plan stops[(i, j) in Arcs if j in Sp]: station = site[j], used = x[i, j], arrival
    # ... = charge.before[j], level = charge.after[j]
    r = m.statement("stops", "m1.elrp:45")
    m.add_set(
        r,
        r.over(Arcs, "i", "j").where(lambda r: Sp.has(r, r.j)).collect(lambda r: [r.i, r.j]),
        "i",
        "j",
    )

    r = (
        m.statement("stops.station", "m1.elrp:45")
        .each(Arcs, "i", "j")
        .where(lambda r: Sp.has(r, r.j))
    )
    m.add_parameter(r, site[r.j], kind="member")

    # --- Variables ---

    # loops.elrp:11  var turn[Looped] in 0..card(Looped) "a node's turn among those at its place" as
    # ... "u"
    r = m.statement("turn", "loops.elrp:11").each(Looped, "k")
    turn = m.add_variables(r, lower=0, upper=len(Looped))

    # m1.elrp:10 (31)  var x[Arcs] binary @31 "whether an arc is driven"
    r = m.statement("x", "m1.elrp:10").each(Arcs, "i", "j")
    x = m.add_variables(r, kind="binary")

    # m1.elrp:11 (32)  var y[j in Sp] binary @32 "whether a station, or a copy, opens"
    r = m.statement("y", "m1.elrp:11").each(Sp, "j")
    y = m.add_variables(r, kind="binary")

    # m2.elrp:8 (51)  replace var q[Arcs] >= 0 unit kWh @51 "battery level at the start of an arc"
    r = m.statement("q", "m2.elrp:8").each(Arcs, "i", "j")
    q = m.add_variables(r, lower=0)

    # m2.elrp:9 (51)  replace var tau[Arcs] >= 0 unit h @51 "time at the start of an arc"
    r = m.statement("tau", "m2.elrp:9").each(Arcs, "i", "j")
    tau = m.add_variables(r, lower=0)

    # nonlinear.elrp:9 (34)  var before[Stops] >= 0 unit kWh @84 "battery level on arrival at a
    # ... station" as "q⁺"
    r = m.statement("charge.before", "nonlinear.elrp:9").each(Sp, "s")
    charge_before = m.add_variables(r, lower=0)

    # nonlinear.elrp:10 (34)  var after[Stops] >= 0 unit kWh @84 "battery level on leaving a
    # ... station" as "q⁻"
    r = m.statement("charge.after", "nonlinear.elrp:10").each(Sp, "s")
    charge_after = m.add_variables(r, lower=0)

    # nonlinear.elrp:11 (34)  var start[Stops] >= 0 unit h @85 "time on the curve of the arrival
    # ... level" as "s"
    r = m.statement("charge.start", "nonlinear.elrp:11").each(Sp, "s")
    charge_start = m.add_variables(r, lower=0)

    # nonlinear.elrp:12 (34)  var end[Stops] >= 0 unit h @85 "time on the curve of the departure
    # ... level" as "d"
    r = m.statement("charge.end", "nonlinear.elrp:12").each(Sp, "s")
    charge_end = m.add_variables(r, lower=0)

    # nonlinear.elrp:13 (34)  var duration[Stops] >= 0 unit h @85 "charging time" as "Δ"
    r = m.statement("charge.duration", "nonlinear.elrp:13").each(Sp, "s")
    charge_duration = m.add_variables(r, lower=0)

    # nonlinear.elrp:14 (36)  var share_in[Pieces] in 0..1 unit 1 @86 "share of a segment that is
    # ... full on arrival" as "α⁺"
    r = m.statement("charge.share_in", "nonlinear.elrp:14").each(charge_Pieces, "s", "k")
    charge_share_in = m.add_variables(r, lower=0, upper=1)

    # nonlinear.elrp:15 (36)  var share_out[Pieces] in 0..1 unit 1 @86 "share of a segment that is
    # ... full on leaving" as "α⁻"
    r = m.statement("charge.share_out", "nonlinear.elrp:15").each(charge_Pieces, "s", "k")
    charge_share_out = m.add_variables(r, lower=0, upper=1)

    # nonlinear.elrp:16 (35)  var reach_in[Pieces] binary @89 "whether the arrival level reaches a
    # ... segment" as "z⁺"
    r = m.statement("charge.reach_in", "nonlinear.elrp:16").each(charge_Pieces, "s", "k")
    charge_reach_in = m.add_variables(r, kind="binary")

    # nonlinear.elrp:17 (35)  var reach_out[Pieces] binary @89 "whether the departure level reaches
    # ... a segment" as "z⁻"
    r = m.statement("charge.reach_out", "nonlinear.elrp:17").each(charge_Pieces, "s", "k")
    charge_reach_out = m.add_variables(r, kind="binary")

    m.require_room()

    # --- Named expressions ---

    # m1.elrp:43  plan legs[(i, j) in Arcs]: used = x[i, j], from = i, to = j, level = q[i] -
    # ... need[i, j] * x[i, j], charging = charge.duration[j] if j in Sp else 0
    r = m.statement("legs.used", "m1.elrp:43").each(Arcs, "i", "j")
    legs_used = m.add_expression(r, x[r.i, r.j])

    # m2.elrp:10  replace let leaving[i in C] = sum(q[i, *])
    r = m.statement("leaving", "m2.elrp:10").each(C, "i")
    m.add_expression(r, r.over(Arcs, "i", "j").sum(lambda r: q[r.i, r.j]))

    # m2.elrp:25  replace let legs.level[a in legs] = q[a] - need[a] * x[a]
    r = m.statement("legs.level", "m2.elrp:25").each(legs, "i", "j")
    m.add_expression(r, q[r.i, r.j] - need[r.i, r.j] * x[r.i, r.j])

    # m1.elrp:43  plan legs[(i, j) in Arcs]: used = x[i, j], from = i, to = j, level = q[i] -
    # ... need[i, j] * x[i, j], charging = charge.duration[j] if j in Sp else 0
    r = m.statement("legs.charging", "m1.elrp:43").each(Arcs, "i", "j")
    m.add_expression(r, r.choose(Sp.has(r, r.j), lambda r: charge_duration[r.j], 0))

    # m1.elrp:45  plan stops[(i, j) in Arcs if j in Sp]: station = site[j], used = x[i, j], arrival
    # ... = charge.before[j], level = charge.after[j]
    r = m.statement("stops.used", "m1.elrp:45").each(Arcs, "i", "j").where(lambda r: Sp.has(r, r.j))
    m.add_expression(r, x[r.i, r.j])

    r = (
        m.statement("stops.arrival", "m1.elrp:45")
        .each(Arcs, "i", "j")
        .where(lambda r: Sp.has(r, r.j))
    )
    m.add_expression(r, charge_before[r.j])

    r = (
        m.statement("stops.level", "m1.elrp:45")
        .each(Arcs, "i", "j")
        .where(lambda r: Sp.has(r, r.j))
    )
    m.add_expression(r, charge_after[r.j])

    # --- Objective ---

    # m1.elrp:17 (1)  minimize time @1: sum(drive[a] * x[a] for a in Arcs) + sum(charge.duration[*])
    r = m.statement("time", "m1.elrp:17")
    m.add_objective(
        r,
        r.over(Arcs, "i", "j").sum(lambda r: drive[r.i, r.j] * x[r.i, r.j])
        + r.over(Sp, "s").sum(lambda r: charge_duration[r.s]),
        sense="min",
    )

    # --- Constraints ---

    # loops.elrp:12  no_loop[a in Instant]: turn[legs.to[a]] >= turn[legs.from[a]] + 1 -
    # ... (card(Looped) + 1) * (1 - legs.used[a])
    r = m.statement("no_loop", "loops.elrp:12").each(Instant, "i", "j")
    m.add_constraints(
        r,
        turn[r.spread(legs_to[r.i, r.j])]
        >= turn[r.spread(legs_from[r.i, r.j])] + 1 - (len(Looped) + 1) * (1 - legs_used[r.i, r.j]),
    )

    # nonlinear.elrp:19 (10)  level_in[s in Stops] @65: before[s] == sum(segment_energy[station[s],
    # ... *] * share_in[s, *])
    r = m.statement("charge.level_in", "nonlinear.elrp:19").each(Sp, "s")
    m.add_constraints(
        r,
        charge_before[r.s]
        == r.over(charge_Pieces, "s", "k").sum(
            lambda r: segment_energy[charge_station[r.s], r.k] * charge_share_in[r.s, r.k]
        ),
    )

    # nonlinear.elrp:20 (11)  order_in[s in Stops, (s, k) in Pieces if k > 1] @66: share_in[s, k] <=
    # ... share_in[s, k - 1]
    r = (
        m.statement("charge.order_in", "nonlinear.elrp:20")
        .each(Sp, "s")
        .each(charge_Pieces, "s", "k")
        .where(lambda r: r.k > 1)
    )
    m.add_constraints(r, charge_share_in[r.s, r.k] <= charge_share_in[r.s, r.k - 1])

    # nonlinear.elrp:22 (12)  filled_in[s in Stops, (s, k) in Pieces if k > 1] @67: reach_in[s, k]
    # ... <= share_in[s, k - 1]
    r = (
        m.statement("charge.filled_in", "nonlinear.elrp:22")
        .each(Sp, "s")
        .each(charge_Pieces, "s", "k")
        .where(lambda r: r.k > 1)
    )
    m.add_constraints(r, charge_reach_in[r.s, r.k] <= charge_share_in[r.s, r.k - 1])

    # nonlinear.elrp:24 (13)  reached_in[p in Pieces] @68: reach_in[p] >= share_in[p]
    r = m.statement("charge.reached_in", "nonlinear.elrp:24").each(charge_Pieces, "s", "k")
    m.add_constraints(r, charge_reach_in[r.s, r.k] >= charge_share_in[r.s, r.k])

    # nonlinear.elrp:25 (14)  time_in[s in Stops] @69: start[s] == sum(segment_time[station[s], *] *
    # ... share_in[s, *])
    r = m.statement("charge.time_in", "nonlinear.elrp:25").each(Sp, "s")
    m.add_constraints(
        r,
        charge_start[r.s]
        == r.over(charge_Pieces, "s", "k").sum(
            lambda r: segment_time[charge_station[r.s], r.k] * charge_share_in[r.s, r.k]
        ),
    )

    # nonlinear.elrp:27 (15)  level_out[s in Stops] @70: after[s] == sum(segment_energy[station[s],
    # ... *] * share_out[s, *])
    r = m.statement("charge.level_out", "nonlinear.elrp:27").each(Sp, "s")
    m.add_constraints(
        r,
        charge_after[r.s]
        == r.over(charge_Pieces, "s", "k").sum(
            lambda r: segment_energy[charge_station[r.s], r.k] * charge_share_out[r.s, r.k]
        ),
    )

    # nonlinear.elrp:28 (16)  order_out[s in Stops, (s, k) in Pieces if k > 1] @71: share_out[s, k]
    # ... <= share_out[s, k - 1]
    r = (
        m.statement("charge.order_out", "nonlinear.elrp:28")
        .each(Sp, "s")
        .each(charge_Pieces, "s", "k")
        .where(lambda r: r.k > 1)
    )
    m.add_constraints(r, charge_share_out[r.s, r.k] <= charge_share_out[r.s, r.k - 1])

    # nonlinear.elrp:30 (17)  filled_out[s in Stops, (s, k) in Pieces if k > 1] @72: reach_out[s, k]
    # ... <= share_out[s, k - 1]
    r = (
        m.statement("charge.filled_out", "nonlinear.elrp:30")
        .each(Sp, "s")
        .each(charge_Pieces, "s", "k")
        .where(lambda r: r.k > 1)
    )
    m.add_constraints(r, charge_reach_out[r.s, r.k] <= charge_share_out[r.s, r.k - 1])

    # nonlinear.elrp:32 (18)  reached_out[p in Pieces] @73: reach_out[p] >= share_out[p]
    r = m.statement("charge.reached_out", "nonlinear.elrp:32").each(charge_Pieces, "s", "k")
    m.add_constraints(r, charge_reach_out[r.s, r.k] >= charge_share_out[r.s, r.k])

    # nonlinear.elrp:33 (19)  time_out[s in Stops] @74: end[s] == sum(segment_time[station[s], *] *
    # ... share_out[s, *])
    r = m.statement("charge.time_out", "nonlinear.elrp:33").each(Sp, "s")
    m.add_constraints(
        r,
        charge_end[r.s]
        == r.over(charge_Pieces, "s", "k").sum(
            lambda r: segment_time[charge_station[r.s], r.k] * charge_share_out[r.s, r.k]
        ),
    )

    # nonlinear.elrp:35 (20)  elapsed[s in Stops] @75: duration[s] == end[s] - start[s]
    r = m.statement("charge.elapsed", "nonlinear.elrp:35").each(Sp, "s")
    m.add_constraints(r, charge_duration[r.s] == charge_end[r.s] - charge_start[r.s])

    # m1.elrp:19 (2)  visit[i in C] @2: sum(x[i, *]) == 1
    r = m.statement("visit", "m1.elrp:19").each(C, "i")
    m.add_constraints(r, r.over(Arcs, "i", "j").sum(lambda r: x[r.i, r.j]) == 1)

    # m1.elrp:20 (3)  visit_copy[i in Sp] @3: sum(x[i, *]) <= 1
    r = m.statement("visit_copy", "m1.elrp:20").each(Sp, "i")
    m.add_constraints(r, r.over(Arcs, "i", "j").sum(lambda r: x[r.i, r.j]) <= 1)

    # m1.elrp:21 (4)  flow[i in N] @4: sum(x[i, *]) == sum(x[*, i])
    r = m.statement("flow", "m1.elrp:21").each(N, "i")
    m.add_constraints(
        r,
        r.over(Arcs, "i", "j").sum(lambda r: x[r.i, r.j])
        == r.over(Arcs, "i2", "i").sum(lambda r: x[r.i2, r.i]),
    )

    # m1.elrp:37 (25)  charge_open[i in Sp] @25: charge.after[i] - charge.before[i] <= Q * y[i]
    r = m.statement("charge_open", "m1.elrp:37").each(Sp, "i")
    m.add_constraints(r, charge_after[r.i] - charge_before[r.i] <= Q * y[r.i])

    # m1.elrp:38 (26)  sited[i in Sp] @26: sum(x[i, *]) <= y[i]
    r = m.statement("sited", "m1.elrp:38").each(Sp, "i")
    m.add_constraints(r, r.over(Arcs, "i", "j").sum(lambda r: x[r.i, r.j]) <= y[r.i])

    # m1.elrp:39 (27)  station_limit @27: sum(y[j] for j in NewSites) <= max_stations
    r = m.statement("station_limit", "m1.elrp:39")
    m.add_constraints(r, r.over(NewSites, "j").sum(lambda r: y[r.j]) <= max_stations)

    # m1.elrp:40 (28)  fleet_size @28: sum(x[o, *]) <= max_routes
    r = m.statement("fleet_size", "m1.elrp:40")
    m.add_constraints(r, r.over(Arcs, o, "j").sum(lambda r: x[o, r.j]) <= max_routes)

    # m1.elrp:41 (29)  copy_order[i in Sp, j in D if site[i] == site[j] and rank[i] < rank[j]] @29:
    # ... y[i] >= y[j]
    r = (
        m.statement("copy_order", "m1.elrp:41")
        .each(Sp, "i")
        .each(D, "j", on=[(lambda r: site[r.j], lambda r: site[r.i])])
        .where(lambda r: rank[r.i] < rank[r.j])
    )
    m.add_constraints(r, y[r.i] >= y[r.j])

    # m2.elrp:12 (41)  energy[i in C] @41: sum(q[i, *]) == sum(q[*, i] - need[*, i] * x[*, i])
    r = m.statement("energy", "m2.elrp:12").each(C, "i")
    m.add_constraints(
        r,
        r.over(Arcs, "i", "j").sum(lambda r: q[r.i, r.j])
        == r.over(Arcs, "i2", "i").sum(lambda r: q[r.i2, r.i])
        - r.over(Arcs, "i2", "i").sum(lambda r: need[r.i2, r.i] * x[r.i2, r.i]),
    )

    # m2.elrp:13 (42)  depart[i in Sp] @42: sum(q[i, *]) == charge.after[i]
    r = m.statement("depart", "m2.elrp:13").each(Sp, "i")
    m.add_constraints(r, r.over(Arcs, "i", "j").sum(lambda r: q[r.i, r.j]) == charge_after[r.i])

    # m2.elrp:14 (43)  arrive[j in Sp] @43: charge.before[j] == sum(q[*, j] - need[*, j] * x[*, j])
    r = m.statement("arrive", "m2.elrp:14").each(Sp, "j")
    m.add_constraints(
        r,
        charge_before[r.j]
        == r.over(Arcs, "i", "j").sum(lambda r: q[r.i, r.j])
        - r.over(Arcs, "i", "j").sum(lambda r: need[r.i, r.j] * x[r.i, r.j]),
    )

    # m2.elrp:15 (44)  leave_full[(o, j) in Arcs] @44: q[o, j] == Q * x[o, j]
    r = m.statement("leave_full", "m2.elrp:15").each(Arcs, o, "j")
    m.add_constraints(r, q[o, r.j] == Q * x[o, r.j])

    # m2.elrp:16 (45)  arc_level[a in Arcs] @45: q[a] <= Q * x[a]
    r = m.statement("arc_level", "m2.elrp:16").each(Arcs, "i", "j")
    m.add_constraints(r, q[r.i, r.j] <= Q * x[r.i, r.j])

    # m2.elrp:17  home[(i, o) in Arcs]: q[i, o] >= need[i, o] * x[i, o] "in place of (7)"
    r = m.statement("home", "m2.elrp:17").each(Arcs, "i", o)
    m.add_constraints(r, q[r.i, o] >= need[r.i, o] * x[r.i, o])

    # m2.elrp:19 (46)  leave_early[(o, j) in Arcs] @46: tau[o, j] == 0
    r = m.statement("leave_early", "m2.elrp:19").each(Arcs, o, "j")
    m.add_constraints(r, tau[o, r.j] == 0)

    # m2.elrp:20 (47)  clock[i in N - {o}] @47: sum(tau[i, *]) == sum(tau[*, i] + drive[*, i] * x[*,
    # ... i]) + (service[i] if i in C else charge.duration[i])
    r = m.statement("clock", "m2.elrp:20")
    r = r.each((N - r.once(lambda r: r.listed([o]))), "i")
    m.add_constraints(
        r,
        r.over(Arcs, "i", "j").sum(lambda r: tau[r.i, r.j])
        == r.over(Arcs, "i2", "i").sum(lambda r: tau[r.i2, r.i])
        + r.over(Arcs, "i2", "i").sum(lambda r: drive[r.i2, r.i] * x[r.i2, r.i])
        + r.choose(C.has(r, r.i), lambda r: service[r.i], lambda r: charge_duration[r.i]),
    )

    # m2.elrp:22 (48) (49)  deadline[(i, o) in Arcs] @48,49: tau[i, o] <= (T - drive[i, o]) * x[i,
    # ... o]
    r = m.statement("deadline", "m2.elrp:22").each(Arcs, "i", o)
    m.add_constraints(r, tau[r.i, o] <= (T - drive[r.i, o]) * x[r.i, o])

    # m2.elrp:23 (50)  arc_time[a in Arcs] @50: tau[a] <= T * x[a]
    r = m.statement("arc_time", "m2.elrp:23").each(Arcs, "i", "j")
    m.add_constraints(r, tau[r.i, r.j] <= T * x[r.i, r.j])

    return m.finish()
