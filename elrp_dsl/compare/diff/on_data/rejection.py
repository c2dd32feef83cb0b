"""Names the rows of a conflict."""

from elrp_dsl.compare.diff.findings import Rejection
from elrp_dsl.compare.diff.on_data.built import Built
from elrp_dsl.runtime.tables import subscript
from elrp_dsl.solving.conflict import Conflict
from elrp_dsl.solving.program import Family, Program, Rows


class NamedRows:
    """A model's program, and the rows of its cut families that have been added to it."""

    def __init__(self, built: Built) -> None:
        self.built = built
        self.program: Program = built.program
        self.families = dict(built.program.constraints)
        self._separated: dict[int, str] = {}

    def add_listed(self, *, lazy_only: bool) -> None:
        for family in self.built.model.spec.cuts:
            if not family.separator and (family.lazy or not lazy_only):
                frame, block = family.rows()
                self.families[family.name] = Family(self.program.rows.size, frame.keys())
                self.program = self.program.with_rows(Rows.of(block))

    def add_separated(self, name: str, rows: Rows) -> None:
        first = self.program.rows.size
        self._separated |= dict.fromkeys(range(first, first + rows.size), name)
        self.program = self.program.with_rows(rows)

    def name(self, row: int) -> tuple[str, str]:
        """Its family, and the row itself with its indices."""
        if row in self._separated:
            return self._separated[row], f"{self._separated[row]}[a separated subset]"
        name, (first, keys) = next(
            (name, family)
            for name, family in self.families.items()
            if family.first <= row < family.first + family.keys.size
        )
        return name, subscript(name, keys.member(row - first))

    def rejection(self, conflict: Conflict) -> Rejection:
        found: dict[str, list[str]] = {}
        for family, row in map(self.name, conflict.rows):
            found.setdefault(family, []).append(row)
        order = sorted(found, key=lambda name: (name not in self.built.own, len(found[name])))
        return Rejection({name: found[name] for name in order}, conflict.irreducible)
