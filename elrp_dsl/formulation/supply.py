"""The data that a spec is built from: a JSON object, or an instance through its suppliers."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from elrp_dsl.errors import InputError
from elrp_dsl.formats.typed.parameters import typed_settings
from elrp_dsl.formats.unused import unused_data_notes, unused_note
from elrp_dsl.formulation import path_data  # noqa: F401  (registers the built-in data)
from elrp_dsl.formulation.coverage import rule_names
from elrp_dsl.formulation.data_rules import with_data_rules
from elrp_dsl.formulation.energy_unit import unit_notes
from elrp_dsl.formulation.kinds import with_rules
from elrp_dsl.formulation.own_data import given_values, own_names
from elrp_dsl.formulation.proofs.limits import doubt_removed_arcs
from elrp_dsl.formulation.redefinition import redefine
from elrp_dsl.formulation.request import SUPPLIERS, InstanceData, Request
from elrp_dsl.formulation.stop_time import stop_time
from elrp_dsl.language import model as m
from elrp_dsl.language.diagnostics import CodedError, suggest
from elrp_dsl.language.legs.derivation import STOP_TIME
from elrp_dsl.language.linearisation.lowering import linearised
from elrp_dsl.language.linearisation.piecewise import ENCODINGS, OPTION, has_piecewise
from elrp_dsl.language.route_lowering import lowered
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.settings import SETTABLE, configured


def as_set(spec: m.Spec, settings: Mapping[str, Any]) -> m.Spec:
    """With its piecewise functions in the encoding that the settings ask for."""
    if OPTION not in settings or OPTION in spec.data:
        return spec
    if (encoding := settings[OPTION]) not in ENCODINGS:
        remedy = f"choose one of {', '.join(ENCODINGS)}"
        raise CodedError(f"--set {OPTION}: there is no encoding {encoding}", remedy, "E218")
    if not has_piecewise(spec):
        return spec
    return linearised(lowered(replace(spec.as_written, written=())), encoding)


def supply(
    spec: m.Spec,
    data: Instance | Mapping[str, Any],
    settings: Mapping[str, Any],
    memory_limit: float,
) -> tuple[Mapping[str, Any], list[str]]:
    """The data for `build`, and notes on whatever was given and has no effect."""
    scalars = {n for n, d in spec.data.items() if isinstance(d, m.Param) and not d.domain.binders}
    encoded = {OPTION} if has_piecewise(spec) else set()
    settings, doubts = typed_settings(settings, data if isinstance(data, Instance) else None, spec)
    if not isinstance(data, Instance):
        _require_known(spec, settings, scalars | encoded)
        unused = [str(name) for name in data if name not in spec.data]
        notes = [f"{spec.name} does not use {', '.join(unused)} in the data."] if unused else []
        return given_values(spec, data, settings), [*notes, *doubts]

    own = {*SETTABLE, "curves", *encoded}
    namesakes = own_names(spec, data.data, settings)
    theirs = SUPPLIERS.keys() - namesakes
    read = {s for n in spec.data if n in theirs for s in SUPPLIERS[n].settings}
    others = {setting for each in SUPPLIERS.values() for setting in each.settings}
    others.add(OPTION)
    scalars -= theirs
    _require_known(spec, settings, scalars | own | read | others)
    _require_options(spec, settings, scalars | own | others | {"recharge", "kinds", STOP_TIME})
    if taken := [name for name in data.data if name in theirs]:
        remedy = f"use --set {taken[0]}=…" if taken[0] in own else "change it in the instance"
        raise InputError(f"{data.name}: --data gives {taken[0]}, which is the instance's", remedy)
    idle = [name for name in settings if name not in scalars | own | read]
    notes = [*data.notes, *doubts, *(f"{name} has no effect on {spec.name}." for name in idle)]
    notes += unused_data_notes(spec.name, [name for name in data.data if name not in spec.data])
    given = given_values(spec, data.data, settings)
    settings = {**spec.options, **settings}
    extra = {n: given[n] for n in spec.data if n in given and n not in theirs}
    ruled = {name: extra[name] for name in rule_names(spec) & extra.keys()}
    ruled |= {"recharge": spec.options["recharge"]} if "recharge" in spec.options else {}
    own_data = configured(data, settings)
    instance = replace(
        own_data,
        data=dict(sorted(ruled.items())),
        waived=spec.waived,
        kilowatt_hour=own_data.energy_unit,
    )
    request = Request(
        instance, spec, settings, memory_limit, given_duration=instance.max_duration, own=namesakes
    )
    request.data = supplied = InstanceData(request, extra)
    redefine(request, supplied.given)
    if (fixed_time := stop_time(request)) is not None:
        request.instance = replace(request.instance, stop_time=fixed_time)
    if spec.rules or spec.kinds:
        # Whatever is derived on the way knows no rules, so it is not kept.
        request.data = InstanceData(request, supplied.given)
        request.instance, request.data = with_rules(request), supplied
    request.instance = with_data_rules(request.instance, spec)
    doubt_removed_arcs(request)
    if data.has_battery and not request.instance.has_battery:
        notes += unused_note(spec.name, ["battery", *["stations"] * bool(data.stations)])
    fixed = [name for name in request.redefined if name in settings and name not in spec.data]
    notes += [f"{name} has no effect: {spec.name} gives it a value." for name in sorted(fixed)]
    return supplied, [*notes, *unit_notes(request, extra)]


def _require_options(spec: m.Spec, settings: Mapping[str, Any], known: set[str]) -> None:
    for option in spec.all(m.Option):
        key, value = option.key, option.value
        if isinstance(option, m.Waiver):
            continue
        if key not in known:
            remedy = suggest(key, known, "an option takes a name of --set")
            raise InputError(f"{option.span}: there is no setting {key}", remedy)
        # These describe the spec's own rows, so another value would make the result wrong.
        fixed = key == "curves" or (key, value) == ("dominance", "none")
        if fixed and settings.get(key, value) != value:
            message = f"--set {key}: {spec.name} is written for {key}={value}"
            raise InputError(message, "leave the setting out")


def _require_known(spec: m.Spec, settings: Mapping[str, Any], known: set[str]) -> None:
    for name in settings:
        if name not in known:
            remedy = f"these can be set: {', '.join(sorted(known)) or 'none'}"
            if any(isinstance(x, m.Param) and x.name == name and x.value for x in spec.statements):
                remedy = f"{name} has its value in the spec: write `default` there in place of `=`"
            else:
                remedy = suggest(name, known, remedy)
            raise InputError(f"--set {name}: {spec.name} takes no scalar of that name", remedy)
