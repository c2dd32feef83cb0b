"""A node of the search tree."""

from dataclasses import dataclass

import highspy

from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.cuts import Cuts
from elrp_dsl.routing.exact.labelling.prices import Domain
from elrp_dsl.routing.exact.master import Indices
from elrp_dsl.routing.exact.propagation import Box
from elrp_dsl.routing.exact.rows import Rows

CUT = -1


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A linear program to go on from."""

    columns: Columns
    layout: Indices
    """For each of its rows, the index in the node's rows, or CUT for the next of `cuts`."""
    cuts: Cuts
    basis: highspy.HighsBasis | None = None


@dataclass(eq=False)
class Node:
    rows: Rows
    """The master's rows, then those of branching."""
    box: Box
    domain: Domain
    start: Snapshot
    bound: float
    pool: Columns | None = None
    """Once enumerated, all the routes that a better solution could use here."""
    depth: int = 0
    priced_at: int = 0
    work: int = 0
    """The depth and the work of the latest exact pricing, here or in an ancestor."""
    gap_at_elimination: float = float("inf")
    gap_at_enumeration: float = float("inf")
    """The gaps at which each was last tried, here or in an ancestor."""
