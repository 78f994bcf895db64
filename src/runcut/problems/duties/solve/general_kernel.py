"""The general kernel: duties under any agreement, with rides and staff cars.

Each duty carries a `Duty` with all its choices made. Duties depend on each other through cars, seats and quotas, so
a greedy schedule often has faults, and `completion` searches with penalties on them until it is legal.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from runcut.exact.model import Column
from runcut.instances.config.settings import Stopping
from runcut.instances.plan import Duty as WrittenDuty
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct import diagnosis
from runcut.problems.duties.construct.cars import NOBODY, Course, course, unmatched
from runcut.problems.duties.construct.drafting import timed_duties
from runcut.problems.duties.construct.greedy_with_cars import greedy_with_cars
from runcut.problems.duties.construct.probing import DutyTimer
from runcut.problems.duties.construct.reasons import by_trip
from runcut.problems.duties.construct.workload import Workload, as_column, detailed
from runcut.problems.duties.operators.general_repair import GeneralRepairs
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.agreement.activities import activities_of
from runcut.problems.duties.pricing.agreement.agreement import ANYWHERE
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.solve import shares
from runcut.problems.duties.solve.completion import (
    FIRST_FARE,
    LAST_FARE,
    dive_and_mend,
    dive_for_better,
    mend,
    piece_by_piece,
    search_tree,
)
from runcut.problems.duties.solve.general_proof import Warm, prove
from runcut.problems.duties.solve.kernel import DutyDay, Effort, Kernel
from runcut.problems.duties.solve.whole_lp import WholeLp
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run


class GeneralKernel(Kernel):
    def __init__(self, context: DutyContext, buses: Sequence[Bus]) -> None:
        super().__init__(context, sorted(buses))
        self.workload = Workload(context, buses)
        self._lp = WholeLp(self.workload.with_fare(FIRST_FARE), self.memory)
        self._has_drafts = False  # Whether the last greedy schedule started from known duties.
        # Better first duties that lack cars, if a plainer plan stands in.
        self._unmended: Schedule | None = None

    @cached_property
    def _rides(self) -> dict[Course, Leg]:
        return {course(ride): ride for ride in self.workload.rides}

    def timed(self, drafts: Iterable[Sequence[int]]) -> list[Column]:
        return list(map(as_column, timed_duties(self.workload, drafts)))

    def read(self, written: WrittenDuty, tasks: Sequence[int], as_long: bool = False) -> Column | None:
        """It keeps its type, its rides and its car journeys, but no car is assigned to those yet."""
        types, legs = [kind.name for kind in self.context.problem.crew.duty_types], self._legs_of(written)
        if not tasks or legs is None or written.type not in types:
            return None
        timer = DutyTimer(self.workload.agreement, self.blocks, tasks, legs)
        if not (duty := timer.cheapest(dict.fromkeys(legs, True), types.index(written.type))):
            return None
        return as_column(unmatched(self.context, self._with_standby(duty, written) if as_long else duty))

    def taken_over(self, other: Kernel, duties: Iterable[Column]) -> list[Column]:
        assert isinstance(other, GeneralKernel)
        good = self.workload.taken_over(other.workload, map(duty_of, duties))
        return [as_column(unmatched(self.context, duty)) for duty in good]

    def day(self, duty: Column) -> DutyDay:
        agreement = self.workload.agreement
        contract, acts = agreement.contracts[duty_of(duty).contract], activities_of(agreement, duty_of(duty))
        depot = (
            self._nearest_home(duty.rows, acts[0].origin) if contract.depot == ANYWHERE else contract.depot
        )
        return DutyDay(contract.type, depot, acts)

    def fits_one_driver(self, bus: Bus) -> bool:
        if self.context.has_basic_limits:
            return super().fits_one_driver(bus)
        blocks = self.context.tasks.blocks([bus])
        return DutyTimer(self.workload.agreement, blocks, list(blocks)).cheapest() is not None

    def impossible(self, tasks: Collection[int], budget: Budget) -> dict[int, str]:
        return diagnosis.impossible(self.workload, tasks, budget)

    def greedy(self, kept: Sequence[Column], budget: Budget) -> Schedule:
        self._has_drafts = bool(kept)
        return greedy_with_cars(self.workload.with_fare(FIRST_FARE), list(map(duty_of, kept)), budget)

    def complete(self, schedule: Schedule, run: Run[Schedule], effort: Effort) -> tuple[Schedule, bool]:
        workload, memory = self.workload, self.memory
        if effort == "brief":
            return mend(workload, schedule, memory, run, fare=LAST_FARE), False
        if effort == "local":
            return mend(workload, schedule, memory, run, insist=True), False
        # A quick try comes first, so that there is a plan to show and to bound while the LP is solved.
        run.incumbent.stage = "fitting cars and duties"
        if schedule.faults == schedule.carless:
            plain = piece_by_piece(workload, schedule, run.budget.part(shares.MENDING))
            if (plain := self._mend_quickly(plain, run, LAST_FARE)).legal:
                self._unmended = schedule if self._has_drafts else None
                return plain, False
            schedule = min(schedule, plain, key=lambda own: own.faults)
        else:
            schedule = self._mend_quickly(schedule, run)
        if not schedule.legal:
            schedule = dive_and_mend(workload, schedule, self._lp, memory, run)
        return (schedule, False) if schedule.legal else search_tree(workload, schedule, run)

    def blame(self, schedule: Schedule, budget: Budget) -> tuple[dict[int, str], set[int]]:
        reasons = diagnosis.faults(self.workload, schedule, budget)
        trips = by_trip(self.context, self.blocks, reasons) or diagnosis.for_quota(self.workload, schedule)
        return trips, {self.blocks[task] for task in reasons}

    def relax(self, first: Schedule, run: Run[Schedule], bounded: bool) -> None:
        """Workers share the pricing by contracts. With only one contract, the LP is left to `dive`."""
        if len(self.workload.agreement.contracts) > 1:
            run.incumbent.stage = "pricing duties"
            self._lp.relax(detailed(first), run.seed, run.workers, run.budget.part(shares.ROOT_LP))

    def dive(self, first: Schedule, run: Run[Schedule]) -> None:
        """Drafts that only lacked cars may be better than any dive's duties, so they are mended first."""
        alone = run.aside(run.incumbent, run.budget, 1)
        if self._unmended and (mended := self._mend_quickly(self._unmended, alone)).legal:
            run.incumbent.offer(mended)
        if self._lp.relax(detailed(first), run.seed, 1, run.budget.part(shares.ROOT_LP)):
            dive_for_better(self.workload, self._lp, self.memory, run)

    def repairs(self, relink: bool) -> GeneralRepairs:
        return GeneralRepairs(self.workload, self.memory, relink)

    def prove(self, run: Run[Schedule], budget: Budget) -> None:
        best, warm = run.incumbent.solution, self._lp.warm
        assert best is not None
        side = run.aside(self._without_buses(run.incumbent), run.budget, 1)
        warm = warm._replace(duties=[*detailed(best), *warm.duties])
        prove(self.workload.agreement, self.blocks, side, self.workload.plan, warm, budget)

    def branch_and_price(
        self, best: Incumbent[Schedule], known: Memory, budget: Budget, most_nodes: float = math.inf
    ) -> None:
        stop = Stopping(iterations=None if most_nodes == math.inf else int(most_nodes))
        search = self.context.problem.search.model_copy(update={"stop": stop})
        run: Run[Schedule] = Run(search, proving=True, seed=0, workers=1, start=None)
        run.incumbent, own = self._without_buses(best), budget.part()
        prove(self.workload.agreement, self.blocks, run, self.workload.plan, Warm(), own)
        budget.spend(own.work)

    def _mend_quickly(self, schedule: Schedule, run: Run[Schedule], fare: float = FIRST_FARE) -> Schedule:
        quick = run.aside(run.incumbent, run.budget.part(shares.FIRST_MENDING), run.workers)
        return mend(self.workload, schedule, self.memory, quick, fare=fare)

    def _legs_of(self, written: WrittenDuty) -> list[Leg] | None:
        """The rides and car journeys of a plan's duty that are still on offer; None if it names an unknown place."""
        index, legs = self.context.links.places.index, list[Leg]()
        for activity in written.activities:
            if activity.origin not in index or activity.destination not in index:
                return None
            way = index[activity.origin], index[activity.destination], activity.start, activity.end
            if activity.kind == "ride" and way in self._rides:
                legs.append(self._rides[way])
            elif activity.kind == "car" and self.workload.car_depots:
                legs.append(Leg("seat", *way, NOBODY))
        return legs

    def _with_standby(self, duty: Duty, written: WrittenDuty) -> Duty:
        """With the standby that it was written with, which may be there for an average."""
        start, end = written.activities[0].start, written.activities[-1].end
        if start > duty.start or end < duty.end or all(own.mark != "standby" for own in written.activities):
            return duty
        return self.workload.agreement.retimed(duty, start, end)

    def _nearest_home(self, tasks: Sequence[int], start: int) -> int:
        """For a duty that may start anywhere, the nearest depot whose drivers may work its buses."""
        km, depots = self.context.links.places.km, {self.context.tasks[task].depot for task in tasks}
        may_work = self.context.problem._may_work
        able = (home for home, works in enumerate(may_work) if all(works[depot] for depot in depots))
        return min(able, key=lambda home: km[home, start])
