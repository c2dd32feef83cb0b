"""A family of rows that is too large to write down, and is evaluated on demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from elrp_dsl.runtime.evaluation import Frame
from elrp_dsl.runtime.labels import Array, as_labels
from elrp_dsl.runtime.linear import Relation
from elrp_dsl.runtime.sets import Set


class RowBlock(NamedTuple):
    """`matrix @ columns  sense  right`."""

    matrix: csr_array
    sense: str
    right: Array


def rows_of(r: Frame, relation: Relation, width: int) -> RowBlock:
    matrix, right = relation.difference.matrix(width), 0.0 - relation.difference.constants()
    require_finite(r, matrix, right)
    return RowBlock(matrix, relation.sense, right)


def require_finite(r: Frame, matrix: csr_array, constant: Array) -> None:
    """Solvers drop or reject what is not finite, and take 1e15 or more as not finite."""
    remedy = "give a finite value, below 1e15, to whatever multiplies a variable"
    bad = np.flatnonzero(~(np.abs(matrix.data) < 1e15))
    if len(bad):
        row = int(np.searchsorted(matrix.indptr, bad[0], side="right")) - 1
        raise r.error(row, f"a coefficient is {matrix.data[bad[0]]:g}", remedy)
    r.require(~np.isnan(constant), "infinite values cancel or are multiplied by 0", remedy)


@dataclass(frozen=True)
class CutFamily:
    start: Frame
    domain: Callable[[Frame], Frame]
    row: Callable[[Frame], Relation]
    width: int
    lazy: bool
    subset: str | None
    ground: Set | None
    separator: str | None

    @property
    def name(self) -> str:
        return self.start.statement.name

    def frame(self, subsets: Sequence[Sequence[int]]) -> Frame:
        """A row for each subset, which is given by its members' positions in the ground set."""
        if self.subset is None or self.ground is None:
            return self.start
        numbers = np.arange(len(subsets))
        owners = np.repeat(numbers, [len(subset) for subset in subsets])
        members = np.fromiter((n for subset in subsets for n in subset), np.intp, len(owners))
        r = self.start.each(Set([as_labels(numbers)], len(numbers)), self.subset)
        r.subsets = Set([as_labels(owners), self.ground.columns[0].take(members)], len(owners))
        return r

    def rows(self, subsets: Sequence[Sequence[int]] = ()) -> tuple[Frame, RowBlock]:
        """The family's rows for these subsets; without a subset binder, all its rows."""
        with np.errstate(all="ignore"):
            r = self.domain(self.frame(subsets))
            return r, rows_of(r, self.row(r), self.width)
