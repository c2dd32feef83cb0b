"""Extra candidate sites at customers, as Monteiro and Martinelli add them."""

import random
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from elrp_dsl.errors import InputError
from elrp_dsl.files import StrPath, read_text
from elrp_dsl.problem.instance import Instance, Node


def add_candidates(instance: Instance, path: StrPath) -> Instance:
    """Add the sites that the paper's list gives for this instance."""
    place, fields = _entry(instance.name, path)
    if not fields:
        raise InputError(f"{place}: the line has no count and no customers")
    for field in fields:
        if not re.fullmatch(r"[0-9]{1,18}", field):
            raise InputError(f"{place}: {field[:40]!r} is not a whole number")
    count, *numbers = map(int, fields)
    if count != len(numbers):
        raise InputError(f"{place}: the count is {count}, but {len(numbers)} customers follow")
    customers = {customer.id: customer for customer in instance.customers}
    hosts = []
    for number in numbers:
        if number - 1 not in customers:
            raise InputError(
                f"{place}: {number} stands for node {number - 1}, which is not a customer",
                "the list gives each customer's id plus 1",
            )
        if customers[number - 1] in hosts:
            raise InputError(f"{place}: {number} is listed twice")
        hosts.append(customers[number - 1])
    return with_stations_at(instance, hosts)


def _entry(name: str, path: StrPath) -> tuple[str, list[str]]:
    found = []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        first, *rest = re.findall(r'[^\s,;"]+', line) or [""]
        if first.casefold() == name.casefold():
            found.append((number, rest))
    if not found:
        raise InputError(
            f"{path}: no line is for the instance {name!r}",
            "this instance already has its candidates"
            if re.search(r"-p\d+$", name)
            else "a line is: the instance's name, a count, then each customer's id plus 1",
        )
    for number, rest in found[1:]:
        if rest != found[0][1]:
            raise InputError(f"{path}:{number}: {name} is already listed on line {found[0][0]}")
    return f"{path}:{found[0][0]}", found[0][1]


def add_random_candidates(instance: Instance, seed: int, count: int | None = None) -> Instance:
    """The paper's recipe: as many new sites as there are stations, at random customers."""
    taken = {(station.x, station.y) for station in instance.stations}
    free = [customer for customer in instance.customers if (customer.x, customer.y) not in taken]
    count = len(instance.stations) if count is None else count
    if not 0 <= count <= len(free):
        raise InputError(
            f"{instance.name}: cannot add {count} sites at {len(free)} customers without one"
        )
    chosen = sorted(random.Random(seed).sample(range(len(free)), count))
    return with_stations_at(instance, [free[k] for k in chosen])


def with_stations_at(instance: Instance, hosts: Sequence[Node]) -> Instance:
    """A new station of the slowest type at each host, numbered on from the highest id."""
    chargers = sorted({station.charger for station in instance.stations if station.charger})
    if not chargers:
        raise InputError(f"{instance.name} has no station whose charger type new sites could take")
    slowest = max(chargers, key=lambda charger: instance.curves[charger].times[-1])
    highest = max((node.id for node in instance.nodes if isinstance(node.id, int)), default=0)
    added = [
        Node(highest + k, host.x, host.y, charger=slowest) for k, host in enumerate(hosts, start=1)
    ]
    rows = [*range(len(instance.nodes)), *(instance.position[host.id] for host in hosts)]
    return replace(
        instance,
        name=f"{instance.name}-p{len(instance.stations) + len(added)}",
        stations=(*instance.stations, *added),
        time=instance.time[np.ix_(rows, rows)],
        energy=instance.energy[np.ix_(rows, rows)],
        distance=None if instance.distance is None else instance.distance[np.ix_(rows, rows)],
    )
