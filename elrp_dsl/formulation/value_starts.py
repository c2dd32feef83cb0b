"""Finds a start's values by name among a program's columns."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import eye_array

from elrp_dsl.formats.start_values import StartValues
from elrp_dsl.formulation.job import Job
from elrp_dsl.language.diagnostics import CodedError, suggest
from elrp_dsl.language.model import Variable
from elrp_dsl.mip.keys import Array
from elrp_dsl.mip.named_rows import NamedRows
from elrp_dsl.mip.program import Program, Rows
from elrp_dsl.prelude.faults import subscript

_WHOLE = 1e-5


def fixings(job: Job, start: StartValues, program: Program) -> Iterator[tuple[Rows, str | None]]:
    """Rows that fix all of the start, and then less of it, each with a note on what it frees."""
    given, implied = _columns(job, start, program)
    is_fractional = program.integer & (np.abs(given - given.round()) > _WHOLE)
    if is_fractional.any():
        name = program.column_name(int(is_fractional.argmax()))
        job.notes.append(
            f"The start's fractions for integer variables, such as {name}, are unused."
        )
    given = np.where(is_fractional, np.nan, np.where(program.integer, given.round(), given))
    stated = ~np.isnan(given)
    choices = {
        None: stated | implied,
        "The start's continuous values were chosen anew.": (stated | implied) & program.integer,
        "The start's nonzero integers were kept, and the rest chosen anew.": stated
        & program.integer,
    }
    values, sizes = np.nan_to_num(given), [0]
    for note, chosen in choices.items():
        if chosen.sum() not in sizes:
            sizes.append(chosen.sum())
            matrix = eye_array(program.width, format="csr")[np.flatnonzero(chosen)]
            yield Rows(matrix, values[chosen], values[chosen]), note


def _columns(job: Job, start: StartValues, program: Program) -> tuple[Array, Array]:
    """Each column's value, or NaN; and the columns that a result leaves out for being 0."""
    given, implied = np.full(program.width, np.nan), np.zeros(program.width, dtype=bool)
    names = start.values.keys() & program.variables.keys()
    foreign = []
    for name, values in start.values.items():
        if name not in names:
            if not (start.is_result and names):
                own = [x.name for x in job.spec.as_written.all(Variable)]
                message = f"{start.source}: {job.spec.name} has no variable {name}"
                raise CodedError(message, suggest(name, own, f"it has {', '.join(own)}"), "E605")
            foreign.append(name)
            continue
        first, keys = family = program.variables[name]
        implied[family.positions] = start.is_result
        # JSON writes the key 4 of an object as "4".
        columns = {tuple(map(str, key)): n for n, key in enumerate(keys, first)}
        columns |= {key: n for n, key in enumerate(keys, first)}  # type: ignore[misc]
        for key, value in values.items():
            if key in columns and not np.isnan(given[columns[key]]):
                message = f"{start.source}: {subscript(name, key)} is given a second time"
                raise CodedError(message, "keep one of the two", "E604")
            if key in columns:
                given[columns[key]] = value
            elif start.is_result:
                foreign.append(subscript(name, key))
            else:
                like = f"such as {subscript(name, keys.member(0))}" if keys else "none on this data"
                message = f"{start.source}: there is no {subscript(name, key)}"
                raise CodedError(message, f"its members are {like}", "E605")
    if foreign:
        more = f" and {len(foreign) - 1:,} more" * (len(foreign) > 1)
        job.notes.append(
            f"The start has values that the model has no place for: {foreign[0]}{more}."
        )
    return given, implied & np.isnan(given)


def obstacle(fixing: Rows, named: NamedRows) -> str | None:
    """A bound or a single row that the fixed values break, whatever the others are."""
    program, columns, values = named.program, fixing.matrix.indices, fixing.lower
    outside = (values < program.lower[columns] - _WHOLE) | (
        values > program.upper[columns] + _WHOLE
    )
    if outside.any():
        name = program.column_name(int(columns[outside.argmax()]))
        return f"{name} = {values[outside.argmax()]:g} is outside its bounds"
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[columns] = upper[columns] = values
    excess = program.rows.least_violation(lower, upper)
    return f"it breaks {named.name(int(excess.argmax()))[1]}" if (excess > _WHOLE).any() else None
