"""Draws the pictures of docs/problem.md, from its instance: `python -m manual.pictures`."""

from itertools import pairwise
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import elrp_dsl
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan, Visit
from elrp_dsl.report.plots.colours import colour
from elrp_dsl.report.plots.files import save_figure
from elrp_dsl.report.plots.style import GREY, INK, quieten

ROOT = Path(__file__).resolve().parent.parent

# The page describes this one of the best plans. A solver may return another direction or split.
ROUTES = ((0, 1, "A", "B", 2, 0), (0, 3, 0))
CHARGES = {"A": 15.8, "B": 5.0}

# For each formulation, the stretches that its chosen binaries stand for.
CHOICES = {
    "M1, M2: {} arcs": [arc for route in ROUTES for arc in pairwise(route)],
    "M3: {} recharge arcs": [(0, 1), (1, "A", 2), (2, 0), (0, 3), (3, 0)],
    "M4: {} recharge paths": [(0, 1), (1, "A", "B", 2), (2, 0), (0, 3), (3, 0)],
    "routes: {} routes": list(ROUTES),
}


def plan_picture(kite: Instance) -> Figure:
    routes = tuple(tuple(Visit(node, CHARGES.get(node)) for node in nodes) for nodes in ROUTES)
    return elrp_dsl.plot(Plan(routes), instance=kite, titles=["kite: a best plan"])


def curve_picture(kite: Instance) -> Figure:
    figure = Figure(figsize=(6.4, 2.9), layout="constrained")
    axes = figure.subplots()
    quieten(axes)
    fast = kite.curves["fast"]
    for label, curve, look in (
        ("slow: site C", kite.curves["slow"], {"color": colour(1)}),
        ("fast: sites A and B", fast, {"color": colour(0)}),
        ("its chord", fast.chord(), {"color": colour(0), "linestyle": "--"}),
    ):
        shares = [100 * level / kite.battery for level in curve.levels]
        axes.plot(shares, [60 * time for time in curve.times], label=label, **look)
    axes.axvline(80, color=GREY, linewidth=0.6)
    axes.set(xlabel="battery level (%)", ylabel="minutes from empty", xlim=(0, 100), ylim=(0, 125))
    axes.legend(frameon=False)
    return figure


def choices_picture(kite: Instance) -> Figure:
    figure = Figure(figsize=(7.2, 6), layout="constrained")
    for axes, (title, stretches) in zip(figure.subplots(2, 2).flat, CHOICES.items(), strict=True):
        axes.set_title(title.format(len(stretches)), loc="left", fontsize=11)
        _draw_stretches(axes, kite, stretches)
    return figure


def _draw_stretches(axes: Axes, kite: Instance, stretches: list[tuple]) -> None:
    places = {node.id: (node.x, node.y) for node in kite.nodes}
    driven = {arc for stretch in stretches for arc in pairwise(stretch)}
    for number, stretch in enumerate(stretches):
        for k, (tail, head) in enumerate(pairwise(stretch), 2):
            look = {
                "arrowstyle": "-|>" if k == len(stretch) else "-",
                "connectionstyle": f"arc3,rad={0.3 * ((head, tail) in driven)}",
                "color": colour(number),
                "linewidth": 2.2,
                "shrinkA": 8,
                "shrinkB": 8,
            }
            axes.annotate("", places[head], places[tail], arrowprops=look)
    visited = {node for stretch in stretches for node in stretch}
    sites = {site.id for site in kite.stations}
    for node, place in places.items():
        ink = INK if node in visited else GREY
        face = "#F0E442" if node in sites & visited else "white"
        box = {"boxstyle": "circle,pad=0.25", "facecolor": face, "edgecolor": ink}
        axes.text(*place, str(node), ha="center", va="center", color=ink, bbox=box, zorder=5)
    axes.set(xlim=(-28, 72), ylim=(-44, 42), aspect="equal")
    axes.axis("off")


if __name__ == "__main__":
    instance = elrp_dsl.read(ROOT / "examples/kite/kite.toml")
    for name, draw in (
        ("kite", plan_picture),
        ("curves", curve_picture),
        ("choices", choices_picture),
    ):
        save_figure(draw(instance), ROOT / f"docs/images/{name}.png")
