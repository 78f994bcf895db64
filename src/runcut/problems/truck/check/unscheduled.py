"""Times the routes of one truck where a plan has no schedules, as the problem has no real clock.

A route that starts later never ends sooner. Its length in time falls while a later start only saves waiting, and is
otherwise constant or jumps up. So the only starts worth trying are the earliest, and those at which the truck, with
no wait, would meet the opening or the closing of some window.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from runcut.instances.checking.verdict import Findings
from runcut.problems.truck.check.trips import Trip, duration, place_name
from runcut.problems.truck.model.places import Customer, windows_of
from runcut.problems.truck.model.problem import TruckProblem

_Windows = list[tuple[int, float]]


def least_time(problem: TruckProblem, tour: Sequence[Trip], found: Findings) -> float:
    """Records the breaches of the truck's routes, and returns the least time that they take in all."""
    group = tour[0].group
    longest = (group.keys.max_route_minutes or math.inf) * problem.minute + 1e-6
    closes = math.inf if group.closes is None else group.closes
    ways: dict[float, float] = {
        group.opens: 0
    }  # By the time at which the truck is free, the least time spent.
    for trip in tour:
        timing, release = _Timing(problem, trip), max(customer.release for customer in trip.customers)
        soonest, missed = timing.drive(timing.start_from(max(min(ways), release)))
        for node, time, closing in missed:
            rule = "window" if isinstance(problem._places[node], Customer) else "depot_window"
            message = f"it reaches {place_name(problem, node)} at {time}, which closes at {closing}"
            found.breach(rule, trip.where, message)
        if soonest > closes:
            found.breach("truck_window", trip.where, f"it ends at {soonest}; its truck closes at {closes}")
        starts = {timing.start_from(max(free, release)) for free in ways}
        if group.keys.cost_per_hour or group.keys.max_route_minutes:
            starts |= {start for start in timing.turning_points() if start > min(starts)}
        options = [
            (end, end - start, min(spent for free, spent in ways.items() if free <= start))
            for start in starts
            for end, late in [timing.drive(start)]
            if end == soonest or not (late or end > closes)
            if len(late) <= len(missed)
        ]
        if (shortest := min(length for _, length, _ in options)) > longest:
            message = f"it lasts {shortest / problem.minute:g} at the least; the most is {longest / problem.minute:g}"
            found.breach("max_route_minutes", trip.where, message)
        ways = {}
        for end, length, spent in options:
            if length <= max(longest, shortest):
                ways[end] = min(ways.get(end, math.inf), spent + length)
    return min(ways.values())


class _Timing:
    """A route as its nodes, each with its windows and the time from the start of work at the node before."""

    def __init__(self, problem: TruckProblem, trip: Trip) -> None:
        places = problem._places
        self._nodes = trip.path
        self._steps = [
            0,
            *(places[here].service + duration(problem, here, there) for here, there in pairwise(trip.path)),
        ]
        self._windows: list[_Windows] = [
            sorted(
                (opens, math.inf if closes is None else closes) for opens, closes in windows_of(places[node])
            )
            for node in trip.path
        ]
        last = places[trip.path[-1]]
        self._last_service = last.service if isinstance(last, Customer) else 0

    def start_from(self, time: float) -> float:
        """The first time from this one at which the depot is open; this one, if it never is again."""
        return next((max(time, opens) for opens, closes in self._windows[0] if time <= closes), time)

    def turning_points(self) -> set[float]:
        """The starts, with the depot open, from which the truck would meet an end of a window with no wait."""
        starts, elapsed = set[float](), 0
        for step, windows in zip(self._steps, self._windows, strict=True):
            elapsed += step
            starts.update(end - elapsed for window in windows for end in window if end < math.inf)
        return set(map(self.start_from, starts))

    def drive(self, time: float) -> tuple[float, list[tuple[int, float, float]]]:
        """The earliest end after this start, and each node that is missed, with when it is reached and closes."""
        missed = []
        for node, step, windows in zip(self._nodes, self._steps, self._windows, strict=True):
            time += step
            if ahead := [opens for opens, closes in windows if time <= closes]:
                time = max(time, ahead[0])
            else:
                missed.append((node, time, max(closes for _, closes in windows)))
        return time + self._last_service, missed
