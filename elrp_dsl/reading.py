"""Reads DATA, whichever kind of file it is, and applies settings to an instance."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from elrp_dsl.errors import InputError
from elrp_dsl.files import StrPath, parse_json
from elrp_dsl.language.shipped import shipped
from elrp_dsl.problem import verifier
from elrp_dsl.problem.archive import read_plain_or_zipped
from elrp_dsl.problem.candidates import add_candidates
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan
from elrp_dsl.problem.plan_files import read_plan
from elrp_dsl.problem.settings import SETTABLE, apply_settings
from elrp_dsl.problem.verdict import Verdict
from elrp_dsl.problem.vrprep import read_instance


class JsonData(dict[str, Any]):
    """A JSON object that remembers its file, for messages."""

    path: str


def read(path: StrPath, candidates: StrPath | None = None) -> Instance | Mapping[str, Any]:
    """An instance, or a JSON object of data. `valley` names the shipped example."""
    example = shipped("examples", f"{Path(path).stem}.xml")
    if not os.path.exists(path) and os.fspath(path) in (example.stem, example.name):
        path = example if example.is_file() else path
    text = read_plain_or_zipped(path)
    if Path(path).suffix.lower() != ".json" and not text.lstrip().startswith(("{", "[")):
        instance = read_instance(path)
        return add_candidates(instance, candidates) if candidates else instance
    if candidates:
        raise InputError(f"{path}: --candidates needs an instance, and this is JSON data")
    found = parse_json(text, str(path))
    if not isinstance(found, dict):
        remedy = 'write {"Name": [...], ...}, with a key for each set and parameter'
        raise InputError(f"{path}: the data must be one JSON object", remedy)
    data = JsonData(found)
    data.path = str(path)
    return data


def read_only_instance(path: StrPath, candidates: StrPath | None = None) -> Instance:
    found = read(path, candidates)
    if not isinstance(found, Instance):
        raise InputError(f"{path}: this is JSON data, not an instance", "give a VRP-REP XML file")
    return found


def configured(instance: Instance, settings: Mapping[str, Any]) -> Instance:
    """The instance that a model is built for, and that its plans are verified on."""
    instance = apply_settings(instance, settings)
    curves = settings.get("curves", "nonlinear")
    if curves not in ("linear", "nonlinear"):
        raise InputError(f"curves must be linear or nonlinear, not {curves}")
    return instance.with_linear_charging() if curves == "linear" else instance


def instance_with(
    instance: Instance | StrPath,
    settings: Mapping[str, Any] | None,
    candidates: StrPath | None = None,
) -> Instance:
    """For work that has no spec, where only an instance's own settings mean anything."""
    known = (*SETTABLE, "curves")
    for name in settings or {}:
        # Those of the models are let through, so that one list of flags serves every command.
        if name not in (*known, "copies", "dominance", "max_stops"):
            message = f"--set {name}: an instance has no such setting"
            raise InputError(message, f"these can be set: {', '.join(known)}")
    if not isinstance(instance, Instance):
        instance = read_only_instance(instance, candidates)
    return configured(instance, settings or {})


def verify(
    instance: Instance | StrPath,
    plan: Plan | StrPath,
    *,
    settings: Mapping[str, Any] | None = None,
) -> Verdict:
    """Replays a plan on an instance, with no model."""
    own = instance_with(instance, settings)
    return verifier.verify(own, plan if isinstance(plan, Plan) else read_plan(plan))
