"""Runs a generated module without writing it. Solving has no other way to build a model."""

import linecache
from functools import lru_cache
from types import ModuleType

from elrp_dsl.codegen.module import generate
from elrp_dsl.language.model import Spec


def module_of(spec: Spec) -> ModuleType:
    return _execute(generate(spec), spec.name)


@lru_cache(maxsize=32)
def _execute(source: str, name: str) -> ModuleType:
    file = f"<generated {name}.py>"
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    module = ModuleType(name)
    exec(compile(source, file, "exec"), module.__dict__)
    return module
