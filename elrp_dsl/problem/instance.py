"""An instance of the problem, in the units of the file that it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from elrp_dsl.problem.curve import ChargingCurve
from elrp_dsl.problem.travel import Travel

NodeId = int | str


@dataclass(frozen=True)
class Node:
    id: NodeId
    x: float
    y: float
    service: float = 0.0
    charger: str | None = None
    """For a station, its key in `Instance.curves`."""


@dataclass(frozen=True, eq=False)
class Instance:
    """`time` and `energy` are square, in the order of `nodes`: depot, customers, stations."""

    name: str
    depot: Node
    customers: tuple[Node, ...]
    stations: tuple[Node, ...]
    curves: Mapping[str, ChargingCurve]
    time: NDArray[np.float64]
    energy: NDArray[np.float64]
    battery: float
    max_duration: float
    """The longest a route may take; infinite when there is no limit."""
    max_stations: int
    max_routes: int | None = None
    notes: tuple[str, ...] = ()
    """What the file holds that could change the answer and is not used. Show these to the user."""
    travel: Travel | None = None
    """The rule that gave `time` and `energy` from the coordinates, if one did."""

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        return (self.depot, *self.customers, *self.stations)

    @cached_property
    def position(self) -> Mapping[NodeId, int]:
        """Each id's row and column in the matrices."""
        return {node.id: k for k, node in enumerate(self.nodes)}

    @cached_property
    def _position_by_text(self) -> Mapping[str, int]:
        return {str(node.id): k for k, node in enumerate(self.nodes)}

    def locate(self, node: NodeId) -> int | None:
        """The position of an id from a user's file, where 4 and "4" are the same node."""
        return self._position_by_text.get(str(node))

    @property
    def station_positions(self) -> range:
        return range(1 + len(self.customers), len(self.nodes))

    def curve(self, station: Node) -> ChargingCurve:
        assert station.charger is not None
        return self.curves[station.charger]

    def with_linear_charging(self) -> "Instance":
        return replace(self, curves={name: c.chord() for name, c in self.curves.items()})
