"""Checking a plan by driving it. No model is involved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from elrp_dsl.problem.instance import Instance, NodeId
from elrp_dsl.problem.plan import Plan, Route
from elrp_dsl.problem.verdict import ReplayedVisit, Rule, Verdict, Violation

__all__ = ["TOLERANCE", "ReplayedVisit", "Rule", "Verdict", "Violation", "verify"]

TOLERANCE = 1e-6
"""Of the battery's capacity for levels, and of the duration limit for times."""


@dataclass
class _Trip:
    visits: list[ReplayedVisit] = field(default_factory=list)
    violations: list[Violation] = field(default_factory=list)
    driving: float = 0.0
    charging: float = 0.0


def verify(instance: Instance, plan: Plan) -> Verdict:
    trips = [_drive(instance, route, number) for number, route in enumerate(plan.routes, start=1)]
    visited = {visit.node for trip in trips for visit in trip.visits}
    used = tuple(station.id for station in instance.stations if station.id in visited)
    return Verdict(
        driving_time=sum((trip.driving for trip in trips), 0.0),
        charging_time=sum((trip.charging for trip in trips), 0.0),
        stations=used,
        violations=(
            *(violation for trip in trips for violation in trip.violations),
            *_coverage(instance, trips),
            *_siting(instance, plan.stations, used),
            *_fleet(instance, trips),
        ),
        routes=tuple(tuple(trip.visits) for trip in trips),
    )


def _drive(instance: Instance, route: Route, number: int) -> _Trip:
    trip = _Trip()

    def broken(rule: Rule, cause: str) -> None:
        trip.violations.append(Violation(rule, f"route {number} {cause}"))

    positions = [instance.locate(visit.node) for visit in route]
    if len(route) < 2 or positions[0] != 0 or positions[-1] != 0:
        broken(Rule.ROUTE_ENDS, f"must start and end at the depot, node {instance.depot.id}")
    if 0 in positions[1:-1]:
        broken(Rule.DEPOT_MID_ROUTE, "passes the depot on its way")

    capacity = instance.battery
    slack = TOLERANCE * capacity
    time, level, previous = 0.0, capacity, None
    for visit, position in zip(route, positions, strict=True):
        if position is None:
            broken(Rule.UNKNOWN_NODE, f"visits node {visit.node}, which the instance does not have")
            continue
        node = instance.nodes[position]
        if previous is not None:
            leg, energy = (float(m[previous, position]) for m in (instance.time, instance.energy))
            if level - energy < -slack <= level:
                broken(
                    Rule.BELOW_EMPTY,
                    f"runs out on the way from node {instance.nodes[previous].id} to node "
                    f"{node.id}: it needs {energy:.7g} and has {level:.7g}",
                )
            trip.driving += leg
            time, level = time + leg, level - energy

        charge, stay = visit.charge or 0.0, node.service
        if node.charger is None:
            if not abs(charge) <= slack:
                broken(Rule.CHARGE_AT_NON_STATION, f"charges at node {node.id}, not a station")
            charge = 0.0
        elif not charge >= -slack:
            broken(Rule.NEGATIVE_CHARGE, f"charges {charge:.7g} at station {node.id}")
            charge = 0.0
        else:
            if charge > 0 and level + charge > capacity + slack:
                broken(
                    Rule.ABOVE_CAPACITY,
                    f"charges to {level + charge:.7g} at station {node.id}, "
                    f"above the capacity of {capacity:.7g}",
                )
            charging = instance.curve(node).duration(level, level + charge)
            trip.charging += charging
            stay += charging
        amount = None if node.charger is None else charge
        trip.visits.append(ReplayedVisit(node.id, time, time + stay, level, level + charge, amount))
        time, level, previous = time + stay, level + charge, position

    if time > instance.max_duration * (1 + TOLERANCE):
        broken(Rule.DURATION, f"takes {time:.7g}, above the limit of {instance.max_duration:.7g}")
    return trip


def _coverage(instance: Instance, trips: Sequence[_Trip]) -> Iterator[Violation]:
    serving: dict[NodeId, list[str]] = {customer.id: [] for customer in instance.customers}
    for number, trip in enumerate(trips, start=1):
        for visit in trip.visits:
            serving.get(visit.node, []).append(str(number))
    for customer, routes in serving.items():
        if not routes:
            yield Violation(Rule.MISSED_CUSTOMER, f"no route serves customer {customer}")
        elif len(routes) > 1:
            yield Violation(
                Rule.REPEATED_CUSTOMER,
                f"customer {customer} is served {len(routes)} times, by routes {', '.join(routes)}",
            )


def _siting(
    instance: Instance, listed: Sequence[NodeId] | None, used: Sequence[NodeId]
) -> Iterator[Violation]:
    opened = set()
    for station in dict.fromkeys(used if listed is None else listed):
        position = instance.locate(station)
        if position is None or instance.nodes[position].charger is None:
            yield Violation(
                Rule.NOT_A_CANDIDATE, f"node {station} is opened, but is not a candidate site"
            )
        else:
            opened.add(instance.nodes[position].id)
    for station in used:
        if station not in opened:
            yield Violation(Rule.CLOSED_STATION, f"station {station} is visited, but is not open")
    if len(opened) > instance.max_stations:
        yield Violation(
            Rule.STATION_LIMIT,
            f"open stations: {len(opened)}, above the limit of {instance.max_stations}",
        )


def _fleet(instance: Instance, trips: Sequence[_Trip]) -> Iterator[Violation]:
    # A vehicle that never leaves the depot is not in use.
    count = sum(any(visit.node != instance.depot.id for visit in trip.visits) for trip in trips)
    if instance.max_routes is not None and count > instance.max_routes:
        yield Violation(
            Rule.ROUTE_LIMIT, f"routes: {count}, above the limit of {instance.max_routes}"
        )
