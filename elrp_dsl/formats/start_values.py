"""A start that gives variables their values by name: an earlier result, or a part of a solution."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from elrp_dsl.language.diagnostics import CodedError

_SHAPE = 'write {"x": [[key, …, value], …], "z": value}'


@dataclass(frozen=True)
class StartValues:
    source: str
    values: Mapping[str, Mapping[tuple[Any, ...], float]]
    is_result: bool = False
    """A result leaves its zeros out, and may come from another spec or other data."""


def start_values(given: object, source: str) -> StartValues:
    """From a result's JSON, or from an object that holds only values."""
    if not isinstance(given, Mapping):
        raise _malformed(f"{source}: a start must be a JSON object")
    is_result, values = isinstance(given.get("status"), str), given
    inner = given.get("values")
    if is_result or (isinstance(inner, Mapping) and len(given) == 1):
        values = inner if isinstance(inner, Mapping) else {}
    if not values:
        status = f" (its status is {given['status']!r:.40})" if is_result else ""
        remedy = "start from a result that has a solution" if is_result else _SHAPE
        raise _malformed(f"{source}: the start holds no values{status}", remedy)
    found = {str(name): _by_key(own, f"{source}: {name!s:.60}") for name, own in values.items()}
    return StartValues(source, found, is_result)


def _by_key(given: Any, place: str) -> dict[tuple[Any, ...], float]:
    found: dict[tuple[Any, ...], float] = {}
    for number, (*key, value) in enumerate(_rows(given, place), 1):
        where = f"{place}, row {number}" if key else place
        if not isinstance(value, Real) or not abs(value) < 1e300 or math.isnan(value):  # type: ignore[operator]
            raise _malformed(f"{where}: the value {value!r:.40} is not a finite number")
        if not all(label is None or isinstance(label, str | Real) for label in key):
            raise _malformed(f"{where}: a key holds numbers and texts, not {key!r:.40}")
        if tuple(key) in found:
            raise _malformed(f"{where}: this key is given a second time", "keep one of the two")
        found[tuple(key)] = float(value)
    return found


def _rows(given: Any, place: str) -> Iterator[list[Any]]:
    if hasattr(given, "items"):
        yield from ([*(k if isinstance(k, tuple) else (k,)), own] for k, own in given.items())
    elif not isinstance(given, list | tuple):
        yield [given]
    else:
        for number, row in enumerate(given, 1):
            if not isinstance(row, list | tuple) or not row:
                raise _malformed(f"{place}, row {number}: this is no row [key, …, value]")
            yield list(row)


def _malformed(message: str, remedy: str = _SHAPE) -> CodedError:
    return CodedError(message, remedy, "E604")
