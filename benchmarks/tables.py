"""The published tables. Each takes the rows of some records, and gives a header and a body.

Every count and limit comes from the rows. The paper's figures are those of the same instances.
"""

import json
import math
import re
from statistics import fmean, geometric_mean

from benchmarks.records import ROOT, standing

PAPER = json.loads((ROOT / "elrp_dsl/study/published.json").read_text("utf-8"))["instances"]
MODELS = ("M1", "M2", "M3", "M4")
SETS = {
    "cvrplib": "CVRPLIB's set A",
    **{f"solomon{n}": f"Solomon's, {n} customers" for n in (25, 50, 100)},
    "schneider": "Schneider's small ones",
    "schneider100": "Schneider's, 100 customers",
    "wcci": "WCCI's, up to 150 customers",
    "wcci-large": "WCCI's larger ones",
}
OURS = "elrpc search"
NONE = "–"
_SAME = 1e-3
_TABLE_5 = ["10, the paper's", 20, 8, 1, 0, 14, 7, "3.8%", "26.8%", NONE, NONE]
"""Counted from its rows, and as its text gives them."""


def groups(rows, *columns):
    """Numbers rise, and texts keep the order in which they first come."""
    found, first = {}, {}
    for row in rows:
        found.setdefault(tuple(row[column] for column in columns), []).append(row)

    def order(key):
        return [first.setdefault(x, len(first)) if isinstance(x, str) else x or 0 for x in key]

    return [(*key, found[key]) for key in sorted(found, key=order)]


def shown(figure, values, form):
    """`figure` of the values that are known."""
    known = [value for value in values if value is not None]
    return format(figure(known), form).replace("-", "−") if known else NONE


def gap(row):
    """A run with no plan or no bound has closed none of it."""
    if row["status"] == "optimal":
        return 0.0
    return 1 - row["bound"] / row["objective"] if row["bound"] and row["objective"] else 1.0


def proven(rows):
    return sum(row["status"] == "optimal" for row in rows)


def mean_gap(rows):
    return shown(fmean, map(gap, rows), "z.1%")


def mean_of(rows, column, form):
    return shown(fmean, (row[column] for row in rows), form)


def counts(rows, *standings):
    return [sum(standing(row) == word for row in rows) for word in standings]


def excess(value, other):
    return None if value is None or other is None else value / other - 1


def over_listed(rows):
    return shown(fmean, (excess(row["objective"], row["listed"]) for row in rows), "+z.2%")


def papers_gaps(rows, model):
    """On the instances for which that model found a plan."""
    percents = (PAPER.get(row["instance"], {}).get(model, [None] * 4)[1] for row in rows)
    return [percent / 100 for percent in percents if percent is not None]


def headline(rows):
    header = "customers|our limit|proven|paper|mean gap|paper's best model|better plans|worse"
    body = []
    for size, limit, own in groups(rows, "customers", "limit"):
        theirs = sum(any(0 in papers_gaps([row], model) for model in MODELS) for row in own)
        means = [fmean(gaps) for model in MODELS if (gaps := papers_gaps(own, model))]
        cells = [size, f"{limit:g} s", f"{proven(own)} of {len(own)}", theirs, mean_gap(own)]
        body.append([*cells, shown(min, means, ".1%"), *counts(own, "better", "worse")])
    return header, body


def routes(rows):
    header = "extra sites|customers|limit, s|runs|proven|mean gap|largest gap|mean s|better|worse"
    for row in rows:
        row["sites"] = "yes" if row["instance"] in PAPER else "no"
    body = [
        [
            *(*key, len(own), proven(own), mean_gap(own), shown(max, map(gap, own), "z.1%")),
            *(mean_of(own, "seconds", ".1f"), *counts(own, "better", "worse"), over_listed(own)),
            shown(max, (row["GB"] for row in own), ".1f"),
        ]
        for *key, own in groups(rows, "sites", "customers", "limit")
    ]
    return f"{header}|mean change|most GB", body


def models(rows):
    header = "formulation|limit, s|runs|plans|best known|proven|mean gap|geo. mean s|mean LP"
    body = []
    for spec, limit, own in groups(rows, "spec", "limit"):
        theirs = papers_gaps(own, spec)
        body.append(
            [
                *(spec, limit, len(own), sum(row["objective"] is not None for row in own)),
                *(sum(counts(own, "same", "better")), proven(own), mean_gap(own)),
                shown(geometric_mean, (row["seconds"] for row in own), ".1f"),
                *(mean_of(own, "lp_bound", ".3f"), mean_of(own, "columns", ",.0f")),
                *(theirs.count(0) if theirs else NONE, shown(fmean, theirs, ".1%")),
            ]
        )
    return f"{header}|mean columns|paper's proven|paper's gap", body


def relaxations(rows):
    """A spec's name begins with the paper's model."""
    body = []
    known = [row for row in rows if row["lp_bound"] is not None and row["spec"][:2] in MODELS]
    for spec, own in groups(known, "spec"):
        theirs = [PAPER[row["instance"]][spec[:2]][3] for row in own]
        apart = [row["lp_bound"] - bound for row, bound in zip(own, theirs, strict=True)]
        cells = [spec, len(own), sum(abs(each) <= _SAME for each in apart)]
        cells += [shown(fmean, theirs, ".3f"), shown(fmean, apart, "+z.3f")]
        body.append([*cells, shown(max, map(abs, apart), ".3f")])
    return "reading|instances|match|paper's mean|ours less that|furthest apart", body


def classics(rows):
    header = "instances|spec|limit, s|runs|proven|mean gap|mean s|better|worse|VRPSolverEasy"
    body = []
    for name, spec, limit, own in groups(rows, "record", "spec", "limit"):
        times = [row["listed_seconds"] for row in own if row["listed_seconds"] is not None]
        cells = [SETS[name], f"`{spec}`", limit, len(own), proven(own), mean_gap(own)]
        cells += [mean_of(own, "seconds", ".1f"), *counts(own, "better", "worse")]
        body.append([*cells, sum(time <= limit for time in times) if times else NONE])
    return header, body


def rules(rows):
    return "rules|customers|limit, s|runs|proven|mean gap|mean s", [
        [*key, len(own), proven(own), mean_gap(own), mean_of(own, "seconds", ".1f")]
        for *key, own in groups(rows, "record", "customers", "limit")
    ]


def encodings(rows):
    header = "encoding|mean LP|mean columns|mean rows|proven|mean gap|geo. mean s|CPU s to a proof"
    body = []
    for spec, own in groups(rows, "spec"):
        sized, brief, whole = (
            [row for row in own if row["record"] == name]
            for name in ("encodings", "encoding-gaps", "encoding-times")
        )
        cells = [spec, mean_of(sized, "lp_bound", ".3f")]
        cells += [mean_of(sized, column, ",.0f") for column in ("columns", "rows")]
        cells += [f"{proven(brief)} of {len(brief)}", mean_gap(brief)]
        for runs, column in ((brief, "seconds"), (whole, "cpu_seconds")):
            cells.append(shown(geometric_mean, (row[column] for row in runs), ".1f"))
        body.append(cells)
    return header, body


def _races(rows):
    """For each set and limit: our runs, each with the peer's on its instance, if there is one."""
    peers = {(r["set"], r["instance"], r["limit"]): r for r in rows if r["solver"] != OURS}
    ours = [row for row in rows if row["solver"] == OURS]
    for row in ours:
        row["peer"] = peers.get((row["set"], row["instance"], row["limit"]))
        row["raced"] = row["peer"] and row["peer"]["versions"]
        # A name gives the number of customers and depots.
        large = row["set"] == "wcci" and int(re.search(r"-n(\d+)", row["instance"])[1]) > 151
        row["group"] = "wcci-large" if large else row["set"]
    found = groups(
        sorted(ours, key=lambda r: list(SETS).index(r["group"])), "group", "limit", "raced"
    )
    for name, limit, peer, own in found:
        both = [r for r in own if r["objective"] and (not peer or r["peer"]["objective"])]
        yield SETS[name], limit, peer, own, both


def _over_peer(rows):
    ratios = (excess(row["objective"], row["peer"] and row["peer"]["objective"]) for row in rows)
    return shown(fmean, ratios, "+z.2%")


def _vehicles(rows):
    if not any(row["listed_vehicles"] for row in rows):
        return NONE
    theirs = (row["peer"] and row["peer"]["vehicles"] for row in rows)
    sides = [row["vehicles"] for row in rows], theirs, [row["listed_vehicles"] for row in rows]
    return ", ".join(shown(sum, side, ".0f") for side in sides)


def race(rows):
    header = "instances|peer|limit, s|runs|our plans|the peer's|over the peer's|over the listed"
    return f"{header}|vehicles: ours, the peer's, listed", [
        [
            *(name, peer or NONE, limit, len(own), sum(bool(row["objective"]) for row in own)),
            sum(bool(row["peer"]["objective"]) for row in own) if peer else NONE,
            *(_over_peer(both), over_listed(both), _vehicles(both)),
        ]
        for name, limit, peer, own, both in _races(rows)
    ]


def peers(rows):
    return "instances|peer|each side's limit|runs|our distance over the peer's|vehicles", [
        [name, peer, f"{limit:g} s", len(both), _over_peer(both), _vehicles(both)]
        for name, limit, peer, _, both in _races(rows)
        if peer
    ]


def charging(rows):
    """Only where both optima are proven."""
    header = "customers|pairs|other sites|other fleet|infeasible|costlier|of them, same sites"
    proofs = [row for row in rows if row["status"] == "optimal"]
    true = {row["instance"]: row for row in proofs if row["replayed"] is None}
    linear = [row for row in proofs if row["replayed"] is not None and row["instance"] in true]
    body = [_TABLE_5]
    for size, own in groups(linear, "customers"):
        pairs = [(row, true[row["instance"]]) for row in own]

        def losing(column, pairs=pairs):
            return [(a, b) for a, b in pairs if b["objective"] + _SAME < a[column] < math.inf]

        def losses(column, pairs=pairs):
            return [excess(a[column], b["objective"]) for a, b in pairs if a[column] < math.inf]

        body.append(
            [
                *(size, len(pairs), sum(not _same_sites(*pair) for pair in pairs)),
                sum(a["vehicles"] != b["vehicles"] for a, b in pairs),
                *(sum(row["replayed"] == math.inf for row in own), len(losing("replayed"))),
                sum(_same_sites(*pair) for pair in losing("replayed")),
                *(shown(figure, losses("replayed"), "z.1%") for figure in (fmean, max)),
                *(len(losing("turned")), shown(fmean, losses("turned"), "z.1%")),
            ]
        )
    return f"{header}|mean loss|largest loss|turned: costlier|turned: mean loss", body


def _same_sites(one, other):
    return set((one["stations"] or "").split()) == set((other["stations"] or "").split())


TABLES = {
    table.__name__: table
    for table in (
        *(headline, routes, models, relaxations, encodings),
        *(classics, rules, race, peers, charging),
    )
}
