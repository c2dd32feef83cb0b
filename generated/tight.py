"""Tight: M3's plans, in a smaller model with a stronger relaxation.

Compiled by elrpc from tight.elrp. Edit the spec, not this file.

`build(data)` gives a linopy model. In each statement `r` has a row for every member of the domain,
`r.i` is the column of index i, and `x[r.i]` gathers a variable's entries for all rows at once.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from elrp_dsl.runtime import NONE, Builder, Model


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

    # reserves.elrp:4  set Full = S | {o} "places where a vehicle can leave full or arrive empty"
    r = m.statement("Full", "reserves.elrp:4")
    Full = m.add_set(r, S | r.listed([o]), "s")

    # reserves.elrp:5  param nearest_in[i in C] = min(e[h, i] for h in Full)
    r = m.statement("nearest_in", "reserves.elrp:5").each(C, "i")
    nearest_in = m.add_parameter(r, r.over(Full, "h").min(lambda r: e[r.h, r.i]))

    # reserves.elrp:6  param nearest_out[i in C] = min(e[i, h] for h in Full)
    r = m.statement("nearest_out", "reserves.elrp:6").each(C, "i")
    nearest_out = m.add_parameter(r, r.over(Full, "h").min(lambda r: e[r.i, r.h]))

    # reserves.elrp:9  param straight = all(nearest_in[j] <= nearest_in[i] + e[i, j] + 1e-9 and
    # ... nearest_out[i] <= e[i, j] + nearest_out[j] + 1e-9 for i in C, j in C)
    r = m.statement("straight", "reserves.elrp:9")
    straight = m.add_parameter(
        r,
        r.over(C, "i")
        .each(C, "j")
        .all(
            lambda r: r.both(
                nearest_in[r.j] <= nearest_in[r.i] + e[r.i, r.j] + 1e-09,
                lambda r: nearest_out[r.i] <= e[r.i, r.j] + nearest_out[r.j] + 1e-09,
            )
        ),
        kind="condition",
    )

    # reserves.elrp:11  param spent[i in V] = nearest_in[i] if i in C and straight else 0 "least
    # ... energy used since the last full battery" as "e̲^in"
    r = m.statement("spent", "reserves.elrp:11").each(V, "i")
    spent = m.add_parameter(r, r.choose(C.has(r, r.i) & straight, lambda r: nearest_in[r.i], 0))

    # reserves.elrp:13  param reserve[i in V] = nearest_out[i] if i in C and straight else 0 "least
    # ... energy needed to go on" as "e̲"
    r = m.statement("reserve", "reserves.elrp:13").each(V, "i")
    reserve = m.add_parameter(r, r.choose(C.has(r, r.i) & straight, lambda r: nearest_out[r.i], 0))

    # reserves.elrp:15  param in_range[i in V, j in V] = spent[i] + e[i, j] + reserve[j] <= Q + 1e-9
    # ... "whether a battery can last from one node to another"
    r = m.statement("in_range", "reserves.elrp:15").each(V, "i").each(V, "j")
    in_range = m.add_parameter(
        r, spent[r.i] + e[r.i, r.j] + reserve[r.j] <= Q + 1e-09, kind="condition"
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

    # tight.elrp:9  set Stops = {(i, h, j) for i in Co, h in S, j in Co if i != j and in_range[i, h]
    # ... and in_range[h, j]} "feasible arcs through a station"
    r = m.statement("Stops", "tight.elrp:9")
    Stops = m.add_set(
        r,
        r.over(Co, "i")
        .each(S, "h")
        .each(Co, "j")
        .where(lambda r: r.i != r.j)
        .where(lambda r: in_range[r.i, r.h])
        .where(lambda r: in_range[r.h, r.j])
        .collect(lambda r: [r.i, r.h, r.j]),
        "i",
        "h",
        "j",
    )

    # tight.elrp:11  set Arcs = Stops | {(i, none, j) for i in Co, j in Co if i != j and in_range[i,
    # ... j]} "feasible arcs"
    r = m.statement("Arcs", "tight.elrp:11")
    Arcs = m.add_set(
        r,
        Stops
        | r.over(Co, "i")
        .each(Co, "j")
        .where(lambda r: r.i != r.j)
        .where(lambda r: in_range[r.i, r.j])
        .collect(lambda r: [r.i, NONE, r.j]),
        "i",
        "h",
        "j",
    )

    # tight.elrp:74  plan legs[(i, h, j) in Arcs]: used = x[i, h, j], from = i, to = j, level = q[i,
    # ... h, j], charging = 0 if h == none else charge.duration[i, h, branch[i, h, j]]
    r = m.statement("legs", "tight.elrp:74")
    legs = m.add_set(
        r, r.over(Arcs, "i", "h", "j").collect(lambda r: [r.i, r.h, r.j]), "i", "h", "j"
    )

    # tight.elrp:13  param drive[(i, h, j) in Arcs] = t[i, j] if h == none else t[i, h] + t[h, j]
    # ... "driving time" as "t̃"
    r = m.statement("drive", "tight.elrp:13").each(Arcs, "i", "h", "j")
    drive = m.add_parameter(
        r, r.choose(r.h == NONE, lambda r: t[r.i, r.j], lambda r: t[r.i, r.h] + t[r.h, r.j])
    )

    # tight.elrp:74  plan legs[(i, h, j) in Arcs]: used = x[i, h, j], from = i, to = j, level = q[i,
    # ... h, j], charging = 0 if h == none else charge.duration[i, h, branch[i, h, j]]
    r = m.statement("legs.from", "tight.elrp:74").each(Arcs, "i", "h", "j")
    legs_from = m.add_parameter(r, r.i, kind="member")

    r = m.statement("legs.to", "tight.elrp:74").each(Arcs, "i", "h", "j")
    legs_to = m.add_parameter(r, r.j, kind="member")

    # loops.elrp:7  set Instant = {a in legs if drive[a] <= 1e-5 and legs.from[a] not in Timed and
    # ... legs.to[a] not in Timed} "legs that take no time"
    r = m.statement("Instant", "loops.elrp:7")
    Instant = m.add_set(
        r,
        r.over(legs, "i", "h", "j")
        .where(lambda r: drive[r.i, r.h, r.j] <= 1e-05)
        .where(lambda r: r.negate(Timed.has(r, legs_from[r.i, r.h, r.j])))
        .where(lambda r: r.negate(Timed.has(r, legs_to[r.i, r.h, r.j])))
        .collect(lambda r: [r.i, r.h, r.j]),
        "i",
        "h",
        "j",
    )

    # loops.elrp:9  set Looped = {legs.from[a] for a in Instant} | {legs.to[a] for a in Instant}
    # ... "their ends"
    r = m.statement("Looped", "loops.elrp:9")
    Looped = m.add_set(
        r,
        r.over(Instant, "i", "h", "j").collect(lambda r: [legs_from[r.i, r.h, r.j]])
        | r.over(Instant, "i", "h", "j").collect(lambda r: [legs_to[r.i, r.h, r.j]]),
        "k",
    )

    # segments.elrp:5  param below[(h, k) in Segments] = sum(segment_energy[h, m] for (h, m) in
    # ... Segments if m < k) "level at which a segment begins"
    r = m.statement("below", "segments.elrp:5").each(Segments, "h", "k")
    below = m.add_parameter(
        r,
        r.over(Segments, "h", "m")
        .where(lambda r: r.m < r.k)
        .sum(lambda r: segment_energy[r.h, r.m]),
    )

    # segments.elrp:7  param slope[p in Segments] = segment_time[p] / segment_energy[p] "time for a
    # ... unit of energy" as "ρ"
    r = m.statement("slope", "segments.elrp:7").each(Segments, "s", "k")
    slope = m.add_parameter(r, r.divide(segment_time[r.s, r.k], segment_energy[r.s, r.k]))

    # segments.elrp:8  param convex[h in S] = all(slope[h, k] >= slope[h, k - 1] for (h, k) in
    # ... Segments if k > 1) "whether charging only ever slows down"
    r = m.statement("convex", "segments.elrp:8").each(S, "h")
    convex = m.add_parameter(
        r,
        r.over(Segments, "h", "k")
        .where(lambda r: r.k > 1)
        .all(lambda r: slope[r.h, r.k] >= slope[r.h, r.k - 1]),
        kind="condition",
    )

    # subtour.elrp:4  set Away = {legs.to[a] for a in legs} - {o} "the nodes other than the depot"
    r = m.statement("Away", "subtour.elrp:4")
    Away = m.add_set(
        r,
        r.over(legs, "i", "h", "j").collect(lambda r: [legs_to[r.i, r.h, r.j]]) - r.listed([o]),
        "k",
    )

    # tight.elrp:12  set Pairs = {(i, j) for (i, h, j) in Arcs} "nodes that can follow each other"
    r = m.statement("Pairs", "tight.elrp:12")
    Pairs = m.add_set(r, r.over(Arcs, "i", "h", "j").collect(lambda r: [r.i, r.j]), "i", "j")

    # tight.elrp:14  param need[(i, h, j) in Arcs] = e[i, j] if h == none else e[i, h] + e[h, j]
    # ... "energy used" as "ẽ"
    r = m.statement("need", "tight.elrp:14").each(Arcs, "i", "h", "j")
    need = m.add_parameter(
        r, r.choose(r.h == NONE, lambda r: e[r.i, r.j], lambda r: e[r.i, r.h] + e[r.h, r.j])
    )

    # tight.elrp:15  param highest[(i, h, j) in Arcs] = Q - (spent[i] + need[i, h, j] if h == none
    # ... else e[h, j]) "highest level at the end of an arc" as "q̄"
    r = m.statement("highest", "tight.elrp:15").each(Arcs, "i", "h", "j")
    highest = m.add_parameter(
        r,
        Q
        - r.choose(r.h == NONE, lambda r: spent[r.i] + need[r.i, r.h, r.j], lambda r: e[r.h, r.j]),
    )

    # tight.elrp:17  param direct = all(t[o, j] <= t[o, i] + t[i, j] + 1e-9 and t[i, o] <= t[i, j] +
    # ... t[j, o] + 1e-9 for i in V, j in V) "whether the quickest way to and from the depot is the
    # ... direct one"
    r = m.statement("direct", "tight.elrp:17")
    direct = m.add_parameter(
        r,
        r.over(V, "i")
        .each(V, "j")
        .all(
            lambda r: r.both(
                t[o, r.j] <= t[o, r.i] + t[r.i, r.j] + 1e-09,
                lambda r: t[r.i, o] <= t[r.i, r.j] + t[r.j, o] + 1e-09,
            )
        ),
        kind="condition",
    )

    # tight.elrp:19  param done[i in C] = service[i] + (t[o, i] if direct else 0) "earliest
    # ... departure"
    r = m.statement("done", "tight.elrp:19").each(C, "i")
    done = m.add_parameter(r, service[r.i] + r.choose(direct, lambda r: t[o, r.i], 0))

    # tight.elrp:20  param left[j in Co] = 0 if j == o else service[j] + (t[j, o] if direct else 0)
    # ... "least time from arrival to the end of the route"
    r = m.statement("left", "tight.elrp:20").each(Co, "j")
    left = m.add_parameter(
        r, r.choose(r.j == o, 0, lambda r: service[r.j] + r.choose(direct, lambda r: t[r.j, o], 0))
    )

    # tight.elrp:24  param branch[(i, h, j) in Stops] = j if i == o else none "tells the depot's
    # ... visits apart" as "b"
    r = m.statement("branch", "tight.elrp:24").each(Stops, "i", "h", "j")
    branch = m.add_parameter(r, r.choose(r.i == o, lambda r: r.j, NONE), kind="member")

    # tight.elrp:25  set Visits = {(i, h, branch[i, h, j]) for (i, h, j) in Stops} "visits to
    # ... stations"
    r = m.statement("Visits", "tight.elrp:25")
    Visits = m.add_set(
        r,
        r.over(Stops, "i", "h", "j").collect(lambda r: [r.i, r.h, branch[r.i, r.h, r.j]]),
        "i",
        "h",
        "k",
    )

    # tight.elrp:26  set Through = {(i, h, branch[i, h, j], j) for (i, h, j) in Stops} "a visit, and
    # ... where it leads"
    r = m.statement("Through", "tight.elrp:26")
    Through = m.add_set(
        r,
        r.over(Stops, "i", "h", "j").collect(lambda r: [r.i, r.h, branch[r.i, r.h, r.j], r.j]),
        "i",
        "h",
        "k",
        "j",
    )

    # tight.elrp:27  param fullest[(i, h, k) in Visits] = Q - spent[i] - e[i, h] "highest level on
    # ... arrival"
    r = m.statement("fullest", "tight.elrp:27").each(Visits, "i", "h", "k")
    fullest = m.add_parameter(r, Q - spent[r.i] - e[r.i, r.h])

    # tight.elrp:39  charge = charging(Visits, station: h)
    r = m.statement("charge.station", "tight.elrp:39").each(Visits, "i", "h", "k")
    charge_station = m.add_parameter(r, r.h, kind="member")

    # segments.elrp:12  set Pieces = {(s, k) for s in Stops, (station[s], k) in Segments} "the
    # ... segments of the curve at each stop"
    r = m.statement("charge.Pieces", "segments.elrp:12")
    charge_Pieces = m.add_set(
        r,
        r.over(Visits, "i", "h", "k")
        .each(Segments, lambda r: charge_station[r.i, r.h, r.k], "k2")
        .collect(lambda r: [r.i, r.h, r.k, r.k2]),
        "i",
        "h",
        "k",
        "k2",
    )

    # segments.elrp:14  param room[s in Stops, (s, k) in Pieces] = segment_energy[station[s], k]
    # ... "size of a segment"
    r = (
        m.statement("charge.room", "segments.elrp:14")
        .each(Visits, "i", "h", "k")
        .each(charge_Pieces, "i", "h", "k", "k2")
    )
    charge_room = m.add_parameter(r, segment_energy[charge_station[r.i, r.h, r.k], r.k2])

    # segments.elrp:15  param most[s in Stops, (s, k) in Pieces] = max(0, min(room[s, k], fullest[s]
    # ... - below[station[s], k])) "most of it held on arrival"
    r = (
        m.statement("charge.most", "segments.elrp:15")
        .each(Visits, "i", "h", "k")
        .each(charge_Pieces, "i", "h", "k", "k2")
    )
    charge_most = m.add_parameter(
        r,
        r.apply(
            "max",
            0,
            r.apply(
                "min",
                charge_room[r.i, r.h, r.k, r.k2],
                fullest[r.i, r.h, r.k] - below[charge_station[r.i, r.h, r.k], r.k2],
            ),
        ),
    )

    # segments.elrp:17  set Knees = {(s, k) for s in Stops, (s, k) in Pieces if k > 1 and most[s, k]
    # ... > 0} "later segments that the arrival level can reach"
    r = m.statement("charge.Knees", "segments.elrp:17")
    charge_Knees = m.add_set(
        r,
        r.over(Visits, "i", "h", "k")
        .each(charge_Pieces, "i", "h", "k", "k2")
        .where(lambda r: r.k2 > 1)
        .where(lambda r: charge_most[r.i, r.h, r.k, r.k2] > 0)
        .collect(lambda r: [r.i, r.h, r.k, r.k2]),
        "i",
        "h",
        "k",
        "k2",
    )

    # segments.elrp:20  set Bends = {(s, k) for s in Stops, (s, k) in Pieces if k > 1 and not
    # ... convex[station[s]]} "later segments of curves that are not convex"
    r = m.statement("charge.Bends", "segments.elrp:20")
    charge_Bends = m.add_set(
        r,
        r.over(Visits, "i", "h", "k")
        .each(charge_Pieces, "i", "h", "k", "k2")
        .where(lambda r: r.k2 > 1)
        .where(lambda r: r.negate(convex[r.spread(charge_station[r.i, r.h, r.k])]))
        .collect(lambda r: [r.i, r.h, r.k, r.k2]),
        "i",
        "h",
        "k",
        "k2",
    )

    # tight.elrp:76  plan stops[(i, h, j) in Stops]: station = h, used = x[i, h, j], arrival =
    # ... charge.before[i, h, branch[i, h, j]], level = charge.after[i, h, branch[i, h, j]]
    r = m.statement("stops", "tight.elrp:76")
    m.add_set(r, r.over(Stops, "i", "h", "j").collect(lambda r: [r.i, r.h, r.j]), "i", "h", "j")

    r = m.statement("stops.station", "tight.elrp:76").each(Stops, "i", "h", "j")
    m.add_parameter(r, r.h, kind="member")

    # --- Variables ---

    # loops.elrp:11  var turn[Looped] in 0..card(Looped) "a node's turn among those at its place" as
    # ... "u"
    r = m.statement("turn", "loops.elrp:11").each(Looped, "k")
    turn = m.add_variables(r, lower=0, upper=len(Looped))

    # tight.elrp:30  var x[Arcs] in 0..1 "whether an arc is driven"
    r = m.statement("x", "tight.elrp:30").each(Arcs, "i", "h", "j")
    x = m.add_variables(r, lower=0, upper=1)

    # tight.elrp:31  var link[Pairs] binary "whether one node follows another" as "ℓ"
    r = m.statement("link", "tight.elrp:31").each(Pairs, "i", "j")
    link = m.add_variables(r, kind="binary")

    # tight.elrp:32  var halt[Visits] binary "whether a visit is made" as "w"
    r = m.statement("halt", "tight.elrp:32").each(Visits, "i", "h", "k")
    halt = m.add_variables(r, kind="binary")

    # tight.elrp:33  var calls[h in S] integer in 0..2 * card(C) "visits to a station" as "m"
    r = m.statement("calls", "tight.elrp:33").each(S, "h")
    calls = m.add_variables(r, kind="integer", lower=0, upper=2 * len(C))

    # tight.elrp:34  var all_calls integer in 0..2 * card(C) "visits to all stations" as "M"
    r = m.statement("all_calls", "tight.elrp:34")
    all_calls = m.add_variables(r, kind="integer", lower=0, upper=2 * len(C))

    # tight.elrp:35  var y[h in S] binary "whether a station opens"
    r = m.statement("y", "tight.elrp:35").each(S, "h")
    y = m.add_variables(r, kind="binary")

    # tight.elrp:36  var q[Arcs] >= 0 unit kWh "battery level at the end of an arc"
    r = m.statement("q", "tight.elrp:36").each(Arcs, "i", "h", "j")
    q = m.add_variables(r, lower=0)

    # tight.elrp:37  var tau[Pairs] >= 0 unit h "time at the end of a leg" as "τ"
    r = m.statement("tau", "tight.elrp:37").each(Pairs, "i", "j")
    tau = m.add_variables(r, lower=0)

    # tight.elrp:38  var routes integer in 0..max_routes "number of routes" as "n"
    r = m.statement("routes", "tight.elrp:38")
    routes = m.add_variables(r, kind="integer", lower=0, upper=max_routes)

    # segments.elrp:23  var held[p in Pieces] in 0..most[p] unit kWh "energy in a segment on
    # ... arrival" as "g"
    r = m.statement("charge.held", "segments.elrp:23").each(charge_Pieces, "i", "h", "k", "k2")
    charge_held = m.add_variables(r, lower=0, upper=charge_most[r.i, r.h, r.k, r.k2])

    # segments.elrp:24  var added[Pieces] >= 0 unit kWh "energy added in a segment" as "c"
    r = m.statement("charge.added", "segments.elrp:24").each(charge_Pieces, "i", "h", "k", "k2")
    charge_added = m.add_variables(r, lower=0)

    # segments.elrp:25  var reach_in[Knees] binary "whether the arrival level reaches a segment" as
    # ... "z⁺"
    r = m.statement("charge.reach_in", "segments.elrp:25").each(charge_Knees, "i", "h", "k", "k2")
    charge_reach_in = m.add_variables(r, kind="binary")

    # segments.elrp:26  var reach_out[Bends] binary "whether the departure level reaches a segment"
    # ... as "z⁻"
    r = m.statement("charge.reach_out", "segments.elrp:26").each(charge_Bends, "i", "h", "k", "k2")
    charge_reach_out = m.add_variables(r, kind="binary")

    m.require_room()

    # --- Named expressions ---

    # tight.elrp:74  plan legs[(i, h, j) in Arcs]: used = x[i, h, j], from = i, to = j, level = q[i,
    # ... h, j], charging = 0 if h == none else charge.duration[i, h, branch[i, h, j]]
    r = m.statement("legs.used", "tight.elrp:74").each(Arcs, "i", "h", "j")
    legs_used = m.add_expression(r, x[r.i, r.h, r.j])

    # segments.elrp:27  let before[s in Stops] = sum(held[s, *]) "battery level on arrival at a
    # ... station" as "q⁺"
    r = m.statement("charge.before", "segments.elrp:27").each(Visits, "i", "h", "k")
    charge_before = m.add_expression(
        r,
        r.over(charge_Pieces, "i", "h", "k", "k2").sum(lambda r: charge_held[r.i, r.h, r.k, r.k2]),
    )

    # segments.elrp:28  let after[s in Stops] = before[s] + sum(added[s, *]) "battery level on
    # ... leaving" as "q⁻"
    r = m.statement("charge.after", "segments.elrp:28").each(Visits, "i", "h", "k")
    charge_after = m.add_expression(
        r,
        charge_before[r.i, r.h, r.k]
        + r.over(charge_Pieces, "i", "h", "k", "k2").sum(
            lambda r: charge_added[r.i, r.h, r.k, r.k2]
        ),
    )

    # segments.elrp:29  let duration[s in Stops] = sum(slope[station[s], *] * added[s, *]) "charging
    # ... time" as "Δ"
    r = m.statement("charge.duration", "segments.elrp:29").each(Visits, "i", "h", "k")
    charge_duration = m.add_expression(
        r,
        r.over(charge_Pieces, "i", "h", "k", "k2").sum(
            lambda r: slope[charge_station[r.i, r.h, r.k], r.k2] * charge_added[r.i, r.h, r.k, r.k2]
        ),
    )

    # tight.elrp:40  let used[(i, h, k) in Visits] = sum(x[i, h, j] for (i, h, k, j) in Through) as
    # ... "w̃"
    r = m.statement("used", "tight.elrp:40").each(Visits, "i", "h", "k")
    used = m.add_expression(r, r.over(Through, "i", "h", "k", "j").sum(lambda r: x[r.i, r.h, r.j]))

    # tight.elrp:74  plan legs[(i, h, j) in Arcs]: used = x[i, h, j], from = i, to = j, level = q[i,
    # ... h, j], charging = 0 if h == none else charge.duration[i, h, branch[i, h, j]]
    r = m.statement("legs.level", "tight.elrp:74").each(Arcs, "i", "h", "j")
    m.add_expression(r, q[r.i, r.h, r.j])

    r = m.statement("legs.charging", "tight.elrp:74").each(Arcs, "i", "h", "j")
    m.add_expression(
        r, r.choose(r.h == NONE, 0, lambda r: charge_duration[r.i, r.h, branch[r.i, r.h, r.j]])
    )

    # tight.elrp:76  plan stops[(i, h, j) in Stops]: station = h, used = x[i, h, j], arrival =
    # ... charge.before[i, h, branch[i, h, j]], level = charge.after[i, h, branch[i, h, j]]
    r = m.statement("stops.used", "tight.elrp:76").each(Stops, "i", "h", "j")
    m.add_expression(r, x[r.i, r.h, r.j])

    r = m.statement("stops.arrival", "tight.elrp:76").each(Stops, "i", "h", "j")
    m.add_expression(r, charge_before[r.i, r.h, branch[r.i, r.h, r.j]])

    r = m.statement("stops.level", "tight.elrp:76").each(Stops, "i", "h", "j")
    m.add_expression(r, charge_after[r.i, r.h, branch[r.i, r.h, r.j]])

    # --- Objective ---

    # tight.elrp:42  minimize time: sum(drive[a] * x[a] for a in Arcs) + sum(charge.duration[*, *,
    # ... *])
    r = m.statement("time", "tight.elrp:42")
    m.add_objective(
        r,
        r.over(Arcs, "i", "h", "j").sum(lambda r: drive[r.i, r.h, r.j] * x[r.i, r.h, r.j])
        + r.over(Visits, "i", "h", "k").sum(lambda r: charge_duration[r.i, r.h, r.k]),
        sense="min",
    )

    # --- Constraints ---

    # loops.elrp:12  no_loop[a in Instant]: turn[legs.to[a]] >= turn[legs.from[a]] + 1 -
    # ... (card(Looped) + 1) * (1 - legs.used[a])
    r = m.statement("no_loop", "loops.elrp:12").each(Instant, "i", "h", "j")
    m.add_constraints(
        r,
        turn[r.spread(legs_to[r.i, r.h, r.j])]
        >= turn[r.spread(legs_from[r.i, r.h, r.j])]
        + 1
        - (len(Looped) + 1) * (1 - legs_used[r.i, r.h, r.j]),
    )

    # subtour.elrp:6 (40)  cuts subtour[W subset of Away] @40: sum(legs.used[a] for a in legs if
    # ... legs.from[a] in W and legs.to[a] in W) <= card(W) - 1 separate min_cut
    r = m.statement("subtour", "subtour.elrp:6")
    m.add_cuts(
        r,
        lambda r: (
            r.over(lambda r: r.subset(), "h in W")
            .each(
                legs,
                "i",
                "h",
                "j",
                on=[(lambda r: legs_from[r.i, r.h, r.j], lambda r: r["h in W"])],
            )
            .where(lambda r: r.in_subset(legs_to[r.i, r.h, r.j]))
            .sum(lambda r: legs_used[r.i, r.h, r.j])
            <= r.over(lambda r: r.subset(), "#1").sum(1) - 1
        ),
        subset="W",
        of=Away,
        separator="min_cut",
    )

    # segments.elrp:31  fits[s in Stops, (s, k) in Pieces]: held[s, k] + added[s, k] <= room[s, k] *
    # ... used[s]
    r = (
        m.statement("charge.fits", "segments.elrp:31")
        .each(Visits, "i", "h", "k")
        .each(charge_Pieces, "i", "h", "k", "k2")
    )
    m.add_constraints(
        r,
        charge_held[r.i, r.h, r.k, r.k2] + charge_added[r.i, r.h, r.k, r.k2]
        <= charge_room[r.i, r.h, r.k, r.k2] * used[r.i, r.h, r.k],
    )

    # segments.elrp:32  reached_in[p in Knees]: held[p] <= most[p] * reach_in[p]
    r = m.statement("charge.reached_in", "segments.elrp:32").each(charge_Knees, "i", "h", "k", "k2")
    m.add_constraints(
        r,
        charge_held[r.i, r.h, r.k, r.k2]
        <= charge_most[r.i, r.h, r.k, r.k2] * charge_reach_in[r.i, r.h, r.k, r.k2],
    )

    # segments.elrp:33  filled_in[s in Stops, (s, k) in Knees]: held[s, k - 1] >= room[s, k - 1] *
    # ... reach_in[s, k]
    r = (
        m.statement("charge.filled_in", "segments.elrp:33")
        .each(Visits, "i", "h", "k")
        .each(charge_Knees, "i", "h", "k", "k2")
    )
    m.add_constraints(
        r,
        charge_held[r.i, r.h, r.k, r.k2 - 1]
        >= charge_room[r.i, r.h, r.k, r.k2 - 1] * charge_reach_in[r.i, r.h, r.k, r.k2],
    )

    # segments.elrp:34  reached_out[p in Bends]: held[p] + added[p] <= room[p] * reach_out[p]
    r = m.statement("charge.reached_out", "segments.elrp:34").each(
        charge_Bends, "i", "h", "k", "k2"
    )
    m.add_constraints(
        r,
        charge_held[r.i, r.h, r.k, r.k2] + charge_added[r.i, r.h, r.k, r.k2]
        <= charge_room[r.i, r.h, r.k, r.k2] * charge_reach_out[r.i, r.h, r.k, r.k2],
    )

    # segments.elrp:35  filled_out[s in Stops, (s, k) in Bends]: held[s, k - 1] + added[s, k - 1] >=
    # ... room[s, k - 1] * reach_out[s, k]
    r = (
        m.statement("charge.filled_out", "segments.elrp:35")
        .each(Visits, "i", "h", "k")
        .each(charge_Bends, "i", "h", "k", "k2")
    )
    m.add_constraints(
        r,
        charge_held[r.i, r.h, r.k, r.k2 - 1] + charge_added[r.i, r.h, r.k, r.k2 - 1]
        >= charge_room[r.i, r.h, r.k, r.k2 - 1] * charge_reach_out[r.i, r.h, r.k, r.k2],
    )

    # tight.elrp:44  visit[i in C]: sum(x[i, *, *]) == 1
    r = m.statement("visit", "tight.elrp:44").each(C, "i")
    m.add_constraints(r, r.over(Arcs, "i", "h", "j").sum(lambda r: x[r.i, r.h, r.j]) == 1)

    # tight.elrp:45  flow[i in C]: sum(x[*, *, i]) == 1
    r = m.statement("flow", "tight.elrp:45").each(C, "i")
    m.add_constraints(r, r.over(Arcs, "i2", "h", "i").sum(lambda r: x[r.i2, r.h, r.i]) == 1)

    # tight.elrp:46  by_link[(i, j) in Pairs]: sum(x[i, *, j]) == link[i, j]
    r = m.statement("by_link", "tight.elrp:46").each(Pairs, "i", "j")
    m.add_constraints(
        r, r.over(Arcs, "i", "h", "j").sum(lambda r: x[r.i, r.h, r.j]) == link[r.i, r.j]
    )

    # tight.elrp:47  by_visit[v in Visits]: used[v] == halt[v]
    r = m.statement("by_visit", "tight.elrp:47").each(Visits, "i", "h", "k")
    m.add_constraints(r, used[r.i, r.h, r.k] == halt[r.i, r.h, r.k])

    # tight.elrp:48  by_station[h in S]: sum(halt[*, h, *]) == calls[h]
    r = m.statement("by_station", "tight.elrp:48").each(S, "h")
    m.add_constraints(
        r, r.over(Visits, "i", "h", "k").sum(lambda r: halt[r.i, r.h, r.k]) == calls[r.h]
    )

    # tight.elrp:49  in_all: sum(calls[*]) == all_calls
    r = m.statement("in_all", "tight.elrp:49")
    m.add_constraints(r, r.over(S, "h").sum(lambda r: calls[r.h]) == all_calls.on(r))

    # tight.elrp:50  fleet_size: sum(x[o, *, *]) == routes
    r = m.statement("fleet_size", "tight.elrp:50")
    m.add_constraints(r, r.over(Arcs, o, "h", "j").sum(lambda r: x[o, r.h, r.j]) == routes.on(r))

    # tight.elrp:51  sited[i in C, h in S]: sum(x[i, h, *]) <= y[h]
    r = m.statement("sited", "tight.elrp:51").each(C, "i").each(S, "h")
    m.add_constraints(r, r.over(Arcs, "i", "h", "j").sum(lambda r: x[r.i, r.h, r.j]) <= y[r.h])

    # tight.elrp:52  sited_before[j in C, h in S]: sum(x[*, h, j]) <= y[h]
    r = m.statement("sited_before", "tight.elrp:52").each(C, "j").each(S, "h")
    m.add_constraints(r, r.over(Arcs, "i", "h", "j").sum(lambda r: x[r.i, r.h, r.j]) <= y[r.h])

    # tight.elrp:53  station_limit: sum(y[h] for h in NewSites) <= max_stations
    r = m.statement("station_limit", "tight.elrp:53")
    m.add_constraints(r, r.over(NewSites, "h").sum(lambda r: y[r.h]) <= max_stations)

    # tight.elrp:55  least_level[(i, h, j) in Arcs if j != o]: q[i, h, j] >= reserve[j] * x[i, h, j]
    r = (
        m.statement("least_level", "tight.elrp:55")
        .each(Arcs, "i", "h", "j")
        .where(lambda r: r.j != o)
    )
    m.add_constraints(r, q[r.i, r.h, r.j] >= reserve[r.j] * x[r.i, r.h, r.j])

    # tight.elrp:56  most_level[a in Arcs]: q[a] <= highest[a] * x[a]
    r = m.statement("most_level", "tight.elrp:56").each(Arcs, "i", "h", "j")
    m.add_constraints(r, q[r.i, r.h, r.j] <= highest[r.i, r.h, r.j] * x[r.i, r.h, r.j])

    # tight.elrp:57  leave_full[(o, none, j) in Arcs]: q[o, none, j] == highest[o, none, j] * x[o,
    # ... none, j]
    r = m.statement("leave_full", "tight.elrp:57").each(Arcs, o, NONE, "j")
    m.add_constraints(r, q[o, NONE, r.j] == highest[o, NONE, r.j] * x[o, NONE, r.j])

    # tight.elrp:58  arrive[(i, h, k) in Visits]: charge.before[i, h, k] <= fullest[i, h, k] *
    # ... used[i, h, k]
    r = m.statement("arrive", "tight.elrp:58").each(Visits, "i", "h", "k")
    m.add_constraints(
        r, charge_before[r.i, r.h, r.k] <= fullest[r.i, r.h, r.k] * used[r.i, r.h, r.k]
    )

    # tight.elrp:59  arrive_first[(o, h, k) in Visits]: charge.before[o, h, k] == fullest[o, h, k] *
    # ... used[o, h, k]
    r = m.statement("arrive_first", "tight.elrp:59").each(Visits, o, "h", "k")
    m.add_constraints(r, charge_before[o, r.h, r.k] == fullest[o, r.h, r.k] * used[o, r.h, r.k])

    # tight.elrp:60  depart[(i, h, k) in Visits]: charge.after[i, h, k] == sum(q[i, h, j] + e[h, j]
    # ... * x[i, h, j] for (i, h, k, j) in Through)
    r = m.statement("depart", "tight.elrp:60").each(Visits, "i", "h", "k")
    m.add_constraints(
        r,
        charge_after[r.i, r.h, r.k]
        == r.over(Through, "i", "h", "k", "j").sum(
            lambda r: q[r.i, r.h, r.j] + e[r.h, r.j] * x[r.i, r.h, r.j]
        ),
    )

    # tight.elrp:62  energy[i in C]: sum(q[*, *, i]) == sum(q[i, none, j] + e[i, j] * x[i, none, j]
    # ... for (i, none, j) in Arcs) + sum(charge.before[i, h, k] + e[i, h] * used[i, h, k] for (i,
    # ... h, k) in Visits)
    r = m.statement("energy", "tight.elrp:62").each(C, "i")
    m.add_constraints(
        r,
        r.over(Arcs, "i2", "h", "i").sum(lambda r: q[r.i2, r.h, r.i])
        == r.over(Arcs, "i", NONE, "j").sum(
            lambda r: q[r.i, NONE, r.j] + e[r.i, r.j] * x[r.i, NONE, r.j]
        )
        + r.over(Visits, "i", "h", "k").sum(
            lambda r: charge_before[r.i, r.h, r.k] + e[r.i, r.h] * used[r.i, r.h, r.k]
        ),
    )

    # tight.elrp:66  clock_first[(o, j) in Pairs]: tau[o, j] == sum(drive[o, *, j] * x[o, *, j]) +
    # ... sum(charge.duration[o, *, j])
    r = m.statement("clock_first", "tight.elrp:66").each(Pairs, o, "j")
    m.add_constraints(
        r,
        tau[o, r.j]
        == r.over(Arcs, o, "h", "j").sum(lambda r: drive[o, r.h, r.j] * x[o, r.h, r.j])
        + r.over(Visits, o, "h", "j").sum(lambda r: charge_duration[o, r.h, r.j]),
    )

    # tight.elrp:68  clock[i in C]: sum(tau[i, *]) == sum(tau[*, i]) + service[i] + sum(drive[i, *,
    # ... *] * x[i, *, *]) + sum(charge.duration[i, *, *])
    r = m.statement("clock", "tight.elrp:68").each(C, "i")
    m.add_constraints(
        r,
        r.over(Pairs, "i", "j").sum(lambda r: tau[r.i, r.j])
        == r.over(Pairs, "i2", "i").sum(lambda r: tau[r.i2, r.i])
        + service[r.i]
        + r.over(Arcs, "i", "h", "j").sum(lambda r: drive[r.i, r.h, r.j] * x[r.i, r.h, r.j])
        + r.over(Visits, "i", "h", "k").sum(lambda r: charge_duration[r.i, r.h, r.k]),
    )

    # tight.elrp:71  earliest[(i, j) in Pairs if i != o]: tau[i, j] >= sum((done[i] + drive[i, *,
    # ... j]) * x[i, *, j])
    r = m.statement("earliest", "tight.elrp:71").each(Pairs, "i", "j").where(lambda r: r.i != o)
    m.add_constraints(
        r,
        tau[r.i, r.j]
        >= r.over(Arcs, "i", "h", "j").sum(
            lambda r: (done[r.i] + drive[r.i, r.h, r.j]) * x[r.i, r.h, r.j]
        ),
    )

    # tight.elrp:72  latest[(i, j) in Pairs]: tau[i, j] <= (T - left[j]) * sum(x[i, *, j])
    r = m.statement("latest", "tight.elrp:72").each(Pairs, "i", "j")
    m.add_constraints(
        r,
        tau[r.i, r.j]
        <= (T - left[r.j]) * r.over(Arcs, "i", "h", "j").sum(lambda r: x[r.i, r.h, r.j]),
    )

    return m.finish()
