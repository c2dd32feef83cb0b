"""PyVRP and RoutingBlocks on our instances. Each gives routes as lists of positions.

RoutingBlocks is a kit and no solver, so the search around its operators is ours, and plainer than
the one behind its published results.
"""

import time
from itertools import product

import numpy as np


def by_node(instance, name, default):
    given = {row[0]: row[1] for row in instance.data.get(name, ())}
    return [given.get(node.id, default) for node in instance.nodes]


def pyvrp_routes(instance, seconds):
    """Its numbers are whole, so all are counted in tenths."""
    from pyvrp import Model
    from pyvrp.stop import MaxRuntime

    def tenths(value):
        return round(10 * min(value, 1e8))

    model, nodes = Model(), instance.nodes
    places = [model.add_location(node.x, node.y) for node in nodes]
    model.add_depot(places[0])
    shift = tenths(instance.max_duration)
    fleet = instance.max_routes or len(instance.customers)
    model.add_vehicle_type(fleet, round(instance.data["capacity"]), tw_late=shift)
    demand, ready = by_node(instance, "demand", 0), by_node(instance, "ready", 0)
    due = by_node(instance, "due", np.inf)
    for i in range(1, len(nodes)):
        window = {"tw_early": tenths(ready[i]), "tw_late": tenths(due[i])}
        model.add_client(
            places[i], round(demand[i]), service_duration=tenths(nodes[i].service), **window
        )
    for i, j in product(range(len(nodes)), repeat=2):
        model.add_edge(places[i], places[j], *[tenths(instance.time[i, j])] * 2)
    found = model.solve(MaxRuntime(seconds), collect_stats=False, display=False)
    return [[1 + stop.idx for stop in route if stop.is_client()] for route in found.best.routes()]


def routingblocks_routes(instance, seconds):
    """Large neighbourhoods and local search, with one vehicle fewer after each feasible plan."""
    import routingblocks as rb

    ends, random = time.monotonic() + seconds, rb.Random(0)
    own, evaluation, battery = _routingblocks_instance(rb, instance)
    arcs, operators = rb.ArcSet(len(own)), rb.operators
    for i, row in enumerate(np.argsort(instance.time, axis=1)):
        for j in row[30:].tolist() if i else ():
            if j:
                arcs.forbid_arc(i, j)
    kinds = [getattr(operators, f"SwapOperator_{n}") for n in ("0_1", "0_2", "1_1", "1_2")]
    moves = [kind(own, arcs) for kind in (*kinds, operators.InterRouteTwoOptOperator)]
    moves += [operators.InsertStationOperator(own), operators.RemoveStationOperator(own)]
    descent = rb.LocalSearch(own, evaluation, None, rb.FirstImprovementPivotingRule())
    placement = rb.adptw.FacilityPlacementOptimizer(own, battery)
    large, blinks = rb.LargeNeighborhood(random), operators.blink_selector_factory(0.2, random)
    insertion = operators.BestInsertionOperator(own, blinks)
    large.add_repair_operator(insertion)
    large.add_destroy_operator(operators.RandomRemovalOperator(random))
    large.add_destroy_operator(operators.WorstRemovalOperator(own, blinks))
    customers = len(instance.customers)

    class RouteRemoval(operators.RouteRemovalOperator):
        def can_apply_to(self, solution):
            """Only if it is sure to leave a route to insert into."""
            return sum(sorted(len(route) - 2 for route in solution)[:-1]) >= customers // 4

    large.add_destroy_operator(RouteRemoval(random))

    def routes_of(solution):
        return [[node.vertex_id for node in route][1:-1] for route in solution if not route.empty]

    def rebuilt(routes, left_out=()):
        made = [rb.create_route(evaluation, own, route) for route in routes]
        solution = rb.Solution(evaluation, own, made)
        insertion.apply(evaluation, solution, [v for v in left_out if v <= customers])
        return solution

    def improved(solution):
        descent.optimize(solution, moves)
        placed = [placement.optimize([0, *route, 0])[1:-1] for route in routes_of(solution)]
        other = rebuilt(placed)
        return other if other.cost < solution.cost else solution

    current = improved(rebuilt([[]] * (customers // 4), range(1, customers + 1)))
    best, shedding = None, True
    while (left := ends - time.monotonic()) > 0:
        if current.feasible:
            size = len(routes_of(current)), current.cost
            best = min(best or (size, routes_of(current)), (size, routes_of(current)))
            if shedding:
                shortest, *others = sorted(routes_of(current), key=len)
                current = improved(rebuilt(others, shortest)) if others else current
        if shedding and best and left < 0.4 * seconds:
            current, shedding = rebuilt(best[1]), False
        draft = current.copy()
        large.generate(evaluation, draft, random.randint(customers // 10, customers // 4))
        if (draft := improved(draft)).cost < current.cost * (1 + 0.01 * left / seconds):
            current = draft
    return best and best[1]


def _routingblocks_instance(rb, instance):
    """It counts energy as the time that charging it takes."""
    per_energy = instance.curve_at(instance.station_positions[0]).time_to(1.0)
    demand, ready = by_node(instance, "demand", 0), by_node(instance, "ready", 0)
    due, vertices = by_node(instance, "due", instance.max_duration), []
    for v, node in enumerate(instance.nodes):
        data = rb.adptw.VertexData(node.x, node.y, demand[v], ready[v], due[v], node.service)
        is_station = v > len(instance.customers)
        vertices.append(rb.adptw.create_adptw_vertex(v, str(v), is_station, v == 0, data))
    arcs = [
        [
            rb.adptw.create_adptw_arc(rb.adptw.ArcData(hours, per_energy * energy, hours))
            for hours, energy in zip(*rows, strict=True)
        ]
        for rows in zip(instance.time, instance.energy, strict=True)
    ]
    battery = per_energy * instance.battery
    evaluation = rb.adptw.Evaluation(battery, instance.data["capacity"])
    evaluation.overload_penalty_factor = 100.0
    evaluation.resource_penalty_factor = evaluation.time_shift_penalty_factor = 100.0
    return rb.Instance(vertices, arcs, len(instance.customers)), evaluation, battery
