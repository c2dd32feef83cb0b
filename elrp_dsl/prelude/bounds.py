"""How far the variables' bounds let an expression go, row by row: the source of every big M."""

from typing import Any

import numpy as np
import pandas as pd

from elrp_dsl.prelude.faults import DataError, subscript
from elrp_dsl.prelude.sets import ONCE, array, numbered, series
from elrp_dsl.prelude.sums import key_columns, require_present


class UnboundedError(DataError):
    variable: str
    side: str


def merged_terms(expression: Any, index: pd.Index) -> pd.Series:
    """The coefficients that are not 0, by row and by the variable's label."""
    labels, weights = expression.linear_terms()
    rows = np.zeros(len(labels), int)
    if expression.coord_dims:
        # linopy lists terms without their rows, which scaling each row by its number reveals.
        scaled = expression * series(np.arange(1.0, len(index) + 1), index)
        rows = np.rint(scaled.linear_terms()[1] / weights).astype(int) - 1
    merged = pd.Series(weights).groupby([rows, labels]).sum()
    return merged[merged != 0]


def upper_bound_of(expression: Any, given: Any = None, needed: bool = False) -> Any:
    """In each row. `given`, a binary or 1 less one, is taken to be 1. It is finite if `needed`."""
    index = expression.indexes[expression.coord_dims[0]] if expression.coord_dims else ONCE.index
    constants, found = require_present(expression, index), merged_terms(expression, index)
    signs = None if given is None else merged_terms(given, index).reindex(found.index).to_numpy()
    rows, labels = (found.index.get_level_values(n).to_numpy() for n in (0, 1))
    entries = rows, labels, found.to_numpy()
    most = row_maxima(expression.model, index, constants, entries, needed, signs)
    return series(most, index) if expression.coord_dims else most.item()


def row_maxima(
    m: Any, index: pd.Index, constants: np.ndarray, entries: Any, needed: bool, signs: Any = None
) -> np.ndarray:
    """`entries` are rows, labels and weights. A sign fixes its entry's variable at 1, or at 0."""
    rows, labels, weights = entries
    ends = np.zeros(len(rows))
    variables = [x for _, x in m.variables.items()]
    for x in variables:
        if (own := (labels >= x.range[0]) & (labels < x.range[1])).any():
            low, high = (b.to_numpy().ravel()[labels[own] - x.range[0]] for b in (x.lower, x.upper))
            ends[own] = np.where(weights[own] > 0, high, low)
    if signs is not None:
        ends = np.where(np.isnan(signs), ends, signs > 0)
    # A row whose limit is infinite never fails, whatever its variables.
    ends[np.isneginf(constants)[rows]] = 0
    for entry in np.flatnonzero(np.isinf(ends) & needed):
        x = next(x for x in variables if x.range[0] <= labels[entry] < x.range[1])
        use = subscript(x.name, [part[labels[entry] - x.range[0]] for part in key_columns(x)])
        side = "upper" if weights[entry] > 0 else "lower"
        message = f"{use} has no {side} bound, and the big M needs one"
        error = UnboundedError(message, f"give {x.name} a finite one", index, int(rows[entry]))
        error.variable, error.side = x.name, side
        raise error
    for row in np.flatnonzero(np.isposinf(constants) & needed):
        message = "a constant term is infinite, so no big M is large enough"
        raise DataError(message, "leave these members out with `if`", index, int(row))
    return constants + np.bincount(rows, weights * ends, len(index))


def lower_bound_of(expression: Any, needed: bool = False) -> Any:
    return -upper_bound_of(-expression, needed=needed)


def greatest_lead(expression: Any, *group: Any) -> pd.Series:
    """For each row, the most by which another row of its group can exceed it, or 0.

    No lead passes the rival's upper bound less the row's lower bound. So rivals are tried from the
    highest down, until that rules out the rest: at once, unless the rows share variables.
    """
    m, index = expression.model, expression.indexes[expression.coord_dims[0]]
    parts, size = [array(part) for part in group], len(index)
    groups = numbered(parts, [part[:0] for part in parts], (size, 0))[0]
    constants, found = require_present(expression, index), merged_terms(expression, index)
    rows, labels = (found.index.get_level_values(n).to_numpy() for n in (0, 1))
    weights, members = found.to_numpy(), np.bincount(groups)[groups]
    # A term that a whole group shares cancels in every lead.
    kept = found.groupby([groups[rows], labels, weights]).transform("size") < members[rows]
    rows, labels, weights = (own[kept.to_numpy()] for own in (rows, labels, weights))
    top = row_maxima(m, index, constants, (rows, labels, weights), needed=False)
    bottom = -row_maxima(m, index, -constants, (rows, labels, -weights), needed=False)
    order, starts = np.lexsort((-top, groups)), np.searchsorted(rows, np.arange(size + 1))
    first = np.searchsorted(groups[order], groups)

    def terms_of(sources: np.ndarray, targets: np.ndarray) -> pd.Series:
        counts = starts[sources + 1] - starts[sources]
        taken = np.arange(counts.sum()) + np.repeat(starts[sources + 1] - counts.cumsum(), counts)
        return pd.Series(weights[taken], np.repeat(targets, counts) * m.shape[1] + labels[taken])

    leads, unsettled = np.zeros(size), np.arange(size)
    for rank in range(size):
        unsettled = unsettled[rank < members[unsettled]]
        rivals = order[first[unsettled] + rank]
        may_lead = top[rivals] > bottom[unsettled] + leads[unsettled]
        unsettled, rivals = unsettled[may_lead], rivals[may_lead]
        if not len(unsettled):
            break
        gaps = terms_of(rivals, unsettled).sub(terms_of(unsettled, unsettled), fill_value=0)
        gaps, offsets = gaps[gaps != 0], np.zeros(size)
        offsets[unsettled] = constants[rivals] - constants[unsettled]
        entries = *np.divmod(gaps.index.to_numpy(), m.shape[1]), gaps.to_numpy()
        leads = np.maximum(leads, row_maxima(m, index, offsets, entries, needed=True))
    return series(leads, index)
