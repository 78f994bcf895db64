"""The crew half of the independent bound: duties that cover the trips, whatever the buses do.

Added to a bound on the cheapest blocks, it bounds every plan, as each half leaves out what ties it to the other.
"""

import numpy as np

from runcut.exact.model import Model
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.duty_limits import duty_limits
from runcut.problems.duties.pricing.pricer import duty_model
from runcut.problems.duties.pricing.rules import CrewRules
from runcut.problems.duties.pricing.times import quickest_ways


def least_pay(context: DutyContext) -> float:
    """A bound under any agreement: the trips' time, at the least that a second of a duty can cost."""
    rates = []
    for kind, pay in zip(context.problem.crew.duty_types, context.pay.types, strict=True):
        longest = max(duty_limits(kind).max_duration, 1)
        # Pay is linear between these times, so its mean by the second is least at one of them.
        corners = longest, pay.guarantee, *(after for after, _ in (*pay.overtime, *pay.spread))
        rates += [pay.of(time, time, 0) / time for time in corners if 0 < time <= longest]
    return min(rates) * float(np.sum(context.links.end - context.links.start))


def independent_model(context: DutyContext) -> Model:
    """A relaxation of the duties of any blocks.

    Leave all but the trips out of a legal duty and it is a column here: between trips a driver moves by the
    quickest mix of empty buses and crew transport, may take a break anywhere, changes bus freely, and
    may come from any depot.
    """
    links, crew = context.links, context.problem.crew
    quickest = np.minimum(links.places.bus_seconds, context.rules.travel)
    # Between linked trips, the timetable may leave less time than the travel model asks.
    for one, other in links.following.items():
        way = links.destination[one], links.origin[other]
        quickest[way] = min(quickest[way], links.start[other] - links.end[one])
    travel = quickest_ways(quickest)[0].astype(np.int64)
    types = tuple(kind.model_copy(update={"max_vehicle_changes": None}) for kind in crew.duty_types)
    rules = CrewRules(crew.model_copy(update={"duty_types": types}), travel, stopovers=True)
    trips = [context.tasks.of_trip(trip) for trip in range(len(links))]
    depots = dict.fromkeys((fleet.depot for fleet in links.fleets), np.arange(len(trips)))
    return duty_model(rules, context.tasks.table(trips, range(len(trips))), context.problem.exact, depots)
