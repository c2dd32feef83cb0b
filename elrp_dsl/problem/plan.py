"""A plan: routes, with the energy added at each stop."""

from dataclasses import dataclass

from elrp_dsl.problem.instance import NodeId


@dataclass(frozen=True)
class Visit:
    node: NodeId
    charge: float | None = None
    """Energy added, in the instance's unit; None away from stations."""


Route = tuple[Visit, ...]
"""From the depot to the depot, both included."""


@dataclass(frozen=True)
class Plan:
    routes: tuple[Route, ...]
    stations: tuple[NodeId, ...] | None = None
    """The open stations; None means those that the routes visit."""
    vehicles: tuple[NodeId, ...] | None = None
    """With a mixed fleet, each route's type of vehicle."""
    scenarios: tuple[NodeId, ...] | None = None
    """With uncertain consumption, the scenario that each route is for."""

    def labels(self, route: int) -> dict[str, NodeId]:
        given = {"vehicle": self.vehicles, "scenario": self.scenarios}
        return {name: own[route] for name, own in given.items() if own is not None}
