"""Reading VRP-REP XML, with the battery data of Montoya et al. (2017)."""

import math
from pathlib import Path

from elrp_dsl.files import StrPath
from elrp_dsl.problem.archive import read_plain_or_zipped
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.vrprep_nodes import read_places
from elrp_dsl.problem.vrprep_vehicle import only_profile, read_battery, read_curves, read_travel
from elrp_dsl.problem.xml_tree import Element, parse_xml

FORMAT_VERSION = 1
"""Of the <elrp> element, which holds the limits that VRP-REP has no place for."""

_MEANINGS = {"tw": "time windows", "quantity": "loads", "capacity": "load limits", "cz": "heights"}


def read_instance(path: StrPath) -> Instance:
    root = parse_xml(read_plain_or_zipped(path), str(path))
    if root.tag != "instance":
        raise root.error(f"this is not a VRP-REP instance: its root is <{root.tag}>")
    fleet = root.one("fleet")
    profile = only_profile(fleet)
    battery = read_battery(profile)
    travel = read_travel(root.one("network"), profile)
    curves = read_curves(profile, battery)
    places = read_places(root, profile, curves)
    max_stations, max_routes = _limits(fleet, profile)
    duration = profile.find("max_travel_time")
    name = root.find("info", "name")
    nodes = (places.depot, *places.customers, *places.stations)
    time, energy = travel.matrices([(node.x, node.y) for node in nodes])
    return Instance(
        name=name.text if name and name.text else Path(path).stem,
        depot=places.depot,
        customers=places.customers,
        stations=places.stations,
        curves=curves,
        time=time,
        energy=energy,
        battery=battery,
        max_duration=duration.positive() if duration else math.inf,
        max_stations=len(places.stations) if max_stations is None else max_stations,
        max_routes=max_routes,
        notes=tuple(f"{path}: {note}" for note in (*places.notes, *_unused(root))),
        travel=travel,
    )


def _limits(fleet: Element, profile: Element) -> tuple[int | None, int | None]:
    routes = [profile.integer("number", least=0)] if "number" in profile.attributes else []
    stations = None
    if ours := fleet.find("custom", "elrp"):
        version = ours.integer("version", least=1) if "version" in ours.attributes else 1
        if version > FORMAT_VERSION:
            raise ours.error(
                f"<elrp> has version {version}, but this elrpc reads up to {FORMAT_VERSION}",
                "upgrade elrpc",
            )
        if stated := ours.find("max_stations"):
            stations = stated.integer(least=0)
        if stated := ours.find("max_routes"):
            routes.append(stated.integer(least=0))
    return stations, min(routes, default=None)


def _unused(root: Element) -> list[str]:
    """One note for each kind of element that nothing read."""
    info = root.find("info")
    by_tag: dict[str, list[Element]] = {}
    descriptive = set(info.children) if info else set()
    for element in root.unseen():
        if element not in descriptive:
            by_tag.setdefault(element.tag, []).append(element)
    notes = []
    for tag, found in by_tag.items():
        what = f"{_MEANINGS[tag]} (<{tag}>) are" if tag in _MEANINGS else f"<{tag}> is"
        more = f" and {len(found) - 1} more" if found[1:] else ""
        notes.append(f"{what} ignored: line {found[0].line}{more}")
    return notes
