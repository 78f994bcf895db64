"""From a legal schedule to a plan, with every activity of each driver and every leg of each staff car.

Duties and cars are numbered in order of their start. The plan has no cost or status yet; `Run.stamp` adds those.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from runcut.instances.plan import Car, CarLeg, Duty, DutyActivity, Plan
from runcut.problems.blocks.construct.naming import block_ids
from runcut.problems.blocks.solve.writing import in_plan_order, write_blocks
from runcut.problems.duties.construct.cars import car_days
from runcut.problems.duties.construct.workload import detailed
from runcut.problems.duties.pricing.activities import Act
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.solve.kernel import DutyDay
from runcut.problems.duties.solve.kernel_for import kernel_for


def write_plan(context: DutyContext, schedule: Schedule, unserved: Mapping[int, str] | None = None) -> Plan:
    """The plan of a schedule. `unserved` has the trips that it leaves out, with the reasons."""
    kernel, writer = kernel_for(context, schedule.buses), _Writer(context, schedule)
    days = {duty.rows: kernel.day(duty) for duty in schedule.duties}
    order = sorted(days, key=lambda tasks: (days[tasks].acts[0].start, tasks))
    duties = tuple(writer.duty(str(number), days[tasks]) for number, tasks in enumerate(order, 1))
    plan = write_blocks(context.links, schedule.buses, unserved or {})
    return plan.model_copy(update={"duties": duties, "cars": tuple(writer.cars())})


class _Writer:
    """Gives places, blocks and cars the names that they have in the plan."""

    def __init__(self, context: DutyContext, schedule: Schedule) -> None:
        self._context = context
        buses = in_plan_order(context.links, schedule.buses)
        ids = block_ids(context.problem, buses)
        self._blocks = {task: ids[block] for task, block in context.tasks.blocks(buses).items()}
        days = car_days(context, detailed(schedule))
        assert days is not None
        self._days = sorted(days, key=lambda day: (day[0].start, day))
        self._car_of = {leg: str(number) for number, day in enumerate(self._days, 1) for leg in day}
        self._names: defaultdict[Leg, dict[int, str]] = defaultdict(dict)

    def duty(self, name: str, day: DutyDay) -> Duty:
        problem = self._context.problem
        activities = tuple(map(self._activity, day.acts, self._ends(day.acts)))
        driven = (work.trip for work in activities if work.kind == "drive" and work.trip is not None)
        return Duty(
            id=name,
            depot=problem.depots[day.depot].name,
            type=problem.crew.duty_types[day.type].name,
            trips=tuple(trip for trip, _ in groupby(driven)),  # A trip with relief points is several tasks.
            activities=activities,
        )

    def cars(self) -> Iterator[Car]:
        """Call it after the duties, as a car's legs name the stops that their drivers' do."""
        for number, day in enumerate(self._days, 1):
            names = self._names
            legs = (
                CarLeg(
                    origin=names[leg][leg.origin],
                    destination=names[leg][leg.destination],
                    start=leg.start,
                    end=leg.end,
                )
                for leg in day
            )
            yield Car(id=str(number), depot=self._context.problem.depots[day[0].depot].name, legs=tuple(legs))

    def _ends(self, acts: Sequence[Act]) -> Iterator[tuple[str, str]]:
        """A place of several stops is named for the one at which the driver has just been on a bus, or next is."""
        named = [self._stops(act) for act in acts]
        last: dict[int, str] = {}
        for k, act in enumerate(acts):
            if not (stops := named[k]):
                coming = {a.origin: s[0] for a, s in zip(acts[:k:-1], named[:k:-1], strict=True) if s}
                plain = self._context.links.places.names
                origin = last.get(act.origin) or coming.get(act.origin, plain[act.origin])
                moves = act.origin != act.destination
                stops = origin, coming.get(act.destination, plain[act.destination]) if moves else origin
            last = {act.destination: stops[1]}
            yield stops

    def _stops(self, act: Act) -> tuple[str, str] | None:
        tasks = self._context.tasks
        if isinstance(act.stint, int):
            return tasks.ends(tasks[act.stint])
        if act.stint is None or act.kind != "ride":
            return None
        first = tasks[act.stint.task]
        return tasks.ends(tasks[tasks.of_trip(first.after, first.depot)] if first.is_trip else first)

    def _activity(self, act: Act, ends: tuple[str, str]) -> DutyActivity:
        block = trip = car = None
        if isinstance(act.stint, Leg) and act.kind == "car":
            car = self._car_of[act.stint.car]
            if act.stint.kind == "car":
                self._names[act.stint] = {act.origin: ends[0], act.destination: ends[1]}
        elif act.stint is not None:
            number = act.stint.task if isinstance(act.stint, Leg) else act.stint
            block, task = self._blocks[number], self._context.tasks[number]
            trip = self._context.problem.timetable.trips[task.after].id if task.is_trip else None
        return DutyActivity(
            kind=act.kind,
            origin=ends[0],
            destination=ends[1],
            start=act.start,
            end=act.end,
            block=block,
            trip=trip,
            car=car,
            mark=act.mark,
        )
