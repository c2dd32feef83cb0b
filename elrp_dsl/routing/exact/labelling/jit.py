"""How the kernels are compiled.

They allocate nothing, so reference counting is off: it would dominate their inner loops.
"""

from numba import njit

kernel = njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
"""For functions that Python calls."""

inlined = njit(
    error_model="numpy",
    forceinline=True,
    no_cpython_wrapper=True,
    no_cfunc_wrapper=True,
    _nrt=False,
)
"""For functions that only kernels call."""
