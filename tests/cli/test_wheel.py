import json
import os
import subprocess
import sys
import zipfile

import pytest

from tests.specs import ROOT


def contents(folder):
    files = (f for f in folder.rglob("*") if f.is_file() and f.suffix != ".pyc")
    return {file.relative_to(folder): file.read_bytes() for file in files}


def test_the_wheel_compiles_and_solves_away_from_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    for own, packed in (("specs", "elrp_dsl/shipped/specs"), ("elrp_dsl", "elrp_dsl")):
        for ending in ("elrp", "py", "jinja", "css", "json"):
            files = [file.relative_to(ROOT / own) for file in (ROOT / own).rglob(f"*.{ending}")]
            assert [file for file in files if not (site / packed / file).is_file()] == []

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment)

    assert str(site).encode() in python("-c", "import elrp_dsl; print(elrp_dsl.__file__)")
    python("-m", "elrp_dsl", "examples")
    for folder in ("examples", "specs"):
        assert contents(tmp_path / folder) == contents(ROOT / folder)
    python("-m", "elrp_dsl", "compile", "m3")
    assert (tmp_path / "generated/m3.py").read_bytes() == (ROOT / "generated/m3.py").read_bytes()
    page = python("-m", "elrp_dsl", "render", "m3", "--format", "html")
    assert b"<math" in page and b".elrp-row" in page
    result = json.loads(python("-m", "elrp_dsl", "solve", "tight", "valley", "--json"))
    assert result["objective"] == pytest.approx(11.667817)
