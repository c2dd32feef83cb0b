"""A separator for tsp_cycles.elrp: elrpc solve SPEC DATA --plugin examples/cycles.py"""

import elrp_dsl


@elrp_dsl.register_separator("cycles")
def cycles(point):
    """Follows the roads in use from each city. elrpc keeps the subsets whose rows are broken."""
    following = {i: j for (i, j), value in point.values("x").items() if value > 0.5}
    for city in point.members:
        path = [city]
        while following.get(path[-1]) in point.members and following[path[-1]] not in path:
            path.append(following[path[-1]])
        yield path
