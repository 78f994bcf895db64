"""What the school problem supplies."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from runcut.instances.checking.verdict import Findings
from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section
from runcut.instances.config.tunable import Trait
from runcut.instances.matrix import TravelBlock
from runcut.instances.plan import Plan
from runcut.problems.common.sets import listed_cases
from runcut.problems.kind import Kind, Solver
from runcut.problems.records import (
    Edits,
    Evidence,
    IdleKeys,
    Locks,
    Resumed,
    Rows,
    SetReader,
    StarterRequest,
)
from runcut.problems.school.model.plan import ride_home
from runcut.problems.school.model.problem import SchoolProblem
from runcut.run.run import Run

if TYPE_CHECKING:
    from runcut.instances.tables.book import Book, TableSpec
    from runcut.instances.tables.cells import Sheet
    from runcut.report.interface import Report


class SchoolKind(Kind[SchoolProblem]):
    """Stops, the students who board at them, and the routes through them."""

    formats = ("schittekat", "json")
    format_priority = -2  # Any file that starts with a digit passes, so it is asked last.
    closing_seconds = (0.0002, 0.00015)
    work_name = "students"
    lockable = ("route",)

    def config_class(self) -> type[Section]:
        from runcut.problems.school.read.config import SchoolConfig

        return SchoolConfig

    def idle_keys(self) -> Sequence[IdleKeys]:
        from runcut.problems.school.read.config import IDLE_KEYS

        return IDLE_KEYS

    def load(self, data: ConfigData) -> SchoolProblem:
        from runcut.problems.school.read.config import load_school_problem

        return load_school_problem(data)

    def format_of(self, path: Path) -> str | None:
        from runcut.problems.school.read.config import school_format

        return school_format(path)

    def work(self, problem: SchoolProblem) -> Sequence[str]:
        return [student.id for student in problem.students]

    def warnings(self, problem: SchoolProblem) -> Sequence[str]:
        return problem.warnings

    def doubts(self, problem: SchoolProblem) -> Sequence[str]:
        from runcut.instances.notes import quote
        from runcut.instances.plausibility.coordinates import far_places
        from runcut.problems.common.doubts import matrix_doubts

        if problem._is_district:
            drives = problem._sites.drives
            names, points = list(drives.names), drives.points
        else:
            names, points = (
                ["the school", *(f"stop {quote(stop.id)}" for stop in problem.stops)],
                problem._points,
            )
        homes = np.array([(student.x, student.y) for student in problem.students], dtype=np.float64)

        def label(at: int) -> str:
            return names[at] if at < len(names) else f"student {quote(problem.students[at - len(names)].id)}"

        found = far_places(np.vstack([points, homes]), problem.degrees, label)
        if problem.degrees:
            found += matrix_doubts(names, points, True, problem.distances, None)
        return found

    def travel(self, problem: SchoolProblem) -> Iterator[TravelBlock]:
        if problem._is_district:
            yield from problem._district.travel()
        else:
            ids = ["school", *(stop.id for stop in problem.stops)]
            yield TravelBlock(ids, ids, problem._drives(), None)

    def template(self) -> Mapping[str, Rows]:
        from runcut.problems.school.read.templates import example_tables

        return example_tables()

    def presets(self) -> Sequence[str]:
        return ("district",)

    def preset_template(self, preset: str) -> Mapping[str, Rows]:
        from runcut.problems.school.read.templates import district_tables

        return district_tables()

    def main_table(self) -> TableSpec:
        from runcut.problems.school.read.specs import STUDENTS

        return STUDENTS

    def starter(self, request: StarterRequest) -> list[str]:
        from runcut.problems.school.read.starter import starter_lines

        return starter_lines(request)

    def evidence(self, book: Book, sheets: Sequence[Sheet]) -> Evidence:
        if book.sheets(self.main_table()):
            return Evidence.OWN_TABLE
        cells = {cell.casefold() for sheet in sheets for row in sheet.rows.values() for cell in row}
        if {"school", "students"} <= cells:  # Stops with counts of students.
            return Evidence.OWN_TABLE
        # Stops around a school, whose table of students is missing.
        return Evidence.CELLS if "school" in cells and "depot" not in cells else Evidence.NONE

    def replay(self, problem: SchoolProblem, plan: Plan, found: Findings) -> float:
        from runcut.problems.school.check import replay_school

        return replay_school(problem, plan, found)

    def solver(self) -> Solver[SchoolProblem]:
        from runcut.problems.school.solve.solve import solve_school

        return solve_school

    def largest_matrix(self, problem: SchoolProblem) -> tuple[int, str]:
        if problem._is_district:
            return max(len(own.places) for own in problem._district.catchments), "stops of one school"
        return len(problem.stops), "stops"

    def carried_over(self, problem: SchoolProblem, plan: Plan) -> Plan:
        from runcut.problems.school.resume import carried_over

        return plan if problem._is_district else carried_over(problem, plan)

    def retimed(self, problem: SchoolProblem, plan: Plan) -> Plan:
        return self.recomputed(problem, plan)

    def recomputed(self, problem: SchoolProblem, plan: Plan) -> Plan:
        from runcut.problems.school.timing import with_times

        return with_times(problem, plan) if problem._is_district else plan

    def renumbered(self, plan: Plan, start: Plan) -> Plan:
        from runcut.problems.school.start import renumbered

        return renumbered(plan, start)

    def places(self, problem: SchoolProblem) -> Mapping[str, tuple[float, float]]:
        homes = {
            own.id: (own.x, own.y) for own in problem.students if own.x is not None and own.y is not None
        }
        return homes | {ride_home(name): point for name, point in homes.items() if problem._is_district}

    def landmarks(self, problem: SchoolProblem, plan: Plan) -> Mapping[str, tuple[float, float]]:
        """Only the stops in use. A plan is passed around, so it must not say where a child lives."""
        from runcut.problems.school.resume import stop_places

        used = {stop for route in plan.routes for stop in route._calls}
        return {name: point for name, point in stop_places(problem).items() if name in used}

    def resume(self, problem: SchoolProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
        from runcut.problems.common.resume.vehicles import resume_without_locked_vehicles
        from runcut.problems.school.resume import trimmed, without

        if problem._is_district:
            from runcut.problems.school.locks import resume_with_locks
            from runcut.problems.school.start import resume_district

            if locks:
                return resume_with_locks(problem, run, start, locks)
            return resume_district(problem, run, start, self.solver())
        return resume_without_locked_vehicles(problem, run, start, locks, without, trimmed)

    def traits(self, problem: SchoolProblem) -> set[Trait]:
        return {"district" if problem._is_district else "one_school"}

    def benchmark_sets(self) -> Mapping[str, SetReader]:
        return {"schittekat": partial(listed_cases, "school", "schittekat")}

    @property
    def report(self) -> type[Report[SchoolProblem]]:
        from runcut.problems.school.report import SchoolReport

        return SchoolReport

    @property
    def edits(self) -> Edits[SchoolProblem]:
        from runcut.problems.school.edits import EDITS

        return EDITS
