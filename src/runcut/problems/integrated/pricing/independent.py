"""The crew half of the independent bound: duties that cover the trips, whatever the buses do."""

import numpy as np

from runcut.exact.model import Model
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.pricer import duty_model
from runcut.problems.duties.pricing.rules import CrewRules
from runcut.problems.duties.pricing.times import quickest_ways


def independent_model(context: DutyContext) -> Model:
    """A relaxation of the duties of any blocks.

    Leave all but the trips out of a legal duty and it is a column here: between trips a driver moves by the
    quickest mix of empty buses and crew transport, may take a break anywhere, changes bus freely, and
    may come from any depot.
    """
    links, crew = context.links, context.problem.crew
    quickest = np.minimum(links.places.bus_seconds, context.rules.travel)
    for (
        one,
        other,
    ) in links.following.items():  # The timetable may leave less time than the travel model asks.
        way = links.destination[one], links.origin[other]
        quickest[way] = min(quickest[way], links.start[other] - links.end[one])
    travel = quickest_ways(quickest)[0].astype(np.int64)
    types = tuple(kind.model_copy(update={"max_vehicle_changes": None}) for kind in crew.duty_types)
    rules = CrewRules(crew.model_copy(update={"duty_types": types}), travel, stopovers=True)
    trips = [context.tasks.of_trip(trip) for trip in range(len(links))]
    depots = dict.fromkeys((fleet.depot for fleet in links.fleets), np.arange(len(trips)))
    return duty_model(rules, context.tasks.table(trips, range(len(trips))), context.problem.exact, depots)
