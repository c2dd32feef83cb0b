"""A replayed plan, for the terminal."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from elrp_dsl.problem.instance import Instance
    from elrp_dsl.problem.verdict import ReplayedVisit, Verdict


def show_verdict(console: Console, instance: Instance, verdict: Verdict) -> None:
    """Print the routes, the totals and any broken rules. Ids and names are never markup."""
    if verdict.routes:
        console.print(_routes(instance, verdict.routes))
    stations = ", ".join(map(str, verdict.stations)) or "none"
    console.print(
        Text(f"stations used: {stations} (limit {instance.max_stations})"), soft_wrap=True
    )
    console.print(
        Text.assemble(
            ("valid plan", "bold green") if verdict.valid else ("invalid plan", "bold red"),
            f": objective {verdict.objective:.6f} = driving {verdict.driving_time:.6f}"
            f" + charging {verdict.charging_time:.6f}",
        ),
        soft_wrap=True,
    )
    for violation in verdict.violations:
        line = Text.assemble("  ", (str(violation.rule), "red"), ": ", violation.message)
        console.print(line, soft_wrap=True)


def _routes(instance: Instance, routes: Sequence[Sequence[ReplayedVisit]]) -> Table:
    table = Table(box=None, pad_edge=False, header_style="bold")
    for title in ("route", "node", "", "arrive", "leave", "level", "charge"):
        table.add_column(title, justify="right" if title else "left", overflow="fold")
    # Five significant digits of a full battery, be it in Wh or in kWh.
    decimals = max(0, 4 - math.floor(math.log10(instance.battery)))
    for number, route in enumerate(routes, start=1):
        for k, visit in enumerate(route):
            node = instance.nodes[instance.position[visit.node]]
            at_depot = node is instance.depot
            cells = (
                "" if k else str(number),
                str(visit.node),
                "depot" if at_depot else f"{node.charger} station" if node.charger else "",
                f"{visit.arrival_time:.3f}" if k else "",
                "" if at_depot and k else f"{visit.departure_time:.3f}",
                f"{visit.arrival_level:z.{decimals}f}",
                "" if visit.charge is None else f"{visit.charge:+z.{decimals}f}",
            )
            style = "dim" if at_depot else "cyan" if node.charger else None
            table.add_row(*map(Text, cells), style=style)
    return table
