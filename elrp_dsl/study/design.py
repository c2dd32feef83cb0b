"""What a study consists of, from the command line or from a TOML file."""

import glob
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from elrp_dsl.formats.files import StrPath
from elrp_dsl.formats.toml_files import TomlTable, read_toml
from elrp_dsl.mip.options import PROOF_GAP, SOLVERS

FORMAT_VERSION = 1
_KEYS = (
    *("version", "title", "specs", "instances", "candidates", "data", "plugins", "settings"),
    *("solvers", "seeds", "time_limit", "gap", "threads", "memory_limit", "start", "lp_bound"),
    "relax",
)
_SPEC_KEYS = ("spec", "with", "name", "settings", "time_limit", "solver_options", "problem")


@dataclass(frozen=True)
class Formulation:
    spec: str
    overlays: tuple[str, ...] = ()
    name: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = None
    """In place of the study's."""
    solver_options: Mapping[str, Any] = field(default_factory=dict)
    problem: str = ""
    """Sets a spec that restricts the problem on purpose apart from the cross-check of the rest."""

    @staticmethod
    def written(text: str, folder: Path = Path()) -> "Formulation":
        """`m3`, or `m3+linear`."""
        parts = [text] if (folder / text).is_file() else text.split("+")
        spec, *overlays = (_spec_in(folder, part) for part in parts)
        return Formulation(spec, tuple(overlays))


@dataclass(frozen=True)
class Study:
    formulations: tuple[Formulation, ...]
    instances: tuple[Path, ...]
    title: str | None = None
    candidates: Path | None = None
    data: tuple[Path, ...] = ()
    plugins: tuple[Path, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    """A list of values gives a run for each."""
    solvers: tuple[str, ...] = ("highs",)
    seeds: tuple[int, ...] = (0,)
    time_limit: float | None = None
    gap: float = PROOF_GAP
    threads: int = 1
    memory_limit: float | None = None
    """In GB."""
    start: str | None = None
    lp_bound: bool = True
    relax: bool = False
    """Whether a run is only its relaxation."""

    def data_of(self, instance: Path) -> list[Path]:
        """`{instance}` in a data file's name stands for the instance's, without its ending."""
        return [Path(str(file).replace("{instance}", instance.stem)) for file in self.data]


def read_study(path: StrPath) -> Study:
    """Paths in it are from its own folder."""
    top = read_toml(path).only(_KEYS)
    top.require_version(FORMAT_VERSION)
    solvers = tuple(name.lower() for name in _list(top, "solvers", str, ["highs"]))
    if unknown := [name for name in solvers if name not in SOLVERS]:
        raise top.error("solvers", f"there is no solver {unknown[0]}", f"use {', '.join(SOLVERS)}")
    if (start := top.get("start", str, '"heuristic"', None)) not in (None, "heuristic"):
        raise top.error("start", 'start can only be "heuristic"')
    candidates = top.get("candidates", str, "a file's name", None)
    return Study(
        formulations=tuple(_formulation(top, each) for each in _list(top, "specs", str | dict)),
        instances=tuple(f for name in _list(top, "instances", str, []) for f in _files(top, name)),
        title=top.get("title", str, "a text", None),
        candidates=top.beside(candidates) if candidates else None,
        data=tuple(map(top.beside, _list(top, "data", str, []))),
        plugins=tuple(map(top.beside, _list(top, "plugins", str, []))),
        settings=_values(top, "settings", lists=True),
        solvers=solvers,
        seeds=tuple(_list(top, "seeds", int, [0])),
        time_limit=top.number("time_limit", None),
        gap=top.number("gap", PROOF_GAP, zero=True),
        threads=top.count("threads", 1),
        memory_limit=top.number("memory_limit", None),
        start=start,
        lp_bound=top.get("lp_bound", bool, "true or false", True),
        relax=top.get("relax", bool, "true or false", False),
    )


def _list(section: TomlTable, key: str, kind: Any, default: Any = ...) -> list[Any]:
    given = section.get(key, list | kind, "a list", default)
    items = given if isinstance(given, list) else [given]
    if not all(isinstance(item, kind) for item in items) or (not items and default != []):
        raise section.error(key, f"{key} is empty, or holds a value of the wrong kind")
    return items


def _values(section: TomlTable, key: str, *, lists: bool = False) -> dict[str, Any]:
    own = section.section(key)
    for name, value in own.entries.items():
        items = value if lists and isinstance(value, list) and value else [value]
        if not all(isinstance(item, int | float | str) for item in items):
            raise own.error(name, f"{own.label(name)} must be a number or a text")
    return own.entries


def _files(top: TomlTable, pattern: str) -> list[Path]:
    """A name with no match is kept, so that it is reported only if the study needs it."""
    folder = Path(top.source).parent
    found = sorted(glob.glob(pattern, root_dir=folder)) if "\0" not in pattern else []
    return [folder / name for name in found] or [Path(_spec_in(folder, pattern))]


def _spec_in(folder: Path, name: str) -> str:
    return str(folder / name) if (folder / name).is_file() else name


def _formulation(top: TomlTable, given: str | dict[str, Any]) -> Formulation:
    folder = Path(top.source).parent
    if isinstance(given, str):
        return Formulation.written(given, folder)
    own = TomlTable(top.source, top.text, "specs", given).only(_SPEC_KEYS)
    base = Formulation.written(own.get("spec", str, "a spec's path or name"), folder)
    return Formulation(
        base.spec,
        (*base.overlays, *(_spec_in(folder, name) for name in _list(own, "with", str, []))),
        own.get("name", str, "a text", None),
        _values(own, "settings"),
        own.number("time_limit", None),
        _values(own, "solver_options"),
        own.get("problem", str, "a text", ""),
    )
