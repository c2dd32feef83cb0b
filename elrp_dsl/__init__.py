"""elrpc: write a MIP formulation as a short spec; compile it, solve it and verify its plans.

The names here are the public API. Each is imported on first use, so that work without data never
pays for importing linopy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from elrp_dsl.api import build, model_data, solve
    from elrp_dsl.compiling import compile
    from elrp_dsl.errors import InputError
    from elrp_dsl.formulation.result import Result
    from elrp_dsl.language.diagnostics import SpecError
    from elrp_dsl.loading import load
    from elrp_dsl.plotting import plot
    from elrp_dsl.reading import read, verify
    from elrp_dsl.registry import register_data, register_pricer, register_separator

__all__ = [
    "InputError",
    "Result",
    "SpecError",
    "build",
    "compile",
    "load",
    "model_data",
    "plot",
    "read",
    "register_data",
    "register_pricer",
    "register_separator",
    "solve",
    "verify",
]

_HOMES = (
    "errors",
    "language.diagnostics",
    "registry",
    "loading",
    "compiling",
    "reading",
    "api",
    "plotting",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            if hasattr(module := import_module(f"elrp_dsl.{home}"), name):
                return getattr(module, name)
    raise AttributeError(f"module 'elrp_dsl' has no attribute {name!r}")
