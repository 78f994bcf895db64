"""Start plans and locks for `duties` and `integrated`.

An outdated start plan is repaired: first its blocks, and then its duties, of which as many as possible stay. Drivers
go from block to block, so locked work cannot be taken out of these problems. The search goes round it instead, and
proves no bound.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

from runcut.alns.workers import improve
from runcut.exact.model import Column
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.blocks.construct.fleet import alone, has_room, runnable
from runcut.problems.blocks.construct.given import without
from runcut.problems.blocks.construct.naming import block_ids, given_ids
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.blocks.resume.repair import RepairedBlocks, repair_blocks
from runcut.problems.blocks.solve.writing import in_plan_order
from runcut.problems.common.resume.locks import Locks, require_legal
from runcut.problems.common.resume.restoring import restored
from runcut.problems.common.resume.vehicles import mending_run
from runcut.problems.common.work import faults_of, unclaimed
from runcut.problems.duties.construct.reasons import overlong_trips
from runcut.problems.duties.model import DutiesProblem, may_relink
from runcut.problems.duties.operators.operators import duty_operators
from runcut.problems.duties.pricing.cover import DutyContext, Locked, Schedule
from runcut.problems.duties.resume.drafts import Draft, drafts_of
from runcut.problems.duties.solve import shares
from runcut.problems.duties.solve.choosing import given_blocks, given_warnings
from runcut.problems.duties.solve.kernel import Kernel
from runcut.problems.duties.solve.serving import Serving, Staffing, try_to_staff
from runcut.problems.duties.solve.writing import write_plan
from runcut.problems.kind import kind_of
from runcut.problems.transit.model.problem import BusProblem
from runcut.run.run import Run

_Settle = Callable[[RepairedBlocks], list[Bus]]


def resume_duties(
    problem: BusProblem, run: Run[Any], start: Plan, locks: Locks
) -> tuple[Plan, Callable[[], Plan]]:
    """The start plan as it was repaired, and what goes on from it to the final plan."""
    staffing, write, restore = _repaired(DutyContext(problem), run, start, locks)
    repaired = unclaimed(write(staffing.schedule))
    if locks:
        run.restore, run.write = restore, write
        if isinstance(problem, DutiesProblem):
            run.bound_scope = "blocks"
        require_legal(problem, restore(repaired))
        return repaired, partial(_search_around_locks, staffing, write, run)
    if faults := faults_of(problem, repaired):
        run.warnings.append(f"the start plan is not used, as its repair was not legal: {faults[0]}")
        repaired = Plan(problem=problem.name)
    else:
        run.start = repaired
    return repaired, partial(kind_of(problem).solver(), problem, run)


def repaired_start(
    context: DutyContext, run: Run[Any], start: Plan, locks: Locks, settle: _Settle | None
) -> tuple[Staffing, Callable[[Schedule], Plan]]:
    """A legal schedule near to `start`, and what writes one like it as a whole plan, locks included.

    `settle` may improve the repaired blocks before they are staffed, and gives the unlocked ones.
    """
    staffing, write, restore = _repaired(context, run, start, locks, settle)
    if not locks:
        run.warnings += _data_warnings(context)
        return staffing, write
    require_legal(context.problem, unclaimed(restore(write(staffing.schedule))))
    return staffing, lambda schedule: restore(write(schedule))


def _repaired(
    context: DutyContext, run: Run[Any], start: Plan, locks: Locks, settle: _Settle | None = None
) -> tuple[Staffing, Callable[[Schedule], Plan], Callable[[Plan], Plan]]:
    """A legal schedule, what writes a schedule as a plan, and what puts the locks back into that plan."""
    side = mending_run(run, 1.0 if locks else shares.RESUMING)
    has_given_blocks = context.problem._given_blocks is not None
    given = partial(given_blocks, side, context) if has_given_blocks else None
    blocks = repair_blocks(context.links, start, locks, overlong_trips(context), side, given)
    locked, others, unserved = blocks
    serving = _ServingFromStart(context, unserved, side, start, locks, locked, may_move=not has_given_blocks)
    staffing = serving.serve(settle(blocks) if settle else others)
    if locks:
        run.warnings += [*_data_warnings(context), *side.warnings]
    restore = partial(restored, locks=locks, names=serving.block_names(staffing.schedule.buses))
    return staffing, partial(write_plan, staffing.kernel.context, unserved=unserved), restore


def _data_warnings(context: DutyContext) -> list[str]:
    of_blocks = [] if context.problem._given_blocks is None else given_warnings(context.links)
    return [*context.problem.timetable.warnings, *of_blocks]


def _search_around_locks(staffing: Staffing, write: Callable[[Schedule], Plan], run: Run[Any]) -> Plan:
    kernel, first = staffing.kernel, staffing.schedule
    run.incumbent.offer(first)
    if len(first.duties) > len(kernel.context.locked.duties) and not run.budget.expired:
        relink = may_relink(kernel.context.problem)
        improve(run, duty_operators(kernel.repairs(relink), first, relink))
    assert run.incumbent.solution is not None
    return run.stamp(write(run.incumbent.solution))


class _ServingFromStart(Serving):
    """Each round begins from the start plan's duties, and no locked work is ever left out.

    With `may_move`, a trip that no driver is found for tries a bus of its own, once, before it is left out.
    """

    def __init__(
        self,
        context: DutyContext,
        unserved: dict[int, str],
        run: Run[Schedule],
        start: Plan,
        locks: Locks,
        locked: Sequence[Bus],
        may_move: bool,
    ) -> None:
        super().__init__(context, unserved, run, fixed=locked)
        self._start, self._locks, self._locked, self._may_move = start, locks, locked, may_move
        self._moved: set[int] = set()
        self._worked: dict[str, Bus] = {}  # The blocks of the locked duties, by their ids in the start plan.

    def block_names(self, buses: Sequence[Bus]) -> dict[tuple[str, ...], str]:
        """The ids that given blocks and the blocks of locked duties keep, by their trips."""
        context, problem = self.context, self.context.problem
        ids = {bus: name for name, bus in self._worked.items()}
        if given_ids(problem):
            free = in_plan_order(context.links, [bus for bus in buses if bus not in context.locked.buses])
            reserved = [*self._worked, *(block.id for block in self._locks.blocks)]
            ids.update(zip(free, block_ids(problem, free, reserved), strict=True))
        return {tuple(problem.timetable.trips[k].id for k in bus.trips): name for bus, name in ids.items()}

    def _try(self, buses: Sequence[Bus], before: Staffing | None) -> Staffing:
        context, buses = self.context, [*self._locked, *buses]
        drafts = drafts_of(context, self._start, self._locks, buses)
        self._worked = drafts.worked
        held = frozenset((*self._locked, *drafts.worked.values()))
        context.locked = Locked(held, frozenset(tuple(own.tasks) for own in drafts.locked))
        kernel = self._kernel(buses)
        known = [_locked_duty(kernel, own) for own in drafts.locked]
        for own in drafts.others:
            known += [duty] if (duty := kernel.read(*own)) else kernel.timed([own.tasks])
        staffing = try_to_staff(kernel, known, self._round(shares.RESUMING_ROUND), "local")
        if not context.locked.duties.issubset(duty.rows for duty in staffing.schedule.duties):
            raise InputError(
                "lock: the locked duties cannot be kept: too few staff cars or duties are allowed for them"
            )
        return staffing

    def _after_dropping(self, kernel: Kernel, trips: dict[int, str], stuck: set[int]) -> Sequence[Bus]:
        trips = self._unlocked(trips)
        stuck = {block for block in stuck if not trips.keys().isdisjoint(kernel.buses[block].trips)}
        buses = super()._after_dropping(kernel, trips, stuck)
        for trip in sorted(trips) if self._may_move and not self._is_hurried else ():
            if trip not in self._moved and (more := self._with_own_bus(trip, trips.keys(), buses)):
                buses = more
                self._moved.update(more[-1].trips)
                for served in more[-1].trips:
                    self.unserved.pop(served, None)
                trips = {other: why for other, why in trips.items() if other not in more[-1].trips}
        return buses

    def _unlocked(self, stuck: Mapping[int, str]) -> dict[int, str]:
        """Those of these trips that may be left out. It is an error if all are locked."""
        trips, locks = self.context.problem.timetable.trips, self._locks
        owners = {trip: f"block {block.id}" for block in locks.blocks for trip in block.trips}
        owners |= {trip: f"duty {duty.id}" for duty in locks.duties for trip in duty.trips}
        if free := {trip: why for trip, why in stuck.items() if trips[trip].id not in owners}:
            return free
        name, why = min((trips[trip].id, why) for trip, why in stuck.items())
        raise InputError(f"lock: no plan was found that keeps {owners[name]}: for trip {name}, {why}")

    def _with_own_bus(self, trip: int, stuck: Collection[int], others: Sequence[Bus]) -> list[Bus] | None:
        """The `others`, and last a new block for one of the `stuck` trips and those that are linked to it."""
        links, locked = self.context.links, self._locked
        trips = [*stuck, *(other for bus in (*locked, *others) for other in bus.trips)]
        chain = next(chain for chain in links.chains(trips) if trip in chain)
        if any(other in bus.trips for bus in locked for other in chain):
            return None
        rest = without(links, others, chain) if len(chain) > 1 else others
        if len(chain) > 1 and not runnable(links, [*locked, *rest]):
            return None
        bus = next(filter(partial(has_room, links, [*locked, *rest]), alone(links, *chain)), None)
        return [*rest, bus] if bus else None


def _locked_duty(kernel: Kernel, draft: Draft) -> Column:
    if duty := kernel.read(draft.duty, draft.tasks, as_long=True):
        return duty
    raise InputError(
        f"lock: duty {draft.duty.id} cannot be kept: no legal duty does its work on these blocks"
    )
