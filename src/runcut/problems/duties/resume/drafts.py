"""Finds the duties of a start plan again, on blocks that may have changed."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from runcut.instances.errors import InputError
from runcut.instances.plan import Block, Duty, Plan
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.common.resume.locks import Locks
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.reading import TaskReader


class Draft(NamedTuple):
    """The tasks that stand for a duty's work. They may break rules."""

    duty: Duty
    tasks: list[int]


class Drafts(NamedTuple):
    locked: list[Draft]
    others: list[Draft]
    worked: dict[str, Bus]  # The blocks that locked duties drive or ride, by their ids in the start plan.


def drafts_of(context: DutyContext, start: Plan, locks: Locks, buses: Sequence[Bus]) -> Drafts:
    heirs = _heirs(context, start, buses)
    reader = TaskReader(context, start.model_copy(update={"blocks": tuple(heirs)}), list(heirs.values()))
    places = context.links.places.index

    def draft(duty: Duty) -> Draft:
        return Draft(
            duty, [t for work in duty.activities if work.origin in places for t in reader.take(work)]
        )

    locked = list(map(draft, locks.duties))
    for duty, tasks in locked:
        with_bus = [work for work in duty.activities if work.block is not None and work.kind != "ride"]
        found = sum(context.tasks[task].end - context.tasks[task].start for task in tasks)
        if found != sum(work.end - work.start for work in with_bus):
            blocks = " or ".join(dict.fromkeys(str(work.block) for work in with_bus))
            raise InputError(
                f"lock: duty {duty.id} cannot be kept: its work on block {blocks} has had to change, "
                "and `check` on the start plan says why"
            )
    others = [draft(duty) for duty in start.duties if duty not in locks.duties]
    _share_out_the_rest(context, buses, locked, others)
    named = {work.block for duty in locks.duties for work in duty.activities}
    worked = {block.id: bus for block, bus in heirs.items() if block.id in named}
    return Drafts([own for own in locked if own.tasks], [own for own in others if own.tasks], worked)


def _heirs(context: DutyContext, start: Plan, buses: Sequence[Bus]) -> dict[Block, Bus]:
    """For each block, the bus that has the most of its trips."""
    trips = context.problem.timetable.trips
    bus_of = {trips[trip].id: bus for bus in buses for trip in bus.trips}
    shared = Counter(
        (k, bus_of[t]) for k, block in enumerate(start.blocks) for t in block.trips if t in bus_of
    )
    heirs: dict[int, Bus] = {}
    for (block, bus), _ in shared.most_common():
        if block not in heirs and bus not in heirs.values():
            heirs[block] = bus
    return {start.blocks[block]: bus for block, bus in heirs.items()}


def _share_out_the_rest(
    context: DutyContext, buses: Sequence[Bus], locked: list[Draft], others: list[Draft]
) -> None:
    """A retimed trip stays with its driver. Other new work goes to whoever has the bus before it, or else after."""
    tasks, trips = context.tasks, context.problem.timetable.trips
    owners = {task: own for own in others for task in own.tasks}
    taken = {*owners, *(task for own in locked for task in own.tasks)}
    drivers = {trip: own for own in others for trip in own.duty.trips}
    for run in tasks.runs(buses):
        for task in run:
            if (
                task not in taken
                and tasks[task].is_trip
                and (own := drivers.get(trips[tasks[task].after].id))
            ):
                owners[task] = own
                taken.add(task)
        for order in (run, run[::-1]):
            for near, task in pairwise(order):
                if task not in taken and near in owners:
                    owners[task] = owners[near]
                    taken.add(task)
    for own in others:
        own.tasks.clear()
    for task in sorted(filter(owners.__contains__, tasks.blocks(buses)), key=lambda task: tasks[task][2:4]):
        owners[task].tasks.append(task)
