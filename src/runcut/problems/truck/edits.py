"""Reads truck routes back from their table, which has a row for each customer.

Only the customers, their order and each route's truck are taken from it. A moved customer goes to the cheapest
place that keeps the windows, and the solver's kernel then makes each truck's schedule.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from runcut.instances.plan import TruckRoute
from runcut.problems.common.edits.lines import Line, grouped, read_lines, require_once
from runcut.problems.common.edits.ordering import Stops, in_order, note_numbering, run_lengths
from runcut.problems.records import EditableTable, Edits, FoundTables
from runcut.problems.truck.model.fleet import LATEST, OPEN, Fleet, TruckType
from runcut.problems.truck.model.hours import Hours
from runcut.problems.truck.model.network import Network
from runcut.problems.truck.model.problem import HORIZON, TruckProblem
from runcut.problems.truck.scheduler import fleet_scheduler_of, scheduler_of
from runcut.problems.truck.solve.writing import written_route

_Steps = Sequence[tuple[str, int, int, int]]  # Each activity's kind, start, end and node.
_DRIVER_STATES = 64  # Far more than the search keeps, so that its own routes are found legal again.


def _rebuild(problem: TruckProblem, found: FoundTables, notes: list[str]) -> dict[str, list[TruckRoute]]:
    network = problem._network
    known = {"route": None, "customer": problem._nodes}
    trucks = {"truck": [name for kind in network.fleet.kinds for name in kind.names]} if network.fleet else {}
    lines = read_lines(found.sheets["routes"], {**known, **trucks}, "order")
    require_once(lines, "customer")
    for line in lines:
        if line.customer is None and line.route is not None:
            raise line.error("it names no customer; fill that in, or delete the row")
    runs, groups = run_lengths(lines), grouped(lines, "route")
    if problem.clock:
        notes.append("all times, breaks and rests follow from the order of each route's customers")

    def ordered(name: str, is_legal: Callable[[Stops], bool], ends: tuple[int, int | None] = (0, 0)) -> Stops:
        calls = {problem._nodes[str(line.customer)]: line for line in groups[name]}
        route, placed = in_order(calls, runs, network.cost, is_legal, ends)
        for node in placed:
            line, order = calls[node], route.index(node) + 1
            notes.append(
                f"{line}: customer {line.customer} is put where it fits best on route {name}, as call {order}"
            )
        return route

    if network.fleet is None:
        is_on_time = scheduler_of(network).is_on_time
        routes = [
            _written(problem, route, _plain_schedule(network, route), str(number), None)
            for number, route in enumerate((ordered(name, is_on_time) for name in groups), 1)
        ]
        note_numbering(list(groups), notes)
        return {"routes": routes}

    times, routes, names = fleet_scheduler_of(network), [], []
    kinds = {name: (number, kind) for number, kind in enumerate(network.fleet.kinds) for name in kind.names}
    for truck, own in _by_truck(groups, network.fleet.kinds, runs, notes).items():
        number, kind = kinds[truck]
        ends = kind.depot, None if kind.end_depot == OPEN else kind.end_depot
        is_legal = partial(
            lambda number, route: times.time_cost(number, route, _DRIVER_STATES) < np.inf, number
        )
        stops = {name: ordered(name, is_legal, ends) for name in own}
        own, schedules = _timed(network, kind, stops)
        routes += (
            _written(problem, stops[name], steps, truck, kind)
            for name, steps in zip(own, schedules, strict=True)
        )
        names += own
    note_numbering(names, notes)
    return {"routes": routes}


def _by_truck(
    groups: dict[str, list[Line]], kinds: Sequence[TruckType], runs: dict[int, int], notes: list[str]
) -> dict[str, list[str]]:
    """The names of each truck's routes. A row that was moved may still name its old truck, so most rows decide.

    A route that is one too many for its truck goes to a spare one of the same kind, if there is any. So does a route
    with no truck, if all trucks are of one kind.
    """
    kind_of = {name: kind for kind in kinds for name in kind.names}
    named = {line["truck"] for lines in groups.values() for line in lines}
    found: dict[str, list[str]] = {}
    for name, lines in groups.items():
        votes = Counter(
            line["truck"] for line in sorted(lines, key=lambda line: -runs[line.row]) if line["truck"]
        )
        if not votes and len(kinds) != 1:
            raise lines[0].error(f"route {name} has no truck; name one in the column truck")
        truck = votes.most_common(1)[0][0] if votes else kinds[0].names[0]
        if len(votes) > 1:
            notes.append(f"the rows of route {name} name several trucks, and most name {truck}")
        if not votes or len(found.get(truck, ())) >= kind_of[truck].max_routes:
            truck = next(
                (own for own in kind_of[truck].names if own not in named and own not in found), truck
            )
            notes.append(f"route {name} is run by truck {truck}")
        found.setdefault(truck, []).append(name)
    return found


def _timed(network: Network, kind: TruckType, routes: dict[str, Stops]) -> tuple[list[str], Sequence[_Steps]]:
    """A truck's routes in order of time, and their schedules: legal ones, or else ones whose faults the check names."""
    assert network.fleet is not None
    fleet = network.fleet

    def schedules(names: list[str], kind: TruckType, fleet: Fleet) -> Sequence[_Steps] | None:
        stops = [stop for name in names for stop in (0, *routes[name])][1:]
        alone = replace(network, fleet=replace(fleet, kinds=(kind,)))
        found = fleet_scheduler_of(alone).schedule(0, stops, _DRIVER_STATES)
        return found and found[1]

    by_time = sorted(routes, key=lambda name: min(network.closes[list(routes[name])]))
    for names in (list(routes), by_time):
        if found := schedules(names, kind, fleet):
            return names, found
    # Lift every limit, and then put back each one that can still be kept.
    nodes = [*(stop for name in by_time for stop in routes[name]), *fleet.depots]
    windows = [(*own[:-1], (own[-1][0], HORIZON)) for own in fleet.windows]
    loose = replace(kind, closes=HORIZON, max_duration=LATEST)
    if not schedules(by_time, loose, replace(fleet, windows=tuple(windows))):
        loose = replace(loose, hours=Hours())
    for node in nodes:
        lifted, windows[node] = windows[node], fleet.windows[node]
        if not schedules(by_time, loose, replace(fleet, windows=tuple(windows))):
            windows[node] = lifted
    late = replace(fleet, windows=tuple(windows))
    for limit in ({"closes": kind.closes}, {"max_duration": kind.max_duration}):
        if schedules(by_time, stricter := replace(loose, **limit), late):  # type: ignore[arg-type]
            loose = stricter
    return by_time, schedules(by_time, loose, late) or [()] * len(routes)


def _plain_schedule(network: Network, route: Stops) -> Iterator[tuple[str, int, int, int]]:
    """A legal schedule if there is one. Otherwise it misses the windows that it must, which the check then names."""
    network, stops = network.part(route, 1), list(range(1, len(route) + 1))
    if (steps := scheduler_of(network).schedule(stops)) is None:
        closes = np.full_like(network.closes, HORIZON)
        for node in (*stops, 0):
            closes[node] = network.closes[node]
            if not scheduler_of(replace(network, closes=closes)).is_on_time(stops):
                closes[node] = HORIZON
        late = replace(network, closes=closes)
        steps = scheduler_of(late).schedule(stops) or scheduler_of(replace(late, hours=Hours())).schedule(
            stops
        )
    for kind, start, end, node in steps or ():
        yield kind, start, end, (0, *route)[node]


def _written(
    problem: TruckProblem,
    route: Stops,
    steps: Iterable[tuple[str, int, int, int]],
    truck: str,
    kind: TruckType | None,
) -> TruckRoute:
    network, steps = problem._network, steps if problem.clock else ()
    if kind is None or network.fleet is None:
        return written_route(problem, truck, 0, route, steps)
    distance = round(network.fleet.distance(network.cost, kind, route), 3)
    return written_route(problem, truck, kind.depot, route, steps, distance)


EDITS = Edits(
    # The table of schedules has routes and customers too, and is told by its column `towards`.
    tables=[EditableTable("routes", has=("route", "customer"), lacks=("towards",))],
    wanted="routes.csv, with the columns route and customer",
    holder="route",
    rebuild=_rebuild,
)
