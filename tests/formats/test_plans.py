import csv
import json

import pytest

import elrp_dsl
from tests.formats.saving import OPTIMUM, TABLE_FORMS
from tests.formats.test_instances import BAKERY, saved
from tests.specs import VALLEY

pytestmark = pytest.mark.filterwarnings("ignore:.*is not UTF-8")


@pytest.mark.parametrize("ending", ["json", "csv", "xml"])
def test_a_saved_plan_verifies_with_its_objective(elrpc, tmp_path, ending):
    assert elrpc("solve", "routes", saved(tmp_path), "-o", f"plan.{ending}")[0] == 0
    verdict = elrp_dsl.verify(tmp_path / "a.toml", tmp_path / f"plan.{ending}")
    assert (verdict.valid, verdict.objective) == (True, pytest.approx(OPTIMUM))


def test_a_plan_in_csv_holds_no_formula_and_reads_however_it_is_saved_again(elrpc, tmp_path):
    elrpc("solve", "routes", saved(tmp_path), "-o", "plan.csv")
    with open(tmp_path / "plan.csv", encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert '\'=B, "2"' in [row[2] for row in rows]
    for form in TABLE_FORMS.keys() - {"xlsx", "stray spaces"}:
        (tmp_path / "again.csv").write_bytes(TABLE_FORMS[form]([rows[0], *rows[:0:-1]]))
        verdict = elrp_dsl.verify(tmp_path / "a.toml", tmp_path / "again.csv")
        assert (verdict.valid, verdict.objective) == (True, pytest.approx(OPTIMUM)), form


def test_geojson_has_longitude_first_and_needs_a_geographic_instance(elrpc, tmp_path):
    assert elrpc("solve", "routes", BAKERY, "-o", "plan.json")[0] == 0
    assert elrpc("verify", BAKERY, "plan.json", "-o", "plan.geojson")[0] == 0
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    lines = [
        f["geometry"]["coordinates"] for f in features if f["geometry"]["type"] == "LineString"
    ]
    assert lines and all(line[0] == line[-1] == [7.849, 47.996] for line in lines)
    assert sum(f["properties"].get("open", False) for f in features) == 2
    code, _, err = elrpc("solve", "routes", VALLEY, "-o", "valley.geojson")
    assert (code, "GeoJSON needs a latitude" in err) == (2, True)


@pytest.mark.parametrize("form", ["flat", "typed"])
def test_the_other_published_forms_of_xml_are_read(elrpc, shared, form):
    folder = shared / "faults/tables/plans"
    code, out, _ = elrpc("verify", folder / "i.toml", folder / f"{form}.xml", "--json")
    assert (code, json.loads(out)["objective"]) == (0, pytest.approx(2.0875))


@pytest.mark.parametrize(
    ("route", "cause"),
    [
        ('<depot id="0"/><cs id="6"/><depot id="0"/>', "a.xml:1: <cs> is no kind of visit"),
        ('<sequence><node id="0"/></sequence><node id="1"/>', "node 1 stands outside"),
        ("<start_time>0</start_time>", "route 4 has no <sequence>, and no visits"),
        ('<station id="6"><wait>2</wait></station>', "the plan waits at station 6"),
    ],
)
def test_no_visit_in_xml_is_passed_over(tmp_path, route, cause):
    (tmp_path / "a.xml").write_text(f'<solution><route id="4">{route}</route></solution>')
    with pytest.raises(elrp_dsl.InputError, match=cause):
        elrp_dsl.verify(VALLEY, tmp_path / "a.xml")
