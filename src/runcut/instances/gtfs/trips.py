"""Turns the day's patterns into trips, one for each departure, and tests them for plausibility.

Times are seconds from the start of the service day.
"""

from collections.abc import Collection, Mapping, Sequence

from runcut.instances.gtfs.patterns import Pattern
from runcut.instances.gtfs.stop_times import Call, StopTimes, TimedStops
from runcut.instances.notes import Notes
from runcut.instances.plausibility.labels import at_row
from runcut.instances.plausibility.screening import screen_night, screen_trips
from runcut.instances.timetable import Standing, Stop, Trip


class DayTrips:
    """The trips of one day.

    Args:
        today: The patterns that run on the day and have usable times.
        times: Their rows of stop_times.txt.
        runs: By pattern, its stops and times.
        km: By pattern, its length.
        stops: The terminals.
        reliefs: The ids of the stops at which trips keep their calls on the way.
        notes: Takes the warnings.

    Attributes:
        trips: The trips in order of time.
        patterns: By a trip's id, its pattern.
        standing: As in `FeedSource`; so too `departures` and `past_midnight`.
    """

    def __init__(
        self,
        today: Sequence[Pattern],
        times: StopTimes,
        runs: Mapping[str, TimedStops],
        km: Mapping[str, float],
        stops: Sequence[Stop],
        reliefs: Collection[str],
        notes: Notes,
    ) -> None:
        self._runs = runs
        self.patterns: dict[str, Pattern] = {}
        listed, calls = [], {}
        for pattern in today:
            run = runs[pattern.id]
            calls[pattern.id] = times.calls(pattern.id, run, reliefs, notes) if reliefs else []
            for trip in expand(pattern, run, km[pattern.id], calls[pattern.id]):
                listed.append(trip)
                self.patterns[trip.id] = pattern
        notes.keep(*screen_trips(listed, stops, self._label, self._course, self._service))
        mended, warnings = screen_night(listed, any(run.wraps for run in runs.values()), self._label)
        notes.keep(*warnings)
        self.trips = sorted(mended, key=lambda trip: (trip.start, trip.end, trip.id))

        self.standing: dict[str, Standing] = {}
        self.departures: dict[tuple[str, int], int] = {}
        self.past_midnight: list[str] = []
        self._record_feed_times(times, mended, listed, calls)

    def _record_feed_times(
        self,
        times: StopTimes,
        mended: Sequence[Trip],
        listed: Sequence[Trip],
        calls: Mapping[str, Sequence[Call]],
    ) -> None:
        """Keeps what the feed says of the trips' times beyond what a `Trip` holds, for writing GTFS and TODS."""
        runs = self._runs
        at_ends = {name: times.standing(name, run) for name, run in runs.items()}
        for trip, as_listed in zip(mended, listed, strict=True):
            name = self.patterns[trip.id].id
            if any(at_ends[name]):
                self.standing[trip.id] = at_ends[name]
            if runs[name].wraps or trip.start != as_listed.start:
                self.past_midnight.append(trip.id)
            shift = trip.start - runs[name].start
            for call in calls[name]:
                if call.departure > call.arrival:
                    self.departures[trip.id, call.arrival + shift] = call.departure + shift

    def _label(self, trip: str) -> str:
        return at_row(trip, "trips.txt", self.patterns[trip].line, "line")

    def _service(self, trip: Trip) -> str:
        return self.patterns[trip.id].service

    def _course(self, trip: Trip) -> tuple[str, ...]:
        """What must be equal for one trip to repeat another, besides its ends and times.

        That is its stops, since a copy may have another route id. If only its ends are listed, it is its route.
        """
        stops = self._runs[self.patterns[trip.id].id].stops
        return tuple(stops) if len(stops) > 2 else (trip.route,)


def expand(pattern: Pattern, run: TimedStops, km: float, calls: Sequence[Call] = ()) -> list[Trip]:
    """The trips of a pattern. Each departure of a frequency has the id TRIP@SECONDS."""
    starts = {f"{pattern.id}@{start}": start for start in pattern.departures or ()} or {pattern.id: run.start}
    origin, destination, duration = run.stops[0], run.stops[-1], run.end - run.start
    return [
        Trip(
            trip,
            origin,
            destination,
            start,
            start + duration,
            km,
            pattern.route,
            pattern.block or None,
            tuple((call.stop, call.arrival - run.start + start) for call in calls),
        )
        for trip, start in starts.items()
    ]
