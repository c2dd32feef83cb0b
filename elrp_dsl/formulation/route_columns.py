"""Routes as the data of a priced set, and a spec's rows as the exact method's master.

The language guarantees that a route's column is linear in its attributes. So one build, over an
empty route and a made-up route for each attribute entry, gives every coefficient.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from elrp_dsl.errors import InputError
from elrp_dsl.formulation.job import Job
from elrp_dsl.formulation.suppliers import node_ids, table
from elrp_dsl.language.pricing import attributes, column_variable
from elrp_dsl.mip.keys import Array
from elrp_dsl.mip.program import Program
from elrp_dsl.prelude.sets import members as labels_of
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Route
from elrp_dsl.routing.exact import FeatureLayout, Master, features

_DETAILS = ("route.waiting", "route.Visits", "route.Drives")


class RouteColumns:
    def __init__(self, job: Job, instance: Instance) -> None:
        priced = job.priced_set
        assert priced and priced.datum
        self.job, self.instance, self.name = job, instance, priced.datum
        wanted = attributes(job.spec, priced)
        self.layout = FeatureLayout.of(instance, any(x.datum in _DETAILS for x in wanted))
        offered = self.data((), ())
        for attribute in wanted:
            if attribute.datum not in offered:
                names = ", ".join(name for name in offered if name != self.name and "." not in name)
                message = f"{attribute.span}: routes have no attribute {attribute.datum}"
                raise InputError(message, f"the pricer labelling gives {names}")
        variable = column_variable(job.spec, priced)
        if variable is None:
            remedy = f"add var pick[{priced.name}] binary"
            raise InputError(f"{priced.span}: {priced.name} has no variable", remedy)
        self.variable = variable.name
        named = set().union(*(statement.uses for statement in job.spec.statements))
        self._read = {attribute.datum for attribute in wanted if attribute.name in named}

    def data(self, routes: Sequence[Route], kinds: Sequence[int]) -> dict[str, Any]:
        return self._data(features(self.instance, routes, self.layout.detailed, kinds), kinds)

    def _data(self, vectors: csr_array, kinds: Sequence[int] | Array) -> dict[str, Any]:
        """The members, numbered from 1, whose own parts of the features these rows are."""
        layout, ids = self.layout, node_ids(self.instance)
        numbers = 1 + np.arange(vectors.shape[0])
        ends, stations = ids[: layout.customers + 1], ids[layout.customers + 1 :]
        blocks = layout.split(np.arange(layout.part))

        def members(block: Array, *axes: Array) -> Any:
            route, entry = vectors[:, block.ravel()].nonzero()
            places = np.unravel_index(entry, block.shape) if block.size else [entry] * len(axes)
            return table(numbers[route], *(axis[p] for axis, p in zip(axes, places, strict=True)))

        def amounts(feature: int) -> Any:
            return table(numbers, vectors[:, [feature]].toarray().ravel())

        details = {}
        if layout.detailed:
            drives = vectors[:, blocks.drives.ravel()]
            heads = vstack([eye_array(len(ids), format="csr")] * len(ids), format="csr")
            calls = drives @ heads[:, len(ends) :]
            visits = hstack(
                [csr_array(np.ones((len(numbers), 1))), vectors[:, blocks.serves], calls]
            )
            route, node, repeat = _repeats(visits)
            details["route.Visits"] = table(numbers[route], ids[node], repeat)
            route, arc, repeat = _repeats(drives)
            tail, head = np.divmod(arc, len(ids))
            details["route.Drives"] = table(numbers[route], ids[tail], ids[head], repeat)
            details["route.waiting"] = amounts(layout.waiting)
        if layout.kinds:
            labels = labels_of(np.array(list(self.instance.kinds), dtype=object))
            details["OfKind"] = table(numbers, labels[np.asarray(kinds, dtype=int)])
        return {
            self.name: table(numbers),
            **dict.fromkeys(("driving", "route.driving"), amounts(layout.driving)),
            **dict.fromkeys(("recharging", "route.charging"), amounts(layout.charging)),
            **details,
            "Serves": members(blocks.serves, ends[1:]),
            "Uses": members(blocks.uses, stations),
            "Needs": members(blocks.needs, ends[1:], stations),
            "Legs": members(blocks.legs, ends, ends),
            "LegStops": members(blocks.leg_stops, ends, stations),
        }

    def _stand_ins(self) -> Array:
        """By feature: itself, or the empty route's if it is one of many that nothing reads."""
        stand_ins = np.arange(self.layout.part)
        blocks = self.layout.split(stand_ins)
        for block, data in [
            (blocks.needs, {"Needs"}),
            (blocks.legs, {"Legs"}),
            (blocks.leg_stops, {"LegStops"}),
            (blocks.drives, {"route.Drives", "route.Visits"}),
        ]:
            if not data & self._read:
                block[:] = self.layout.constant
        return stand_ins

    def masters(self) -> tuple[list[Master], Program]:
        """A minimisation for each objective, by priority; and the program over made-up routes."""
        part, kinds = self.layout.part, self.layout.kinds or 1
        # Feature 0 is the constant, which is no attribute: its unit vector is the empty route.
        probed, stand_in = np.unique(self._stand_ins(), return_inverse=True)
        made_up = vstack([eye_array(part, format="csr")[probed]] * kinds, format="csr")
        data = self._data(made_up, np.arange(kinds).repeat(len(probed)))
        program = Program.of(self.job.build(data))
        picks, everything = program.variables[self.variable].positions, np.arange(program.width)
        static = np.delete(everything, picks)
        own = everything[picks].reshape(kinds, -1)[:, stand_in].ravel()
        rows = program.rows
        by_feature = _by_feature(self.layout, rows.matrix[:, own])
        # No feature is negative, so a ban written with == 0 bounds it from above alone.
        plain = abs(rows.matrix[:, static]).sum(axis=1) == 0
        never_below = plain & (by_feature.minimum(0).sum(axis=1) == 0) & (rows.lower <= 0)
        never_above = plain & (by_feature.maximum(0).sum(axis=1) == 0) & (rows.upper >= 0)
        costing = partial(
            Master,
            feature_rows=by_feature,
            static_lower=program.lower[static],
            static_upper=program.upper[static],
            static_integer=program.integer[static],
            static_rows=rows.matrix[:, static],
            row_lower=np.where(never_below, -np.inf, rows.lower),
            row_upper=np.where(never_above, np.inf, rows.upper),
            row_names=tuple(map(program.row_name, range(rows.size))),
            detailed=self.layout.detailed,
        )
        signed = [goal.costs * (-1 if goal.maximize else 1) for goal in program.goals]
        return [
            costing(
                feature_cost=_by_feature(self.layout, csr_array(costs[own][None])).toarray()[0],
                static_cost=costs[static],
            )
            for costs in signed
        ], program


def _repeats(counts: csr_array) -> tuple[Array, Array, Array]:
    """The row and column of each count, once for each number from 1 up to it."""
    entries = counts.tocoo()
    times = entries.data.round().astype(np.int64)
    repeat = 1 + np.arange(times.sum()) - np.repeat(times.cumsum() - times, times)
    return np.repeat(entries.row, times), np.repeat(entries.col, times), repeat


def _by_feature(layout: FeatureLayout, columns: csr_array) -> csr_array:
    """What is the same for all kinds goes in the first part, where the search can use it."""
    if not layout.kinds:
        return _less_empty(columns)
    own = [_less_empty(columns[:, start : start + layout.part]) for start in layout.starts[:-1]]
    common = own[0] - own[0].multiply(sum(abs(other - own[0]) for other in own) > 0)
    return hstack([common, *(each - common for each in own)], format="csr")


def _less_empty(columns: csr_array) -> csr_array:
    """Each made-up route's column less the empty route's, without what rounding leaves of that."""
    size = columns.shape[1]
    others = np.arange(1, size)
    empty = columns @ csr_array((np.ones(size - 1), (0 * others, others)), shape=(size, size))
    less = columns - empty
    return csr_array(less.multiply(abs(less) > 1e-15 * abs(empty)))
