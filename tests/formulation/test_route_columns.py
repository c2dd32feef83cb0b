import numpy as np
import pytest

from elrp_dsl import read
from elrp_dsl.formulation.job import Job
from elrp_dsl.formulation.route_columns import RouteColumns
from tests.specs import VALLEY, spec_of

READERS = {
    "needs": "extra: sum(3 * pick[r] for (r, i, h) in Needs) <= 99",
    "legs": "extra: sum(3 * pick[r] for r in Routes, i in Co, j in Co if (r, i, j) in Legs) <= 99",
    "leg_stops": """
        param stops[r in Routes] = sum(3 for (r, i, h) in LegStops)
        extra: sum(stops[r] * pick[r] for r in Routes) <= 99
    """,
    "drives": "extra: sum(sum(3 * route.drives[u, v] for u in V, v in V) for each route) <= 99",
}


def masters_of(*overlays):
    instance = read(VALLEY)
    job = Job.of(spec_of('extends "routes.elrp"', "drop sited", *overlays), instance, {})
    columns = RouteColumns(job, instance)
    return columns, *columns.masters()


@pytest.mark.parametrize("family", READERS)
def test_a_row_gets_the_weights_of_whichever_pairs_it_reads(family):
    columns, (master,), _ = masters_of(READERS[family])
    row = master.feature_rows.toarray()[master.row_names.index("extra")]
    expected = np.zeros(columns.layout.size)
    getattr(columns.layout.split(expected), family)[:] = 3
    assert row.tolist() == expected.tolist()


def test_the_model_that_is_built_for_the_master_leaves_out_pairs_that_nothing_reads():
    columns, _, probe = masters_of()
    places = len(columns.instance.nodes)
    assert probe.width < 3 * places < columns.layout.size
