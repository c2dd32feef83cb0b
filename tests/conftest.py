import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from elrp_dsl.cli.main import main

pytest_plugins = ["tests.programs"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared():
    """The reference material beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "cases").is_dir():
        reason = "needs the reference instances in ../shared"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture
def elrpc(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(list(map(str, arguments)))
        return (stopped.value.code, *capfd.readouterr())

    return run
