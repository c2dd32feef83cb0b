"""Finds the rows of a model's cut families that a point breaks."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from elrp_dsl.errors import InputError
from elrp_dsl.mip import min_cut, stepped_rows
from elrp_dsl.mip.keys import Array, Label
from elrp_dsl.mip.model import CutFamily, Model
from elrp_dsl.mip.program import Rows, integer_columns
from elrp_dsl.mip.registry import Registry
from elrp_dsl.prelude.faults import plain

# A lazy row must be broken by more than a solver's tolerance, or adding it would change nothing.
_LAZY_VIOLATION = 1e-5
_CUT_VIOLATION = 1e-3

Separator = Callable[["Point"], Iterable[Iterable[Any]]]

_SEPARATORS = Registry[Separator]("separator")
_SEPARATORS["min_cut"] = min_cut.separate


def register_separator(name: str) -> Callable[[Separator], Separator]:
    """Registers a function that proposes subsets, for a family that ends in `separate NAME`."""
    return _SEPARATORS.registering(name)


def cuts_wanted(node: int) -> bool:
    """Separation runs in Python, so deep in the tree it would cost more than it gains."""
    return node < 100 or node % 50 == 0


@dataclass(frozen=True, eq=False)
class Point:
    """What a separator is given: a solution, which may be fractional."""

    model: Model
    family: CutFamily
    columns: Array
    memory: dict[str, Any]
    """The separator's own, kept between its calls for this family."""

    @property
    def members(self) -> list[Label]:
        """The set that the subsets are drawn from."""
        return list(self.family.ground)

    @property
    def integer(self) -> Array:
        """Which columns are."""
        if "integer" not in self.memory:
            self.memory["integer"] = integer_columns(self.model)
        return self.memory["integer"]

    @property
    def is_whole(self) -> bool:
        """Whether it has whole values for all the integer variables, and so may be a solution."""
        own = self.columns[self.integer]
        return bool((np.abs(own - own.round()) <= 1e-4).all())

    def values(self, name: str) -> dict[tuple[Label, ...], float]:
        """A variable's or a `let`'s values by key, without the zeros."""
        table = self.model.spec.expression(name)
        if table is None:
            raise InputError(f"{self.family.place}: the spec has no variable {name}")
        found = table.evaluate(self.columns)
        rows = np.flatnonzero(np.abs(found) > 1e-9).tolist()
        return {table.keys.member(row): float(found[row]) for row in rows}


@dataclass
class Separation:
    model: Model
    families: Sequence[CutFamily]
    width: int
    added: Counter[str] = field(default_factory=Counter)
    _memory: dict[str, dict[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for family in self.families:
            self._memory[family.name] = {}
            if family.separator:
                self._separator(family)

    @property
    def has_lazy(self) -> bool:
        return any(family.lazy for family in self.families)

    def violated(
        self, point: Array, *, lazy_only: bool = False, units: Callable[[Rows], Array] | None = None
    ) -> Rows:
        """The spec's own rows: a separator only proposes where to look.

        `units` gives, for each of some rows, the amount in which its violation is measured.
        """
        found = []
        for family in self.families:
            if family.lazy or not lazy_only:
                rows = self._candidates(family, point)
                least = _LAZY_VIOLATION if family.lazy else _CUT_VIOLATION
                violation = rows.violation(point)
                broken = np.flatnonzero(violation > 0)
                rows, violation = rows.pick(broken), violation[broken]
                found.append(
                    rows.pick(np.flatnonzero(violation > least * (units(rows) if units else 1)))
                )
                self.added[family.name] += found[-1].size
        return Rows.stacked(found, self.width)

    def nearly_violated(self, point: Array) -> Rows:
        """Lazy rows that solutions like this one may break, and that it has not given before."""
        points = (
            Point(self.model, family, point, self._memory[family.name])
            for family in self.families
            if family.lazy and family.has_steps and family.separator == "min_cut"
        )
        return Rows.stacked([stepped_rows.tightest_small(own) for own in points], self.width)

    def listed_lazy_rows(self) -> Rows:
        """All the lazy rows that need no separator."""
        listed = [f for f in self.families if f.lazy and not f.separator]
        return Rows.stacked([family.rows()[1] for family in listed], self.width)

    def _separator(self, family: CutFamily) -> Separator:
        name, place = family.separator or "", family.place
        return _SEPARATORS.find(name, place)

    def _candidates(self, family: CutFamily, columns: Array) -> Rows:
        memory = self._memory[family.name]
        if not family.separator:
            if not memory:
                memory["rows"] = family.rows()[1]
            return memory["rows"]
        listed = self.proposed(family, columns)
        return family.rows(listed)[1] if listed else Rows.stacked([], self.width)

    def proposed(self, family: CutFamily, columns: Array) -> list[list[Label]]:
        """The subsets that the family's separator finds at a point."""
        point = Point(self.model, family, np.asarray(columns), self._memory[family.name])
        position = {member: n for n, member in enumerate(point.members)}
        proposed = self._separator(family)(point) or ()
        subsets = dict.fromkeys(_positions(family, subset, position) for subset in proposed)
        return [[family.ground[n] for n in subset] for subset in subsets if subset]


def _positions(
    family: CutFamily, subset: Iterable[Any], known: dict[Label, int]
) -> tuple[int, ...]:
    try:
        return tuple(sorted({known[plain(member)] for member in subset}))
    except (KeyError, TypeError):
        raise InputError(
            f"{family.place}: the separator {family.separator} gave {subset!r:.60}, "
            f"which is no subset that {family.subset} ranges over",
            "give each subset as a list of `point.members`",
        ) from None
