"""The vehicle of a VRP-REP instance: its battery, charging curves and way of travelling."""

from itertools import pairwise
from typing import Literal

from elrp_dsl.problem.curve import ChargingCurve
from elrp_dsl.problem.travel import UNROUNDED, Travel
from elrp_dsl.problem.xml_tree import Element


def only_profile(fleet: Element) -> Element:
    profiles = fleet.all("vehicle_profile")
    if len(profiles) > 1:
        raise profiles[1].error(
            f"the fleet has {len(profiles)} vehicle profiles, but all vehicles must be alike",
            "keep one <vehicle_profile>",
        )
    return fleet.one("vehicle_profile")


def read_battery(profile: Element) -> float:
    capacity = profile.find("custom", "battery_capacity")
    if capacity is None:
        raise profile.error(
            "the instance has no battery data",
            "give <battery_capacity>, <consumption_rate> and <charging_functions> "
            "in the vehicle profile's <custom>",
        )
    return capacity.positive()


def read_travel(network: Element, profile: Element) -> Travel:
    for tag in ("links", "distance_calculator"):
        if found := network.find(tag):
            raise found.error(
                f"distances by <{tag}> are not supported",
                "give <cx> and <cy> for each node, with <euclidean/> or <manhattan/>",
            )
    metric = _choice(network, "euclidean", "manhattan")
    if metric is None:
        raise network.error("<network> has neither <euclidean/> nor <manhattan/>")
    rounding: Literal["ceil", "floor"] | int = UNROUNDED
    if rule := _choice(network, "decimals", "ceil", "floor"):
        if rule.tag == "decimals":
            rounding = rule.integer(least=0)
        else:
            rounding = "ceil" if rule.tag == "ceil" else "floor"
    speed = profile.find("speed_factor")
    return Travel(
        speed=speed.positive() if speed else 1.0,
        consumption=profile.one("custom").one("consumption_rate").nonnegative(),
        metric="euclidean" if metric.tag == "euclidean" else "manhattan",
        rounding=rounding,
    )


def _choice(parent: Element, *tags: str) -> Element | None:
    found = [element for tag in tags if (element := parent.find(tag))]
    if len(found) > 1:
        raise found[1].error(f"<{found[0].tag}> and <{found[1].tag}> exclude each other")
    return found[0] if found else None


def read_curves(profile: Element, battery: float) -> dict[str, ChargingCurve]:
    functions = profile.find("custom", "charging_functions")
    curves: dict[str, ChargingCurve] = {}
    for function in functions.all("function") if functions else []:
        name = function.attribute("cs_type")
        if name in curves:
            raise function.error(f"charger type {name!r} has two curves")
        curves[name] = _curve(function, f"the curve of {name!r}", battery)
    return curves


def _curve(function: Element, label: str, battery: float) -> ChargingCurve:
    points = function.all("breakpoint")
    if len(points) < 2:
        raise function.error(f"{label} needs at least two breakpoints")
    levels = tuple(point.one("battery_level").nonnegative() for point in points)
    times = tuple(point.one("charging_time").nonnegative() for point in points)
    if levels[0] or times[0]:
        raise points[0].error(
            f"{label} must start at level 0 and time 0, not {levels[0]:g} and {times[0]:g}"
        )
    for what, values in (("level", levels), ("time", times)):
        for point, (before, after) in zip(points[1:], pairwise(values), strict=True):
            if after <= before:
                raise point.error(
                    f"{label} must rise, but its {what} goes from {before:g} to {after:g}"
                )
    curve = ChargingCurve(levels, times)
    if not curve.reaches(battery):
        raise points[-1].error(
            f"{label} ends at {levels[-1]:g}, below the battery's capacity of {battery:g}",
            "use one unit of energy, such as Wh, for both"
            if battery > 100 * levels[-1]
            else "add a breakpoint for a full battery",
        )
    if levels[-1] > 100 * battery:
        raise points[-1].error(
            f"{label} ends at {levels[-1]:g}, far past the battery's capacity of {battery:g}",
            "use one unit of energy, such as Wh, for both",
        )
    return curve.clipped(battery)
