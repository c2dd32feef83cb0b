"""Says where in the spec a generated module failed: the statement, and the members at hand."""

import ast
import traceback
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from elrp_dsl.codegen.module import Generated
from elrp_dsl.codegen.statements import Paragraph
from elrp_dsl.errors import InputError, TooLargeError
from elrp_dsl.language import model as m
from elrp_dsl.language.diagnostics import CodedError
from elrp_dsl.language.printing import written
from elrp_dsl.mip.keys import Keys
from elrp_dsl.mip.memory import REMEDY
from elrp_dsl.prelude.faults import shown

# A generated module goes to people who have no manual, so its own errors carry no codes.
_CODES = {
    "row_maxima": "E217",
    **dict.fromkeys(["point_numbers", "interpolated", "enough"], "E601"),
    **dict.fromkeys(["place_in", "neighbour_in", "end_member"], "E602"),
    "some": "E603",
}
"""By the function that raised the error, or the last name of the helper assertion that failed."""


def row_of(statement: m.Statement, key: Iterable[Any], names: Iterable[str] | None = None) -> str:
    pairs = zip(map(written, statement.domain.key) if names is None else names, key, strict=False)
    members = ", ".join(f"{name} = {shown(member)}" for name, member in pairs)
    name = written(statement.origin or statement.name)
    return f"{statement.span.place}: in {name}" + f", at {members}" * bool(members)


def in_spec_terms(
    error: Any, generated: Generated, module: Any, statement: m.Statement | None
) -> InputError:
    """`statement` is the one to name if the traceback leads through none."""
    at_fault, names = statement, None
    key: tuple[Any, ...] = ()
    index, row = getattr(error, "index", None), getattr(error, "row", 0)
    if family := getattr(error, "family", None):
        at_fault = next(x.statement for x in generated.paragraphs if x.statement.name == family)
    if index is not None and not (at_fault and getattr(at_fault, "subset", None)):
        key = Keys(index).member(row)
    lines, raisers = dict(_paragraphs_by_line(generated)), []
    for frame, line in traceback.walk_tb(error.__traceback__):
        raisers += [frame.f_code.co_name] * (frame.f_code.co_name != "require")
        if frame.f_globals is vars(module) and (paragraph := lines.get(line)):
            at_fault, rows = paragraph.statement, _rows_with(index, frame.f_locals.values())
            if rows is not None:
                names = [paragraph.indices.get(column, column) for column in rows]
                key = tuple(column.iloc[row] for _, column in rows.items())
    place = f"{row_of(at_fault, key, names)}: " if at_fault else ""
    if isinstance(error, MemoryError):
        return TooLargeError(f"{place}{str(error) or 'out of memory'}", REMEDY)
    for x in (paragraph.statement for paragraph in generated.paragraphs):
        if x.origin and x.name == getattr(error, "variable", None):
            message = f"{x.description} has no {error.side} bound, which the big M needs"
            return CodedError(place + message, "give its variables finite bounds", "E217")
    if isinstance(at_fault, m.Assertion) and at_fault.origin and raisers[-1] == "build":
        raisers.append(at_fault.name.rpartition(".")[2])
    if code := _CODES.get(raisers[-1]):
        return CodedError(place + error.message, error.remedy or None, code)
    return InputError(place + error.message, error.remedy or None)


def _rows_with(index: pd.Index | None, candidates: Iterable[Any]) -> pd.DataFrame | None:
    if index is None:
        return None
    frames = [rows for rows in candidates if isinstance(rows, pd.DataFrame)]
    alike = (rows for rows in frames if rows.index.name == index.name and rows.index.equals(index))
    return next((rows for rows in frames if rows.index.is_(index)), next(alike, None))


def _paragraphs_by_line(generated: Generated) -> Iterator[tuple[int, Paragraph]]:
    """Formatting moves lines, and keeps the statements and their order."""
    functions = (x for x in ast.parse(generated.source).body if isinstance(x, ast.FunctionDef))
    nodes = _flattened(next(x for x in functions if x.name == "build").body)
    node = next(nodes)
    for paragraph in generated.paragraphs:
        for own in ast.parse("\n".join(paragraph.lines)).body:
            while ast.dump(node) != ast.dump(own):
                node = next(nodes)
            yield from (
                (line, paragraph) for line in range(node.lineno, (node.end_lineno or 0) + 1)
            )
            node = next(nodes)


def _flattened(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    for node in body:
        is_plan = isinstance(node, ast.FunctionDef) and node.name == "plan_tables"
        yield from node.body if is_plan else [node]  # type: ignore[attr-defined]
