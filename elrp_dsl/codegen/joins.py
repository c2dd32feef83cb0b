"""Orders a domain's binders and filters so that its cost follows the tuples that exist.

A filter that cannot fail is applied as early as its indices allow, or becomes a join. The others
keep their order, after all binders, since one may guard the next.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from elrp_dsl.language import terms as t


@dataclass(frozen=True)
class Join:
    collection: t.SetTerm
    pattern: tuple[t.Bind | t.Term, ...]
    """A `Bind` whose name is already bound must match."""
    on: tuple[tuple[t.Term, t.Term], ...] = ()
    """Pairs of a term in the new indices and a term in the old ones, which must be equal."""


Step = Join | t.Term


def plan(domain: t.Domain) -> Iterator[Step]:
    pending = t.conjuncts(domain.condition)
    unbound = set(domain.key)
    for binder in domain.binders:
        last = binder is domain.binders[-1]
        for join in _joins(binder, pending, unbound, last):
            yield join
            unbound -= _names(join.pattern)
            for test in [c for c in pending if is_total(c) and not t.free_indices(c) & unbound]:
                pending.remove(test)
                yield test
    yield from pending


def is_total(node: t.Node) -> bool:
    """Whether it has a value on every row, whatever the data."""
    match node:
        case t.Constant() | t.Index() | t.Ref(indices=()) | t.SetRef() | t.Keys() | t.SubsetRef():
            return True
        case t.Unary("not", operand):
            return is_total(operand)
        case t.Binary(op, left, right) if op in (*t.COMPARISONS, "and", "or"):
            return is_total(left) and is_total(right)
        case t.Contains(item, collection):
            return all(map(is_total, (*item, collection)))
        case t.SetOperation(_, a, b):
            return is_total(a) and is_total(b)
        case t.SetLiteral(members):
            return all(is_total(part) for member in members for part in member)
        case t.Range(t.Constant(), t.Constant()):
            return True
    return False


def _names(pattern: tuple[t.Bind | t.Term, ...]) -> set[str]:
    return {place.name for place in pattern if isinstance(place, t.Bind)}


def _joins(
    binder: t.Binder, pending: list[t.Term], unbound: set[str], last: bool
) -> Iterator[Join]:
    """The joins for one binder. Takes the filters that they stand for out of `pending`."""
    new = _names(binder.pattern) & unbound
    for test in pending:
        if driver := _driver(test, new):
            pending.remove(test)
            yield driver
            yield Join(binder.collection, binder.pattern)
            return

    # A look-up may be tried on the whole set only if nothing before it narrows that set.
    unguarded = last and len(new) == len(binder.pattern) and not t.free_indices(binder.collection)
    match pending[:1]:
        case [t.Contains([item], t.SubsetRef() as subset)] if unguarded and _only(item, new):
            pending.pop(0)
            member = f"{min(new)} in {subset.name}"
            yield Join(subset, (t.Bind(member),))
            yield Join(binder.collection, binder.pattern, ((item, t.Index(member)),))
            return
    on = []
    for position, test in enumerate(list(pending)):
        if (is_total(test) or (unguarded and position == 0)) and (
            pair := _equality(test, new, unbound)
        ):
            pending.remove(test)
            on.append(pair)
    yield Join(binder.collection, binder.pattern, tuple(on))


def _only(term: t.Term, names: set[str]) -> bool:
    return bool(used := t.free_indices(term)) and used <= names


def _equality(test: t.Term, new: set[str], unbound: set[str]) -> tuple[t.Term, t.Term] | None:
    if isinstance(test, t.Binary) and test.op == "==":
        for inner, outer in ((test.left, test.right), (test.right, test.left)):
            if _only(inner, new) and (old := t.free_indices(outer)) and not old & unbound:
                return inner, outer
    return None


def _driver(test: t.Term, new: set[str]) -> Join | None:
    """For `j in N if (i, j) in Arcs`, range over the arcs that leave i, not over N."""
    if not (isinstance(test, t.Contains) and is_total(test)):
        return None
    names = [part.name for part in test.item if isinstance(part, t.Index)]
    spans_binders = isinstance(test.collection, t.SetRef | t.Keys) and not set(names) <= new
    if not (spans_binders or isinstance(test.collection, t.SubsetRef)):
        return None
    if len(set(names)) < len(names) or not new & set(names):
        return None
    pattern = [t.Bind(p.name) if isinstance(p, t.Index) else p for p in test.item]
    return Join(test.collection, tuple(pattern))
