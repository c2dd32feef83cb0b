"""The public way to draw plans. docs/python.md shows it at work."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from elrp_dsl.errors import InputError
from elrp_dsl.files import StrPath
from elrp_dsl.formulation.result import Result
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan
from elrp_dsl.problem.plots.plans import Panel, draw_plans
from elrp_dsl.reading import instance_with, verify


def plot(
    *plans: Result | Plan | StrPath,
    instance: Instance | StrPath | None = None,
    settings: Mapping[str, Any] | None = None,
    titles: Sequence[str] | None = None,
) -> Figure:
    """Draws the plans side by side. A result brings its own instance; a plan needs `instance`."""
    if not plans:
        raise InputError("there is no plan to draw")
    if titles is not None and len(titles) != len(plans):
        raise InputError(f"the plans are {len(plans)}, but the titles {len(titles)}")
    own = None if instance is None else instance_with(instance, settings)
    panels = [_panel(plan, own) for plan in plans]
    if titles is not None:
        panels = [Panel(p.instance, p.verdict, t) for p, t in zip(panels, titles, strict=True)]
    return draw_plans(panels)


def _panel(plan: Result | Plan | StrPath, instance: Instance | None) -> Panel:
    if isinstance(plan, Result):
        if plan.instance is None or plan.verdict is None:
            raise InputError(f"this result ({plan.status}) has no plan to draw")
        title = f"{plan.instance.name}: {plan.facts.get('formulation')}, {plan.status}"
        return Panel(plan.instance, plan.verdict, title)
    if instance is None:
        raise InputError("a plan is drawn on its instance", "give instance=…")
    title = instance.name if isinstance(plan, Plan) else f"{instance.name}: {Path(plan).name}"
    return Panel(instance, verify(instance, plan), title)
