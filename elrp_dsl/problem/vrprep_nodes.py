"""The places of a VRP-REP instance: its depot, customers and stations."""

from collections.abc import Collection
from dataclasses import dataclass

from elrp_dsl.problem.instance import Node
from elrp_dsl.problem.xml_tree import Element

MAX_NODES = 5_000
STATION_TYPE = "2"


@dataclass(frozen=True)
class Places:
    depot: Node
    customers: tuple[Node, ...]
    stations: tuple[Node, ...]
    notes: tuple[str, ...]


def read_places(root: Element, profile: Element, chargers: Collection[str]) -> Places:
    """A node with a request is a customer, and one with a charger is a station; both by id."""
    elements = _by_id(root.one("network").one("nodes"))
    depot = _depot(profile, elements)
    service = _service_times(root.one("requests"), elements, depot)
    customers, stations, idle, notes = [], [], [], []
    for key, element in sorted(elements.items()):
        charger = element.find("custom", "cs_type")
        if key == depot:
            if charger:
                notes.append(f"the charger of node {key} is ignored: the depot does not charge")
        elif key in service:
            if charger:
                raise charger.error(
                    f"node {key} has both a request and a charger",
                    "give the station a node of its own at the same place",
                )
            customers.append(Node(key, *_point(element), service=service[key]))
        elif charger:
            stations.append(Node(key, *_point(element), charger=_known(charger, key, chargers)))
        elif element.attributes.get("type") == STATION_TYPE:
            raise element.error(
                f"station {key} has no charger type", "add <custom><cs_type>…</cs_type></custom>"
            )
        else:
            _point(element)
            idle.append(str(key))
    if idle:
        listed = ", ".join(idle[:10]) + (", …" if idle[10:] else "")
        notes.append(f"nodes with no request and no charger are left out: {listed}")
    return Places(
        Node(depot, *_point(elements[depot])), tuple(customers), tuple(stations), tuple(notes)
    )


def _by_id(nodes: Element) -> dict[int, Element]:
    elements: dict[int, Element] = {}
    for element in nodes.all("node"):
        key = element.integer("id")
        if key in elements:
            raise element.error(f"node id {key} is already used on line {elements[key].line}")
        elements[key] = element
    if len(elements) > MAX_NODES:
        raise nodes.error(f"{len(elements):,} nodes are more than the limit of {MAX_NODES:,}")
    return elements


def _depot(profile: Element, elements: Collection[int]) -> int:
    remedy = "name one depot in both <departure_node> and <arrival_node>"
    for tag in ("departure_from_any_node", "arrival_at_any_node"):
        if found := profile.find(tag):
            raise found.error(f"<{tag}> is not supported", remedy)
    departure = profile.one("departure_node")
    depot = departure.integer()
    if depot not in elements:
        raise departure.error(f"the depot, node {depot}, is not among the nodes")
    if (arrival := profile.find("arrival_node")) and arrival.integer() != depot:
        raise arrival.error(f"routes start at node {depot} but end at node {arrival.text}", remedy)
    return depot


def _service_times(requests: Element, elements: Collection[int], depot: int) -> dict[int, float]:
    service: dict[int, float] = {}
    for request in requests.all("request"):
        node = request.integer("node")
        if node not in elements:
            raise request.error(f"{request.label} is at node {node}, which is not among the nodes")
        if node == depot:
            raise request.error(f"{request.label} is at the depot")
        if node in service:
            raise request.error(
                f"node {node} has a second request", "merge them, or give each a node of its own"
            )
        time = request.find("service_time")
        service[node] = time.nonnegative() if time else 0.0
    if not service:
        raise requests.error("the instance has no requests, so no customers")
    return service


def _point(node: Element) -> tuple[float, float]:
    if latitude := node.find("latitude"):
        raise latitude.error(
            "latitude and longitude are not supported", "project the places, and give <cx> and <cy>"
        )
    return node.one("cx").number(), node.one("cy").number()


def _known(charger: Element, node: int, chargers: Collection[str]) -> str:
    if charger.text not in chargers:
        raise charger.error(
            f"station {node} has the unknown charger type {charger.text!r}",
            f"the types with a curve are {', '.join(chargers)}"
            if chargers
            else "give its curve in the vehicle profile's <charging_functions>",
        )
    return charger.text
