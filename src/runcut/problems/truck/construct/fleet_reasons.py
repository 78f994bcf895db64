"""The customers whom it is proven that no truck of a fleet can serve, with the cause in the user's units and dates.

Each kind of truck is put to the same tests in turn: skills, load, roads, distance, windows, duration and hours. The
cause that is given is that of the kind that passes most. A way through other customers may be shorter than the
direct one, so the tests take the shortest ways, and the scheduler that errs towards allowing a route.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from runcut.problems.truck.model.clock import length_text
from runcut.problems.truck.model.fleet import LATEST, OPEN, Fleet, TruckType, Windows
from runcut.problems.truck.model.groups import amount, load_text, room
from runcut.problems.truck.model.hours import DriverStart
from runcut.problems.truck.model.places import HORIZON
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.scheduler import fleet_scheduler_of

_DISTANCE_TOLERANCE = 1e-6  # As the search has it.


def fleet_obstacles(problem: TruckProblem) -> dict[int, str]:
    """By node. The problem's network must have a fleet."""
    network = problem._network
    assert network.fleet is not None
    fleet, times, found = network.fleet, fleet_scheduler_of(network), {}
    judge = _Judge(problem, fleet)
    for node in range(1, network.customers + 1):
        if any(
            judge.can_carry(kind, node)
            and fleet.distance(network.cost, kind, [node]) <= kind.max_distance
            and times.time_cost(number, [node], 1) < np.inf
            for number, kind in enumerate(fleet.kinds)
        ):
            continue
        causes = [judge.cause(kind, node) for kind in fleet.kinds]
        if causes and None not in causes:
            found[node] = max(filter(None, causes))[-1]
    return found


def shortest_ways(matrix: NDArray[Any], source: int) -> NDArray[np.float64]:
    """Dijkstra's method on a full matrix. A library's would want a second copy of it, in floats."""
    least = np.array(matrix[source], dtype=np.float64)
    left = np.ones(len(matrix), dtype=bool)
    for _ in range(len(matrix)):
        node = int(np.argmin(np.where(left, least, np.inf)))
        left[node] = False
        np.minimum(least, least[node] + matrix[node], out=least)
    return least


def _next_open(windows: Windows, time: int) -> int | None:
    return next((max(time, opens) for opens, closes in windows if time <= closes), None)


class _Judge:
    def __init__(self, problem: TruckProblem, fleet: Fleet) -> None:
        self._problem, self._network, self._fleet = problem, problem._network, fleet
        matrices: dict[str, NDArray[Any]] = {"time": self._network.time, "distance": self._network.cost}
        self._from = cache(lambda name, depot: shortest_ways(matrices[name], depot))
        self._to = cache(lambda name, depot: shortest_ways(matrices[name].T, depot))

    def can_carry(self, kind: TruckType, node: int) -> bool:
        return bool(kind.serves[node]) and not self._too_much(kind, node)

    def cause(self, kind: TruckType, node: int) -> tuple[int, float, str] | None:
        """How many tests this kind passes, how well it does in the next, and why it fails; None if it does not."""
        for passed, cause in enumerate(self._tests(kind, node)):
            if cause:
                excess = sum(self._ways("distance", kind, node)) - kind.max_distance
                arrival = kind.opens + self._ways("time", kind, node)[0]
                return passed, -(excess if cause.startswith("max_km") else arrival), cause
        return None

    def _too_much(self, kind: TruckType, node: int) -> list[int]:
        loads = np.maximum(self._fleet.delivery[node], self._fleet.pickup[node]).tolist()
        return [at for at, load in enumerate(loads) if load > kind.capacity[at]]

    def _ways(self, name: str, kind: TruckType, node: int) -> tuple[float, float]:
        back = 0 if kind.end_depot == OPEN else self._to(name, kind.end_depot)[node]
        return float(self._from(name, kind.depot)[node]), float(back)

    def _tests(self, kind: TruckType, node: int) -> Iterator[str | None]:
        problem = self._problem
        yield None if kind.serves[node] else self._lacking_skills(node)
        yield self._lacking_room(node) if self._too_much(kind, node) else None
        out, back = (int(time) for time in self._ways("time", kind, node))
        yield "no road: there is no way to it from a depot" if out >= LATEST else None
        yield "no road: there is no way from it to a depot" if back >= LATEST else None
        length = sum(self._ways("distance", kind, node))
        is_too_long = length > kind.max_distance + _DISTANCE_TOLERANCE
        limit = f"the limit is {problem._how_far(kind.max_distance)}"
        yield (
            f"max_km: a route to it is at least {problem._how_far(length)} long, and {limit}"
            if is_too_long
            else None
        )
        yield from self._lateness(kind, node, out, back)
        if self._is_legal(kind, node, out, back):
            return
        if self._is_legal(replace(kind, max_duration=LATEST), node, out, back):
            most = (
                length_text(kind.max_duration) if problem.clock else f"{kind.max_duration / problem.minute:g}"
            )
            yield f"max_route_minutes: no route that serves it is as short as {most}"
        fresh = kind.hours.model_copy(update={"start": DriverStart(weekday=kind.hours.start.weekday)})
        if self._is_legal(replace(kind, hours=fresh), node, out, back):
            yield "hours: the drivers who could serve it have too few hours left, and no time to rest for more"
        opens, closes = self._fleet.windows[node][-1]
        window = f" in its window from {problem._when(opens)} to {problem._when(closes)}" * (
            closes < LATEST - 1
        )
        yield f"hours: with the breaks and rests that are due, no truck can serve it{window} and end in time"

    def _lacking_skills(self, node: int) -> str:
        needs = self._problem.customers[node - 1].skills
        offered = {skill for group in self._problem._trucks if group.names for skill in group.keys.skills}
        if lacking := [skill for skill in needs if skill not in offered]:
            return f"skills: it needs {' and '.join(lacking)}, which no truck has"
        return f"skills: it needs {' and '.join(needs)}, and no one truck has them all"

    def _lacking_room(self, node: int) -> str:
        customer = self._problem.customers[node - 1]
        able = [
            own.keys
            for own in self._problem._trucks
            if own.names and set(customer.skills) <= set(own.keys.skills)
        ]
        truck = f"truck with {' and '.join(customer.skills)}" if customer.skills else "truck"
        for name in self._problem._dimensions:
            most = max(room(keys.capacity, name) for keys in able)
            for key in ("demand", "pickup"):
                if (load := amount(getattr(customer, key), name)) > most:
                    return (
                        f"too heavy: its {key} is {load_text(load, name)}, "
                        f"and no {truck} holds more than {load_text(most, name)}"
                    )
        loads = (
            load_text(max(amount(customer.demand, name), amount(customer.pickup, name)), name)
            for name in self._problem._dimensions
        )
        return f"too heavy: no one {truck} has room for {' and '.join(loads)}"

    def _lateness(self, kind: TruckType, node: int, out: int, back: int) -> Iterator[str | None]:
        """The tests of windows, for a truck that leaves as soon as it can and never rests."""
        fleet, when, customer = self._fleet, self._problem._when, self._problem.customers[node - 1]
        ready = max(kind.opens, customer.release)
        held = f", as its goods are released at {when(ready)}" if customer.release > kind.opens else ""
        start = _next_open(fleet.windows[kind.depot], ready)
        if start is None:
            yield (
                f"window: the depot closes at {when(fleet.windows[kind.depot][-1][1])}, "
                f"and no truck can leave before {when(ready)}{held}"
            )
            return
        yield None
        arrival = start + int(fleet.loading[kind.depot]) + out
        service = _next_open(fleet.windows[node], arrival)
        if service is None:
            longer = "; its days repeat only within instance.horizon_days" * bool(customer.days)
            yield (
                f"window: it closes at {when(fleet.windows[node][-1][1])}, "
                f"and no truck can be there before {when(arrival)}{held}{longer}"
            )
            return
        yield None
        end = service + customer.service + back
        if kind.end_depot != OPEN and _next_open(fleet.windows[kind.end_depot], end) is None:
            yield (
                f"window: the depot closes at {when(fleet.windows[kind.end_depot][-1][1])}, "
                f"and its truck cannot be back before {when(end)}"
            )
        yield None
        if end > kind.closes:
            yield f"window: its truck closes at {when(kind.closes)}, and cannot be done before {when(end)}"
        yield None

    def _is_legal(self, kind: TruckType, node: int, out: int, back: int) -> bool:
        """Whether a route to the node alone may be legal, if its legs take these times.

        Over a long horizon the loose scheduler pools or drops the weekly limits. So the way out is also tried by
        itself, with a horizon that ends with the service and without the breaks that could still follow it.
        """
        served = min(self._fleet.windows[node][-1][1] + int(self._network.service[node]), kind.closes)
        hours = kind.hours.model_copy(update={"work_breaks": ()})
        way_out = replace(kind, end_depot=OPEN, max_routes=1, closes=served, hours=hours)
        return all(self._has_schedule(own, node, out, back) for own in (kind, way_out))

    def _has_schedule(self, kind: TruckType, node: int, out: int, back: int) -> bool:
        windows = list(self._fleet.windows)
        if not out and not self._fleet.loading[kind.depot]:
            # The service would be this route's first work, and so be held to the depot's windows. That of a route
            # which passes another customer first is not.
            windows[kind.depot] = ((windows[kind.depot][0][0], HORIZON),)
        fleet = replace(self._fleet, kinds=(kind,), windows=tuple(windows))
        alone = replace(self._network, fleet=fleet).part([node], 1)
        assert alone.fleet is not None
        (own,) = alone.fleet.kinds
        alone.time[own.depot, 1] = out
        if own.end_depot != OPEN:
            alone.time[1, own.end_depot] = back
        return bool(fleet_scheduler_of(alone, loose=True).time_cost(0, [1]) < np.inf)
