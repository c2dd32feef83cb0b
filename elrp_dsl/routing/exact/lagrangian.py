"""Lagrangian bounds: the priced rows' value, plus the least reduced cost for each possible route.

They hold for any prices of the right signs, optimal or not (Lübbecke and Desrosiers 2005).
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from elrp_dsl.routing.exact.labeller import NEGATIVE
from elrp_dsl.routing.exact.labelling.prices import Duals
from elrp_dsl.routing.exact.master import Floats

if TYPE_CHECKING:
    from elrp_dsl.routing.exact.restricted import RestrictedMaster


@dataclass(frozen=True, eq=False)
class Lagrangian:
    """Each of a node's solutions costs at least `base` plus the reduced costs of its routes."""

    base: float
    duals: Duals
    static_costs: Floats
    most_routes: float
    customers: int

    def bound(self, least: float) -> float:
        """Given that no route's reduced cost is below `least`."""
        routes = self.most_routes
        if routes == np.inf and least >= NEGATIVE:
            # What is left is the solver's tolerance.
            routes = self.customers
        return self.base + routes * min(least, 0.0)

    def towards(self, other: "Lagrangian", share: float) -> "Lagrangian":
        """This share of the way to one that holds at the same node, or at an ancestor."""
        one, two, own = self.duals, other.duals, 1 - share
        cuts = np.vstack([np.hstack([each.members, each.memory]) for each in (one, two)])
        cuts, same = np.unique(cuts, axis=0, return_inverse=True)
        penalty = np.zeros(len(cuts))
        np.add.at(penalty, same.ravel(), np.concatenate([own * one.penalty, share * two.penalty]))
        members, memory = np.hsplit(cuts, 2)
        return replace(
            self,
            base=own * self.base + share * other.base,
            duals=Duals(own * one.features + share * two.features, members, memory, penalty),
            static_costs=own * self.static_costs + share * other.static_costs,
        )


def relax_rows(program: "RestrictedMaster", prices: Floats) -> Lagrangian:
    model, rows, upper = program.model, program.rows, program.upper_bounds()
    price = prices[~program.is_cut]
    sides = np.where(price > 0, rows.lower, upper)
    price = np.where(np.isfinite(sides) & (np.abs(price) > 1e-11), price, 0.0)
    penalty = -prices[program.is_cut]
    cuts, penalty = program.cuts.take(penalty > 1e-11), penalty[penalty > 1e-11]

    static_costs = program.weight * model.static_cost - price @ rows.statics
    lowest, highest = model.statics(program.node.box)
    ends = np.where(static_costs > 0, lowest, highest)
    ends[np.isinf(ends) & (np.abs(static_costs) <= -NEGATIVE)] = 0.0
    base = program.weight * model.offset + static_costs @ ends - penalty @ cuts.limits
    base += price[price != 0] @ sides[price != 0]
    features = program.weight * model.feature_cost - program.by_feature @ price
    return Lagrangian(
        base=float(base),
        duals=cuts.priced(model.layout, features, penalty),
        static_costs=static_costs,
        most_routes=float(program.node.box.upper[model.layout.constant]),
        customers=model.layout.customers,
    )
