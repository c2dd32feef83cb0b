"""A study, taken apart into runs that each carry all that they need."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from elrp_dsl.errors import InputError
from elrp_dsl.formats.extra_data import with_data
from elrp_dsl.formats.files import read_text
from elrp_dsl.formats.inputs import reads_battery
from elrp_dsl.formats.instances.reader import read
from elrp_dsl.formats.specs import load
from elrp_dsl.formulation.supply import InstanceData, supply
from elrp_dsl.language import model as m
from elrp_dsl.mip.options import Options
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.settings import SETTABLE, apply_settings
from elrp_dsl.study import digests
from elrp_dsl.study.design import Formulation, Study

Data = Instance | Mapping[str, Any]


@dataclass(frozen=True)
class Run:
    key: str
    """Of its content. Runs with one key are made once."""
    about: dict[str, Any]
    """The part of its row that is known beforehand."""
    task: dict[str, Any]
    """Sent whole to a worker, which needs no file of ours."""


def runs_of(study: Study) -> list[Run]:
    """Reads and checks every input, so that a fault shows before any run begins."""
    specs = [load(each.spec, each.overlays) for each in study.formulations]
    names = _formulation_names(study.formulations)
    files = list(dict.fromkeys(study.instances))
    data = [read(file, study.candidates, any(map(reads_battery, specs))) for file in files]
    own = [d.name if isinstance(d, Instance) else f.stem for d, f in zip(data, files, strict=True)]
    plugins = {f"{k}_{file.name}": read_text(file) for k, file in enumerate(study.plugins)}
    runs = []
    instances = _distinct(own, list(map(str, files)))
    for instance, file, given in zip(instances, files, data, strict=True):
        for name, formulation, spec in zip(names, study.formulations, specs, strict=True):
            whole = with_data(given, study.data_of(file), spec)
            content = digests.of_spec(spec), digests.of_data(whole), list(plugins.values())
            for common in _grid(study.settings):
                settings = common | dict(formulation.settings)
                about = {"instance": instance, "formulation": name, "settings": _shown(common)}
                about |= _problem(spec, whole, settings, formulation.problem)
                for options in _options(study, formulation):
                    call = {"settings": settings, "start": study.start, **options}
                    limits = {"memory_limit": study.memory_limit, "lp_bound": study.lp_bound}
                    limits |= {"relax": True} if study.relax else {}
                    task = {"spec": spec, "data": whole, "plugins": plugins, "call": call, **limits}
                    shown = {k: options[k] for k in ("solver", "seed", "time_limit", "threads")}
                    runs.append(Run(digests.digest(content, call, limits), about | shown, task))
    return runs


def _formulation_names(formulations: Sequence[Formulation]) -> list[str]:
    paths = [(each.spec, *each.overlays) for each in formulations]
    short = ["+".join(Path(path).stem for path in own) for own in paths]
    named = [each.name or name for each, name in zip(formulations, short, strict=True)]
    full = [
        f.name or "+".join(map(os.path.relpath, p))
        for f, p in zip(formulations, paths, strict=True)
    ]
    names = _distinct(named, full)
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"the study has two specs named {twice[0]}", "give each its own name")
    return names


def _distinct(short: list[str], full: list[str]) -> list[str]:
    counts = Counter(short)
    return [name if counts[name] == 1 else path for name, path in zip(short, full, strict=True)]


def _grid(settings: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    axes = (value if isinstance(value, list) else [value] for value in settings.values())
    return (dict(zip(settings, point, strict=True)) for point in product(*axes))


def _shown(settings: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={value}" for name, value in sorted(settings.items()))


def _options(study: Study, formulation: Formulation) -> Iterator[dict[str, Any]]:
    limit = formulation.time_limit or study.time_limit
    for solver, seed in product(dict.fromkeys(study.solvers), dict.fromkeys(study.seeds)):
        Options(solver, limit, study.gap, study.threads, seed)
        yield {
            "solver": solver,
            "seed": seed,
            "time_limit": limit,
            "gap": study.gap,
            "threads": study.threads,
            "solver_options": dict(formulation.solver_options),
        }


def _problem(spec: m.Spec, data: Data, settings: Mapping[str, Any], apart: str) -> dict[str, Any]:
    """Runs with one `problem` must agree. It ignores constraints, or a wrong one would not show."""
    supplied, _ = supply(spec, data, settings, float("inf"))
    goals = [(goal.sense, goal.name) for goal in spec.all(m.Objective)]
    found = {
        "sense": goals[-1][0] if goals else "minimize",
        "objectives": len(goals),
        "earlier_senses": [sense for sense, _ in goals[:-1]],
        "cuts": " ".join(x.name for x in spec.all(m.Constraint) if x.role == "cuts"),
        "model": digests.without_cuts(spec),
    }
    if not isinstance(supplied, InstanceData) or not isinstance(data, Instance):
        return found | {"problem": digests.digest(digests.of_data(supplied), goals, apart)}
    request = supplied.request
    if request.redefined or spec.waived:
        apart = digests.digest(apart, digests.of_data(request.instance), sorted(spec.waived))
    extra = {name: value for name, value in supplied.given.items() if not request.supplies(name)}
    true = replace(apply_settings(data, request.settings), data=request.instance.data)
    family = digests.digest(digests.of_data(true), extra, goals, apart)
    curves = request.settings.get("curves", "nonlinear")
    changed = extra or apart or true.data or request.settings.keys() & set(SETTABLE)
    return found | {
        "customers": len(data.customers),
        "curves": curves,
        "family": family,
        "problem": digests.digest(family, curves),
        "as_published": not changed and goals == [("minimize", "time")],
    }
