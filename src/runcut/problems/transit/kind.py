"""What the three problems on a timetable supply alike."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from runcut.instances.config.data import ConfigData
from runcut.instances.matrix import TravelBlock
from runcut.instances.plan import Plan
from runcut.problems.common.sets import published_values
from runcut.problems.kind import Kind, Problem, format_kinds
from runcut.problems.records import (
    Case,
    Evidence,
    Rows,
    SetReader,
    StarterRequest,
)
from runcut.problems.transit.model.problem import BusProblem

if TYPE_CHECKING:
    from runcut.instances.tables.book import Book, TableSpec
    from runcut.instances.tables.cells import Sheet

B = TypeVar("B", bound=BusProblem)

BUS_PROBLEMS = ("blocks", "duties", "integrated")


class TimetableKind(Kind[B]):
    """The base of the kinds that plan the trips of a GTFS feed or of tables."""

    related = BUS_PROBLEMS
    work_name = "trips"

    def load(self, data: ConfigData) -> Problem:
        from runcut.instances.tables.source import files_of
        from runcut.problems.common.formats import recognised
        from runcut.problems.transit.read.config import BusConfig

        config = data.validate(self.config_class())
        assert isinstance(config, BusConfig)
        others = format_kinds(self.related)
        format: str | None = config.instance.format
        if format is None and (found := recognised(files_of(data, "path", config.instance.path), others)):
            format = found[1]
        for kind in others:
            if format in kind.formats:
                return kind.load(data)
        return self.load_timetable(data)

    @abstractmethod
    def load_timetable(self, data: ConfigData) -> B:
        """Reads a config that names a feed or tables, and no file of another kind."""

    def work(self, problem: B) -> Sequence[str]:
        return [trip.id for trip in problem.timetable.trips]

    def warnings(self, problem: B) -> Sequence[str]:
        return problem.timetable.warnings

    def doubts(self, problem: B) -> Sequence[str]:
        from runcut.instances.notes import quote
        from runcut.instances.plausibility.coordinates import far_places, misplaced
        from runcut.instances.plausibility.labels import warning_of
        from runcut.instances.plausibility.screening import screen_night, screen_trips, too_wide_stations
        from runcut.problems.common.doubts import matrix_doubts

        timetable, depots, matrix = problem.timetable, problem.depots, problem.matrix
        used = {stop for trip in timetable.trips for stop in (trip.origin, trip.destination)}
        stops, degrees = [stop for stop in timetable.stops if stop.id in used], timetable._degrees
        points = np.array([stop._point for stop in stops], dtype=np.float64)
        garages = np.array([depot._point for depot in depots], dtype=np.float64)
        found = misplaced("depots", garages, points, degrees, lambda at: quote(depots[at].name))
        if timetable._feed is None:  # A feed's reader knows every stop of a trip, so it tells repeats better.
            found += far_places(points, degrees, lambda at: f"stop {quote(stops[at].id)}")
            kind = "parent stations whose stops are far apart, kept as one place"
            found += warning_of(kind, too_wide_stations(stops, quote)[1])
            found += (
                screen_trips(timetable.trips, stops, quote) + screen_night(timetable.trips, False, quote)[1]
            )
        if matrix is not None:
            where = {stop.id: stop._point for stop in stops} | {depot.name: depot._point for depot in depots}
            located = np.array([where.get(name, (np.nan, np.nan)) for name in matrix.ids], dtype=np.float64)
            found += matrix_doubts(list(map(quote, matrix.ids)), located, degrees, matrix.km, matrix.minutes)
        return found

    def travel(self, problem: B) -> Iterator[TravelBlock]:
        yield problem._places.bus_travel()

    def template(self) -> Mapping[str, Rows]:
        from runcut.problems.transit.read.templates import example_tables

        return example_tables()

    def main_table(self) -> TableSpec:
        from runcut.problems.transit.read.columns import TRIPS

        return TRIPS

    def presets(self) -> Sequence[str]:
        from runcut.problems.transit.model.presets import PRESETS

        return list(PRESETS)

    def starter(self, request: StarterRequest) -> list[str]:
        from runcut.problems.transit.read.starter import starter_lines

        return starter_lines(request)

    def evidence(self, book: Book, sheets: Sequence[Sheet]) -> Evidence:
        trips = self.main_table()
        named = book.sheets(trips)
        if any(map(trips.is_shown_by, named)):
            return Evidence.NAME_AND_COLUMNS
        return Evidence.NAME if named else Evidence.NONE

    def with_figures(self, plan: Plan) -> Plan:
        from runcut.problems.transit.model.peak import with_peak_buses

        return with_peak_buses(plan)

    def benchmark_sets(self) -> Mapping[str, SetReader]:
        return {"gtfs": _gtfs_cases}


def _gtfs_cases(folder: Path) -> Iterator[Case]:
    """Only the cheapest blocks have a published value."""
    for name, (cost,) in published_values(folder / "values/gtfs.csv", "optimal_blocks_cost"):
        for problem in BUS_PROBLEMS:
            config = folder / "configs" / f"{Path(name).stem}-{problem}.yaml"
            if config.exists():
                yield (
                    Case(config.stem, config, cost, True)
                    if problem == "blocks"
                    else Case(config.stem, config)
                )
