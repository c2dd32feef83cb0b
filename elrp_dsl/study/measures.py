"""The figures of a group of runs, as the paper defines them."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import fmean, geometric_mean
from typing import TypeVar

from elrp_dsl.study.crosscheck import earlier, has_plan, sign
from elrp_dsl.study.folder import Row

K = TypeVar("K", bound=Hashable)
SAME_OBJECTIVE = 1e-5
SAME_GAP = 1e-5


def grouped(rows: Iterable[Row], key: Callable[[Row], K]) -> dict[K, list[Row]]:
    groups: dict[K, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def prepared(rows: Sequence[Row]) -> list[Row]:
    """Adds `method`, `case`, and whether the run has the best objective and gap of its problem."""
    several = {name for name in ("solver", "settings", "seed") if len({r[name] for r in rows}) > 1}
    done = []
    for row in rows:
        own = {name: str(row[name]) if name in several else "" for name in several | {"solver"}}
        method = " ".join(filter(None, [row["formulation"], own["solver"], own.get("settings")]))
        case = row["instance"] + f" seed {row['seed']}" * ("seed" in several)
        # A plan with no bound has closed none of the gap.
        gap = None if not has_plan(row) else 1.0 if row.get("gap") is None else row["gap"]
        done.append(row | {"method": method, "case": case, "gap": gap})
    for rivals in grouped(filter(has_plan, done), lambda row: row["problem"]).values():
        first, least = min((earlier(r), sign(r) * r["objective"]) for r in rivals)
        gap = min(r["gap"] for r in rivals)
        for row in rivals:
            excess = sign(row) * row["objective"] - least
            same = excess <= SAME_OBJECTIVE * max(1.0, abs(least))
            row["best_objective"] = same and earlier(row) == first
            row["best_gap"] = row["gap"] <= gap + SAME_GAP
    return done


def values(rows: Iterable[Row], name: str) -> list[float]:
    return [row[name] for row in rows if row.get(name) is not None]


def mean(rows: Iterable[Row], name: str) -> float | None:
    found = values(rows, name)
    return fmean(found) if found else None


def geometric_mean_time(rows: Iterable[Row]) -> float | None:
    found = [max(seconds, 1e-3) for seconds in values(rows, "seconds")]
    return geometric_mean(found) if found else None


def count(rows: Iterable[Row], status: str) -> int:
    return sum(row["status"] == status for row in rows)


def time_ratios(rows: Sequence[Row]) -> dict[str, list[float]]:
    """By method, each proof's time over the quickest for its problem; infinite without a proof."""
    ratios: dict[str, list[float]] = {row["method"]: [] for row in rows}
    for rivals in grouped(rows, lambda row: (row["problem"], row["case"])).values():
        proofs = [r for r in rivals if r["status"] in ("optimal", "infeasible") and not r["flag"]]
        times = {row["method"]: max(row["seconds"], 1e-3) for row in proofs}
        for row in rivals:
            own = times.get(row["method"])
            ratios[row["method"]].append(own / min(times.values()) if own else float("inf"))
    return ratios
