"""What the integrated problem supplies."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section
from runcut.instances.config.tunable import Trait
from runcut.problems.duties.kind import StaffedKind
from runcut.problems.integrated.model import IntegratedProblem
from runcut.problems.kind import Solver
from runcut.problems.records import (
    Edits,
    IdleKeys,
)

if TYPE_CHECKING:
    from runcut.report.interface import Report


class IntegratedKind(StaffedKind[IntegratedProblem]):
    """Blocks and duties, planned together."""

    def config_class(self) -> type[Section]:
        from runcut.problems.integrated.read.config import IntegratedConfig

        return IntegratedConfig

    def idle_keys(self) -> Sequence[IdleKeys]:
        from runcut.problems.integrated.read.config import idle_keys

        return idle_keys()

    def load_timetable(self, data: ConfigData) -> IntegratedProblem:
        from runcut.problems.integrated.read.config import load_integrated_problem

        return load_integrated_problem(data)

    def solver(self) -> Solver[IntegratedProblem]:
        from runcut.problems.integrated.solve.solve import solve_integrated

        return solve_integrated

    def largest_matrix(self, problem: IntegratedProblem) -> tuple[int, str]:
        fleets = [kind.electric for kind in problem._bus_types for _ in kind.depots]
        is_one_diesel_fleet = fleets == [False]  # That needs no matrix.
        return 0 if is_one_diesel_fleet or problem.method == "sequential" else len(
            problem.timetable.trips
        ), "trips"

    def traits(self, problem: IntegratedProblem) -> set[Trait]:
        traits = super().traits(problem)
        return {*traits, "integrated"} if problem.method == "alns" else traits

    def has_blocks_first(self, problem: IntegratedProblem) -> bool:
        return problem.method == "sequential"

    @property
    def report(self) -> type[Report[IntegratedProblem]]:
        from runcut.problems.integrated.report import IntegratedReport

        return IntegratedReport

    @property
    def edits(self) -> Edits[IntegratedProblem]:
        from runcut.problems.duties.edits import EDITS

        return EDITS
