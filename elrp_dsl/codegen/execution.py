"""Runs a generated module without writing it. Solving has no other way to build a model."""

import linecache
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import eye_array

from elrp_dsl.codegen import subset_forms
from elrp_dsl.codegen.faults import in_spec_terms, row_of
from elrp_dsl.codegen.module import Generated, generate
from elrp_dsl.language import model as m
from elrp_dsl.language.printing import written
from elrp_dsl.language.source import Span
from elrp_dsl.mip.keys import Array, Keys
from elrp_dsl.mip.memory import BYTES_PER_NONZERO
from elrp_dsl.mip.model import CutFamily, Expression
from elrp_dsl.mip.program import Rows


def build(spec: m.Spec, data: Mapping[str, Any], memory_limit: float | None = None) -> Any:
    """The module's model, with its `spec`. Every fault names its statement and its members."""
    return _Run(spec, data, memory_limit).model


def evaluate(spec: m.Spec, data: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    """These sets and parameters: a list of members, a value, or a series on its keys."""
    run, found = _Run(_part(spec, names), data, None), {}
    for name in names:
        found[name] = value = run.defined(name)
        if isinstance(value, pd.DataFrame):
            found[name] = value.index.tolist()
        elif hasattr(value, "dims"):
            found[name] = pd.Series(
                value.values.tolist(), pd.Index(value.indexes[value.dims[0]].tolist())
            )
    return found


def tabulate(
    spec: m.Spec, data: Mapping[str, Any], names: Collection[str]
) -> dict[str, tuple[list[Any], list[Any]]]:
    """The keys and the values of these indexed parameters. Assertions among them are tested."""
    run = _Run(_part(spec, names), data, None)
    found = {x.name: run.defined(x.name) for x in spec.all(m.Param) if x.name in names}
    return {n: (x.indexes[x.dims[0]].tolist(), x.values.tolist()) for n, x in found.items()}


def _part(spec: m.Spec, names: Collection[str]) -> m.Spec:
    """These statements, and those that they rest on."""
    needed = set(names)
    for statement in reversed(spec.statements):
        needed |= statement.uses if statement.name in needed else set()
    return replace(spec, statements=tuple(x for x in spec.statements if x.name in needed))


class _Run:
    def __init__(
        self, spec: m.Spec, data: Mapping[str, Any], limit: float | None, *, strict: bool = False
    ) -> None:
        self._given, self._strict = (spec, data, limit), strict
        # Specs compare by meaning, but a module also quotes its statements.
        places = tuple(statement.span for statement in spec.statements)
        self._generated, self._module = _module(spec, places, strict)
        with self._explained():
            self.model = self._module.build(data, limit)
        self.model.spec = self
        self.cuts = [self._family(x) for x in spec.all(m.Constraint) if x.role != "constraint"]
        self.contradictions = list(self._contradictions(spec))
        self.cautions = list(self._cautions(spec))
        self.origins = {name: (x.name, len(x.domain.key)) for name, x in spec.sources.items()}
        """For each family of a linearisation: the statement, and its number of indices."""

    def defined(self, name: str) -> Any:
        identifier = self._generated.identifiers.get(name)
        if identifier is None or identifier in self.model.defined:
            return self.model.defined.get(identifier)
        return self._plan_tables.get(identifier)

    def members(self, name: str) -> Array | None:
        is_parameter = any(x.name == name for x in self._given[0].all(m.Param))
        return np.atleast_1d(np.asarray(self.defined(name))) if is_parameter else None

    def expression(self, name: str) -> Expression | None:
        if name in self.model.variables:
            variable, width = self.model.variables[name], self.model.shape[1]
            matrix = eye_array(variable.size, width, k=variable.range[0], format="csr")
            return Expression(Keys.of(variable), matrix, np.zeros(variable.size))
        found = self.defined(name)
        if name in self.model.objectives:
            keys = Keys(None)
        elif isinstance(found, self._module.Let):
            keys, found = Keys(found.keys.index if found.keys.shape[1] else None), found.expression
        else:
            return None
        with self._module.v1_semantics(), self._added(found <= 0) as added:
            rows = Rows.of(added)
        return Expression(keys, rows.matrix, -rows.upper)

    @cached_property
    def _plan_tables(self) -> dict[str, Any]:
        with self._explained():
            return self.model.defined.get("plan_tables", dict)()

    @contextmanager
    def _added(self, rows: Any) -> Iterator[Any]:
        """linopy gives the matrix only of rows that are in a model."""
        added = self.model.add_constraints(rows, name=".asked", freeze=True)
        try:
            yield added
        finally:
            self.model.remove_constraints(".asked")

    def _family(self, family: m.Constraint) -> CutFamily:
        place, rows = f"{family.span.place}: in {family.name}", partial(self._family_rows, family)
        found = CutFamily(family.name, place, family.role == "lazy", rows, family.separator)
        if family.subset is None:
            return found
        return replace(
            found,
            subset=written(family.subset[0]),
            ground=self.defined(f"{family.name}.ground").iloc[:, 0].tolist(),
            has_indices=bool(family.domain.binders),
            has_filter=family.domain.condition is not None,
            has_steps=subset_forms.has_steps(family),
            is_subadditive=subset_forms.is_subadditive(family, self._given[0]),
            has_plain_weights=subset_forms.has_plain_weights(family, self._given[0]),
            takes_parts_from=subset_forms.takes_parts_from(family),
        )

    def _family_rows(self, family: m.Constraint, *subsets: Any, **more: Any) -> tuple[Keys, Rows]:
        with (
            self._explained(family),
            self._added(self.model.cuts[family.name](*subsets, **more)) as added,
        ):
            self._module.false_rows(added)
            return Keys.of(added), Rows.of(added)

    def _cautions(self, spec: m.Spec) -> Iterator[str]:
        for x in spec.all(m.Assertion):
            if x.advisory and (failed := self.defined(x.name)):
                key = () if failed.index is None else Keys(failed.index).member(failed.row)
                yield f"{row_of(x, key)}: {failed.message}"

    def _contradictions(self, spec: m.Spec) -> Iterator[str]:
        for x in spec.statements:
            if isinstance(x, m.Variable):
                table = self.model.variables[x.name]
                arrays = table.data.variables
                false = np.flatnonzero(arrays["lower"].values > arrays["upper"].values)
                cause = "its lower bound is above its upper bound"
            elif x.name in self.model.false_rows:
                table, false = self.model.constraints[x.name], self.model.false_rows[x.name]
                sign, right = (side.values.flat[false[0]] for side in (table.sign, table.rhs))
                cause = f"the row has no variables, and 0 {sign} {right + 0:g} is false"
            else:
                continue
            if len(false):
                more = f" (and {len(false) - 1} more)" * (len(false) > 1)
                yield f"{row_of(x, Keys.of(table).member(false[0]))}: {cause}{more}"

    @contextmanager
    def _explained(self, statement: m.Statement | None = None) -> Iterator[None]:
        try:
            yield
        except (self._module.DataError, MemoryError) as error:
            raise in_spec_terms(error, self._generated, self._module, statement) from None
        except ValueError as error:
            if "NaN" not in str(error):
                raise
            # linopy does not say where it found NaN. A module that tests every step does.
            if not self._strict:
                _Run(*self._given, strict=True)
            found = self._module.DataError("infinite values cancel or are multiplied by 0")
            found = found.with_traceback(error.__traceback__)
            raise in_spec_terms(found, self._generated, self._module, statement) from None


@lru_cache(maxsize=32)
def _module(spec: m.Spec, places: tuple[Span, ...], strict: bool) -> tuple[Generated, Any]:
    generated = generate(spec, strict=strict)
    source, name = generated.source, spec.name
    file = f"<generated {name}.py>"
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    module: Any = ModuleType(name)
    exec(compile(source, file, "exec"), module.__dict__)
    module.Model = _watched(module)
    module.warn_of = lambda caution: None  # A job tells of them in the spec's own terms.
    return generated, module


def _watched(module: Any) -> type:
    class Model(module.Model):
        """Counts its nonzeros, and says where a side is infinite."""

        nonzeros = 0

        def add_constraints(self, lhs: Any, *arguments: Any, **keywords: Any) -> Any:
            if self.defined and keywords.get("name") != ".asked":
                return super().add_constraints(lhs, *arguments, **keywords)
            try:
                added = super().add_constraints(lhs, *arguments, **keywords)
            except ValueError:
                module.require_sides(
                    lhs.rhs.values.ravel(), lhs.sign.values.flat[0][0], Keys.of(lhs).labels
                )
                raise
            if not self.defined and module.MEMORY_LIMIT.get() is not None:
                self.nonzeros += added.to_matrix(self.variables.label_index)[0].nnz
                what = f"the model reaches {self.nonzeros:,} nonzeros"
                module.require_room(what, self.nonzeros * BYTES_PER_NONZERO)
            return added

        warn_user_of_lazy_rows = module.Model.warn_of_lazy_rows

        def warn_of_lazy_rows(self, *names: str) -> None:
            """`solve` adds them."""

    return Model
