"""A legal plan as TODS 2.1 files, which are laid over the copy of its feed."""

from collections.abc import Iterator, Mapping, Sequence

from runcut.instances.gtfs.feed import Feed
from runcut.instances.gtfs.table import read_table
from runcut.instances.plan import Block, BlockActivity, Duty, Plan
from runcut.instances.timetable import Standing
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import Depot
from runcut.problems.transit.report.gtfs.block_ids import BlockIds
from runcut.problems.transit.report.gtfs.rows import gtfs_csv, gtfs_time, unused
from runcut.problems.transit.report.gtfs.services import Services
from runcut.problems.transit.report.gtfs.standing import end_calls

Line = Sequence[object]

_HEADS = {
    "calendar_dates_supplement.txt": "service_id date exception_type",
    "routes_supplement.txt": "route_id agency_id route_long_name route_type",
    "stops_supplement.txt": "stop_id stop_name stop_lat stop_lon TODS_location_type",
    "trips_supplement.txt": "route_id service_id trip_id block_id TODS_trip_type",
    "stop_times_supplement.txt": "trip_id arrival_time departure_time stop_id stop_sequence",
    "run_events.txt": "service_id run_id event_sequence piece_id block_id job_type event_type trip_id "
    "start_location start_time start_mid_trip end_location end_time end_mid_trip",
    "employee_run_dates.txt": "date service_id run_id employee_id",
}
_MID_TRIP, _AT_ITS_END = 1, 2  # The values of start_mid_trip and end_mid_trip in run_events.txt.


def tods_lines(
    feed: Feed,
    services: Services,
    problem: BusProblem,
    plan: Plan,
    ids: BlockIds,
    standing: Mapping[str, Standing],
) -> dict[str, list[Line]]:
    """The rows of each TODS file, by its name.

    Args:
        feed: The feed that the timetable was read from.
        services: The dates on which the plan holds.
        problem: The problem of the plan.
        plan: A legal plan.
        ids: The block_ids to write.
        standing: The trips whose time at an end stop is cut short by a deadhead, with their new times.
    """
    tods = _Tods(feed, services, problem, ids)
    for block in plan.blocks:
        tods.add_block(block)
    for trip in problem.timetable.trips:
        if trip.id in standing:
            tods.lines["stop_times_supplement.txt"] += end_calls(trip, standing[trip.id])
    tods.lines["run_events.txt"] = sorted(
        (event for duty in plan.duties for event in tods.events(duty)), key=lambda event: str(event[0])
    )
    return tods.lines


def tods_files(lines: Mapping[str, Sequence[Line]]) -> dict[str, bytes]:
    """The files that have rows, by their paths in the results folder."""
    return {f"tods/{name}": gtfs_csv(_HEADS[name].split(), rows) for name, rows in lines.items() if rows}


class _Tods:
    def __init__(self, feed: Feed, services: Services, problem: BusProblem, ids: BlockIds) -> None:
        self._services, self._ids, self._trip_ids = services, ids, feed.trip_ids
        self._trips = {trip.id: trip for trip in problem.timetable.trips}
        self._deadheads: dict[tuple[str | None, int, int], list[tuple[str, str]]] = {}
        self._route = unused("runcut-deadhead", read_table(feed, "routes.txt", ("route_id",))["route_id"])
        stops = set(read_table(feed, "stops.txt", ("stop_id",))["stop_id"])
        prefix = unused("depot-", stops) if any(depot.name in stops for depot in problem.depots) else ""
        self._stop_ids = {depot.name: prefix + depot.name for depot in problem.depots}

        self.lines: dict[str, list[Line]] = {name: [] for name in _HEADS}
        self.lines["calendar_dates_supplement.txt"] += ((*each, 1) for each in self._services.dates())
        self.lines["routes_supplement.txt"].append((self._route, self._services.agency, "Not in service", 3))
        for depot in problem.depots:
            lon, lat = _position(problem, depot)
            stop = self._stop_ids[depot.name], depot.name, f"{lat:.6f}", f"{lon:.6f}", "garage"
            self.lines["stops_supplement.txt"].append(stop)

    def add_block(self, block: Block) -> None:
        name, number = self._ids.of[block.id], 0
        for move in block.activities:
            if move.kind == "trip":
                self.lines["trips_supplement.txt"].append(("", "", move.trip, name, ""))
            elif move.kind == "deadhead":
                number += 1
                trip, (service, lead) = (
                    f"deadhead-{self._services.tag}{name}-{number}",
                    self._services.place(move.start),
                )
                while trip in self._trip_ids:
                    trip += "_"
                own = self._block_id(block.id, lead)
                self._deadheads.setdefault((block.id, move.start, move.end), []).append((trip, own))
                self.lines["trips_supplement.txt"].append(
                    (self._route, service, trip, own, _purpose(move, block))
                )
                ends = (
                    self._call(move.origin, move.start + lead),
                    self._call(move.destination, move.end + lead),
                )
                for sequence, (stop, time) in enumerate(ends, 1):
                    self.lines["stop_times_supplement.txt"].append((trip, time, time, stop, sequence))

    def events(self, duty: Duty) -> Iterator[Line]:
        """A duty's rows of run_events.txt. `add_block` must have been called for the blocks that it drives."""
        pieces, bus, steps = 0, None, duty.activities
        for number, work in enumerate(steps, 1):
            service, lead = self._services.place(work.start)
            before, bus = bus, None if work.kind == "ride" else work.block
            pieces += bus not in (None, before)
            piece, block = ("", "") if bus is None else (f"{duty.id}-{pieces}", self._block_id(bus, lead))
            kind, trip, mid_trip = (
                f"{work.mark}_break" if work.mark in ("long", "split") else work.kind,
                "",
                ["", ""],
            )
            if work.kind == "drive" and work.trip is not None:
                trip, whole = work.trip, self._trips[work.trip]
                inside = work.start > whole.start, work.end < whole.end
                mid_trip = [str(_MID_TRIP if each else _AT_ITS_END) for each in inside]
            elif work.kind == "drive":
                # Deadheads that take no time can share their times, and are then driven in turn.
                kind, (trip, block) = "deadhead", self._deadheads[bus, work.start, work.end].pop(0)
                mid_trip = [str(_AT_ITS_END)] * 2
            # A terminal may have several stops. What is not tied to one leads from the last to the next.
            free = work.kind != "drive"
            origin = steps[number - 2].destination if free and number > 1 else work.origin
            is_last = number == len(steps) or steps[number].kind != "drive"
            destination = steps[number].origin if free and not is_last else work.destination
            start, end = self._call(origin, work.start + lead), self._call(destination, work.end + lead)
            kind = "standby" if work.mark == "standby" else kind
            if (
                not free
                and number > 1
                and steps[number - 2].kind == "drive"
                and steps[number - 2].destination != origin
            ):
                # With no time between two drives, the bus still has to get from one stop of a terminal to the other.
                arrival = self._call(steps[number - 2].destination, work.start + lead)
                yield (
                    service,
                    duty.id,
                    10 * number - 5,
                    piece,
                    block,
                    "Operator",
                    "attend",
                    "",
                    *arrival,
                    "",
                    *start,
                    "",
                )
            what = piece, block, "Operator", kind, trip
            yield service, duty.id, 10 * number, *what, *start, mid_trip[0], *end, mid_trip[1]

    def _block_id(self, block: str, lead: int) -> str:
        return self._ids.on_the_eve(block) if lead else self._ids.of[block]

    def _call(self, place: str, time: int) -> tuple[str, str]:
        return self._stop_ids.get(place, place), gtfs_time(time)


def _position(problem: BusProblem, depot: Depot) -> tuple[float, float]:
    """A depot's longitude and latitude. GTFS requires them, so a depot with none is put at its nearest terminal."""
    if depot.lat is not None:
        return depot._point
    index, km = problem._places.index, problem._places.km
    terminals = (stop for stop in problem.timetable.stops if stop.id in index)
    return min(terminals, key=lambda stop: km.item(index[depot.name], index[stop.id]))._point


def _purpose(move: BlockActivity, block: Block) -> str:
    return {move.origin: "pull-out", move.destination: "pull-back"}.get(block.depot, "deadhead")
