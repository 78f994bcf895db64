"""Drivers for some blocks: the locked duties, the others that still hold, and new ones for what is left."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple, NoReturn

from runcut.alns.search import Attempt
from runcut.instances.errors import InputError
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.agreement.drafting import realised
from runcut.problems.duties.construct.agreement.office import Office
from runcut.problems.duties.construct.agreement.reasons import by_trip, faults, impossible
from runcut.problems.duties.construct.greedy import greedy_duties
from runcut.problems.duties.construct.reasons import blame
from runcut.problems.duties.construct.staffing import searched_duties
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.repair import Repairs
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.cover import Cover, DutyContext, Schedule
from runcut.problems.duties.resume.drafts import Draft, Drafts
from runcut.problems.duties.solve.agreement.completion import first_roster, mend
from runcut.problems.duties.solve.agreement.reading import DutyReader
from runcut.problems.duties.solve.agreement.retreat import for_quota
from runcut.run.run import Run

_ROUND_SHARE = 0.4  # Of the time that is left.


class Staffing(NamedTuple):
    """A legal schedule, or else the trips that stand in its way, with the reasons."""

    schedule: Schedule | None
    stuck: dict[int, str]


def staff_basic(context: DutyContext, buses: Sequence[Bus], drafts: Drafts, run: Run[Any]) -> Staffing:
    """Where work is left over, ever more duties are opened: those of its blocks, and then all."""
    blocks, budget = context.tasks.blocks(buses), run.budget.part(_ROUND_SHARE)
    locked = [context.duty(own.tasks, blocks) or _beyond_reach(own) for own in drafts.locked]
    taken = {task for duty in locked for task in duty.rows}
    cover = Cover(context, {task: block for task, block in blocks.items() if task not in taken})
    kept = [duty for own in drafts.others if (duty := context.duty(own.tasks, blocks))]
    columns = greedy_duties(cover, cover.columns(kept), budget)
    if left := cover.uncovered(columns):
        if never := cover.impossible(left, budget):
            return Staffing(None, blame(context, [cover.tasks[row] for row in never], proven=True))
        near = {blocks[cover.tasks[row]] for row in left}
        far = [duty for duty in kept if near.isdisjoint(blocks[task] for task in duty.rows)]
        attempt = Attempt(Random(f"{run.seed}/mend"), budget.part(0.5), math.inf, 0.0)
        repairs, start = (
            Repairs(context, Memory(context), relink=False),
            context.schedule(buses, [*locked, *far]),
        )
        if found := repairs.restaff(start, buses, [duty.rows for duty in kept if duty not in far], attempt):
            return Staffing(found, {})
        columns = cover.best(columns, searched_duties(context, cover, columns, budget))
    if left := cover.uncovered(columns):
        return Staffing(None, blame(context, [cover.tasks[row] for row in left], proven=False))
    return Staffing(context.schedule(buses, [*locked, *cover.duties(columns)]), {})


def staff_agreed(context: DutyContext, buses: Sequence[Bus], drafts: Drafts, run: Run[Any]) -> Staffing:
    office, budget = Office(context, buses), run.budget.part(_ROUND_SHARE)
    reader = DutyReader(office)
    known = [_as_long(office, own, reader.timed(*own) or _beyond_reach(own)) for own in drafts.locked]
    for own in drafts.others:
        known += [duty] if (duty := reader.timed(*own)) else realised(office, [own.tasks])
    roster = first_roster(office, known, budget)
    if not context.locked.duties.issubset(duty.tasks for duty in roster.crew):
        raise InputError(
            "lock: the locked duties cannot be kept: too few staff cars or duties are allowed for them"
        )
    if not (never := impossible(office, roster.uncovered, budget)):
        roster = mend(
            office, roster, Memory(context), run.aside(run.incumbent, budget, run.workers), insist=True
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
