"""What each solver's adapter offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from importlib import import_module
from typing import Any, ClassVar, Protocol

from elrp_dsl.deadline import Deadline
from elrp_dsl.errors import InputError
from elrp_dsl.mip.keys import Array
from elrp_dsl.mip.options import Options, Outcome
from elrp_dsl.mip.program import Program, Rows


class RowSource(Protocol):
    """Gives the cuts and lazy rows that a point breaks."""

    @property
    def has_lazy(self) -> bool: ...

    def violated(self, point: Array, *, lazy_only: bool = False) -> Rows: ...

    def nearly_violated(self, point: Array) -> Rows: ...


class Backend(ABC):
    """A program, loaded in a solver. Close it, since it may hold a licence."""

    TIGHT: ClassVar[Mapping[str, Any]]
    """The solver's options for tight tolerances."""
    NO_PRESOLVE: ClassVar[Mapping[str, Any]]
    IN_COST_UNITS: ClassVar[tuple[str, ...]]
    """Its options that are amounts of the objective, in lower case."""

    def __init__(self, program: Program, options: Options) -> None:
        self.program = program
        self.options = options
        self.is_mip = bool(program.integer.any())

    def close(self) -> None:  # noqa: B027  (most solvers hold nothing but memory)
        pass

    @abstractmethod
    def duals(self) -> Array:
        """As in `Outcome`, for all its rows, once an LP is solved with `options.relax`."""

    @abstractmethod
    def add_rows(self, rows: Rows) -> None: ...

    @abstractmethod
    def solve(
        self, deadline: Deadline, start: Array | None = None, separation: RowSource | None = None
    ) -> Outcome:
        """`unbounded` here means infeasible or unbounded. No point returned breaks a lazy row."""


def backend_for(solver: str) -> type[Backend]:
    try:
        return import_module(f"elrp_dsl.mip.backends.{solver}").BACKEND
    except ModuleNotFoundError as error:
        remedy = f"install it with: pip install {error.name}"
        raise InputError(f"the solver {solver} needs the package {error.name}", remedy) from None


def refused_option(solver: str, name: str, value: Any) -> InputError:
    return InputError(
        f"{solver} does not accept the option {name}={value}",
        f"check its name and its range in the documentation of {solver}",
    )
