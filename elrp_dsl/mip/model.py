"""What the solvers need of a built model, besides its rows and columns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from scipy.sparse import csr_array

from elrp_dsl.mip.keys import Array, Keys, Label

if TYPE_CHECKING:
    from elrp_dsl.mip.program import Rows


class Expression(NamedTuple):
    """A variable or a `let`: `matrix @ columns + constant`, with a row for each key."""

    keys: Keys
    matrix: csr_array
    constant: Array

    def evaluate(self, point: Array) -> Array:
        return self.matrix @ point[: self.matrix.shape[1]] + self.constant


@dataclass(frozen=True)
class CutFamily:
    """Rows that are added when they are broken."""

    name: str
    place: str
    """With its name, as a message begins."""
    lazy: bool
    rows: Callable[..., tuple[Keys, "Rows"]]
    """For a list of subsets; with no subset binder, all. `filtered=False` ignores a filter."""
    separator: str | None = None
    subset: str | None = None
    ground: Sequence[Label] = ()
    """The members that subsets are drawn from."""
    has_indices: bool = False
    """Besides the subset."""
    has_filter: bool = False
    has_steps: bool = False
    """These four are the forms of `codegen.subset_forms`."""
    is_subadditive: bool = False
    has_plain_weights: bool = True
    takes_parts_from: float = math.inf


class Definitions(Protocol):
    cuts: list[CutFamily]
    contradictions: list[str]
    cautions: list[str]
    origins: dict[str, tuple[str, int]]
    """Rows or bounds that no values can meet. Any one makes the model infeasible."""

    def expression(self, name: str) -> Expression | None: ...

    def members(self, name: str) -> Array | None:
        """A parameter's values, in the order of its keys."""


class Model(Protocol):
    """The `linopy.Model` of a generated module, as `codegen.execution` gives it."""

    spec: Definitions
    objectives: dict[str, tuple[Any, str]]

    @property
    def variables(self) -> Any: ...

    @property
    def constraints(self) -> Any: ...
