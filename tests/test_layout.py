"""Imports point one way, as docs/architecture.md says."""

import ast

import pytest

from tests.specs import ROOT

BASE = {"errors", "files", "json_files", "toml_files", "csv_text"}
CORE = BASE | {"language", "codegen", "runtime", "solving", "problem"}
MAY_IMPORT = {
    "language": set(),
    "codegen": BASE | {"language"},
    "runtime": BASE,
    "solving": BASE | {"runtime", "registry"},
    "problem": BASE,
    "routing": BASE | {"problem"},
    "editor": BASE | {"language", "loading"},
    "formulation": CORE | {"routing", "registry", "reading", "notebook"},
    "compare": CORE | {"formulation", "loading", "api"},
    "study": CORE | {"formulation", "compare", "registry", "loading", "reading", "api"},
}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_a_package_imports_only_those_below_it(package):
    modules = set()
    for file in (ROOT / "elrp_dsl" / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                modules |= {f"{node.module}.{alias.name}" for alias in node.names}
    ours = {name.split(".")[1] for name in modules if name.startswith("elrp_dsl.")}
    assert ours - {package} <= MAY_IMPORT[package]
    if package in ("language", "codegen"):
        assert not {name.split(".")[0] for name in modules} & {"numpy", "pandas", "scipy", "linopy"}
