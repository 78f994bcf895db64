"""Sets a plan's blocks beside the agency's own, which a timetable has as each trip's `block`.

A feed has no deadheads and no depots, so the agency's blocks are measured as `blocks: agency` would run them, with
the config's travel: each goes through its depot where it would otherwise stand too long, and has the depot that
gives it the least empty running. Limits on depots and on charge are left aside, which favours the agency.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from runcut.instances.config.units import Units
from runcut.instances.plan import Plan
from runcut.instances.timetable import Trip
from runcut.problems.blocks.check.fleet import route_changes
from runcut.problems.blocks.check.layovers import least_layover
from runcut.problems.transit.model.peak import most_at_once, peak_buses
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds
from runcut.report.distances import distance_words, in_units
from runcut.report.interface import KeyFigure
from runcut.report.listings import Listing, listing
from runcut.report.words import counted


class Measures(NamedTuple):
    """A set of blocks in figures. `trips` is how many they run."""

    trips: int
    peak_buses: int
    empty_km: float
    route_changes: int


class Comparison(NamedTuple):
    """The agency's blocks, and the plan's."""

    agency: Measures
    plan: Measures


class _Day(NamedTuple):
    """One of the agency's blocks from one depot. The least has the least empty running."""

    empty_km: float
    route_changes: int
    start: int
    end: int


def compare_with_agency(problem: BusProblem, plan: Plan) -> Comparison | None:
    """None if the timetable has no blocks, or the plan has none with times."""
    chains, peak = _agency_blocks(problem.timetable.trips), peak_buses(plan.blocks)
    if not chains or peak is None:
        return None
    depots = [number for number, depot in enumerate(problem.depots) if depot.buses != 0] or [0]
    days = [min(_day(problem, chain, depot) for depot in depots) for chain in chains]
    agency = Measures(
        sum(map(len, chains)),
        most_at_once((day.start, day.end) for day in days),
        sum(day.empty_km for day in days),
        sum(day.route_changes for day in days),
    )
    trips = {trip.id: trip for trip in problem.timetable.trips}
    own = Measures(
        sum(len(block.trips) for block in plan.blocks),
        peak,
        sum(move.km or 0 for block in plan.blocks for move in block.activities if move.kind == "deadhead"),
        sum(route_changes(trips, block.activities) for block in plan.blocks),
    )
    return Comparison(agency, own)


def comparison_figures(both: Comparison, units: Units) -> Iterator[KeyFigure]:
    """A line of the summary for each. They give their trips if those differ, as the figures are then not alike."""
    for name, own in (("Feed blocks", both.agency), ("This plan", both.plan)):
        words = (
            f"{counted(own.peak_buses, 'peak bus', 'peak buses')}, {distance_words(own.empty_km, units)} empty, "
            f"{counted(own.route_changes, 'route change')}"
        )
        trips = f", for {counted(own.trips, 'trip')}" if both.agency.trips != both.plan.trips else ""
        yield KeyFigure(name, words + trips, on_page=False)


def comparison_listing(both: Comparison, units: Units) -> Listing:
    """The same for the page, with the differences."""
    agency, plan = (
        [own.trips, own.peak_buses, round(in_units(own.empty_km, units)), own.route_changes] for own in both
    )
    cells = {
        "": ["Trips", "Peak buses", f"Empty {units}", "Route changes"],
        "Feed blocks": [f"{value:,}" for value in agency],
        "This plan": [f"{value:,}" for value in plan],
        "Change": [f"{new - old:+,}" if new != old else "0" for old, new in zip(agency, plan, strict=True)],
    }
    note = (
        "A feed has no empty running, so that of its blocks is worked out with this plan's depots and speeds."
    )
    if both.agency.trips != both.plan.trips:
        note += " The two do not run the same trips, so their figures are not alike."
    return listing("agency", "Beside the feed's own blocks", note, cells, numbers=list(cells)[1:])


def _agency_blocks(trips: Sequence[Trip]) -> list[list[Trip]]:
    """The trips of each block in order. A block is split where two of them overlap."""
    parts: dict[str, list[list[Trip]]] = {}
    for trip in sorted(trips, key=lambda trip: (trip.start, trip.end, trip.id)):
        if trip.block:
            own = parts.setdefault(trip.block, [])
            if not own or own[-1][-1].end > trip.start:
                own.append([])
            own[-1].append(trip)
    return [part for own in parts.values() for part in own]


def _day(problem: BusProblem, trips: Sequence[Trip], depot: int) -> _Day:
    places, vehicles = problem._places, problem.vehicles
    km, time, index = places.km.item, places.bus_seconds.item, places.index
    first, last = index[trips[0].origin], index[trips[-1].destination]
    empty_km, changes = km(depot, first) + km(last, depot), 0
    for before, after in pairwise(trips):
        here, there, gap = index[before.destination], index[after.origin], after.start - before.end
        stands_too_long = gap - time(here, there) > seconds(vehicles.max_wait_minutes)
        parked = gap - time(here, depot) - time(depot, there)
        is_linked = problem._linked.following.get(before.id) == after.id
        if stands_too_long and parked >= least_layover(problem, before).seconds and not is_linked:
            empty_km += km(here, depot) + km(depot, there)
        else:
            empty_km += km(here, there)
            changes += before.route != after.route
    return _Day(empty_km, changes, trips[0].start - time(depot, first), trips[-1].end + time(last, depot))
