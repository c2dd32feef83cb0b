"""The searches that pricing tries in turn, each dearer than the last, until one finds a route."""

from enum import Enum, auto
from typing import NamedTuple


class Beam(NamedTuple):
    width: int
    """The most labels in one segment of a node; 0 for no limit."""
    successors: int
    """How many of each node's cheapest arcs are tried; 0 for all."""
    loose: bool = False
    """Whether dominance overlooks what labels remember. That is quick, but it misses the last
    routes however wide the beam is."""


NO_BEAM = Beam(0, 0)
BEAMS = (Beam(2, 5, loose=True), Beam(12, 8, loose=True), Beam(16, 8))


class Effort(Enum):
    QUICK = auto()
    THOROUGH = auto()
    EXACT = auto()

    @property
    def beams(self) -> tuple[Beam, ...]:
        if self is Effort.EXACT:
            return (*BEAMS, NO_BEAM)
        return BEAMS[:-1] if self is Effort.THOROUGH else BEAMS[:1]


def narrowest() -> Beam:
    return BEAMS[0]
