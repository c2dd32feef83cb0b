from functools import cache

import pytest

from elrp_dsl.language import includes


@pytest.fixture(scope="module")
def parsed_once():
    """Most files of an edited spec are as they were."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(includes, "parse", cache(includes.parse))
        yield
