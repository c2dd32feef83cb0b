"""Finds runs that contradict each other, which is how a wrong formulation shows itself.

A verified plan is feasible whichever run found it. So on the same problem no valid bound is worse
than its objective, and no right formulation is infeasible.
"""

from collections.abc import Iterable, Sequence

from elrp_dsl.study.folder import Row

TOLERANCE = 1e-5


def has_plan(row: Row) -> bool:
    """Where the data is no instance there is nothing to verify, and the solution has to do."""
    verified = row.get("verified") or "customers" not in row
    return bool(verified) and row.get("objective") is not None


def sign(row: Row) -> int:
    return -1 if row["sense"] == "maximize" else 1


def earlier(row: Row) -> list[float]:
    """The objectives before the last, each to be minimised. Version 0.1 did not record them."""
    pairs = zip(row.get("earlier_senses", ()), row.get("earlier_objectives", ()), strict=False)
    return [float(f"{sign({'sense': sense}) * value:.5g}") for sense, value in pairs]


def best_plans(rows: Iterable[Row]) -> dict[str, Row]:
    """By problem. Among equals, a proven one."""

    def rank(row: Row) -> tuple[list[float], float, bool]:
        return earlier(row), round(sign(row) * row["objective"], 5), row["status"] != "optimal"

    ranked = sorted(filter(has_plan, rows), key=rank)
    return {row["problem"]: row for row in reversed(ranked)}


def with_flags(rows: Sequence[Row]) -> list[Row]:
    best = best_plans(rows)
    return [row | {"flag": _flag(row, best.get(row["problem"]))} for row in rows]


def flags(rows: Iterable[Row]) -> list[str]:
    return [f"{r['formulation']} on {r['instance']}: {r['flag']}" for r in rows if r["flag"]]


def _flag(row: Row, best: Row | None) -> str:
    if row.get("verified") is False:
        return "its solution fails verification"
    if best is None:
        return ""
    plan = f"{best['formulation']} has a verified plan of {best['objective']:.6f}"
    limits = [
        note for note in row.get("notes") or () if note.startswith("The status and the bound")
    ]
    caveat = f" ({limits[0].rstrip('.')})" if limits else ""
    if row["status"] == "infeasible":
        return f"it is infeasible, but {plan}{caveat}"
    # With several objectives, a bound on the last holds only at the optimum of the others.
    own, least = earlier(row), earlier(best)
    if least and own > least and row.get("bound") is not None:
        return f"its first objectives are proven, but {best['formulation']} has better{caveat}"
    if row["objectives"] > 1 and best["status"] != "optimal" and not (own and own == least):
        return ""
    # A relaxation bounds the first objective, and the plans are compared by the last.
    relaxed = row.get("lp_bound") if row["objectives"] <= 1 else None
    for name, bound in (("bound", row.get("bound")), ("LP bound", relaxed)):
        allowed = TOLERANCE * max(1.0, abs(best["objective"]))
        if bound is not None and sign(row) * (bound - best["objective"]) > allowed:
            return f"its {name} is {bound:.6f}, but {plan}{caveat}"
    return ""
