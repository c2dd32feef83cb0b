"""A quick slice of benchmarks/fuzz.py."""

import pytest

from tests.formats.fuzzing import attempt, targets


@pytest.mark.parametrize("name", targets())
def test_damaged_input_gives_a_result_or_a_diagnostic(name, tmp_path):
    accepted = [attempt(name, seed, tmp_path) for seed in range(100)]
    assert name == "editor" or not all(accepted)
    assert any(accepted)
