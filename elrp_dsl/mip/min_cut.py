"""The separator `min_cut`: finds the most violated subsets without being told of any graph.

A subtour row's violation is a quadratic function of the subset: a constant, a term for each
member, and a term that is never negative for each pair. Those terms are read from the family's own
rows for the empty set, the single members and the pairs. Such a function is maximised by one
minimum cut. Rows that round, or otherwise depend on the subset in steps, go to `stepped_rows`.
"""

from collections.abc import Iterator
from itertools import combinations, compress
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from elrp_dsl.errors import InputError, TooLargeError
from elrp_dsl.mip import stepped_rows
from elrp_dsl.mip.keys import Array, Label
from elrp_dsl.mip.model import CutFamily
from elrp_dsl.mip.program import Rows
from elrp_dsl.mip.stepped_rows import Subset, Terms, refusal

if TYPE_CHECKING:
    from elrp_dsl.mip.separation import Point

_TRIALS = 8
_FORM = "write it as sum(x inside W) <= card(W) - 1 or sum(x leaving W) >= 1"


def separate(point: "Point") -> Iterator[list[Label]]:
    family = point.family
    found = _stepped(point) if family.has_steps else _most_violated(point)
    return ([family.ground[n] for n in subset] for subset in found)


def _stepped(point: "Point") -> list[Subset]:
    if point.family.has_indices or not _can_be_probed(point):
        return stepped_rows.among_all(point)
    trials, rows, _ = _probed(point)
    columns = (
        np.where(point.integer, point.columns.round(), point.columns)
        if point.is_whole
        else point.columns
    )
    excess = rows.violation(columns) - stepped_rows.constants(rows)
    terms, fits = _quadratic(excess, trials)
    return stepped_rows.separate(point, terms, fits and point.family.has_plain_weights)


def _can_be_probed(point: "Point") -> bool:
    """A row such as max(… for i in W) has no value for some probes, which are no rows of it."""
    if "probe" not in point.memory and "undefined" not in point.memory:
        try:
            _probed(point)
        except InputError as error:
            if isinstance(error, TooLargeError):
                raise
            if len(point.members) > stepped_rows.MOST_LISTED:
                cause = error.message.rpartition(": ")[2]
                remedy = (
                    "make it an inequality that has a value for every subset, even an empty one"
                )
                raise refusal(point.family, cause, remedy) from None
            point.memory["undefined"] = True
    return "probe" in point.memory


def _probed(point: "Point") -> tuple[Array, Rows, bool]:
    if "probe" not in point.memory:
        point.memory["probe"] = _probe(point.family, len(point.members))
    return point.memory["probe"]


def _quadratic(excess: Array, trials: Array) -> tuple[Terms, bool]:
    """The function with these values on the probes, and whether it also fits the trials."""
    size = trials.shape[1]
    empty, single = excess[0], excess[1 : size + 1] - excess[0]
    pair = np.zeros((size, size))
    first, second = np.triu_indices(size, 1)
    pair[first, second] = excess[size + 1 : -_TRIALS] - empty - single[first] - single[second]
    terms = Terms(empty, single, pair + pair.T)
    values = [terms.of(tuple(np.flatnonzero(trial))) for trial in trials]
    return terms, np.allclose(values, excess[-_TRIALS:], atol=1e-6 * (1 + np.abs(excess).max()))


def _most_violated(point: "Point") -> list[Subset]:
    family, size = point.family, len(point.members)
    trials, rows, takes_all = _probed(point)
    # The tolerances below are absolute, so tiny rows are brought up to size.
    weights = abs(rows.matrix) @ np.abs(point.columns[: rows.matrix.shape[1]])
    sides = np.abs(np.where(np.isfinite(rows.upper), rows.upper, rows.lower))
    excess = rows.violation(point.columns) / min(1.0, (weights + sides).max() or 1.0)
    terms, quadratic = _quadratic(excess, trials)
    scale = 1 + np.abs(excess).max()
    if family.lazy and not (quadratic and terms.pair.min(initial=0) > -1e-4 * scale):
        raise refusal(family, "its rows do not have the form of subtour constraints", _FORM)
    network = _Network(terms.single, terms.pair.clip(0))
    found = {network.best(inside=member) for member in range(size)}
    if tuple(range(size)) in found and not takes_all:
        # The filter rejects the whole set, so look among the subsets that leave a member out.
        for member in range(1, size):
            found |= {network.best(member, outside=0), network.best(0, outside=member)}
    # Building a row takes far longer than this test.
    broken = [subset for subset in sorted(found) if not quadratic or terms.of(subset) > 1e-7]
    if family.lazy and family.has_filter and point.is_whole and any(len(x) < size for x in broken):
        # The filter may reject the most violated subsets, and take a less violated one.
        return broken if stepped_rows.taken(family, broken) else _stepped(point)
    return broken


def _probe(family: CutFamily, size: int) -> tuple[Array, Rows, bool]:
    """The rows for the empty set, the members, the pairs and a few random subsets, unfiltered."""
    if family.has_indices:
        raise refusal(family, "it has other indices beside the subset", _FORM)
    trials = np.random.default_rng(0).random((_TRIALS, size)) < 0.5
    # Random subsets can all miss a term in three members, but the whole set holds every term.
    trials[0] = True
    few = [subset for n in range(3) for subset in combinations(family.ground, n)]
    subsets = [*few, *(list(compress(family.ground, trial)) for trial in trials)]
    _, rows = family.rows(subsets, filtered=False) if family.has_filter else family.rows(subsets)
    if (rows.lower == rows.upper).any():
        raise refusal(family, "it is an equation", _FORM)
    takes_all = not family.has_filter or bool(family.rows([family.ground])[1].size)
    return trials.astype(float), rows, takes_all


class _Network:
    """A cut with the subset on the source's side costs a constant less the subset's violation."""

    def __init__(self, single: Array, pair: Array) -> None:
        size = self.size = len(single)
        gain = single + pair.sum(axis=1) / 2
        capacity = np.zeros((size + 2, size + 2))
        capacity[:size, :size] = pair / 2
        capacity[size, :size], capacity[:size, size + 1] = gain.clip(0), (-gain).clip(0)
        # SciPy's flows are 32-bit integers.
        self.capacity = np.round(capacity * 2**28 / max(capacity.sum(), 1e-9)).astype(np.int32)

    def best(self, inside: int, outside: int | None = None) -> tuple[int, ...]:
        """The smallest of the most violated subsets that hold one member and not the other."""
        source, sink = self.size, self.size + 1
        capacity = self.capacity.copy()
        capacity[source, inside] = 2**29
        if outside is not None:
            capacity[outside, sink] = 2**29
        graph = csr_array(capacity)
        spare = (graph - maximum_flow(graph, source, sink).flow) > self.size
        reached = breadth_first_order(spare, source, return_predecessors=False)
        return tuple(sorted(reached[reached < source].tolist()))
