"""How much of a spec the verifier stands behind."""

from collections.abc import Mapping
from typing import Any

from elrp_dsl.language import model as m
from elrp_dsl.problem.rules import SHAPES


def unchecked(spec: m.Spec) -> tuple[str, ...]:
    """The constraints from files that do not say `verified`. Cuts change no plan."""
    rows = [x for x in spec.all(m.Constraint) if x.role != "cuts"]
    return tuple(x.name for x in rows if x.span.source.path not in spec.verified)


def own_statements(spec: m.Spec) -> list[str]:
    goals = [x.name for x in spec.all(m.Objective) if x.span.source.path not in spec.verified]
    return [*goals, *unchecked(spec)]


def rule_data(spec: m.Spec, given: Mapping[str, Any]) -> dict[str, Any]:
    """What the verifier is to read. A user's own `capacity` may mean something else."""
    ours = {name for name, x in spec.data.items() if x.span.source.path in spec.verified}
    ours |= {"recharge"} & spec.options.keys()
    return {name: value for name, value in given.items() if name in ours and name in SHAPES}
