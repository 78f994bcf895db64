"""Least change for duties, and for their blocks where those are ours to choose.

The moves are the search's ordinary repairs. Each duty that is as in the start plan enters a repair with the change
cost taken off its own, so the repair's LP weighs keeping it. A move on blocks makes one exchange among them, finds
drivers for the work that this leaves open, and then repairs the duties around it. Costs include the buses' wherever
the blocks can change, even under `problem: duties`, whose plans leave those out.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from runcut.alns.picking import pick_ranked
from runcut.alns.revision import (
    Move,
    Reference,
    Revision,
    Standing,
    exchanges,
    search,
    some,
)
from runcut.alns.search import Attempt
from runcut.exact.model import Column, total_cost
from runcut.instances.config.settings import Stopping
from runcut.instances.plan import Plan
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.blocks.resume.repair import RepairedBlocks
from runcut.problems.blocks.resume.revision import BlockRevision
from runcut.problems.duties.model import may_relink
from runcut.problems.duties.operators.destroy import Removal, Removed
from runcut.problems.duties.operators.locks import keeps_locks
from runcut.problems.duties.operators.repair import Repair
from runcut.problems.duties.pricing.agreement.duty import duty_of
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.resume.drafts import Draft, drafts_of
from runcut.problems.duties.resume.resume import repaired_start
from runcut.problems.duties.solve.general_kernel import GeneralKernel
from runcut.problems.records import Locks, RevisionRequest
from runcut.problems.transit.model.problem import BusProblem
from runcut.run.incumbent import Incumbent, slack
from runcut.run.run import Run

# Before any duty is planned, the blocks get a search of their own: its share of the time, and its patience.
_BLOCKS_SHARE, _BLOCKS_PATIENCE = 0.15, 150
_CHANGES_PER_BLOCK = 2  # In that search a changed block counts for itself and for one duty.
# The changed and the other duties that one move opens, which keeps it to a fraction of a second.
_MOST_CHANGED, _MOST_OTHERS = 30, 24
_MOST_DISCOUNT = 0.9  # Of a duty's cost, which the LPs need to stay above 0.
_GREED = 3


class DutyRevision(Revision[Schedule]):
    """The search for a schedule near to the start plan."""

    def __init__(self, problem: BusProblem, run: Run[Any], request: RevisionRequest) -> None:
        start, present, locks, self.price = request
        context = DutyContext(problem)
        self._has_own_blocks = context.has_changing_blocks = problem._given_blocks is None
        settle = partial(_settled, context, run, request) if self._has_own_blocks else None
        staffing, self._write = repaired_start(context, run, present, locks, settle)
        kernel, self.first = staffing.kernel, staffing.schedule
        self._kernel, self._context, self._repairs = kernel, kernel.context, kernel.repairs(relink=False)
        self._context.has_changing_blocks = self._has_own_blocks
        self._removal = Removal(self._context, kernel.memory)
        buses = RepairedBlocks([], list(self.first.buses), {})
        self._blocks = BlockRevision(context.links, start, buses, self.price, context.locked.buses)

        drafts = [
            *self._whole_drafts(start, self.first.buses),
            *self._whole_drafts(start, self._blocks.start_buses),
        ]
        keys = ((tuple(tasks), None if context.is_basic else duty.type) for duty, tasks in drafts)
        # A duty that has had to take another type has still kept its work.
        whole = {tuple(tasks) for _, tasks in drafts}
        retyped = (self._key(duty) for duty in self.first.duties if duty.rows in whole and present is start)
        self._reference = Reference(len(start.duties), frozenset([*keys, *retyped]))
        # By the tasks and the discounted cost of a duty, its discount.
        self._discounts: dict[tuple[tuple[int, ...], float], float] = {}
        on_these_blocks = (own for own in drafts if all(task in kernel.blocks for task in own.tasks))
        worked = {duty.rows for duty in self.first.duties}
        lost = (own for own in on_these_blocks if tuple(own.tasks) not in worked)
        self._remember([self._discounted(duty) for own in lost if (duty := kernel.read(*own))])

    @property
    def moves(self) -> Mapping[str, Move[Schedule]]:
        moves: dict[str, Move[Schedule]] = {
            repair.__name__: partial(self._reopened, repair)
            for repair in self._repairs.offered
            if repair.__name__ in ("branch_and_price", "mip", "car_pricing")
            if repair.__name__ != "car_pricing" or any(own.staff_cars for own in self._context.problem.depots)
        }
        return moves | ({"relink": self._relinked} if self._has_own_blocks else {})

    def standing(self, solution: Schedule) -> Standing:
        unserved, bus_cost, changed_blocks = self._blocks.standing(solution.buses)
        changes = changed_blocks + self._reference.changes(list(map(self._key, solution.duties)))
        return Standing(unserved, total_cost(solution.duties) + bus_cost * self._has_own_blocks, changes)

    def plan_cost(self, solution: Schedule) -> float:
        return solution.cost

    def write(self, solution: Schedule) -> Plan:
        return self._write(solution)

    def _whole_drafts(self, start: Plan, buses: Sequence[Bus]) -> list[Draft]:
        """The start's duties that have all their trips on these blocks, and no others."""
        tasks, trips = self._context.tasks, self._context.problem.timetable.trips
        return [
            own
            for own in drafts_of(self._context, start, Locks(), buses).others
            if {trips[tasks[task].after].id for task in own.tasks if tasks[task].is_trip}
            == set(own.duty.trips)
        ]

    def _key(self, duty: Column) -> Hashable:
        """Its tasks and its type. Under the basic kernel the type follows from the tasks."""
        if not isinstance(self._kernel, GeneralKernel):
            return duty.rows, None
        contract = self._kernel.workload.agreement.contracts[duty_of(duty).contract]
        return duty.rows, self._context.problem.crew.duty_types[contract.type].name

    def _is_changed(self, duty: Column) -> bool:
        return self._key(duty) not in self._reference.keys

    # Moves on duties.

    def _reopened(
        self, repair: Repair, schedule: Schedule, around_changes: bool, attempt: Attempt
    ) -> Schedule | None:
        random, free = attempt.random, self._free(schedule)
        changed = list(filter(self._is_changed, free))
        if not free:
            attempt.pass_up()
            return None
        seed = random.choice(changed if around_changes and changed else free)
        return self._repaired(repair, schedule, [seed], attempt)

    def _free(self, schedule: Schedule) -> list[Column]:
        return [duty for duty in schedule.duties if duty.rows not in self._context.locked.duties]

    def _repaired(
        self, repair: Repair, schedule: Schedule, seeds: Sequence[Column], attempt: Attempt
    ) -> Schedule | None:
        """Plans anew the work of the `seeds`, of some changed duties, and of some that could trade with them."""
        opened = {duty: self._discounted(duty) for duty in self._opened(schedule, seeds, attempt)}
        offered = self._context.schedule(schedule.buses, [opened.get(duty, duty) for duty in schedule.duties])
        # Saving a duty saves its change cost too, which the repair does not see.
        ceiling = offered.cost + self.price * any(map(self._is_changed, opened))
        after = repair(Removed(offered, list(opened.values())), replace(attempt, ceiling=ceiling))
        if after is None or not after.legal:
            return None
        after = self._context.schedule(after.buses, list(map(self._undiscounted, after.duties)))
        options = [own for own in (self._paying_part(schedule, after), after) if own and own.legal]
        return min((own for own in options if self._keeps_locks(schedule, own)), key=self.rank, default=None)

    def _keeps_locks(self, before: Schedule, after: Schedule) -> bool:
        return keeps_locks(self._context.locked, before, after)

    def _opened(self, schedule: Schedule, seeds: Sequence[Column], attempt: Attempt) -> list[Column]:
        random, free = attempt.random, self._free(schedule)
        blocks = self._context.tasks.blocks(schedule.buses)
        own = {blocks[task] for duty in seeds for task in duty.rows}
        ranking = [duty for duty in random.sample(free, len(free)) if duty not in seeds]
        ranking.sort(key=lambda duty: own.isdisjoint(map(blocks.__getitem__, duty.rows)))
        changed = list(filter(self._is_changed, ranking))
        opened = [
            *seeds,
            *pick_ranked(changed, some(min(_MOST_CHANGED, len(changed)), random, 0), _GREED, random),
        ]
        others = [duty for duty in ranking if duty not in opened]
        count = some(min(_MOST_OTHERS, len(others)), random)
        opened += pick_ranked(others, (count + 1) // 2, _GREED, random)
        return self._removal.with_related(free, opened, min(len(free), len(opened) + count // 2), attempt)

    def _paying_part(self, before: Schedule, after: Schedule) -> Schedule | None:
        """`before`, with only those of the exchanges of work that lead to `after` which pay by themselves."""
        best, count = before, 0
        parts = exchanges(before.duties, after.duties, lambda duty: duty.rows)
        for old, new in parts:
            duties = [*(duty for duty in best.duties if duty not in old), *new]
            other = self._context.schedule(before.buses, duties)
            if self.rank(other) < (self.rank(best)[0], self.rank(best)[1] - slack(best.cost)):
                best, count = other, count + 1
        return self._repairs.merge(before, best, before) if 0 < count < len(parts) else None

    def _discounted(self, duty: Column) -> Column:
        if self._is_changed(duty):
            return duty
        discount = min(self.price, _MOST_DISCOUNT * duty.cost)
        self._discounts[duty.rows, round(duty.cost - discount, 6)] = discount
        return _with_cost(duty, duty.cost - discount)

    def _undiscounted(self, duty: Column) -> Column:
        discount = self._discounts.get((duty.rows, round(duty.cost, 6)))
        return _with_cost(duty, duty.cost + discount) if discount else duty

    def _remember(self, duties: Sequence[Column]) -> None:
        """Lets the repairs bring these duties back."""
        if isinstance(self._kernel, GeneralKernel):
            duties = [self._kernel.workload.remembered(duty_of(duty)) for duty in duties]
        self._kernel.memory.keep(duties)

    # Moves on blocks.

    def _relinked(self, schedule: Schedule, around_changes: bool, attempt: Attempt) -> Schedule | None:
        """Unless blocks are planned for their duties, only exchanges with a block that has had to change are tried."""
        blocks, buses = self._blocks, schedule.buses
        changed, is_free = set(blocks.changed(buses)), may_relink(self._context.problem)
        if not (changed or is_free):
            return None
        # Better duties can make up for dearer blocks, by about a change and an extra duty.
        allowance = (
            2 * self.price + max((duty.cost for duty in schedule.duties), default=0) * attempt.random.random()
        )
        unserved, cost = blocks.rank(buses)
        proposals = blocks.proposals(buses, around_changes or not is_free, attempt)
        made = (own.made_in(buses) for own in proposals if is_free or not changed.isdisjoint(own.old))
        options = [own for own in made if blocks.rank(own) < (unserved, cost + allowance)]
        if not options:
            return None
        new = attempt.random.choice(options)
        after = self._repairs.restaff(schedule, new, [], replace(attempt, ceiling=math.inf))
        if after is None or not after.legal or not self._keeps_locks(schedule, after):
            return None
        after = self._context.schedule(after.buses, list(map(self._undiscounted, after.duties)))
        if seeds := [duty for duty in self._free(after) if duty not in schedule.duties]:
            repaired = self._repaired(self._repairs.branch_and_price, after, seeds, attempt)
            return min(after, repaired or after, key=self.rank)
        return after


def _with_cost(duty: Column, cost: float) -> Column:
    return duty._replace(cost=cost, data=duty.data and duty_of(duty)._replace(cost=cost))


def _settled(
    context: DutyContext, run: Run[Any], request: RevisionRequest, blocks: RepairedBlocks
) -> list[Bus]:
    """The unlocked blocks after a short search among those that the greedy repair has had to change."""
    worked = {trip for duty in request.locks.duties for work in duty.activities if (trip := work.trip)}
    trips = context.problem.timetable.trips
    held = [bus for bus in blocks.others if any(trips[trip].id in worked for trip in bus.trips)]
    revision = BlockRevision(context.links, request.start, blocks, _CHANGES_PER_BLOCK * request.price, held)
    if request.present is not request.start or not revision.changed(revision.first):
        return blocks.others
    stop = Stopping(iterations=run.search.stop.iterations, stall_iterations=_BLOCKS_PATIENCE)
    side = run.aside(Incumbent(), run.budget.part(_BLOCKS_SHARE), 1, stop=stop)
    return [bus for bus in search(revision, side) if bus not in blocks.locked]
