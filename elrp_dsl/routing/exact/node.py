"""A node of the search tree."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from elrp_dsl.mip.highs import Basis
from elrp_dsl.routing.exact.beams import Beam
from elrp_dsl.routing.exact.columns import Columns
from elrp_dsl.routing.exact.cuts import Cuts
from elrp_dsl.routing.exact.labelling.prices import Subgraph
from elrp_dsl.routing.exact.lagrangian import Lagrangian
from elrp_dsl.routing.exact.master import Indices
from elrp_dsl.routing.exact.propagation import Box
from elrp_dsl.routing.exact.rows import MasterRows

CUT = -1


@dataclass(frozen=True, eq=False)
class WarmStart:
    """A linear program to go on from."""

    columns: Columns
    layout: Indices
    """For each of its rows, the index in the node's rows, or CUT for the next of `cuts`."""
    cuts: Cuts
    basis: Basis | None = None


@dataclass(eq=False)
class TreeNode:
    rows: MasterRows
    """The master's rows, then those of branching."""
    box: Box
    subgraph: Subgraph
    start: WarmStart
    bound: float
    estimate: float = -float("inf")
    """What strong branching expects the bound to become."""
    pool: Columns | None = None
    """Once enumerated, all the routes that a better solution could use here."""
    spare: Mapping[Beam, Columns] = field(default_factory=dict)
    """What each search last came near, here or in an ancestor: to look through before labelling."""
    settled: Lagrangian | None = None
    """The best prices so far under which no route is negative, here or in an ancestor."""
    depth: int = 0
    priced_at: int = 0
    work: int = 0
    """The depth and the work of the latest exact pricing, here or in an ancestor."""
    undecided_at: int = -1
    """The latest depth at which no split was good enough to come before cuts."""
    gap_at_elimination: float = float("inf")
    gap_at_enumeration: float = float("inf")
    """The gaps at which each was last tried, here or in an ancestor."""
