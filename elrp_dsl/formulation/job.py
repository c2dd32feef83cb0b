"""One spec on one set of data, ready to be built and solved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from elrp_dsl.codegen.execution import build
from elrp_dsl.deadline import Deadline
from elrp_dsl.errors import InputError
from elrp_dsl.formats.start_values import StartValues
from elrp_dsl.formulation.request import Request
from elrp_dsl.formulation.supply import InstanceData, as_set, supply
from elrp_dsl.language import model as m
from elrp_dsl.mip.memory import available_memory
from elrp_dsl.mip.model import Model
from elrp_dsl.mip.options import Options, Outcome
from elrp_dsl.problem.instance import Instance
from elrp_dsl.problem.plan import Plan

Start = Plan | StartValues | Literal["heuristic"] | None


@dataclass
class Job:
    spec: m.Spec
    data: Mapping[str, Any]
    notes: list[str]
    memory_limit: float
    origin: str | None
    """The data's file, or the instance's name, for messages."""
    options: Options = field(default_factory=Options)
    deadline: Deadline = field(default_factory=Deadline)
    start: Start = None
    facts: dict[str, Any] = field(default_factory=dict)
    """More keys for the result's JSON."""
    inputs: tuple[Instance | Mapping[str, Any], Mapping[str, Any]] = field(default=({}, {}))
    """The data and the settings as they were given."""

    @staticmethod
    def of(
        spec: m.Spec,
        data: Instance | Mapping[str, Any],
        settings: Mapping[str, Any],
        memory_limit: float | None = None,
        **more: Any,
    ) -> "Job":
        limit = available_memory() if memory_limit is None else memory_limit
        origin = data.name if isinstance(data, Instance) else getattr(data, "path", None)
        spec = as_set(spec, settings)
        supplied = supply(spec, data, settings, limit)
        return Job(spec, *supplied, limit, origin, inputs=(data, settings), **more)

    def for_spec(self, spec: m.Spec) -> "Job":
        """Another spec on the same inputs."""
        return Job.of(spec, *self.inputs, self.memory_limit)

    @property
    def request(self) -> Request | None:
        """None when the data is not an instance."""
        return self.data.request if isinstance(self.data, InstanceData) else None

    @property
    def watch(self) -> Deadline:
        """The name under which pricers were first given it."""
        return self.deadline

    @property
    def all_notes(self) -> list[str]:
        return list(dict.fromkeys([*self.notes, *(self.request.notes if self.request else ())]))

    @property
    def priced_set(self) -> m.Set | None:
        return next((each for each in self.spec.all(m.Set) if each.pricer), None)

    def build(self, columns: Mapping[str, Any] | None = None) -> Model:
        """`columns` is the data of a priced set: its members and their attributes."""
        data = self.data
        if columns is not None and isinstance(data, InstanceData):
            data = InstanceData(data.request, {**data.given, **columns})
        elif columns is not None:
            data = {**data, **columns}
        try:
            model = build(self.spec, data, self.memory_limit)
        except InputError as error:
            if self.origin is not None:
                error.message = f"{self.origin}: {error.message}"
            raise
        self.notes += [f"{caution}." for caution in model.spec.cautions]
        return model


@dataclass(frozen=True)
class Priced:
    """What a pricer found. The outcome's point is one of `job.build(columns)`."""

    outcome: Outcome
    columns: Mapping[str, Any]
    plan: Plan | None = None
    start_accepted: bool | None = None
