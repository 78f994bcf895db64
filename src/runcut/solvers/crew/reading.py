"""From a legal plan back to duties."""

from collections.abc import Iterator

from runcut.construct.crew.cars import NOBODY, course, unmatched
from runcut.construct.crew.office import Office
from runcut.construct.crew.probing import Timer
from runcut.exact.blocks.links import Bus
from runcut.exact.crew.duty import Duty, Leg
from runcut.instances.plan import Plan
from runcut.solvers.bus.reading import TaskReader


def read_duties(office: Office, plan: Plan, buses: list[Bus]) -> Iterator[Duty]:
    """Each with its own work, lifts and type, at the least cost, and unmatched. `buses` are the plan's, in order."""
    yard, index = office.yard, office.yard.links.places.index
    reader, rides = TaskReader(yard, plan, buses), {course(ride): ride for ride in office.rides}
    types = [kind.name for kind in yard.problem.crew.duty_types]
    for duty in plan.duties:
        tasks, legs = list[int](), list[Leg]()
        for activity in duty.activities:
            way = index[activity.origin], index[activity.destination], activity.start, activity.end
            if activity.kind == "ride" and way in rides:
                legs.append(rides[way])
            elif activity.kind == "car" and office.car_depots:
                legs.append(Leg("seat", *way, NOBODY))
            else:
                tasks += reader.take(activity)
        timer = tasks and Timer(office.agreement, office.blocks, tasks, legs)
        if timer and (found := timer.cheapest(dict.fromkeys(legs, True), types.index(duty.type))):
            yield unmatched(yard, found)
