"""Writing VRP-REP XML that passes its schema and that `read_instance` reads back whole."""

import math
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from elrp_dsl.errors import InputError
from elrp_dsl.files import StrPath, write_atomic
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.travel import Travel
from elrp_dsl.problem.vrprep import FORMAT_VERSION


def write_instance(instance: Instance, path: StrPath) -> None:
    write_atomic(path, instance_to_xml(instance))


def instance_to_xml(instance: Instance) -> str:
    if instance.travel is None:
        raise InputError(f"{instance.name}: only distances from coordinates can be written as XML")
    if not all(isinstance(node.id, int) for node in instance.nodes):
        raise InputError(f"{instance.name}: VRP-REP needs whole numbers as ids")
    if not instance.name.isprintable():
        raise InputError(f"the name {instance.name!r} holds an unprintable character")
    root = Element("instance")
    _values(SubElement(root, "info"), dataset="elrpc", name=instance.name)
    _network(SubElement(root, "network"), instance, instance.travel)
    _fleet(SubElement(root, "fleet"), instance, instance.travel)
    requests = SubElement(root, "requests")
    for number, customer in enumerate(instance.customers, start=1):
        request = SubElement(requests, "request", id=str(number), node=str(customer.id))
        _values(request, service_time=customer.service)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _values(parent: Element, **values: object) -> None:
    for tag, value in values.items():
        text = str(value)
        SubElement(parent, tag).text = text.removesuffix(".0") if isinstance(value, float) else text


def _network(network: Element, instance: Instance, travel: Travel) -> None:
    nodes = SubElement(network, "nodes")
    for kind, group in enumerate(((instance.depot,), instance.customers, instance.stations)):
        for node in group:
            element = SubElement(nodes, "node", id=str(node.id), type=str(kind))
            _values(element, cx=node.x, cy=node.y)
            if node.charger is not None:
                _values(SubElement(element, "custom"), cs_type=node.charger)
    SubElement(network, travel.metric)
    if isinstance(travel.rounding, int):
        _values(network, decimals=travel.rounding)
    else:
        SubElement(network, travel.rounding)


def _fleet(fleet: Element, instance: Instance, travel: Travel) -> None:
    profile = SubElement(fleet, "vehicle_profile", type="0")
    _values(profile, departure_node=instance.depot.id, arrival_node=instance.depot.id)
    if math.isfinite(instance.max_duration):
        _values(profile, max_travel_time=instance.max_duration)
    _values(profile, speed_factor=travel.speed)
    custom = SubElement(profile, "custom")
    _values(custom, consumption_rate=travel.consumption, battery_capacity=instance.battery)
    functions = SubElement(custom, "charging_functions")
    for name, curve in instance.curves.items():
        function = SubElement(functions, "function", cs_type=name)
        for level, time in zip(curve.levels, curve.times, strict=True):
            _values(SubElement(function, "breakpoint"), battery_level=level, charging_time=time)

    limits = SubElement(SubElement(fleet, "custom"), "elrp", version=str(FORMAT_VERSION))
    _values(limits, max_stations=instance.max_stations)
    if instance.max_routes:
        profile.set("number", str(instance.max_routes))
    elif instance.max_routes == 0:
        # The schema's `number` must be positive.
        _values(limits, max_routes=0)
