"""Checks the rules of one block that hold for any type of bus: its trips, deadheads, layovers, route groups and
linked trips.

Times are in seconds. On the agency's own links, a breach of the limits on standing is only a warning.
"""

from collections.abc import Mapping, Sequence, Set
from itertools import pairwise

from runcut.instances.checking.verdict import Findings
from runcut.instances.plan import Block, BlockActivity
from runcut.instances.timetable import Trip, clock
from runcut.problems.blocks.check.layovers import LeastLayover, least_layover
from runcut.problems.blocks.check.reading import Day, Step, check_trip_list, minutes
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import seconds

Move = Step[BlockActivity]
Link = tuple[str, str]  # The ids of two trips that a bus runs one after the other.
BlockTrips = tuple[str, Sequence[str]]  # A block's id, and the ids of its trips in order.

# The kinds of warning about the agency's own links.
_SHORTENED = "agency links whose deadhead is shortened to fit the timetable"
_PARKED = "agency links on which the bus goes through the depot rather than wait"
_BEYOND_LIMIT = {
    "min_layover_minutes": "agency links with a layover below min_layover_minutes",
    "layover_percent": "agency links with a layover below layover_percent",
    "layovers": "agency links with a layover below that of vehicles.layovers",
    "max_wait_minutes": "agency links with a wait above max_wait_minutes",
}


def check_block(
    problem: BusProblem,
    trips: Mapping[str, Trip],
    lenient: Set[Link],
    block: Block,
    day: Day[BlockActivity],
    found: Findings,
) -> None:
    """Records in `found` the breaches that no type of bus would avoid.

    Args:
        problem: The rules.
        trips: The timetable's trips, by id.
        lenient: The agency's links.
        block: The block as the plan has it.
        day: The same block as `read_day` reads it.
        found: Gets the breaches and warnings.
    """
    run = [move.trip for move in block.activities if move.kind == "trip" and move.trip is not None]
    check_trip_list(day.where, block.trips, run, found)
    replay = _Replay(problem, day, found)
    runs: list[Move] = []
    between: list[list[Move]] = [[]]  # The deadheads before each trip, and after the last.
    for step in day.steps:
        if step.activity.kind != "trip" and step.activity.trip is not None:
            replay.breach("activity", f"{step} names a trip")
        if step.activity.kind == "trip":
            replay.trip(step, trips)
            runs.append(step)
            between.append([])
        elif step.activity.kind == "deadhead":
            replay.km(step, problem._places.km.item(step.origin, step.destination))
            between[-1].append(step)
        elif step.origin != step.destination:
            replay.breach("activity", f"{step} should stay at one place")
        else:
            replay.km(step, 0)
    if runs:
        replay.ends(between[0], runs[0], runs[-1], between[-1])
    elif day.steps:
        replay.breach("empty", "it runs no trip")
    for (first, second), deadheads in zip(pairwise(runs), between[1:], strict=False):
        if second.activity.trip == problem._linked.following.get(first.activity.trip or "", ""):
            replay.stays_with(first, deadheads, second)
        else:
            layover = least_layover(problem, trips.get(first.activity.trip or ""))
            is_lenient = (first.activity.trip, second.activity.trip) in lenient
            replay.link(first, deadheads, second, layover, is_lenient)
    _check_route_groups(problem, [trips[trip] for trip in run if trip in trips], replay)


def _check_route_groups(problem: BusProblem, trips: Sequence[Trip], replay: "_Replay") -> None:
    """A block's routes are all of one group, or all of none. A visit to the depot makes no difference."""
    rules = problem._link_rules
    for first, second in pairwise(trips):
        if rules.group(first) != rules.group(second):
            one, other = (
                f"trip {trip.id} of route {rules.route_label(trip.route)}" for trip in (first, second)
            )
            replay.breach("route_groups", f"it runs {one} and then {other}, which may not share a bus")


def check_linked_trips(problem: BusProblem, chains: Sequence[BlockTrips], found: Findings) -> None:
    """Where two linked trips are both served, one block must run the second straight after the first."""
    blocks = {trip: block for block, chain in chains for trip in chain}
    made = {link for _, chain in chains for link in pairwise(chain)}
    for first, second in problem._linked.following.items():
        if first in blocks and second in blocks and (first, second) not in made:
            other = (
                "elsewhere in the block" if blocks[first] == blocks[second] else f"in block {blocks[second]}"
            )
            message = f"trip {first} is linked to trip {second}, which should come straight after it"
            found.breach("linked_trips", f"block {blocks[first]}", f"{message}, but is {other}")


class _Replay:
    def __init__(self, problem: BusProblem, day: Day[BlockActivity], found: Findings) -> None:
        self.travel = problem._places.bus_seconds
        self.max_wait = seconds(problem.vehicles.max_wait_minutes)
        self.day, self.found = day, found

    def breach(self, rule: str, message: str) -> None:
        self.found.breach(rule, self.day.where, message)

    def trip(self, step: Move, trips: Mapping[str, Trip]) -> None:
        move = step.activity
        if move.trip is None:
            self.breach("activity", f"{step} names no trip")
        elif (trip := trips.get(move.trip)) is None:
            self.breach("unknown_id", f"{step} is not in the timetable")
        else:
            timetabled = (trip.origin, trip.destination, trip.start, trip.end)
            if (move.origin, move.destination, move.start, move.end) != timetabled:
                leaves = f"{trip.origin} at {clock(int(trip.start))}"
                reaches = f"{trip.destination} at {clock(int(trip.end))}"
                self.breach("timetable", f"{step} should leave {leaves} and reach {reaches}")
            self.km(step, trip.km)

    def km(self, step: Move, km: float) -> None:
        stated = step.activity.km
        if stated is not None and abs(stated - km) > 0.001 + 0.001 * km:
            self.breach("km", f"{step} states {stated:.3f} km, but is {km:.3f} km")

    def ends(self, pull_out: Sequence[Move], first: Move, last: Move, pull_in: Sequence[Move]) -> None:
        """Checks the pull-out before the first trip and the pull-in after the last."""
        for side, trip, deadheads in (("before", first, pull_out), ("after", last, pull_in)):
            if len(deadheads) > 1:
                self.breach("deadhead", f"{trip} has {len(deadheads)} deadheads {side} it; one is allowed")
            for deadhead in deadheads:
                self._takes_its_time(deadhead)
        if pull_out:
            self._arrives_just_in_time(pull_out[-1], first)
        if pull_in:
            self._leaves_at_once(last, pull_in[0])

    def stays_with(self, first: Move, deadheads: Sequence[Move], second: Move) -> None:
        """Between linked trips no limit on standing applies, and the bus neither visits the depot nor charges."""
        between = f"between the linked trips {first.activity.trip} and {second.activity.trip}"
        steps = self.day.steps
        stops = steps[steps.index(first) + 1 : steps.index(second)]
        if any(step.activity.kind == "charge" for step in stops):
            self.breach("linked_trips", f"the bus charges {between}")
        if len(deadheads) > 1:
            self.breach(
                "linked_trips", f"the bus should go directly {between}, but has {len(deadheads)} deadheads"
            )
            return
        for deadhead in deadheads:
            self._leaves_at_once(first, deadhead)
            direct = self.travel.item(first.destination, second.origin)
            if deadhead.seconds == second.start - first.end < direct:
                message = f"the deadhead {between} is shortened from {minutes(direct)} to {minutes(deadhead.seconds)}"
                self.found.warn(self.day.where, message, "deadheads between linked trips that are shortened")
            else:
                self._takes_its_time(deadhead)

    def link(
        self, first: Move, deadheads: Sequence[Move], second: Move, layover: LeastLayover, lenient: bool
    ) -> None:
        """Checks the way between two trips that are not linked: direct, or through the depot."""
        gap, depot = second.start - first.end, self.day.depot
        through_depot = len(deadheads) == 2 and deadheads[0].destination == depot
        if len(deadheads) > 1 and not through_depot:
            message = f"has {len(deadheads)} deadheads after it; one is allowed, or two through the depot"
            self.breach("deadhead", f"{first} {message}")
            return
        direct = self.travel.item(first.destination, second.origin)
        if deadheads:
            self._leaves_at_once(first, deadheads[0])
        if through_depot:
            self._arrives_just_in_time(deadheads[1], second)
        if lenient and len(deadheads) == 1 and deadheads[0].seconds == gap < direct:
            self._excuse(f"{deadheads[0]} is shortened from {minutes(direct)} to {minutes(gap)}", _SHORTENED)
        else:
            for deadhead in deadheads:
                self._takes_its_time(deadhead)

        standing = gap - sum(deadhead.seconds for deadhead in deadheads)
        # Below zero the activities overlap, which is a breach already.
        if 0 <= standing < layover.seconds:
            message = f"{_stands(first, standing, second)}; the least is {minutes(layover.seconds)}"
            self._limit(layover.key, message, excused=lenient)
        if not through_depot and standing > self.max_wait:
            detour = self.travel.item(first.destination, depot) + self.travel.item(depot, second.origin)
            message = (
                f"{_stands(first, standing, second)}; the most outside the depot is {minutes(self.max_wait)}"
            )
            self._limit("max_wait_minutes", message, excused=lenient and gap < detour + layover.seconds)
        if through_depot and lenient and gap - direct > self.max_wait:
            wait = f"{minutes(gap - direct)} for trip {second.activity.trip}"
            self._excuse(
                f"the bus goes through the depot at {clock(first.end)} rather than wait {wait}", _PARKED
            )

    def _limit(self, rule: str, message: str, excused: bool) -> None:
        if excused:
            self._excuse(message, _BEYOND_LIMIT[rule])
        else:
            self.breach(rule, message)

    def _excuse(self, message: str, kind: str) -> None:
        self.found.warn(self.day.where, f"on an agency link, {message}", kind)

    def _takes_its_time(self, deadhead: Move) -> None:
        needed = self.travel.item(deadhead.origin, deadhead.destination)
        if deadhead.seconds != needed:
            self.breach("travel_time", f"{deadhead} takes {minutes(deadhead.seconds)}, not {minutes(needed)}")

    def _leaves_at_once(self, trip: Move, deadhead: Move) -> None:
        if deadhead.start > trip.end:
            self.breach(
                "deadhead", f"{deadhead} should leave as the trip before it ends, at {clock(trip.end)}"
            )

    def _arrives_just_in_time(self, deadhead: Move, trip: Move) -> None:
        if deadhead.end < trip.start:
            self.breach("deadhead", f"{deadhead} should arrive as its trip starts, at {clock(trip.start)}")


def _stands(first: Move, standing: int, second: Move) -> str:
    trips = f"trips {first.activity.trip} (ends {clock(first.end)}) and {second.activity.trip}"
    return f"the bus stands {minutes(standing)} between {trips}"
