"""The linopy model that a generated module builds, and how it is put together."""

from dataclasses import dataclass, field
from typing import Any

import linopy
import numpy as np
import xarray as xr
from linopy.constraints import CSRConstraint
from linopy.csr import Grid
from scipy.sparse import csr_array

from elrp_dsl.runtime.cuts import CutFamily, RowBlock
from elrp_dsl.runtime.labels import Array
from elrp_dsl.runtime.sets import Set
from elrp_dsl.runtime.tables import Table

CONSTANT = ".one"
"""A variable fixed at 1, added only where linopy has no other place for a constant."""


@dataclass
class Definitions:
    """What the spec defines beyond linopy's variables and constraints, by the spec's names."""

    sets: dict[str, Set] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    families: dict[str, Set] = field(default_factory=dict)
    """The keys of each constraint family's rows."""
    cuts: list[CutFamily] = field(default_factory=list)
    contradictions: list[str] = field(default_factory=list)
    """Rows that no values can meet. Any one makes the model infeasible."""


class Model(linopy.Model):
    """A `linopy.Model` that also keeps the spec's sets, parameters and cut families in `spec`."""

    spec: Definitions

    def add_flat_variables(self, name: str, keys: Set, kind: str, lower: Any, upper: Any) -> None:
        def over_keys(values: Any) -> xr.DataArray:
            if not keys.columns:
                return xr.DataArray(values[0])
            return xr.DataArray(values, {keys.name: keys.coordinates[0]}, keys.name)

        binary, integer = kind == "binary", kind == "integer"
        variable = self.add_variables(
            over_keys(lower), over_keys(upper), name=name, binary=binary, integer=integer
        )
        if keys.columns:
            variable.data.coords.update(keys.coordinates[1])

    def add_flat_constraints(self, name: str, keys: Set, rows: RowBlock) -> None:
        grid = Grid({})
        if keys.columns:
            index, parts = keys.coordinates
            grid = Grid({keys.name: index}, dict(parts))
        matrix = _keep_empty_rows(rows.matrix, self._xCounter)
        family = CSRConstraint(matrix, np.arange(keys.size), rows.right, rows.sense, grid, self)
        self.add_constraints(family, name=name, freeze=True)

    def set_flat_objective(self, costs: Array, sense: str) -> None:
        # linopy takes an objective without terms as none at all.
        columns = np.flatnonzero(costs) if costs.any() else np.zeros(1, dtype=int)
        terms = xr.Dataset({"coeffs": ("_term", costs[columns]), "vars": ("_term", columns)})
        self.add_objective(linopy.LinearExpression(terms, self), sense=sense)


def _keep_empty_rows(matrix: csr_array, width: int) -> csr_array:
    """linopy leaves out a row with no entries, and keeps one whose only entry is 0."""
    empty = np.diff(matrix.indptr) == 0
    data, columns, starts = matrix.data, matrix.indices, matrix.indptr
    if empty.any():
        data, columns = (np.insert(part, starts[:-1][empty], 0) for part in (data, columns))
        starts = starts + np.concatenate([[0], np.cumsum(empty)])
    return csr_array((data, columns, starts), shape=(matrix.shape[0], width))
