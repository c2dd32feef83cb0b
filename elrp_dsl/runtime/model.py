"""The linopy model that a generated module builds, and how it is put together."""

from dataclasses import dataclass, field
from typing import NamedTuple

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


class ColumnBlock(NamedTuple):
    keys: Set
    kind: str
    lower: Array
    upper: Array


class Goal(NamedTuple):
    """An objective. Its constant is the cost of the variable that is fixed at 1."""

    name: str
    costs: Array
    maximize: bool

    def value(self, point: Array) -> float:
        return float(self.costs @ point)


@dataclass
class Definitions:
    """What the spec defines, by its names and as it was built; linopy's model shares the arrays."""

    sets: dict[str, Set] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    columns: dict[str, ColumnBlock] = field(default_factory=dict)
    rows: dict[str, tuple[Set, RowBlock]] = field(default_factory=dict)
    """Each constraint family's keys and rows."""
    costs: Array = field(default_factory=lambda: np.zeros(0))
    sense: str = "min"
    goals: list[Goal] = field(default_factory=list)
    """The objectives, by priority. `costs` and `sense` are those of the first."""
    cuts: list[CutFamily] = field(default_factory=list)
    contradictions: list[str] = field(default_factory=list)
    """Rows that no values can meet. Any one makes the model infeasible."""


class Model(linopy.Model):
    """A `linopy.Model` that also keeps the spec's sets, parameters and cut families in `spec`."""

    spec: Definitions
    _level = 0

    @staticmethod
    def of(spec: Definitions) -> "Model":
        model = Model()
        model.spec = spec
        for name, columns in spec.columns.items():
            model._add_flat_variables(name, *columns)
        model._set_flat_objective(spec.costs, spec.sense)
        for name, (keys, rows) in spec.rows.items():
            model._add_flat_constraints(name, keys, rows)
        return model

    def next_objective(self) -> bool:
        """After a solve, holds the objective at its value and turns to the spec's next, if any."""
        if self._level + 1 >= len(self.spec.goals):
            return False
        if (value := self.objective.value) is None or not np.isfinite(value):
            raise ValueError("solve the model before turning to its next objective")
        done, goal = self.spec.goals[self._level : self._level + 2]
        sense = ">=" if done.maximize else "<="
        self.add_constraints(self.objective.expression, sense, value, name=done.name)
        self._set_flat_objective(goal.costs, "max" if goal.maximize else "min")
        self._level += 1
        return True

    def _add_flat_variables(
        self, name: str, keys: Set, kind: str, lower: Array, upper: Array
    ) -> None:
        def over_keys(values: Array) -> xr.DataArray:
            if not keys.columns:
                return xr.DataArray(values[0])
            return xr.DataArray(values, {keys.name: keys.coordinates[0]}, keys.name)

        binary, integer = kind == "binary", kind == "integer"
        variable = self.add_variables(
            over_keys(lower), over_keys(upper), name=name, binary=binary, integer=integer
        )
        if keys.columns:
            variable.data.coords.update(keys.coordinates[1])

    def _add_flat_constraints(self, name: str, keys: Set, rows: RowBlock) -> None:
        grid = Grid({})
        if keys.columns:
            index, parts = keys.coordinates
            grid = Grid({keys.name: index}, dict(parts))
        matrix = _keep_empty_rows(rows.matrix, self._xCounter)
        family = CSRConstraint(matrix, np.arange(keys.size), rows.right, rows.sense, grid, self)
        self.add_constraints(family, name=name, freeze=True)

    def _set_flat_objective(self, costs: Array, sense: str) -> None:
        # linopy takes an objective without terms as none at all.
        columns = np.flatnonzero(costs) if costs.any() else np.zeros(1, dtype=int)
        terms = xr.Dataset({"coeffs": ("_term", costs[columns]), "vars": ("_term", columns)})
        self.add_objective(linopy.LinearExpression(terms, self), overwrite=True, sense=sense)


def _keep_empty_rows(matrix: csr_array, width: int) -> csr_array:
    """linopy leaves out a row with no entries, and keeps one whose only entry is 0."""
    empty = np.diff(matrix.indptr) == 0
    data, columns, starts = matrix.data, matrix.indices, matrix.indptr
    if empty.any():
        data, columns = (np.insert(part, starts[:-1][empty], 0) for part in (data, columns))
        starts = starts + np.concatenate([[0], np.cumsum(empty)])
    return csr_array((data, columns, starts), shape=(matrix.shape[0], width))
