"""From a legal plan back to duties."""

from collections.abc import Iterator, Sequence

from runcut.instances.plan import Duty as WrittenDuty
from runcut.instances.plan import Plan
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.agreement.cars import NOBODY, course, unmatched
from runcut.problems.duties.construct.agreement.office import Office
from runcut.problems.duties.construct.agreement.probing import Timer
from runcut.problems.duties.pricing.agreement.duty import Duty, Leg
from runcut.problems.duties.solve.reading import TaskReader


def read_duties(office: Office, plan: Plan, buses: list[Bus]) -> Iterator[Duty]:
    """`buses` are the plan's, in order."""
    tasks, duties = TaskReader(office.context, plan, buses), DutyReader(office)
    for duty in plan.duties:
        if found := duties.timed(duty, [task for work in duty.activities for task in tasks.take(work)]):
            yield found


class DutyReader:
    def __init__(self, office: Office) -> None:
        self._office, self._rides = office, {course(ride): ride for ride in office.rides}
        self._types = {kind.name: k for k, kind in enumerate(office.context.problem.crew.duty_types)}

    def timed(self, written: WrittenDuty, tasks: Sequence[int]) -> Duty | None:
        """With these tasks and its own lifts and type, at the least cost, and unmatched."""
        office, index, legs = self._office, self._office.context.links.places.index, list[Leg]()
        for work in written.activities:
            if work.origin not in index or work.destination not in index:
                return None
            way = index[work.origin], index[work.destination], work.start, work.end
            if work.kind == "ride" and way in self._rides:
                legs.append(self._rides[way])
            elif work.kind == "car" and office.car_depots:
                legs.append(Leg("seat", *way, NOBODY))
        if not tasks or written.type not in self._types:
            return None
        timer = Timer(office.agreement, office.blocks, tasks, legs)
        found = timer.cheapest(dict.fromkeys(legs, True), self._types[written.type])
        return found and unmatched(office.context, found)
