"""Drivers for some blocks: the locked duties, the others that still hold, and new ones for what is left."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple, NoReturn

from runcut.alns.bus.memory import Memory
from runcut.alns.bus.repair import Repairs
from runcut.alns.search import Attempt
from runcut.construct.bus.greedy import greedy_duties
from runcut.construct.bus.reasons import blame
from runcut.construct.bus.staffing import searched_duties
from runcut.construct.crew.drafting import realised
from runcut.construct.crew.office import Office
from runcut.construct.crew.reasons import by_trip, faults, impossible
from runcut.exact.blocks.links import Bus
from runcut.exact.crew.duty import Duty
from runcut.exact.duties.cover import Cover, Schedule, Yard
from runcut.instances.errors import InputError
from runcut.solvers.crew.completion import first_roster, mend
from runcut.solvers.crew.reading import DutyReader
from runcut.solvers.crew.retreat import for_quota
from runcut.solvers.resume.drafts import Draft, Drafts
from runcut.solvers.run import Run

_ROUND_SHARE = 0.4  # Of the time that is left.


class Staffing(NamedTuple):
    """A legal schedule, or else the trips that stand in its way, with the reasons."""

    schedule: Schedule | None
    stuck: dict[int, str]


def staff_basic(yard: Yard, buses: Sequence[Bus], drafts: Drafts, run: Run[Any]) -> Staffing:
    """Where work is left over, ever more duties are opened: those of its blocks, and then all."""
    blocks, budget = yard.tasks.blocks(buses), run.budget.part(_ROUND_SHARE)
    locked = [yard.duty(own.tasks, blocks) or _beyond_reach(own) for own in drafts.locked]
    taken = {task for duty in locked for task in duty.rows}
    cover = Cover(yard, {task: block for task, block in blocks.items() if task not in taken})
    kept = [duty for own in drafts.others if (duty := yard.duty(own.tasks, blocks))]
    columns = greedy_duties(cover, cover.columns(kept), budget)
    if left := cover.uncovered(columns):
        if never := cover.impossible(left, budget):
            return Staffing(None, blame(yard, [cover.tasks[row] for row in never], proven=True))
        near = {blocks[cover.tasks[row]] for row in left}
        far = [duty for duty in kept if near.isdisjoint(blocks[task] for task in duty.rows)]
        attempt = Attempt(Random(f"{run.seed}/mend"), budget.part(0.5), math.inf, 0.0)
        repairs, start = Repairs(yard, Memory(yard), relink=False), yard.schedule(buses, [*locked, *far])
        if found := repairs.restaff(start, buses, [duty.rows for duty in kept if duty not in far], attempt):
            return Staffing(found, {})
        columns = cover.best(columns, searched_duties(yard, cover, columns, budget))
    if left := cover.uncovered(columns):
        return Staffing(None, blame(yard, [cover.tasks[row] for row in left], proven=False))
    return Staffing(yard.schedule(buses, [*locked, *cover.duties(columns)]), {})


def staff_agreed(yard: Yard, buses: Sequence[Bus], drafts: Drafts, run: Run[Any]) -> Staffing:
    office, budget = Office(yard, buses), run.budget.part(_ROUND_SHARE)
    reader = DutyReader(office)
    known = [_as_long(office, own, reader.timed(*own) or _beyond_reach(own)) for own in drafts.locked]
    for own in drafts.others:
        known += [duty] if (duty := reader.timed(*own)) else realised(office, [own.tasks])
    roster = first_roster(office, known, budget)
    if not yard.locked.duties.issubset(duty.tasks for duty in roster.crew):
        raise InputError(
            "lock: the locked duties cannot be kept: too few staff cars or duties are allowed for them"
        )
    if not (never := impossible(office, roster.uncovered, budget)):
        roster = mend(
            office, roster, Memory(yard), run.aside(run.incumbent, budget, run.workers), insist=True
        )
    if roster.legal:
        return Staffing(roster, {})
    reasons = never or faults(office, roster, run.budget.part(_ROUND_SHARE))
    return Staffing(None, by_trip(office, reasons) or for_quota(office, roster))


def _as_long(office: Office, draft: Draft, duty: Duty) -> Duty:
    """With the standby that it was written with, which may be there for an average."""
    start, end = draft.duty.activities[0].start, draft.duty.activities[-1].end
    if start > duty.start or end < duty.end or all(work.mark != "standby" for work in draft.duty.activities):
        return duty
    effective = duty.effective + (duty.start - start) + (end - duty.end)
    cost = office.agreement.cost(duty.contract, effective)
    return duty._replace(cost=cost, start=start, end=end, effective=effective)


def _beyond_reach(draft: Draft) -> NoReturn:
    raise InputError(
        f"lock: duty {draft.duty.id} cannot be kept: no legal duty does its work on these blocks"
    )
