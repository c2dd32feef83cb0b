"""HiGHS, fed with SciPy matrices and kept to the clock."""

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from elrp_dsl.routing.exact.clock import Clock
from elrp_dsl.routing.exact.master import Flags, Floats

Status = highspy.HighsModelStatus

SLICE = 0.5
"""Seconds of simplex between two looks at the clock."""


def new_solver(**options: float | str) -> highspy.Highs:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    for name, value in options.items():
        solver.setOptionValue(name, value)
    return solver


def _entries(matrix: csr_array | NDArray) -> tuple[int, NDArray, NDArray, Floats]:
    matrix = csr_array(matrix)
    starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, indices, matrix.data.astype(float)


def add_rows(solver: highspy.Highs, lower: Floats, upper: Floats, matrix: csr_array) -> None:
    solver.addRows(len(lower), lower, upper, *_entries(matrix))


def add_columns(
    solver: highspy.Highs,
    cost: Floats,
    lower: Floats,
    upper: Floats,
    transposed: csr_array | NDArray | None = None,
) -> None:
    transposed = csr_array((len(cost), 1)) if transposed is None else transposed
    solver.addCols(len(cost), cost, lower, upper, *_entries(transposed))


def chosen(flags: Flags, first: int = 0) -> tuple[int, NDArray[np.int32]]:
    """A set of rows or columns, as HiGHS takes it."""
    indices = (np.flatnonzero(flags) + first).astype(np.int32)
    return len(indices), indices


def run_simplex(solver: highspy.Highs, clock: Clock) -> Status:
    """Solve in slices, each of which goes on from the last one's basis."""
    seconds = SLICE
    while True:
        clock.check()
        solver.setOptionValue("time_limit", solver.getRunTime() + min(seconds, clock.remaining()))
        solver.run()
        if solver.getModelStatus() != Status.kTimeLimit:
            return solver.getModelStatus()
        seconds *= 1.1


def run_mip(solver: highspy.Highs, clock: Clock, seconds: float) -> Status:
    def interrupt(event: highspy.HighsCallbackEvent) -> None:
        if clock.remaining() == 0:
            event.interrupt()

    solver.cbMipInterrupt.subscribe(interrupt)
    solver.setOptionValue("time_limit", min(seconds, clock.remaining()))
    solver.run()
    return solver.getModelStatus()
