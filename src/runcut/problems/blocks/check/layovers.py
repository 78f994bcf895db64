"""The checker's one reading of the least layover after a trip. The solvers have their own, in `Links`."""

from typing import NamedTuple

from runcut.instances.timetable import Trip
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds


class LeastLayover(NamedTuple):
    """How long a bus must stand, and the key of `vehicles` that says so."""

    seconds: float
    key: str


def least_layover(problem: BusProblem, trip: Trip | None) -> LeastLayover:
    """The least layover after a trip; None stands for a trip that the timetable lacks.

    Entries of `layovers` replace the general keys. One that names both the trip's last place and its route wins over
    one that names either. Among those that are equally specific, the bus has to keep them all.
    """
    vehicles = problem.vehicles
    general = LeastLayover(seconds(vehicles.min_layover_minutes), "min_layover_minutes")
    if trip is None:
        return general
    place = problem._places.index[trip.destination]
    entries = [entry for entry in problem._link_rules.layovers if entry.applies(place, trip.route)]
    if entries:
        specific = [entry for entry in entries if entry.places and entry.routes]
        return LeastLayover(seconds(max(entry.minutes for entry in specific or entries)), "layovers")
    share = round(vehicles.layover_percent * (trip.end - trip.start) / 100, 6)
    return LeastLayover(share, "layover_percent") if share > general.seconds else general
