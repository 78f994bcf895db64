"""What the truck problem supplies."""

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
from runcut.problems.common.sets import best_known_cases, published_values
from runcut.problems.kind import Kind, Solver
from runcut.problems.records import (
    Case,
    Edits,
    Evidence,
    IdleKeys,
    Locks,
    Peer,
    Resumed,
    Rows,
    SetReader,
    StarterRequest,
)
from runcut.problems.truck.model.problem import TruckProblem
from runcut.run.run import Run

if TYPE_CHECKING:
    from runcut.instances.tables.book import Book, TableSpec
    from runcut.instances.tables.cells import Sheet
    from runcut.report.interface import Report


class TruckKind(Kind[TruckProblem]):
    """Routes to customers, within their windows and the drivers' hours."""

    formats = ("solomon", "vrplib")
    format_priority = -1
    closing_seconds = (0.0003, 0.0005)
    work_name = "customers"
    lockable = ("route",)

    def config_class(self) -> type[Section]:
        from runcut.problems.truck.read.config import TruckConfig

        return TruckConfig

    def idle_keys(self) -> Sequence[IdleKeys]:
        from runcut.problems.truck.read.config import IDLE_KEYS

        return IDLE_KEYS

    def load(self, data: ConfigData) -> TruckProblem:
        from runcut.problems.truck.read.config import load_truck_problem

        return load_truck_problem(data)

    def format_of(self, path: Path) -> str | None:
        from runcut.problems.truck.read.config import truck_format

        return truck_format(path)

    def work(self, problem: TruckProblem) -> Sequence[str]:
        return [customer.id for customer in problem.customers]

    def penalties(self, problem: TruckProblem) -> Mapping[str, float]:
        return {own.id: own.penalty for own in problem.customers if own.penalty is not None}

    def warnings(self, problem: TruckProblem) -> Sequence[str]:
        return problem.warnings

    def doubts(self, problem: TruckProblem) -> Sequence[str]:
        from runcut.instances.notes import quote
        from runcut.instances.plausibility.coordinates import far_places
        from runcut.problems.common.doubts import matrix_doubts

        names = ["the depot", *(f"customer {quote(customer.id)}" for customer in problem.customers)]
        names += (f"depot {quote(depot.id)}" for depot in problem.other_depots)
        points = np.array([(place.x, place.y) for place in problem._places], dtype=np.float64)
        found = far_places(points, problem.degrees, names.__getitem__)
        if problem.degrees:  # Only then are the distances known to be km.
            seconds = problem.durations if problem.clock else None
            found += matrix_doubts(names, points, True, problem.distances, seconds, 1 / 60)
        return found

    def travel(self, problem: TruckProblem) -> Iterator[TravelBlock]:
        from runcut.problems.truck.model.build import travel_of

        yield travel_of(problem)

    def template(self) -> Mapping[str, Rows]:
        from runcut.problems.truck.read.templates import example_tables

        return example_tables()

    def main_table(self) -> TableSpec:
        from runcut.problems.truck.read.columns import CUSTOMERS

        return CUSTOMERS

    def starter(self, request: StarterRequest) -> list[str]:
        from runcut.problems.truck.read.starter import starter_lines

        return starter_lines(request)

    def evidence(self, book: Book, sheets: Sequence[Sheet]) -> Evidence:
        customers = self.main_table()
        if any(map(customers.is_shown_by, sheets)):
            return Evidence.COLUMNS
        return Evidence.COMMON_NAME if book.sheets(customers) else Evidence.NONE

    def replay(self, problem: TruckProblem, plan: Plan, found: Findings) -> float:
        from runcut.problems.truck.check.replay import replay_trucks

        return replay_trucks(problem, plan, found)

    def solver(self) -> Solver[TruckProblem]:
        from runcut.problems.truck.solve.solve import solve_truck

        return solve_truck

    def carried_over(self, problem: TruckProblem, plan: Plan) -> Plan:
        from runcut.problems.truck.resume import carried_over

        return carried_over(problem, plan)

    def retimed(self, problem: TruckProblem, plan: Plan) -> Plan:
        from runcut.problems.truck.resume import retimed

        return retimed(problem, plan)

    def places(self, problem: TruckProblem) -> Mapping[str, tuple[float, float]]:
        from runcut.problems.truck.resume import places

        return places(problem)

    def landmarks(self, problem: TruckProblem, plan: Plan) -> Mapping[str, tuple[float, float]]:
        return self.places(problem)

    def resume(self, problem: TruckProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
        from runcut.problems.truck.resume import resume_trucks

        return resume_trucks(problem, run, start, locks)

    def traits(self, problem: TruckProblem) -> set[Trait]:
        return {"many_states"} if problem.hours.rules in ("eu", "us2020") else set()

    def benchmark_sets(self) -> Mapping[str, SetReader]:
        return {
            "goel": _goel_cases,
            "solomon": partial(best_known_cases, "solomon", ".txt", _dimacs_config),
            "homberger": partial(best_known_cases, "homberger", ".vrp", _dimacs_config),
            "hfvrp": partial(_fleet_cases, "hfvrp", "thousandths"),
            "mdvrptw": partial(_fleet_cases, "mdvrptw", "thousandths"),
            "sdvrptw": partial(_fleet_cases, "sdvrptw", "thousandths"),
            "mtvrptwr": partial(_fleet_cases, "mtvrptwr", "dimacs"),
        }

    def peer(self, problem: TruckProblem) -> Peer | None:
        from runcut.problems.truck.peer.peer import can_plan, peer_plan, peer_release

        return Peer(peer_release, partial(peer_plan, problem)) if can_plan(problem) else None

    @property
    def report(self) -> type[Report[TruckProblem]]:
        from runcut.problems.truck.report import TruckReport

        return TruckReport

    @property
    def edits(self) -> Edits[TruckProblem]:
        from runcut.problems.truck.edits import EDITS

        return EDITS


def _goel_cases(folder: Path) -> Iterator[Case]:
    """Names such as R101-025, in which no size is the beginning of another."""
    for name, (customers, cost, proven) in published_values(
        folder / "values/goel.csv", "customers", "published", "proven"
    ):
        path = folder / "data/solomon" / name
        instance = {"format": "solomon", "path": path, "customers": customers, "scaling": "goel"}
        config = {"problem": "truck", "instance": instance, "hours": "us2013"}
        yield Case(f"{path.stem}-{customers:03.0f}", config, cost, bool(proven))


def _fleet_cases(name: str, scaling: str, folder: Path) -> Iterator[Case]:
    """The costs come from a table, as the sets' own solutions state theirs on several scales."""
    for stem, (cost, proven) in published_values(
        folder / f"values/{name}.csv", "cost", "proven", key="instance"
    ):
        instance = {"format": "vrplib", "path": folder / "data" / name / f"{stem}.vrp", "scaling": scaling}
        yield Case(stem, {"problem": "truck", "instance": instance}, cost, bool(proven))


def _dimacs_config(path: Path) -> dict[str, Any]:
    return {"problem": "truck", "instance": {"path": path, "scaling": "dimacs"}, "hours": "none"}
