"""What `min_cut` does for rows whose constant is any function of the subset, as in capacity cuts.

Subsets are grown greedily along the point's support, and each is judged by its own row's constant,
as in Augerat et al. (1998). That may miss a row, so a lazy family needs more at an integer point:

- If the constant is subadditive, a subset's violation is at most the sum of those of its connected
  pieces in the support. So it is enough to try the connected subsets, of which routes have few.
- Otherwise every subset is tried, and a family with too many is refused.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from heapq import nsmallest
from itertools import combinations, islice
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse.csgraph import connected_components

from elrp_dsl.language.diagnostics import CodedError
from elrp_dsl.mip.keys import Array
from elrp_dsl.mip.model import CutFamily
from elrp_dsl.mip.program import Rows

if TYPE_CHECKING:
    from elrp_dsl.mip.separation import Point

Subset = tuple[int, ...]
"""Places in the family's ground set, rising."""

MOST_LISTED = 16
"""Members of a ground set whose subsets can all be tried."""
_MOST_CONNECTED = 20_000
_MOST_PROPOSED = 40
_MOST_SMALL, _MOST_TIGHT = 5000, 400
_ENTRIES = 1_000_000
"""About so many pairs of members are in the rows that are built at one time."""
_BROKEN, _CLEAR = 1e-7, 2e-3
"""Violations that are any at all; and those that are sure to be acted on."""


@dataclass
class Memory:
    constants: dict[Subset, float] = field(default_factory=dict)
    every_row: list[tuple[list[Subset], Rows]] = field(default_factory=list)
    rounds: int = 0


@dataclass(frozen=True)
class Terms:
    """The part of a row's violation that holds variables, as a quadratic function of the subset."""

    empty: float
    single: Array
    pair: Array

    def of(self, subset: Subset) -> float:
        own = list(subset)
        return self.empty + self.single[own].sum() + self.pair[np.ix_(own, own)].sum() / 2


def constants(rows: Rows) -> Array:
    """Each row's violation where all variables are 0."""
    return np.maximum(rows.lower, -rows.upper)


def separate(point: "Point", terms: Terms, is_quadratic: bool) -> list[Subset]:
    family, memory = point.family, point.memory.setdefault("steps", Memory())
    memory.rounds += 1
    unit = max(np.abs(terms.pair).max(initial=0), np.abs(terms.single).max(initial=0)) or 1.0
    support, least = np.abs(terms.pair) > 1e-9 * unit, _BROKEN * min(1.0, unit)

    def broken(subsets: Iterable[Subset], by: float) -> list[Subset]:
        """Whatever the filter says; the worst first."""
        violation = _violations(family, memory, terms, subsets)
        found = (subset for subset, amount in violation.items() if amount > by)
        return sorted(found, key=lambda subset: (-round(violation[subset] / unit, 6), len(subset)))

    def confirmed(subsets: list[Subset]) -> list[Subset]:
        if not family.has_filter and is_quadratic:
            return subsets[:_MOST_PROPOSED]
        return _worst(point, (_rows(family, own) for own in _batches(subsets)), _CLEAR * unit)

    tried = [*_components(support), *_grown(terms, memory.rounds)]
    found = confirmed(broken(tried, _CLEAR * unit))
    if found or not (family.lazy and point.is_whole):
        return found
    if family.is_subadditive and is_quadratic and terms.empty >= -least:
        connected = list(islice(_connected(support, family), _MOST_CONNECTED + 1))
        if len(connected) <= _MOST_CONNECTED:
            # A piece that the filter rejects may lie in a larger subset that it takes.
            pieces = broken(connected, least)
            if (found := confirmed(pieces)) or not pieces:
                return found
    return among_all(point)


def _components(support: Array) -> Iterator[Subset]:
    count, labels = connected_components(support, directed=False)
    return (tuple(np.flatnonzero(labels == n).tolist()) for n in range(count))


def _grown(terms: Terms, turn: int) -> Iterator[Subset]:
    """From a member, by adding whichever gains the most. A large set's members take turns."""
    size = len(terms.single)
    seeds = min(size, max(1, 3 * _ENTRIES // max(size, 1) ** 3))
    for seed in range(turn * seeds, (turn + 1) * seeds):
        inside, gain, member = [], terms.single.copy(), seed % size
        for _ in range(size):
            inside.append(member)
            yield tuple(sorted(inside))
            gain += terms.pair[member]
            gain[member] = -np.inf
            member = int(gain.argmax())


def _connected(support: Array, family: CutFamily) -> Iterator[Subset]:
    """Without those that can be no part of a subset that the filter takes."""
    neighbours = [np.flatnonzero(row).tolist() for row in support]
    level: list[Subset] = [(member,) for member in range(len(support))]
    while level:
        if family.has_filter and len(level[0]) >= family.takes_parts_from:
            level = taken(family, level[: _MOST_CONNECTED + 1]) + level[_MOST_CONNECTED + 1 :]
        larger: dict[Subset, None] = {}
        for subset in level:
            yield subset
            beside = {other for member in subset for other in neighbours[member]} - set(subset)
            larger |= {tuple(sorted((*subset, other))): None for other in beside}
        level = list(larger)


def taken(family: CutFamily, subsets: list[Subset]) -> list[Subset]:
    """Those that pass the filter."""
    return [subset for batch in _batches(subsets) for subset in _rows(family, batch)[0]]


def _batches(subsets: Iterable[Subset]) -> Iterator[list[Subset]]:
    batch: list[Subset] = []
    entries = 0
    for subset in subsets:
        batch.append(subset)
        if (entries := entries + len(subset) ** 2 + 100) > _ENTRIES:
            yield batch
            batch, entries = [], 0
    yield from [batch] if batch else ()


def _rows(family: CutFamily, subsets: list[Subset], **more: bool) -> tuple[list[Subset], Rows]:
    """With the subset of each row."""
    keys, rows = family.rows([[family.ground[n] for n in subset] for subset in subsets], **more)
    return [subsets[int(key[0] or 0)] for key in keys], rows


def _violations(
    family: CutFamily, memory: Memory, terms: Terms, subsets: Iterable[Subset]
) -> dict[Subset, float]:
    tried, more = dict.fromkeys(subsets), {"filtered": False} if family.has_filter else {}
    for batch in _batches(subset for subset in tried if subset not in memory.constants):
        own, rows = _rows(family, batch, **more)
        memory.constants.update(zip(own, constants(rows).tolist(), strict=True))
    return {subset: terms.of(subset) + memory.constants[subset] for subset in tried}


def _worst(point: "Point", listed: Iterable[tuple[list[Subset], Rows]], by: float) -> list[Subset]:
    found: list[tuple[float, int, Subset]] = []
    for subsets, rows in listed:
        violation = rows.violation(point.columns)
        broken = np.flatnonzero(violation > by).tolist()
        found += [(-float(f"{violation[n]:.6g}"), len(subsets[n]), subsets[n]) for n in broken]
    return [subset for _, _, subset in nsmallest(_MOST_PROPOSED, found)]


def among_all(point: "Point") -> list[Subset]:
    """The subsets of the most broken rows, of any family at all."""
    family, size = point.family, len(point.family.ground)
    if size > MOST_LISTED:
        cause = (
            "its form gives no proof that every row is kept, "
            f"and {size} members have too many subsets to try each"
        )
        remedy = (
            "bound the subset by card(W), and by ceil or max of sums over W, with no filter and no "
            "other index"
        )
        raise refusal(family, cause, remedy)
    memory = point.memory.setdefault("steps", Memory())
    if not memory.every_row:
        subsets = (own for n in range(size) for own in combinations(range(size), n + 1))
        memory.every_row = [_rows(family, own) for own in _batches(subsets)]
    return _worst(point, memory.every_row, 0.0)


def tightest_small(point: "Point") -> Rows:
    """Of the rows of the smallest subsets, those with the least slack. Each is given only once."""
    family, size = point.family, len(point.family.ground)
    if "small" not in point.memory:
        subsets = (own for n in range(size) for own in combinations(range(size), n + 1))
        parts = [_rows(family, own)[1] for own in _batches(islice(subsets, _MOST_SMALL))]
        point.memory["small"] = Rows.stacked(parts, len(point.columns))
    rows = point.memory["small"]
    order = np.argsort(-rows.violation(point.columns), kind="stable")
    point.memory["small"] = rows.pick(order[_MOST_TIGHT:])
    return rows.pick(order[:_MOST_TIGHT])


def refusal(family: CutFamily, cause: str, remedy: str) -> CodedError:
    message = f"{family.place}: min_cut cannot separate this family: {cause}"
    return CodedError(message, f"{remedy}; or register a separator of your own", "E606")
