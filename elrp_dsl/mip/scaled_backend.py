"""A solver that is given the scaled program, and answers in the program's own units."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from elrp_dsl.deadline import Deadline, Progress
from elrp_dsl.mip.backend import Backend, RowSource, backend_for
from elrp_dsl.mip.keys import Array
from elrp_dsl.mip.options import PROOF_GAP, Options, Outcome, judged
from elrp_dsl.mip.program import Program, Rows
from elrp_dsl.mip.scaling import Scaling
from elrp_dsl.mip.separation import Separation
from elrp_dsl.mip.units import DUST

_FAINT_COST = 1e-5
_DROPPED = 2e-9
"""Solvers take a coefficient up to 1e-9 for zero."""


class ScaledBackend:
    def __init__(self, program: Program, options: Options, scaling: Scaling) -> None:
        self.program, self.scaling = program, scaling
        self._scaled, self._row_units, self._unit = scaling.program(program)
        kind, native = backend_for(options.solver), dict(options.native)
        for name in native:
            if name.lower() in kind.IN_COST_UNITS and self._unit != 1:
                with suppress(TypeError, ValueError):
                    native[name] = float(native[name]) / self._unit
        self._backend: Backend = kind(self._scaled, replace(options, native=native))

    def close(self) -> None:
        self._backend.close()

    def add_rows(self, rows: Rows) -> None:
        scaled, units = self.scaling.rows(rows, self.program)
        self._row_units = np.concatenate([self._row_units, units])
        self._backend.add_rows(scaled)

    def duals(self) -> Array:
        return self._backend.duals() * self._unit / self._row_units

    def solve(
        self, deadline: Deadline, start: Array | None = None, separation: Separation | None = None
    ) -> Outcome:
        """A bound that the solver could not have proven is lowered or dropped, with a note."""
        units, unit = self.scaling.units, self._unit

        def report(progress: Progress) -> None:
            deadline.report(*(f and f * unit for f in (progress.objective, progress.bound)))

        source: RowSource | None = separation and _ScaledRows(
            separation, self.scaling, self.program
        )
        own = replace(deadline, listener=report, latest=(None, None))
        found = self._backend.solve(own, None if start is None else start / units, source)
        notes = found.notes
        if dropped := self._dropped_terms():
            found, notes = replace(found, status="no_solution", bound=None), dropped
        if found.status in ("infeasible", "unbounded"):
            return found
        if found.bound is not None and found.point is not None:
            found, faint = self._allowing_for_faint_costs(found)
            notes += faint
        objective, bound = (f and f * unit for f in (found.objective, found.bound))
        point = None if found.point is None else found.point * units
        return replace(judged(objective, bound, point, self.program.maximize, unit), notes=notes)

    def _dropped_terms(self) -> tuple[str, ...]:
        scaled, matrix = self._scaled, self._scaled.rows.matrix
        small = np.flatnonzero(np.abs(matrix.data) < _DROPPED)
        sizes, columns = np.abs(matrix.data[small]), matrix.indices[small]
        reach = np.maximum(np.abs(scaled.lower), np.abs(scaled.upper))[columns]
        matters = np.where(np.isinf(reach), sizes > DUST, reach > 1e-7 / sizes.clip(1e-300))
        if not matters.any():
            return ()
        row = int(np.searchsorted(matrix.indptr, small[matters][0], side="right")) - 1
        name, term = scaled.row_name(row), scaled.column_name(int(columns[matters][0]))
        return (
            f"Nothing is proven: in {name}, the coefficient of {term} is too small beside the "
            "others for a solver to see.",
        )

    def _allowing_for_faint_costs(self, found: Outcome) -> tuple[Outcome, tuple[str, ...]]:
        """The solver may have left a column of a faint cost anywhere in its range."""
        scaled, sign = self._scaled, -1 if self._scaled.maximize else 1
        faint = np.flatnonzero((scaled.costs != 0) & (np.abs(scaled.costs) < _FAINT_COST))
        costs = sign * scaled.costs[faint]
        gains = costs * (
            found.point[faint] - np.where(costs > 0, scaled.lower[faint], scaled.upper[faint])
        )
        gains[np.isinf(gains) & (np.abs(costs) < 1e-16 * np.abs(scaled.costs).max(initial=0))] = 0
        if gains.sum() <= PROOF_GAP * abs(found.objective or 0.0) / 2:
            return found, ()
        name = scaled.column_name(int(faint[gains.argmax()]))
        note = f"The bound is weaker: beside the other costs, a solver cannot see that of {name}."
        return replace(found, bound=found.bound - sign * gains.sum()), (note,)


@dataclass(frozen=True, eq=False)
class _ScaledRows:
    separation: Separation
    scaling: Scaling
    program: Program

    @property
    def has_lazy(self) -> bool:
        return self.separation.has_lazy

    def violated(self, point: Array, *, lazy_only: bool = False) -> Rows:
        scaling = self.scaling
        rows = self.separation.violated(
            point * scaling.units, lazy_only=lazy_only, units=scaling.row_units
        )
        return scaling.rows(rows, self.program)[0]

    def nearly_violated(self, point: Array) -> Rows:
        rows = self.separation.nearly_violated(point * self.scaling.units)
        return self.scaling.rows(rows, self.program)[0]
