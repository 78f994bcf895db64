"""What the rosters problem supplies for a week of given duties, and for the dates of a timetable."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from runcut.instances.checking.verdict import Findings
from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section
from runcut.instances.matrix import TravelBlock
from runcut.instances.plan import Plan
from runcut.problems.common.doubts import new_doubts
from runcut.problems.kind import Kind, Problem, Solver, kind_of
from runcut.problems.records import (
    Edits,
    Evidence,
    IdleKeys,
    Locks,
    Resumed,
    RevisionRequest,
    Rows,
    StarterRequest,
)
from runcut.problems.rosters.model.plan import as_rosters, trip_name
from runcut.problems.rosters.model.problem import RostersProblem
from runcut.problems.rosters.model.sign_up import SignUpProblem
from runcut.run.run import Run

if TYPE_CHECKING:
    from runcut.alns.revision import Revision
    from runcut.instances.tables.book import Book
    from runcut.instances.tables.cells import Sheet
    from runcut.report.interface import Report


class RostersKind(Kind[RostersProblem]):
    """Weekly lines for the duties of a table."""

    closing_seconds = (0.0001, 0.0004)
    work_name = "duties"
    lockable = ("roster",)

    def config_class(self) -> type[Section]:
        from runcut.problems.rosters.read.config import RostersConfig

        return RostersConfig

    def idle_keys(self) -> Sequence[IdleKeys]:
        from runcut.problems.rosters.read.config import IDLE_KEYS

        return IDLE_KEYS

    def load(self, data: ConfigData) -> Problem:
        from runcut.problems.rosters.read.config import load_rosters_problem
        from runcut.problems.rosters.read.sign_up import is_sign_up, load_sign_up

        return load_sign_up(data) if is_sign_up(data) else load_rosters_problem(data)

    def work(self, problem: RostersProblem) -> Sequence[str]:
        return [duty._name for duty in problem.duties]

    def warnings(self, problem: RostersProblem) -> Sequence[str]:
        return problem.warnings

    def template(self) -> Mapping[str, Rows]:
        from runcut.problems.rosters.read.starter import example_tables

        return example_tables()

    def evidence(self, book: Book, sheets: Sequence[Sheet]) -> Evidence:
        """It names no `main_table`, as a sheet called "runs" or "week" may well hold trips."""
        from runcut.problems.rosters.read.tables import DUTIES

        is_there = any(map(DUTIES.is_shown_by, (*sheets, *book.unused_sheets())))
        return Evidence.COLUMNS if is_there else Evidence.NONE

    def starter(self, request: StarterRequest) -> list[str]:
        from runcut.problems.rosters.read.starter import starter_lines

        return starter_lines(request)

    def replay(self, problem: RostersProblem, plan: Plan, found: Findings) -> float:
        from runcut.instances.checking.claims import check_service
        from runcut.problems.rosters.check.lines import replay_lines, times_served

        cost = replay_lines(problem, as_rosters(plan), found)
        check_service(plan, "duty", times_served(problem, as_rosters(plan)), found, "duties")
        return cost

    def solver(self) -> Solver[RostersProblem]:
        from runcut.problems.rosters.solve.solve import solve_rosters

        return solve_rosters

    def resume(self, problem: RostersProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
        from runcut.problems.rosters.resume import resumed

        return resumed(problem, run, start, locks)

    def revision(self, problem: RostersProblem, run: Run[Any], request: RevisionRequest) -> Revision[Any]:
        from runcut.problems.rosters.revision import RosterRevision

        return RosterRevision(problem, run, request)

    @property
    def report(self) -> type[Report[RostersProblem]]:
        from runcut.problems.rosters.report.week import RostersReport

        return RostersReport

    @property
    def edits(self) -> Edits[RostersProblem]:
        from runcut.problems.rosters.edits import EDITS

        return EDITS


class SignUpKind(Kind[SignUpProblem]):
    """The days of a timetable's week or period, and weekly lines for their duties."""

    closing_seconds = (0.0005, 0.0008)
    has_parts = True
    work_name = "trips"
    lockable = ("roster",)

    def config_class(self) -> type[Section]:
        from runcut.problems.rosters.read.sign_up import SignUpConfig

        return SignUpConfig

    def idle_keys(self) -> Sequence[IdleKeys]:
        return ()

    def load(self, data: ConfigData) -> Problem:
        return RostersKind().load(data)

    def starter(self, request: StarterRequest) -> list[str]:
        return RostersKind().starter(request)

    def work(self, problem: SignUpProblem) -> Sequence[str]:
        return [trip_name(day.dates, trip.id) for day in problem.days for trip in day.timetable.trips]

    def further_work(self, problem: SignUpProblem, plan: Plan) -> Sequence[str]:
        from runcut.problems.rosters.check.sign_up import week_of

        return [duty._name for duty in week_of(problem, as_rosters(plan).days).duties]

    def warnings(self, problem: SignUpProblem) -> Sequence[str]:
        return problem.warnings

    def doubts(self, problem: SignUpProblem) -> Sequence[str]:
        busiest = max(problem._problems, key=lambda day: len(day.timetable.trips))
        return new_doubts(busiest)

    def travel(self, problem: SignUpProblem) -> Iterator[TravelBlock]:
        """A pair that several timetables have is written as the first has it."""
        seen: dict[str, set[str]] = {}
        for day in problem._problems:
            ids, _, km, seconds = day._places.bus_travel()
            assert seconds is not None
            for row, origin in enumerate(ids):
                new = [
                    column for column, name in enumerate(ids) if name not in seen.setdefault(origin, set())
                ]
                seen[origin].update(ids)
                part = row, new
                yield TravelBlock([origin], [ids[at] for at in new], km[part][None], seconds[part][None])

    def largest_matrix(self, problem: SignUpProblem) -> tuple[int, str]:
        return max(kind_of(day).largest_matrix(day) for day in problem._problems)

    def replay(self, problem: SignUpProblem, plan: Plan, found: Findings) -> float:
        from runcut.problems.rosters.check.sign_up import replay_sign_up

        return replay_sign_up(problem, plan, found)

    def solver(self) -> Solver[SignUpProblem]:
        from runcut.problems.rosters.solve.sign_up import solve_sign_up

        return solve_sign_up

    def resume(self, problem: SignUpProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
        from runcut.problems.rosters.resume import resumed_sign_up

        return resumed_sign_up(problem, run, start, locks)

    def revision(self, problem: SignUpProblem, run: Run[Any], request: RevisionRequest) -> Revision[Any]:
        from runcut.problems.rosters.revision import sign_up_revision

        return sign_up_revision(problem, run, request)

    @property
    def report(self) -> type[Report[SignUpProblem]]:
        from runcut.problems.rosters.report.sign_up import SignUpReport

        return SignUpReport

    @property
    def edits(self) -> Edits[SignUpProblem]:
        from runcut.problems.rosters.edits import SIGN_UP_EDITS

        return SIGN_UP_EDITS
