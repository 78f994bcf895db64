"""From a roster to a plan, with every activity and every car's day spelled out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from runcut.instances.plan import Car, CarLeg, Duty, DutyActivity, Plan
from runcut.problems.duties.construct.agreement.cars import car_days
from runcut.problems.duties.construct.agreement.office import Office, Roster
from runcut.problems.duties.pricing.agreement import duty as priced
from runcut.problems.duties.pricing.agreement.agreement import ANYWHERE
from runcut.problems.duties.pricing.agreement.duty import Leg
from runcut.problems.duties.pricing.agreement.spelling import Act, spell
from runcut.problems.duties.solve.writing import ids_by_task, write_plan


def write_roster(office: Office, roster: Roster, unserved: Mapping[int, str]) -> Plan:
    """Duties and cars are numbered in order of their start."""
    writer = _Writer(office, roster)
    duties = sorted(roster.crew, key=lambda duty: (duty.start, duty.tasks))
    written = tuple(writer.duty(str(number), duty) for number, duty in enumerate(duties, 1))
    plan = write_plan(office.context, office.context.schedule(roster.buses), unserved)
    return plan.model_copy(update={"duties": written, "cars": tuple(writer.cars())})


class _Writer:
    def __init__(self, office: Office, roster: Roster) -> None:
        self._office, self._context = office, office.context
        self._blocks = ids_by_task(office.context, roster.buses)
        days = car_days(office.context, roster.crew)
        assert days is not None
        self._days = sorted(days, key=lambda day: (day[0].start, day))
        self._car_of = {leg: str(number) for number, day in enumerate(self._days, 1) for leg in day}
        self._names: defaultdict[Leg, dict[int, str]] = defaultdict(dict)

    def duty(self, name: str, duty: priced.Duty) -> Duty:
        problem, contract = self._context.problem, self._office.agreement.contracts[duty.contract]
        acts = spell(self._office.agreement, duty)
        activities = tuple(map(self._activity, acts, self._ends(acts)))
        driven = (work.trip for work in activities if work.kind == "drive" and work.trip is not None)
        return Duty(
            id=name,
            depot=problem.depots[
                self._base(duty, acts[0].origin) if contract.depot == ANYWHERE else contract.depot
            ].name,
            type=problem.crew.duty_types[contract.type].name,
            trips=tuple(trip for trip, _ in groupby(driven)),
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

    def _base(self, duty: priced.Duty, start: int) -> int:
        """For a duty that may start anywhere, the nearest depot whose drivers may work its buses."""
        km, depots = self._context.links.places.km, {self._context.tasks[task].depot for task in duty.tasks}
        able = (k for k, works in enumerate(self._context.problem._may_work) if all(works[d] for d in depots))
        return min(able, key=lambda home: km[home, start])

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
