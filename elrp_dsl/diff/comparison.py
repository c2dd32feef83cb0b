"""Two checked specs → what was added, removed, changed or renamed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from elrp_dsl.diff.changes import KINDS, Change, Detail, Diff, Rename, block_of, kind_of
from elrp_dsl.diff.details import details, needs_detail
from elrp_dsl.diff.forms import Naming, SpecForms
from elrp_dsl.diff.matching import match
from elrp_dsl.diff.readers import other_readers
from elrp_dsl.language import model as m

Names = Mapping[str, str]


def compare(a: m.Spec, b: m.Spec) -> Diff:
    """Compares by meaning, with no data."""
    left, right = SpecForms(a), SpecForms(b)
    names = _best_names(left, right)
    changes = [Change(left.written[n], None) for n in left.statements if n not in names]
    changes += _changed(left, right, names)
    differing = _differing(left, right, names)
    alike = [old for old in _edited(left, right, names) if old not in differing]
    doubtful = [old for old in alike if not _same(left, right, old, names, strict=True)]
    provisos = [old for old in doubtful if _same(left, right, old, names, strict=False)]
    changes += [_other_needs(left, right, old, names) for old in doubtful if old not in provisos]
    told = {side.name for change in changes for side in (change.a, change.b) if side}
    readers = (
        change
        for change in other_readers(a.as_written, b.as_written)
        if names.get(change.name) == change.name
    )
    changes += [change for change in readers if change.name not in told]
    kept = set(names.values())
    changes += [Change(None, right.written[n]) for n in right.statements if n not in kept]
    changes.sort(key=lambda change: (change.block or "", KINDS.index(change.kind)))
    renames = tuple(_renames(left, right, names))
    return Diff(a, b, tuple(changes), renames, names, tuple(names[old] for old in provisos))


def _naming(names: Names) -> Naming:
    # What B no longer has must not pass for whatever took its name.
    return lambda name: names.get(name, f"-{name}")


def _edited(a: SpecForms, b: SpecForms, names: Names) -> list[str]:
    """The statements that both have, less those that are word for word the same."""
    return [
        old
        for old in a.statements
        if old in names
        and (a.content(old) != b.content(names[old]) or any(names.get(n) != n for n in a.uses(old)))
    ]


def _differing(a: SpecForms, b: SpecForms, names: Names) -> list[str]:
    """By their forms alone, which is enough to guess names by."""
    naming = _naming(names)
    return [old for old in _edited(a, b, names) if a.form(old, naming) != b.form(names[old], str)]


def _same(a: SpecForms, b: SpecForms, old: str, names: Names, *, strict: bool) -> bool:
    before = a.meaning(old, _naming(names), strict=strict)
    return before == b.meaning(names[old], str, strict=strict)


def _best_names(a: SpecForms, b: SpecForms) -> Names:
    """A name that both specs have moves only where that tells the difference more briefly."""
    plain = _confirmed(a, b, match(a, b))
    doubtful = _doubtful(a, b, plain)
    if not doubtful:
        return plain
    bold = _confirmed(a, b, match(a, b, doubtful))

    def length(names: Names) -> tuple[bool, int]:
        unpaired = len(a.statements) + len(b.statements) - 2 * len(names)
        changes = unpaired + len(_differing(a, b, names))
        return changes > 0, changes + sum(old != new for old, new in names.items())

    return min(plain, bold, key=length)


def _confirmed(a: SpecForms, b: SpecForms, names: Names) -> Names:
    """A statement with another name and another meaning, that nothing uses, is another one."""
    wrong = {
        old
        for old in _differing(a, b, names)
        if names[old] != old and not a.users[old] and a.category(old) != "Objective"
    }
    kept = {old: new for old, new in names.items() if old not in wrong}
    taken = set(kept.values())
    return {n: n for n in a.statements if n in b.statements and n not in taken} | kept


def _doubtful(a: SpecForms, b: SpecForms, names: Names) -> set[str]:
    """The names in those differing statements whose shape the other side has too."""
    differing = _differing(a, b, names)
    agreed = {old: new for old, new in names.items() if old not in differing}
    shapes = [
        {n: side.form(n, side.category) for n in side.statements if n not in settled}
        for side, settled in ((a, set(agreed)), (b, set(agreed.values())))
    ]
    common = set(shapes[0].values()) & set(shapes[1].values())
    found: set[str] = set()
    for side, own in zip((a, b), shapes, strict=True):
        for name in (name for name, shape in own.items() if shape in common):
            found |= {name, *side.uses(name)}
    # A definition's users may have changed names with it, and so look unchanged.
    for side in (a, b):
        for name in side.statements:
            if found.intersection(side.uses(name)):
                found.add(name)
    return found if differing else set()


def _changed(a: SpecForms, b: SpecForms, names: Names) -> Iterator[Change]:
    naming, differing = _naming(names), _differing(a, b, names)
    outlines = {old: (a.outline(old, naming), b.outline(names[old], str)) for old in differing}
    found = {old: details(*pair) for old, pair in outlines.items()}
    moved = {
        old
        for old in differing
        if isinstance(a.known[old], m.Param | m.Variable | m.Let)
        and any(detail.aspect in ("range", "filter") for detail in found[old])
    }
    widened = {n for n, (was, now) in outlines.items() if was.keyed and was.width != now.width}
    for old in differing:
        new, account = names[old], found[old]
        if a.category(old) != b.category(new):
            yield Change(a.written[old], None)
            yield Change(None, b.written[new])
            continue
        if widened.intersection(a.uses(old)) and _reads_the_same(a, b, old, names):
            continue
        if moved.intersection(a.uses(old)):
            # A sum over `*` follows a domain that has changed, and that is reported already.
            was = a.outline(old, naming, moved)
            now = b.outline(new, str, {names[name] for name in moved})
            if was.form == now.form:
                continue
            account = details(was, now)
        yield Change(a.written[old], b.written[new], account)


def _other_needs(a: SpecForms, b: SpecForms, old: str, names: Names) -> Change:
    new = names[old]
    detail = needs_detail(a.outline(old, _naming(names)), b.outline(new, str))
    if not (detail.removed or detail.added):
        replaced = (side.versions(name)[1:] for side, name in ((a, old), (b, new)))
        detail = Detail("needs", *(tuple(f"{n} has a value" for n in own) for own in replaced))
    return Change(a.written[old], b.written[new], (detail,))


def _reads_the_same(a: SpecForms, b: SpecForms, old: str, names: Names) -> bool:
    """`before[s]` is the same statement whatever the number of components in `s`."""
    texts = a.written[old].wording.split(), b.written[names[old]].wording.split()
    used = a.uses(old)
    return texts[0] == texts[1] and used == b.uses(names[old]) == tuple(map(names.get, used))


def _renames(a: SpecForms, b: SpecForms, names: Names) -> list[Rename]:
    blocks: dict[str, set[str | None]] = {}
    for old, new in names.items():
        for block in _enclosing(a.written[old]):
            tail = old.removeprefix(block)
            blocks.setdefault(block, set()).add(new[: -len(tail)] if new.endswith(tail) else None)
    found: dict[str, Rename] = {}
    for old in (name for name in a.statements if names.get(name, name) != name):
        was, now = a.written[old], b.written[names[old]]
        rename = Rename(kind_of(now), old, now.name, was, now)
        for block in _enclosing(was):
            [target, *others] = blocks[block]
            if target and target != block and not others:
                rename = found.get(block) or Rename("block", block, target, was, now)
                break
        before, after = getattr(was, "datum", None), getattr(now, "datum", None)
        if before and after and before != after:
            rename = replace(rename, data=(*rename.data, (before, after)))
        found[rename.old] = rename
    return list(found.values())


def _enclosing(statement: m.Statement) -> list[str]:
    """The block instances around it, from the outermost."""
    parts = block.split(".") if (block := block_of(statement)) else []
    return [".".join(parts[: n + 1]) for n in range(len(parts))]
