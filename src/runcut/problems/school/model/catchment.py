"""The students of one school of a district, and the stops that each may use.

Pickup at the door, each student's own limit on walking, the choice of stops among homes and second buses at crowded
stops are all applied here, so no solver needs to know of them.
Memory grows with one school's students and stops, and not with the district's.
"""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from runcut.instances import limits
from runcut.instances.notes import quote
from runcut.problems.school.model.network import Stops
from runcut.problems.school.model.rules import SchoolRules, with_rounding
from runcut.problems.school.model.sites import Sites
from runcut.problems.school.model.travel import Floats

Ints = NDArray[np.intp]

# Past these sizes for one school, solving would exhaust a workstation's memory.
MOST_SCHOOL_STOPS = 5_000
MOST_SCHOOL_WALKS = 100_000_000  # Students times stops.


@dataclass(frozen=True, eq=False)
class Catchment:
    """One school's students who can be served. The school is node 0, and the stops of its routes are 1 to n.

    A node is on at most one route of a service. A stop that may take several buses has a node for each, side by side.

    Attributes:
        school: The school's place.
        places: The place of each node, in rising order.
        students: Their positions in the problem's students.
        reach: For each of them the nodes that they may use, in rising order. There is at least one.
        walks: For each of them, how far each of those nodes is.
        wheelchair: For each of them, whether they take a wheelchair place.
    """

    school: int
    places: Ints
    students: Ints
    reach: tuple[Stops, ...]
    walks: tuple[Floats, ...]
    wheelchair: NDArray[np.bool_]


def catchment_of(sites: Sites, rules: SchoolRules, school: int) -> tuple[Catchment, dict[int, str]]:
    """The school's catchment, and the reason for each of its students whom no plan can serve."""
    stranded: dict[int, str] = {}
    walkable = _walkable(sites, rules, school, stranded)
    places = np.unique(np.concatenate([[school], *(own for own, _ in walkable.values())]))
    source = f"school {quote(sites.schools[school].id)}"
    limits.require_at_most(len(places) - 1, MOST_SCHOOL_STOPS, "stops in its students' reach", source)
    km, seconds = _shortest_rides(sites, rules, places)
    too_slow = seconds > with_rounding(
        None if rules.max_ride_minutes is None else 60 * rules.max_ride_minutes
    )
    too_far = too_slow | (km > with_rounding(rules.max_ride_distance))
    has_wheelchair_place = any(bus.wheelchairs for bus in sites.buses)
    has_seat = any(bus.seats for bus in sites.buses)

    served = {}
    for student, (own, walks) in walkable.items():
        nodes, wheelchair = np.searchsorted(places, own), sites.students[student].wheelchair
        usable = ~too_far[nodes]
        if not (has_wheelchair_place if wheelchair else has_seat):
            stranded[student] = f"capacity: no bus has a {'wheelchair place' if wheelchair else 'seat'}"
        elif usable.any():
            served[student] = (own[usable], walks[usable])
        elif too_slow[nodes].all():
            stranded[student] = (
                f"ride limit: the shortest ride takes {seconds[nodes].min() / 60:.1f} minutes, "
                f"and max_ride_minutes is {rules.max_ride_minutes:g}"
            )
        else:
            stranded[student] = (
                "ride limit: from every stop in reach, the ride is longer than the rules allow"
            )

    calls = np.ones(len(sites.places), dtype=np.intp)
    if rules.split_stops != "never":
        calls = _most_calls(sites, walkable)
    if sites.drives.is_metric:  # Otherwise a stop where nobody can board may still be a short cut.
        places = np.unique(np.concatenate([[school], *(own for own, _ in served.values())]))
    places = places.repeat(calls[places])
    limits.require_at_most(len(places) - 1, MOST_SCHOOL_STOPS, "calls at stops", source)
    nodes_at: dict[int, list[int]] = {}
    for node, place in enumerate(places.tolist()):
        nodes_at.setdefault(place, []).append(node)
    catchment = Catchment(
        school,
        places,
        np.array(list(served), dtype=np.intp),
        tuple(
            tuple(node for place in own.tolist() for node in nodes_at[place]) for own, _ in served.values()
        ),
        tuple(walks.repeat(calls[own]) for own, walks in served.values()),
        np.array([sites.students[student].wheelchair for student in served], dtype=np.bool_),
    )
    return catchment, stranded


def _walkable(
    sites: Sites, rules: SchoolRules, school: int, stranded: dict[int, str]
) -> dict[int, tuple[Ints, Floats]]:
    """By student, the places of the stops within their walk, rising, and the walks. Those with none are `stranded`."""
    name, enrolled = sites.schools[school].id, sites.enrolled[school]
    shared = np.array([], dtype=np.intp)
    if choosing := sum(sites.students[k].stops is None and not sites.students[k].door for k in enrolled):
        # Where stops are given, a home is a stop only for those who are picked up at its door.
        stops = enumerate(sites.stops[: sites.given_stops or None], sites.first_stop)
        shared = np.array([place for place, stop in stops if stop.school in (None, name)], dtype=np.intp)
        pairs = choosing * len(shared)
        limits.require_at_most(
            pairs, MOST_SCHOOL_WALKS, "pairs of a student and a stop", f"school {quote(name)}"
        )

    walkable = {}
    for number in enrolled:
        student, home = sites.students[number], sites.home_of[number]
        limit = rules.max_walk_distance if student.max_walk is None else student.max_walk
        if student.door or (home >= 0 and limit is None):
            places, walks = np.array([home], dtype=np.intp), np.zeros(1)
        elif student.stops is None:
            places, walks = shared, sites.walks(number, shared)
        else:
            listed = sorted(set(student.stops), key=sites.stop_places.__getitem__)
            places = np.array([sites.stop_places[stop] for stop in listed], dtype=np.intp)
            if isinstance(student.stops, Mapping):
                walks = np.array([student.stops[stop] for stop in listed], dtype=np.float64)
            elif student.x is None:
                walks = np.zeros(len(places))
            else:
                walks = np.nan_to_num(sites.walks(number, places))
        near = walks <= min(with_rounding(limit), sys.float_info.max)
        if near.any():
            walkable[number] = (places[near], walks[near])
        elif len(places):
            stranded[number] = (
                f"no stop in reach: the nearest, stop {sites.places[places[walks.argmin()]].id}, "
                f"is {walks.min():.6g} away, and the longest walk is {limit:g}"
            )
        else:
            stranded[number] = "no stop in reach: none is listed for the student or their school"
    return walkable


def _most_calls(sites: Sites, walkable: Mapping[int, tuple[Ints, Floats]]) -> Ints:
    """By place, the buses that may call there: as many of the smallest as hold the students to whom it is nearest.

    A tie counts for each stop. If no type of bus takes both those on seats and those in wheelchairs, each sort counts
    its own buses.
    """
    loads = np.zeros((2, len(sites.places)), dtype=np.intp)
    for student, (places, walks) in walkable.items():
        loads[int(sites.students[student].wheelchair), places[walks <= with_rounding(walks.min())]] += 1
    used = np.flatnonzero(loads.any(axis=0))
    rooms = np.array(list({(bus.seats, bus.wheelchairs) for bus in sites.buses}))[:, :, None]
    # By type of bus, sort of student and stop. It is 0 where the type has no room for that sort.
    needed = np.where(rooms > 0, -(-loads[:, used] // np.maximum(rooms, 1)), 0)
    takes_all = ((rooms > 0) | (loads[:, used] == 0)).all(axis=1)
    together = np.where(takes_all, needed.max(axis=1), 0).max(axis=0)
    calls = np.ones(len(sites.places), dtype=np.intp)
    calls[used] = np.maximum(1, np.where(together > 0, together, needed.max(axis=0).sum(axis=0)))
    return calls


def _shortest_rides(sites: Sites, rules: SchoolRules, places: Ints) -> tuple[Floats, Floats]:
    """For each place, a distance and a time that no ride between it and the school, the first place, can beat.

    With afternoon routes, each is the greater of the two directions.
    """
    drives, school = sites.drives, places[:1]
    if drives.is_metric:
        km, seconds = drives.between(school, places)
        return km[0], seconds[0]
    km, seconds = drives.between(places, places)
    both_ways = rules.afternoons and sites.schools[school[0]].dismissal is not None
    call = rules.stop_seconds  # A ride by way of another stop has a call there, though nobody need board.

    def shortest(legs: Floats, is_limited: bool) -> Floats:
        ways = (legs.T, legs) if both_ways else (legs.T,)
        if not is_limited:
            return np.zeros(len(legs))
        paths = [dijkstra(csgraph_from_dense(way, null_value=math.inf), indices=[0])[0] for way in ways]
        return np.asarray(np.max(paths, axis=0), dtype=np.float64)

    return (
        shortest(km, rules.max_ride_distance is not None),
        shortest(seconds + call, rules.max_ride_minutes is not None) - call,
    )
