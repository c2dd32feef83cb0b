"""`--start` with values by name. The model is small enough to solve by hand."""

import json
from pathlib import Path

import pytest

import elrp_dsl
from tests.specs import spec_of

# Site 1 alone costs 5 + 4, site 2 alone 1 + 12, and both 6 + 4.
SITES = """
var open[1..2] binary
var sent[1..2] in 0..4
var spare in 0..1
minimize cost: 5 * open[1] + open[2] + sent[1] + 3 * sent[2] + spare
served: sent[1] + sent[2] == 4
room[s in 1..2]: sent[s] <= 4 * open[s]
"""


def started(start):
    result = elrp_dsl.solve(spec_of(SITES), {}, start=start, threads=1)
    assert (result.status, result.objective) == ("optimal", 9)
    return result.start_accepted, " ".join(result.notes)


@pytest.mark.parametrize(
    ("start", "is_accepted", "note"),
    [
        ({"open": [[1, 0]]}, True, "of objective 13"),
        ({"open": {"2": 1}, "spare": 0.5}, True, "of objective 10.5"),
        ({"status": "feasible", "values": {"open": [[2, 1]], "gone": 1}}, True, "of objective 13"),
        ({"open": [[2, 1]], "sent": [[2, 9]]}, True, "continuous values were chosen anew"),
        ({"open": [[1, 0.5], [2, 1]]}, True, "such as open[1], are unused"),
        ({"open": [[1, 0], [2, 0]]}, False, "constraints cut it off"),
        ({"open": [[1, 2]]}, False, "open[1] = 2 is outside its bounds"),
        ({"sent": [[1, 1], [2, 1]]}, False, "it breaks served"),
    ],
)
def test_given_values_are_fixed_and_the_rest_is_solved_for(start, is_accepted, note):
    accepted, notes = started(start)
    assert accepted == is_accepted and note in notes


def test_a_result_starts_another_solve_as_an_object_and_as_a_file(elrpc):
    earlier = elrp_dsl.solve(spec_of(SITES + "shut: open[1] == 0"), {})
    assert "of objective 13" in started(earlier)[1]
    Path("sites.elrp").write_text(SITES)
    Path("none.json").write_text("{}")
    Path("earlier.json").write_text(json.dumps(earlier.to_json()))
    out = elrpc("solve", "sites.elrp", "none.json", "--start", "earlier.json")[1]
    assert "accepted the start, of objective 13" in out


def test_a_broken_row_is_named_as_it_is_written():
    spec = spec_of(SITES + "pair[s in 1..2]: open[s] == 1 implies open[3 - s] == 0 and spare == 0")
    result = elrp_dsl.solve(spec, {}, start={"open": [[1, 1], [2, 1]]}, threads=1)
    assert "The start was not accepted: it breaks pair[1]." in result.notes
