"""Evaluates a spec's route rules on its data, to the rows that every route must keep.

Each limit, weight and index becomes a parameter, which a generated module evaluates like any other.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from elrp_dsl.codegen.execution import tabulate
from elrp_dsl.codegen.faults import row_of
from elrp_dsl.errors import InputError
from elrp_dsl.formulation.request import Request
from elrp_dsl.language import model as m
from elrp_dsl.language import terms as t
from elrp_dsl.language.index_checks import index_checks
from elrp_dsl.language.route_forms import ONE, RouteForms, RowForm, Summand
from elrp_dsl.prelude.faults import subscript
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.route_rules import RouteRow

Key = tuple[Any, ...]
Tables = dict[str, tuple[list[Any], list[Any]]]


def rows_of(request: Request) -> dict[Key, list[RouteRow]]:
    """Under `()` those of every route, and under `(k,)` the further ones of the kind k."""
    spec = request.spec.as_written
    forms = RouteForms(spec)
    asked: list[m.Statement] = list(index_checks(spec, spec.rules, forms))
    families = [_Family(rule, row, forms, asked) for rule in spec.rules for row in forms.rows(rule)]
    data = [x for x in request.spec.statements if not isinstance(x, m.Assertion)]
    found: dict[Key, list[RouteRow]] = defaultdict(list)
    try:
        whole = replace(spec, statements=(*data, *asked))
        tables = tabulate(whole, request.true_data, {x.name for x in asked})
        for kind, row in (x for family in families for x in family.rows(tables, request.instance)):
            found[kind].append(row)
    except InputError as error:
        error.message = f"{request.instance.name}: {error.message}"
        raise
    return found


@dataclass
class _Row:
    weights: dict[str, dict[Any, float]] = field(default_factory=lambda: defaultdict(dict))
    anchors: set[int] = field(default_factory=set)


class _Family:
    """One rule's rows. It adds to `asked` the parameters that they are read from."""

    def __init__(
        self, rule: m.RouteRule, form: RowForm, forms: RouteForms, asked: list[m.Statement]
    ) -> None:
        self.rule, self.asked = rule, asked
        once = t.Binder((t.Bind(forms.fresh("row")),), t.Range(ONE, ONE))
        domain = replace(rule.domain, binders=rule.domain.binders or (once,))
        self.width = len(domain.key)
        self.lower = self._ask(domain, form.lower or t.Constant(-math.inf))
        self.upper = self._ask(domain, form.upper or t.Constant(math.inf))
        self.summands: list[tuple[Summand, str, list[int | str]]] = []
        kind = t.Index(domain.key[0]) if rule.of_kind else None
        for summand in (forms.on_roads(x, kind) for x in form.summands):
            own = forms.nested(domain, summand.domain)
            places = {t.Index(name): n for n, name in enumerate(own.key)}
            nodes = [
                places[index] if index in places else self._ask(own, index, "member")
                for index in summand.quantity.indices
            ]
            self.summands.append((summand, self._ask(own, summand.weight), nodes))

    def rows(self, tables: Tables, instance: Instance) -> Iterator[tuple[Key, RouteRow]]:
        rows = {key: _Row() for key in _keys(tables[self.lower])}
        for summand, weights, sources in self.summands:
            keys, name = _keys(tables[weights]), summand.quantity.name
            columns = (
                [k[x] for k in keys] if isinstance(x, int) else tables[x][1] for x in sources
            )
            places = ([instance.position[node] for node in column] for column in columns)
            unit = instance.energy_unit if name in ("level", "leaving") else 1.0
            is_anchored = summand.anchor is not None
            for key, weight, *at in zip(keys, tables[weights][1], *places, strict=True):
                if math.isinf(weight):
                    use = subscript(f"route.{name}", [instance.nodes[k].id for k in at])
                    remedy = "guard it with `if`; to forbid it, write a row that it is <= 0"
                    raise self._fault(key, f"the weight of {use} is infinite", remedy)
                row, entry = rows[key[: self.width]], at[0] if len(at) == 1 else tuple(at)
                own = row.weights[name]
                own[entry] = own.get(entry, 0.0) + weight / unit
                if is_anchored:
                    row.anchors.add(at[-1])
        limits = zip(tables[self.lower][1], tables[self.upper][1], strict=True)
        for (key, row), (lower, upper) in zip(rows.items(), limits, strict=True):
            if lower == math.inf or upper == -math.inf:
                remedy = "a lower limit may be -inf, and an upper limit inf"
                raise self._fault(key, "no route can keep this infinite limit", remedy)
            if lower > -math.inf or upper < math.inf:
                yield key[: self.rule.of_kind], self._finished(key, row, lower, upper)

    def _ask(self, domain: t.Domain, value: t.Term, kind: str = "number") -> str:
        name = f"{self.rule.label}#{len(self.asked) + 1}"
        self.asked.append(
            m.Param(name=name, span=self.rule.span, domain=domain, kind=kind, value=value)
        )
        return name

    def _finished(self, key: Key, row: _Row, lower: float, upper: float) -> RouteRow:
        at_depot = row.weights["visits"].pop(0, 0.0)
        weights: dict[str, Any] = {
            name: own[()] if () in own else {entry: w for entry, w in own.items() if w}
            for name, own in row.weights.items()
        }
        label = self.rule.label
        name = subscript(label, key[self.rule.of_kind : len(self.rule.domain.key)])
        anchors = tuple(sorted(row.anchors))
        return RouteRow(label, name, lower - at_depot, upper - at_depot, anchors, **weights)

    def _fault(self, key: Key, cause: str, remedy: str) -> InputError:
        return InputError(
            f"{row_of(replace(self.rule, name=self.rule.label), key)}: {cause}", remedy
        )


def _keys(table: tuple[list[Any], list[Any]]) -> list[Key]:
    return [key if isinstance(key, tuple) else (key,) for key in table[0]]
