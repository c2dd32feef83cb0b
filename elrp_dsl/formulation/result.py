"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from elrp_dsl.errors import InputError
from elrp_dsl.formats.plans.writer import plan_to_json
from elrp_dsl.language.diagnostics import Diagnostic
from elrp_dsl.mip.options import Status, relative_gap
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan
from elrp_dsl.verifier.verdict import Verdict

if TYPE_CHECKING:
    import xarray as xr

    from elrp_dsl.formulation.arrays import KeyedValues
    from elrp_dsl.report.plots.plans import Panel

ByKey = Mapping[str, Mapping[tuple[Any, ...], float]]


@dataclass(frozen=True)
class Result:
    """What `solve` found, and what it proved."""

    status: Status
    """`optimal`, `feasible`, `infeasible`, `unbounded` or `no_solution`."""
    objective: float | None = None
    bound: float | None = None
    """No solution of the formulation is better. None where nothing is proven."""
    seconds: float = 0.0
    plan: Plan | None = None
    """Verified; None for a relaxation, and where the data is no instance."""
    verdict: Verdict | None = None
    """Invalid only where the model gave a plan that breaks a rule of the problem."""
    instance: Instance | None = field(default=None, repr=False)
    """With the settings applied: the one that the plan is verified on."""
    values: ByKey = field(default_factory=dict, repr=False)
    """Each variable's values by key, without the zeros."""
    notes: tuple[str, ...] = ()
    start_accepted: bool | None = None
    """None if no start was given."""
    facts: Mapping[str, Any] = field(default_factory=dict)
    """The formulation, the solver, sizes and the like, as in the JSON."""
    objectives: Mapping[str, float] = field(default_factory=dict)
    """Each objective's value, by priority. `objective` and `bound` are the last one's."""
    warnings: tuple[Diagnostic, ...] = ()
    """Those that need data."""
    causes: tuple[str, ...] = ()
    """Plain reasons in the data why there is no plan. The notes repeat them."""
    duals: ByKey = field(default_factory=dict, repr=False)
    """Of a linear program, by constraint: the change in the objective per unit of a right side."""
    reduced_costs: ByKey = field(default_factory=dict, repr=False)
    """Likewise by variable, per unit of a bound."""
    arrays: Mapping[str, Mapping[str, "KeyedValues"]] = field(
        default_factory=dict, repr=False, compare=False
    )
    """The values, duals and reduced costs, with their zeros."""

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    def to_xarray(self, name: str | None = None, of: str = "values") -> "xr.Dataset | xr.DataArray":
        """The `values`, `duals` or `reduced_costs`: all as a Dataset, or those of one name."""
        from elrp_dsl.prelude.model import side_by_side

        if of not in ("values", "duals", "reduced_costs"):
            raise InputError(f"a result has no {of}", "ask for values, duals or reduced_costs")
        if not (arrays := self.arrays.get(of)):
            remedy = "a compact model gives them with relax=True" if of != "values" else None
            raise InputError(f"this result ({self.status}) has no {of}", remedy)
        if name is None:
            return side_by_side({name: own.to_xarray() for name, own in arrays.items()})
        if name not in arrays:
            raise InputError(
                f"there are no {of} of {name}", f"there are some of {', '.join(arrays)}"
            )
        return arrays[name].to_xarray().rename(name)

    def panel(self) -> "Panel":
        """What a figure of its plan shows."""
        from elrp_dsl.report.plots.plans import Panel

        if self.instance is None or self.verdict is None:
            raise InputError(f"this result ({self.status}) has no plan to draw")
        title = f"{self.instance.name}: {self.facts.get('formulation')}, {self.status}"
        total = "objective" if self.objectives.keys() <= {"time"} else "time"
        return Panel(self.instance, self.verdict, title, total)

    def _repr_html_(self) -> str:
        from elrp_dsl.formulation.notebook import result_html

        return result_html(self)

    def to_json(self) -> dict[str, Any]:
        """The result object, which `verify` and `--start` read as a plan."""
        found = {
            "status": self.status,
            "objective": self.objective,
            "objectives": dict(self.objectives),
            "bound": self.bound,
            "gap": self.gap,
            "seconds": round(self.seconds, 3),
            **plan_to_json(self.plan or Plan(())),
            **self.facts,
            "notes": list(self.notes),
            "warnings": [warning.to_json() for warning in self.warnings],
        }
        if self.causes:
            found["causes"] = list(self.causes)
        if self.start_accepted is not None:
            found["start_accepted"] = self.start_accepted
        if self.verdict:
            found["verified"] = self.verdict.valid
            found["verification"] = self.verdict.to_json()
        tables = {"values": self.values} if self.plan is None else {}
        if self.reduced_costs:
            tables |= {"duals": self.duals, "reduced_costs": self.reduced_costs}
        for title, table in tables.items():
            found[title] = {n: [[*key, v] for key, v in own.items()] for n, own in table.items()}
        return found
