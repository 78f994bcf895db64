"""What the duties problem of a `bdsp` file supplies. Its config is that of `duties`, less what the file holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runcut.instances.checking.verdict import Findings
from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section
from runcut.instances.config.tunable import Trait
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.common.sets import listed_cases
from runcut.problems.kind import Kind, Solver
from runcut.problems.records import (
    Edits,
    IdleKeys,
    Locks,
    Resumed,
    SetReader,
    StarterRequest,
)
from runcut.problems.transit.kind import BUS_PROBLEMS
from runcut.run.run import Run

if TYPE_CHECKING:
    from runcut.report.interface import Report


class BdspKind(Kind[BdspProblem]):
    """Duties under Austrian rules, for the bus tours of a file."""

    related = BUS_PROBLEMS
    formats = ("bdsp",)
    format_priority = 1  # Its files would pass for tables.
    closing_seconds = (0.0005, 0.0005)
    work_name = "trips"
    lockable = ("duty",)

    def config_class(self) -> type[Section]:
        from runcut.problems.duties.read.config import DutiesConfig

        return DutiesConfig

    def idle_keys(self) -> Sequence[IdleKeys]:
        from runcut.problems.common.keys import keys_of_other_searches
        from runcut.problems.transit.model.search import BusSearch
        from runcut.problems.transit.read.idle_keys import method_key

        unused = keys_of_other_searches(BusSearch, {"duties", "basic_rules"})
        reason = "on the format bdsp, which has its own blocks and rules"
        return [method_key("duties"), IdleKeys(reason, [*unused, "exact.joint"])]

    def load(self, data: ConfigData) -> BdspProblem:
        from runcut.problems.bdsp.read import read_bdsp
        from runcut.problems.common.keys import validated
        from runcut.problems.duties.read.config import DutiesConfig
        from runcut.problems.transit.model.search import BDSP_MAX_DUTIES
        from runcut.problems.transit.read.config import benchmark_file, bus_warnings, refuse_timetable_keys

        config = validated(data, DutiesConfig)
        path = benchmark_file(config, data, "bdsp")
        if config.problem != "duties":
            raise InputError(
                f"{data.origin('problem')}: problem: {path} is in the format bdsp, which gives the blocks; "
                "use `problem: duties`"
            )
        refuse_timetable_keys(config, "bdsp", data, "crew", *["blocks"] * (config.blocks != "agency"))
        search = config.search
        if "max_duties" not in search.destroy.model_fields_set:
            destroy = search.destroy.model_copy(update={"max_duties": BDSP_MAX_DUTIES})
            search = search.model_copy(update={"destroy": destroy})
        warnings = tuple(bus_warnings(config, data, "bdsp", self.idle_keys()))
        return replace(data.read(read_bdsp, path), search=search, exact=config.exact, warnings=warnings)

    def format_of(self, path: Path) -> str | None:
        from runcut.problems.bdsp.read import is_bdsp

        return "bdsp" if is_bdsp(path) else None

    def work(self, problem: BdspProblem) -> Sequence[str]:
        return list(problem.legs)

    def warnings(self, problem: BdspProblem) -> Sequence[str]:
        return problem.warnings

    def starter(self, request: StarterRequest) -> list[str]:
        from runcut.problems.bdsp.read import read_bdsp
        from runcut.problems.common.starter import benchmark_lines

        data = request.files[0].path
        if request.problem not in (None, "duties"):
            raise InputError(f"{data}: the format bdsp gives the blocks; use --problem duties")
        read = read_bdsp(data)
        size = f"{len(read.legs):,} legs on {len(read.tours):,} tours, under Austrian rules"
        return benchmark_lines(request, "bdsp", "duties", size)

    def replay(self, problem: BdspProblem, plan: Plan, found: Findings) -> float:
        from runcut.problems.bdsp.check import replay_bdsp

        return replay_bdsp(problem, plan, found)

    def solver(self) -> Solver[BdspProblem]:
        from runcut.problems.bdsp.solve import solve_bdsp

        return solve_bdsp

    def completed(self, problem: BdspProblem, plan: Plan) -> Plan:
        return plan.model_copy(update={"blocks": problem.blocks(plan.duties)})

    def resume(self, problem: BdspProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
        from runcut.problems.bdsp.resume import resumed

        return resumed(problem, run, start, locks)

    def traits(self, problem: BdspProblem) -> set[Trait]:
        return {"duties"}

    def benchmark_sets(self) -> Mapping[str, SetReader]:
        return {"bdsp": partial(listed_cases, "duties", "bdsp")}

    @property
    def report(self) -> type[Report[BdspProblem]]:
        from runcut.problems.bdsp.report import BdspReport

        return BdspReport

    @property
    def edits(self) -> Edits[BdspProblem]:
        from runcut.problems.bdsp.edits import EDITS

        return EDITS
