"""Start plans and locks for `duties` and `integrated`.

Drivers go from block to block, so the locked work cannot be taken out of these problems. The search goes round it.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from runcut.alns.workers import improve
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan, Unserved
from runcut.problems.blocks.construct.fleet import alone, has_room, runnable, within_fleet
from runcut.problems.blocks.construct.given import without
from runcut.problems.blocks.construct.naming import block_ids, given_ids
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.blocks.resume.buses import mended_buses
from runcut.problems.common.resume.locks import Locks
from runcut.problems.duties.construct.agreement.office import Office, Roster
from runcut.problems.duties.construct.reasons import overlong_trips
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.duties.operators.agreement.operators import crew_operators
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.operators import bus_operators
from runcut.problems.duties.pricing.cover import DutyContext, Locked, Schedule
from runcut.problems.duties.resume.drafts import drafts_of
from runcut.problems.duties.resume.staffing import staff_agreed, staff_basic
from runcut.problems.duties.solve.agreement.retreat import for_a_part
from runcut.problems.duties.solve.staffing import write_any
from runcut.problems.duties.solve.writing import in_order
from runcut.problems.integrated.model import IntegratedProblem
from runcut.run.run import Run

_HASTY_ROUNDS = 3  # Once time is up; then whole blocks go, so that the rounds end soon.


@dataclass(frozen=True)
class Staffed:
    """`names` are the ids that given blocks and the blocks of locked duties keep, by their trips."""

    context: DutyContext
    schedule: Schedule
    unserved: Mapping[int, str]
    names: Mapping[tuple[str, ...], str]

    def write(self, schedule: Schedule) -> Plan:
        trips = self.context.problem.timetable.trips
        unserved = tuple(Unserved(id=trips[k].id, reason=why) for k, why in sorted(self.unserved.items()))
        return write_any(self.context, schedule).model_copy(update={"unserved": unserved})


def mended_crews(
    problem: DutiesProblem | IntegratedProblem, start: Plan, locks: Locks, run: Run[Any]
) -> Staffed:
    """A trip that no driver is found for tries a bus of its own, where blocks may change, and is then left out."""
    context, trips = DutyContext(problem), problem.timetable.trips
    locked, others, unserved = mended_buses(
        context, start, locks, overlong_trips(context) if context.is_basic else {}, run
    )
    may_move = not isinstance(problem, DutiesProblem) or problem.blocks == "optimal"
    staff, moved, late = staff_basic if context.is_basic else staff_agreed, set[int](), 0
    while True:
        buses = [*locked, *others]
        drafts = drafts_of(context, start, locks, buses)
        held = frozenset((*locked, *drafts.worked.values()))
        context.locked = Locked(held, frozenset(tuple(own.tasks) for own in drafts.locked))
        part = for_a_part(context) if unserved else context
        schedule, stuck = staff(part, buses, drafts, run)
        if schedule:
            ids = {bus: name for name, bus in drafts.worked.items()}
            if given_ids(problem):
                free = in_order(context, [bus for bus in buses if bus not in held])
                reserved = [*drafts.worked, *(block.id for block in locks.blocks)]
                ids.update(zip(free, block_ids(problem, free, reserved), strict=True))
            names = {tuple(trips[k].id for k in bus.trips): name for bus, name in ids.items()}
            return Staffed(part, schedule, unserved, names)

        stuck = _unlocked(context, stuck, locks)
        if (late := late + run.budget.expired) > _HASTY_ROUNDS:
            why = "time ran out before drivers were found for all of its block"
            doomed = (bus for bus in others if bus not in held and not stuck.keys().isdisjoint(bus.trips))
            stuck = {trip: why for bus in doomed for trip in bus.trips} | stuck
        others, surplus = within_fleet(context.links, without(context.links, others, stuck), locked)
        for trip in sorted(stuck.keys() - moved) if may_move and late <= _HASTY_ROUNDS else ():
            if trip not in moved and (rest := _with_own_bus(context, trip, stuck.keys(), locked, others)):
                others = rest
                moved.update(rest[-1].trips)
                stuck = {other: why for other, why in stuck.items() if other not in rest[-1].trips}
        unserved |= stuck | surplus


def _unlocked(context: DutyContext, stuck: Mapping[int, str], locks: Locks) -> dict[int, str]:
    trips = context.problem.timetable.trips
    owners = {trip: f"block {block.id}" for block in locks.blocks for trip in block.trips}
    owners |= {trip: f"duty {duty.id}" for duty in locks.duties for trip in duty.trips}
    if free := {trip: why for trip, why in stuck.items() if trips[trip].id not in owners}:
        return free
    name, why = min((trips[trip].id, why) for trip, why in stuck.items())
    raise InputError(f"lock: no plan was found that keeps {owners[name]}: for trip {name}, {why}")


def _with_own_bus(
    context: DutyContext, trip: int, stuck: Collection[int], locked: Sequence[Bus], others: list[Bus]
) -> list[Bus] | None:
    """The `others`, and last a new block for one of the `stuck` trips and those that are linked to it."""
    links = context.links
    trips = [*stuck, *(other for bus in (*locked, *others) for other in bus.trips)]
    chain = next(chain for chain in links.chains(trips) if trip in chain)
    if any(other in bus.trips for bus in locked for other in chain):
        return None
    rest = without(links, others, chain) if len(chain) > 1 else others
    if len(chain) > 1 and not runnable(links, [*locked, *rest]):
        return None
    bus = next(filter(partial(has_room, links, [*locked, *rest]), alone(links, *chain)), None)
    return [*rest, bus] if bus else None


def search_around_locks(staffed: Staffed, run: Run[Any]) -> Plan:
    context, first, problem = staffed.context, staffed.schedule, staffed.context.problem
    run.write = staffed.write
    run.incumbent.offer(first)
    if len(first.duties) > len(context.locked.duties) and not run.budget.expired:
        relink = isinstance(problem, IntegratedProblem) and problem.method == "alns"
        if isinstance(first, Roster):
            improve(run, crew_operators(Office(context, first.buses), Memory(context), first, relink))
        else:
            improve(run, bus_operators(context, Memory(context), relink))
    assert run.incumbent.solution is not None
    return run.stamp(staffed.write(run.incumbent.solution))
