"""What the blocks problem supplies, on a timetable and on an `mdvsp` or `wen` file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from runcut.instances.checking.verdict import Findings
from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section
from runcut.instances.config.tunable import Trait
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.common.sets import listed_cases
from runcut.problems.kind import Kind, Solver
from runcut.problems.records import (
    Edits,
    IdleKeys,
    Locks,
    Resumed,
    RevisionRequest,
    SetReader,
    StarterRequest,
)
from runcut.problems.transit.kind import BUS_PROBLEMS, B, TimetableKind
from runcut.run.budget import Budget
from runcut.run.run import Run

if TYPE_CHECKING:
    from runcut.alns.revision import Revision
    from runcut.report.interface import Report

_CHARGING_SECONDS = 0.003  # For each trip: about three times what planning the charging takes.
_SIZING_SECONDS = 0.001  # For each trip: about what finding the least plugs and power takes.


class BusKind(TimetableKind[B]):
    """The base of the kinds whose plans have blocks on a timetable: this one, and those that add duties."""

    recomputed_rules = ("soc",)

    def carried_over(self, problem: B, plan: Plan) -> Plan:
        from runcut.problems.blocks.resume.carrying import with_todays_trips

        return with_todays_trips(problem, plan)

    def retimed(self, problem: B, plan: Plan) -> Plan:
        from runcut.problems.blocks.resume.carrying import with_todays_times

        return with_todays_times(problem, plan)

    def agency_plan(self, problem: B) -> Plan:
        from runcut.problems.blocks.edits.runs import agency_lines
        from runcut.problems.blocks.edits.timetable import read_blocks

        if not (lines := agency_lines(problem)):
            raise InputError("agency: no trip of the timetable has a block_id, so there are no agency blocks")
        return Plan(problem=problem.name, blocks=tuple(read_blocks(problem, lines, [])))

    def units_with_given_ids(self, problem: B) -> tuple[str, ...]:
        return () if problem._given_blocks is None else ("block",)

    def recomputed(self, problem: B, plan: Plan) -> Plan:
        from runcut.problems.blocks.check.socs import with_true_socs

        return with_true_socs(problem, plan)

    def completed(self, problem: B, plan: Plan) -> Plan:
        from runcut.problems.blocks.check.fleet import with_types

        return with_types(problem, plan)

    def finishing_seconds(self, problem: B) -> float:
        is_priced = any(charger.tariff or charger.demand_charge for charger in problem.chargers)
        return _CHARGING_SECONDS * len(problem.timetable.trips) * is_priced

    def reporting_seconds(self, problem: B) -> float:
        return _SIZING_SECONDS * len(problem.timetable.trips) * bool(problem.chargers)

    def finished(self, problem: B, plan: Plan, locks: Locks, budget: Budget) -> Plan:
        if not (problem.chargers and any(kind.electric for kind in problem._bus_types)):
            return plan
        from runcut.problems.blocks.charging.planning import with_charging

        return with_charging(problem, plan, locks.ids("block"), budget)

    def traits(self, problem: B) -> set[Trait]:
        from runcut.problems.blocks.construct.rebuild import is_assignment
        from runcut.problems.blocks.pricing.links import Links

        links = Links(problem)
        return set() if is_assignment(links, np.arange(len(links))) else {"blocks"}


class BlocksKind(BusKind[BlocksProblem]):
    """Which bus runs which trips of a timetable."""

    closing_seconds = (0.0002, 0.0004)
    lockable = ("block",)

    def config_class(self) -> type[Section]:
        from runcut.problems.blocks.read.config import BlocksConfig

        return BlocksConfig

    def idle_keys(self) -> Sequence[IdleKeys]:
        from runcut.problems.blocks.read.config import idle_keys

        return idle_keys()

    def load_timetable(self, data: ConfigData) -> BlocksProblem:
        from runcut.problems.blocks.read.config import load_blocks_problem

        return load_blocks_problem(data)

    def replay(self, problem: BlocksProblem, plan: Plan, found: Findings) -> float:
        from runcut.problems.blocks.check.replay import replay_blocks

        return replay_blocks(problem, plan, found)

    def solver(self) -> Solver[BlocksProblem]:
        from runcut.problems.blocks.solve.solve import solve_blocks

        return solve_blocks

    def resume(self, problem: BlocksProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
        from runcut.problems.blocks.resume.resume import resume_blocks

        return resume_blocks(problem, run, start, locks)

    def revision(self, problem: BlocksProblem, run: Run[Any], request: RevisionRequest) -> Revision[Any]:
        from runcut.problems.blocks.resume.resume import revise_blocks

        return revise_blocks(problem, run, request)

    def is_searched(self, traits: set[Trait]) -> bool:
        return "blocks" in traits  # Those of one diesel fleet are an assignment, which has no parameters.

    @property
    def report(self) -> type[Report[BlocksProblem]]:
        from runcut.problems.blocks.report import BlocksReport

        return BlocksReport

    @property
    def edits(self) -> Edits[BlocksProblem]:
        from runcut.problems.blocks.edits import EDITS

        return EDITS


class NetworkKind(Kind[NetworkProblem]):
    """Blocks on the arcs of an `mdvsp` or `wen` file."""

    related = BUS_PROBLEMS
    formats = ("mdvsp", "wen")
    closing_seconds = BlocksKind.closing_seconds
    work_name = "trips"
    lockable = ("block",)

    def config_class(self) -> type[Section]:
        from runcut.problems.blocks.read.config import BlocksConfig

        return BlocksConfig

    def idle_keys(self) -> Sequence[IdleKeys]:
        from runcut.problems.blocks.read.config import idle_network_keys

        return idle_network_keys(" or ".join(self.formats))

    def load(self, data: ConfigData) -> NetworkProblem:
        from runcut.problems.blocks.read.config import load_network_problem

        return load_network_problem(data)

    def format_of(self, path: Path) -> str | None:
        from runcut.problems.blocks.read.formats import network_format

        return network_format(path)

    def work(self, problem: NetworkProblem) -> Sequence[str]:
        return problem.ids[problem.first_trip :]

    def warnings(self, problem: NetworkProblem) -> Sequence[str]:
        return problem.warnings

    def starter(self, request: StarterRequest) -> list[str]:
        from runcut.problems.blocks.read.starter import network_starter_lines

        return network_starter_lines(request)

    def replay(self, problem: NetworkProblem, plan: Plan, found: Findings) -> float:
        from runcut.problems.blocks.check.network import replay_network

        return replay_network(problem, plan, found)

    def solver(self) -> Solver[NetworkProblem]:
        from runcut.problems.blocks.solve.solve import solve_blocks

        return solve_blocks

    def with_figures(self, plan: Plan) -> Plan:
        from runcut.problems.transit.model.peak import with_peak_buses

        return with_peak_buses(plan)

    def resume(self, problem: NetworkProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
        from runcut.problems.blocks.resume.network import trimmed, without
        from runcut.problems.common.resume.vehicles import resume_without_locked_vehicles

        return resume_without_locked_vehicles(problem, run, start, locks, without, trimmed)

    def traits(self, problem: NetworkProblem) -> set[Trait]:
        return {"blocks"}

    def benchmark_sets(self) -> Mapping[str, SetReader]:
        return {
            "mdvsp": partial(listed_cases, "blocks", "mdvsp"),
            "wen": partial(listed_cases, "blocks", "wen", more=["vehicles"]),
        }

    @property
    def report(self) -> type[Report[NetworkProblem]]:
        from runcut.problems.blocks.report import NetworkReport

        return NetworkReport

    @property
    def edits(self) -> Edits[NetworkProblem]:
        from runcut.problems.blocks.edits import NETWORK_EDITS

        return NETWORK_EDITS
