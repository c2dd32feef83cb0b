"""The arguments and options that several commands share."""

import math
import os
import runpy
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from elrp_dsl.errors import InputError


class Solver(StrEnum):
    HIGHS = "highs"
    GUROBI = "gurobi"
    SCIP = "scip"


SpecArgument = Annotated[
    str, typer.Argument(metavar="SPEC", help="An .elrp file, or a shipped spec's name such as m3.")
]
SpecArguments = Annotated[
    list[str], typer.Argument(metavar="SPEC...", help=".elrp files, or shipped specs' names.")
]
DataArgument = Annotated[Path, typer.Argument(metavar="DATA", help="An instance, or JSON data.")]
InstanceArgument = Annotated[
    Path, typer.Argument(metavar="INSTANCE", help="TOML, VRP-REP XML, or a benchmark's file.")
]
Overlays = Annotated[
    list[str] | None,
    typer.Option("--with", metavar="OVERLAY", help="Apply an overlay. May be repeated."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a scalar datum. May be repeated."),
]
Candidates = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Add the candidate sites that FILE lists.")
]
Extra = Annotated[
    list[Path] | None,
    typer.Option(
        "--data", metavar="FILE", help="A variant's data, as JSON or CSV. May be repeated."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
SolverOption = Annotated[Solver, typer.Option("--solver", case_sensitive=False, help="The solver.")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="S", help="Stop after S seconds, the build included.")
]
Threads = Annotated[int | None, typer.Option(metavar="N", help="The solver's choice if not given.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The random seed.")]
MemoryLimit = Annotated[
    float | None,
    typer.Option(metavar="GB", min=0, help="Refuse a model that needs more to build."),
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin", metavar="FILE.py", help="Run a file that registers separators or data."
    ),
]
PlanOutput = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="PLAN",
        help="Save as .json, .xlsx, .html, .csv, .xml, .sol or .geojson. May be repeated.",
    ),
]
Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw the plan, in a .png, .svg or .pdf file.")
]


def parse_settings(pairs: list[str] | None, flag: str = "--set") -> dict[str, Any]:
    """A value is a number if it reads as one."""
    settings: dict[str, Any] = {}
    for pair in pairs or ():
        name, _, text = (part.strip() for part in pair.partition("="))
        if not (name and text):
            raise InputError(f"{flag} {pair}: this is not NAME=VALUE", "write it without spaces")
        settings[name] = _value(text)
    return settings


def _value(text: str) -> int | float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    if math.isnan(number):
        return text
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def gigabytes(amount: float | None) -> float | None:
    return None if amount is None else amount * 1e9


def run_plugins(files: list[Path] | None) -> None:
    for file in files or ():
        if not file.is_file():
            raise InputError(f"{file}: no such file")
        try:
            runpy.run_path(str(file))
        except Exception as error:
            raise InputError(f"{file}: {type(error).__name__}: {error}") from None


def require_output(output: Path | None, *inputs: str | Path | None) -> None:
    """Refuses, before any long work, a file that cannot be written or that is one of the inputs."""
    if output is None:
        return
    if output.is_dir():
        raise InputError(f"{output}: this is a folder, not a file")
    nearest = next(path for path in (output, *output.absolute().parents) if os.path.exists(path))
    if not os.access(nearest, os.W_OK) or not (nearest == output or nearest.is_dir()):
        raise InputError(f"{output}: cannot be written", "choose another place")
    if nearest == output and any(p and os.path.exists(p) and output.samefile(p) for p in inputs):
        raise InputError(f"{output}: this is one of the inputs", "choose another name")


def require_plan_outputs(
    outputs: list[Path] | None,
    plot: Path | None,
    data: object,
    *inputs: str | Path | None,
    relax: bool = False,
) -> None:
    """As `require_output`, for a plan and its picture, whose formats must suit the data."""
    from elrp_dsl.formats.plans.table import require_replaceable
    from elrp_dsl.formats.plans.writer import is_export, require_exportable
    from elrp_dsl.problem.instance import Instance
    from elrp_dsl.report.plots.files import plot_format

    has_plans = isinstance(data, Instance) and not relax
    if isinstance(data, Instance):
        inputs += (data.source,)
    for output in outputs or ():
        require_output(output, *inputs)
        if not is_export(suffix := output.suffix.lower(), has_plans):
            continue
        if relax or not isinstance(data, Instance):
            remedy = "end the name in .json"
            raise InputError(f"{output}: this format holds a plan, and there will be none", remedy)
        require_exportable(data, suffix)
        if suffix == ".xlsx":
            require_replaceable(output)
    if plot is not None:
        plot_format(plot)
        require_output(plot, *inputs)
        if os.path.realpath(plot) in map(os.path.realpath, outputs or ()):
            raise InputError(f"{plot}: this is the plan's file too", "choose another name")
