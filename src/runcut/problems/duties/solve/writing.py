"""From a schedule to a plan, with every activity spelled out."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from runcut.instances.plan import Block, BlockActivity, Duty, DutyActivity, DutyKind, Plan, Unserved
from runcut.problems.blocks.construct.naming import block_ids
from runcut.problems.blocks.pricing.charging import charges
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.blocks.pricing.plugs import Charge
from runcut.problems.blocks.solve.charges import with_charges
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.pricing.rules import Timing, walks
from runcut.problems.transit.model.rules import seconds


def write_plan(context: DutyContext, schedule: Schedule, unserved: Mapping[int, str]) -> Plan:
    """Duties are numbered in order of their start, and so are blocks that have no id of their own."""
    trips, buses = context.problem.timetable.trips, in_order(context, schedule.buses)
    blocks = context.tasks.blocks(buses)
    timed = sorted(
        ((timing, duty.rows) for duty in schedule.duties if (timing := context.timing(duty.rows, blocks))),
        key=lambda pair: (pair[0].start, pair[1]),
    )
    ids = block_ids(context.problem, buses)
    writer, charging = _DutyWriter(context, ids_by_task(context, buses)), charges(context.links, buses)
    assert charging is not None
    return Plan(
        problem=context.problem.name,
        unserved=tuple(Unserved(id=trips[trip].id, reason=unserved[trip]) for trip in sorted(unserved)),
        blocks=tuple(_block(context, ids[k], bus, charging[k]) for k, bus in enumerate(buses)),
        duties=tuple(writer.duty(str(number), *pair) for number, pair in enumerate(timed, 1)),
    )


def in_order(context: DutyContext, buses: Sequence[Bus]) -> list[Bus]:
    """As a plan lists them."""
    return sorted(buses, key=lambda bus: (context.tasks[context.tasks.of(bus)[0]].start, bus))


def ids_by_task(context: DutyContext, buses: Sequence[Bus]) -> dict[int, str]:
    """The id that a plan gives to the block of each task."""
    buses = in_order(context, buses)
    ids = block_ids(context.problem, buses)
    return {task: ids[block] for task, block in context.tasks.blocks(buses).items()}


def _block(context: DutyContext, name: str, bus: Bus, charging: Sequence[Charge]) -> Block:
    trips, activities = context.problem.timetable.trips, []
    for task in map(context.tasks.__getitem__, context.tasks.of(bus)):
        if task.standing or (task.is_trip and task.start > trips[task.after].start):
            continue
        if task.is_trip:  # A block lists a trip whole, wherever its drivers change over.
            task = context.tasks[context.tasks.of_trip(task.after, task.depot)]
        origin, destination = context.tasks.ends(task)
        km = (
            trips[task.after].km
            if task.is_trip
            else float(context.links.places.km[task.origin, task.destination])
        )
        activities.append(
            BlockActivity(
                kind="trip" if task.is_trip else "deadhead",
                origin=origin,
                destination=destination,
                start=task.start,
                end=task.end,
                km=round(km, 6),
                trip=trips[task.after].id if task.is_trip else None,
            )
        )
    served = tuple(trips[trip].id for trip in bus.trips)
    return Block(
        id=name,
        depot=context.problem.depots[context.links.depot(bus)].name,
        type=context.links.types[context.links.fleets[bus.fleet].type].name,
        trips=served,
        activities=tuple(with_charges(context.links, bus, activities, charging)),
    )


class _DutyWriter:
    def __init__(self, context: DutyContext, blocks: Mapping[int, str]) -> None:
        self._context, self._blocks = context, blocks
        self._walks = walks(context.problem.crew, context.links.places)

    def duty(self, name: str, timing: Timing, numbers: Sequence[int]) -> Duty:
        problem = self._context.problem
        kind = problem.crew.duty_types[timing.type]
        depot = problem.depots[self._context.tasks[numbers[0]].depot].name
        rest = seconds(kind.min_break_minutes)
        activities: list[DutyActivity] = []
        here, now = depot, timing.start
        for number, breaks in zip(numbers, timing.breaks, strict=False):
            task = self._context.tasks[number]
            origin, destination = self._context.tasks.ends(task)
            activities += self._between(here, origin, now, task.start, breaks, timing.min_break, rest)
            what: DutyKind = (
                "drive" if not task.standing else "break" if task.end - task.start >= rest else "attend"
            )
            activities.append(
                DutyActivity(
                    kind=what,
                    origin=origin,
                    destination=destination,
                    start=task.start,
                    end=task.end,
                    block=self._blocks[number],
                    trip=problem.timetable.trips[task.after].id if task.is_trip else None,
                )
            )
            here, now = destination, task.end
        activities += self._between(here, depot, now, timing.end, timing.breaks[-1], timing.min_break, rest)
        trips = tuple(activity.trip for activity in activities if activity.trip is not None)
        return Duty(id=name, depot=depot, type=kind.name, trips=trips, activities=tuple(activities))

    def _between(
        self,
        origin: str,
        destination: str,
        start: int,
        end: int,
        breaks: Sequence[int],
        pause: int,
        rest: float,
    ) -> Iterator[DutyActivity]:
        """Travel by way of the places in `breaks`. Spare time goes to the last break, or to a wait at the end."""
        places, travel = self._context.links.places, self._context.rules.travel
        first, last = places.index[origin], places.index[destination]
        stops = [first, *(breaks or [last]), last]
        names = [
            destination if stop == last else origin if stop == first else places.names[stop] for stop in stops
        ]
        spare = end - start - sum(int(travel[hop]) for hop in pairwise(stops)) - pause * len(breaks)
        for step, (one, other) in enumerate(pairwise(stops)):
            if one != other:
                time, walk = int(travel[one, other]), int(self._walks[one, other])
                # With no break in this gap, walking in place of waiting changes nothing else.
                walking = "shuttle" not in self._context.problem.crew.transport or (
                    stops[1:] == [last, last] and not breaks and walk - time <= spare
                )
                spare -= walk - time if walking else 0
                mode: DutyKind = "walk" if walking else "shuttle"
                hops = [(one, other, walk)] if walking else self._context.shuttles.hops(one, other)
                way = [names[step], *(places.names[hop[0]] for hop in hops[1:]), names[step + 1]]
                for (here, there), (*_, time) in zip(pairwise(way), hops, strict=True):
                    yield DutyActivity(
                        kind=mode, origin=here, destination=there, start=start, end=start + time
                    )
                    start += time
            if step < len(stops) - 2:
                time = (pause if breaks else 0) + (spare if step == len(stops) - 3 else 0)
                idle: DutyKind = "break" if time >= rest else "wait"
                if time or (breaks and rest == 0):
                    there = names[step + 1]
                    yield DutyActivity(
                        kind=idle, origin=there, destination=there, start=start, end=start + time
                    )
                start += time
