"""What Python gives to specs, by name: data, separators and pricers. See docs/python.md."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from elrp_dsl.errors import InputError
from elrp_dsl.language.diagnostics import suggest

if TYPE_CHECKING:
    from elrp_dsl.formulation.job import Job, Priced
    from elrp_dsl.formulation.supply import Request
    from elrp_dsl.solving.separation import Point

Supply = Callable[["Request"], Mapping[str, Any]]
Separator = Callable[["Point"], Iterable[Iterable[Any]]]
Pricer = Callable[["Job"], "Priced"]
F = TypeVar("F")


@dataclass(frozen=True)
class Supplier:
    supply: Supply
    settings: tuple[str, ...]


SUPPLIERS: dict[str, Supplier] = {}
SEPARATORS: dict[str, Separator] = {}
PRICERS: dict[str, Pricer] = {}


def register_data(*names: str, settings: Iterable[str] = ()) -> Callable[[Supply], Supply]:
    """Registers a function that derives these data from an instance, when a spec declares one.

    `settings` are the `--set` names that it reads.
    """

    def register(supply: Supply) -> Supply:
        SUPPLIERS.update(dict.fromkeys(names, Supplier(supply, tuple(settings))))
        return supply

    return register


def register_separator(name: str) -> Callable[[Separator], Separator]:
    """Registers a function that proposes subsets, for a family that ends in `separate NAME`."""
    return _register_in(SEPARATORS, name)


def register_pricer(name: str) -> Callable[[Pricer], Pricer]:
    """Registers a function that solves a spec whose set is `priced by NAME`."""
    return _register_in(PRICERS, name)


def _register_in(table: dict[str, F], name: str) -> Callable[[F], F]:
    def register(function: F) -> F:
        table[name] = function
        return function

    return register


def find(table: Mapping[str, F], kind: str, name: str, place: object) -> F:
    if name not in table:
        remedy = f"register it with elrp_dsl.register_{kind}, in a file given to --plugin"
        raise InputError(f"{place}: there is no {kind} {name}", suggest(name, table, remedy))
    return table[name]
