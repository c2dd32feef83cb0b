"""A variant, as only what sets it apart from its base."""

from dataclasses import replace

from elrp_dsl.compare.diff import compare
from elrp_dsl.compare.typeset.document import Block, Document, Note
from elrp_dsl.compare.typeset.outline import number_equations, outline, typeset_statements
from elrp_dsl.language import model as m


def changes(spec: m.Spec, base: m.Spec) -> Document:
    diff = compare(base, spec)
    before, after = _citations(base), _citations(spec)
    lists = {
        "Removed": [before[c.a.name] for c in diff.changes if c.a and not c.b],
        "Replaced": [after[c.b.name] for c in diff.changes if c.a and c.b],
        "Added": [after[c.b.name] for c in diff.changes if c.b and not c.a],
        "Renamed": [f"{rename.old} to {rename.new}" for rename in diff.renames],
    }
    summary: list[Block] = [Note(f"{verb}: {', '.join(x)}.") for verb, x in lists.items() if x]
    rest = "Everything else is" if summary else "The formulation is"
    summary.append(Note(f"{rest} as in {base.name}."))
    document = outline(spec, only={change.b.name for change in diff.changes if change.b})
    return replace(document, sections={"Changes": summary, **document.sections})


def _citations(spec: m.Spec) -> dict[str, str]:
    """Each statement's name, with its equation number if it has one."""
    cited = {statement.name: statement.name for statement in spec.statements}
    for section in number_equations(typeset_statements(spec)).values():
        for equation in section:
            for statement in (equation.statement, *equation.shared_with):
                cited[statement.name] += f" ({equation.number})" if equation.number else ""
    return cited
