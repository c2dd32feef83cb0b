import time

import pytest

from elrp_dsl.deadline import less_start_up


@pytest.mark.parametrize(("limit", "left"), [(60, 57), (5, 4), (0, 0), (-1, -1), (None, None)])
def test_loading_comes_out_of_a_limit_up_to_a_fifth_of_it(limit, left, monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 103.0)
    assert less_start_up(limit, began=100.0) == left
