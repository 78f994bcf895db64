"""The config that the three problems on a timetable share, and the reading of the feed or tables that it names."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field, field_validator

from runcut.instances.config.data import ConfigData, PathText
from runcut.instances.config.section import NULL_AS_EMPTY, Section
from runcut.instances.config.settings import Exact
from runcut.instances.config.units import ReportUnits
from runcut.instances.errors import InputError
from runcut.instances.gtfs import cells, read_gtfs
from runcut.instances.roads import open_roads
from runcut.instances.roads.keys import RoadsKey
from runcut.instances.selection import Selection
from runcut.instances.tables.source import (
    Paths,
    TableKeys,
    are_tables,
    files_of,
    only_file,
    refuse_table_keys,
)
from runcut.problems.common.keys import idle_engine_keys, idle_warnings
from runcut.problems.records import IdleKeys
from runcut.problems.transit.model.chargers import Charger
from runcut.problems.transit.model.fleet import Vehicles
from runcut.problems.transit.model.places import Places, guess_depot
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import Crew, Depot, Travel
from runcut.problems.transit.model.search import BusSearch
from runcut.problems.transit.read.doubtful_crew import crew_warnings
from runcut.problems.transit.read.starter_crew import without_starter_keys
from runcut.problems.transit.read.tables import read_bus_tables, with_matrix

B = TypeVar("B", bound=BusProblem)


def read_date(value: Any) -> Any:
    """For a validator of a config's date, which has its year first."""
    if value is None or isinstance(value, datetime.date):
        return value
    try:  # Left to itself, pydantic takes 20191216 for seconds since 1970.
        return datetime.date.fromordinal(cells.date(str(value).strip()))
    except ValueError:
        raise ValueError(f"should be a date such as 2025-01-31 (found {str(value)[:60]!r})") from None


class Instance(TableKeys):
    """The timetable to plan."""

    format: Literal["gtfs", "table", "mdvsp", "wen", "bdsp"] | None = Field(
        default=None, description="The kind of data; by default what it looks like."
    )
    path: Paths = Field(description="The feed, file or folder, relative to the config; or several tables.")
    matrix: Paths | None = Field(default=None, description="Your own travel matrix, as one or more tables.")
    roads: RoadsKey = None
    date: datetime.date | None = Field(default=None, description="The day to plan; by default the busiest.")
    agencies: tuple[str, ...] | None = Field(
        default=None, description="The agencies to plan, by id or name; `null`: all."
    )
    routes: tuple[str, ...] | None = Field(
        default=None, description="The routes to plan, by id or short name; `null`: all."
    )
    linked_trips: Literal["keep", "ignore"] = Field(
        default="keep", description="Whether trips tied by `transfer_type` 4 or 5 stay on one bus."
    )

    @field_validator("agencies", "routes", mode="before")
    @classmethod
    def _take_one_name_as_a_list(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str | int | float) and not isinstance(value, bool) else value

    @field_validator("agencies", "routes")
    @classmethod
    def _name_at_least_one(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if names is not None and not (names and all(name.strip() for name in names)):
            raise ValueError("should list one or more names; to plan all, remove this key")
        return names and tuple(name.strip() for name in names)

    @field_validator("date", mode="before")
    @classmethod
    def _read_year_first(cls, value: Any) -> Any:
        return read_date(value)


class BusConfig(Section):
    """The keys that all three problems take, so that changing `problem` alone gives a valid config.

    A new key of one problem goes in that problem's subclass, and the others then refuse it.
    """

    problem: Literal["blocks", "duties", "integrated"] = Field(description="What to decide.")
    instance: Instance
    depots: Annotated[tuple[Depot, ...], NULL_AS_EMPTY] = Field(
        default=(),
        description="Where buses and drivers are based. With none, one is put at the network's centre.",
    )
    travel: Travel = Field(default_factory=Travel)
    vehicles: Vehicles = Field(default_factory=Vehicles)
    chargers: Annotated[tuple[Charger, ...], NULL_AS_EMPTY] = Field(
        default=(), description="Where electric buses charge."
    )
    crew: Crew = Field(default_factory=Crew)
    blocks: PathText = Field(default="optimal", description="For duties: agency, optimal or a plan's path.")
    method: Literal["alns", "sequential"] = Field(default="alns", description="For integrated.")
    report_units: ReportUnits = "km"
    search: BusSearch = Field(default_factory=BusSearch)
    exact: Exact = Field(default_factory=Exact)


def read_timetable_problem(
    config: BusConfig, data: ConfigData, build: Callable[..., B], idle: Sequence[IdleKeys]
) -> B:
    """Reads the feed or tables of a validated config.

    `build` makes the problem from the timetable, the depots and, by name, the shared sections. `idle` are the keys
    that do nothing in that problem.
    """
    instance, crew = config.instance, config.crew
    files = files_of(data, "path", instance.path)
    matrices = [file._replace(table="travel") for file in files_of(data, "matrix", instance.matrix)]
    roads = open_roads(instance.roads, data, "bus")
    format = instance.format or ("table" if are_tables(files) else "gtfs")
    named = {*(crew.break_places or ()), *(crew.relief_places or ()), *(each.at for each in config.chargers)}
    named |= crew._split_places
    named |= {entry.place for entry in config.vehicles.layovers if entry.place}
    named -= {depot.name for depot in config.depots}
    selection = Selection(instance.agencies or (), instance.routes or ())
    if format == "table":
        read = data.read(
            read_bus_tables,
            [*files, *matrices],
            instance.date,
            config.depots,
            named.union(crew.mid_trip_reliefs),
            selection,
        )
    else:
        feed = only_file(data, files, format)
        detour, keep_links = config.travel.detour, instance.linked_trips == "keep"
        timetable = data.read(
            read_gtfs, feed, instance.date, detour, crew.mid_trip_reliefs, named, selection, keep_links
        )
        read = with_matrix(timetable, config.depots, matrices)
    timetable, depots = read.timetable, read.depots
    warnings = bus_warnings(config, data, format, idle)

    sections = ("travel", "vehicles", "chargers", "crew", "search", "exact", "report_units")
    shared: dict[str, Any] = {name: getattr(config, name) for name in sections}
    shared |= {"matrix": read.matrix, "roads": roads}
    try:
        if not depots:
            depots = (guess_depot(timetable),)
            timetable = replace(timetable, warnings=(*timetable.warnings, _guessed(depots[0], read.unit)))
        if read.unmeasured:
            places = Places(timetable, depots, config.travel, crew, read.matrix, roads)
            timetable = read.measured(timetable, places)
        problem = build(timetable, depots, **shared)
        # Built now, while its errors can still name the config.
        warnings += problem._idle
        if config.problem != "blocks":
            warnings += problem._places.drivers_warnings()
    except InputError as error:
        raise InputError(f"{data.name}: {error}") from None
    has_cars = any(depot.staff_cars for depot in depots)
    if has_cars != ("car" in crew.transport):
        cause = "crew.transport does not list car" if has_cars else "no depot has staff_cars"
        warnings.append(f"no staff car can be used, as {cause}")
    if config.problem != "blocks":
        warnings += crew_warnings(crew)
    if warnings:
        return replace(problem, timetable=replace(timetable, warnings=(*timetable.warnings, *warnings)))
    return problem


def _guessed(depot: Depot, unit: float) -> str:
    x, y = depot._point
    at = f"lat {y}, lon {x}" if depot.x is None else f"x {x / unit:.10g}, y {y / unit:.10g}"
    return f"the config has no depots, so one is guessed at the centre of the network: {at}"


def benchmark_file(config: BusConfig, data: ConfigData, format: str) -> Path:
    """The one file of a format that holds all its own rules."""
    refuse_table_keys(data, config.instance, format, "matrix", "roads")
    return only_file(data, files_of(data, "path", config.instance.path), format)


def refuse_timetable_keys(config: BusConfig, format: str, data: ConfigData, *more: str) -> None:
    """Refuses the sections that a benchmark file replaces, and `more`, and the keys that choose among trips."""
    for key in ("depots", "travel", "vehicles", "chargers", *more):
        if data.keys.get(key):
            raise InputError(
                f"{data.origin(key)}: {key}: a file in the format {format} has its own; remove this key"
            )
    for key, lacking in (("date", "dates"), ("agencies", "agencies"), ("routes", "routes")):
        if getattr(config.instance, key) is not None:
            raise InputError(
                f"{data.origin('instance', key)}: instance.{key}: the format {format} has no {lacking}"
            )


def bus_warnings(config: BusConfig, data: ConfigData, format: str, idle: Sequence[IdleKeys]) -> list[str]:
    """Warnings of the problem's `idle` keys, and of those that the format or another key leaves with no effect.

    Keys that are idle because of the timetable, such as a charger at no terminal, are found by the problem itself.
    """
    if config.problem == "blocks":  # A starter config holds an agreement, ready for a change of problem.
        config = config.model_copy(update={"crew": without_starter_keys(config.crew, config.depots)})
    return idle_warnings(config, data, [*idle, *_idle_here(config, format)])


def _idle_here(config: BusConfig, format: str) -> Iterator[IdleKeys]:
    if format != "gtfs":
        yield IdleKeys(f"on the format {format}, as only GTFS links trips", ["instance.linked_trips"])
    if format != "table" and config.instance.matrix is None:
        table_keys = [f"instance.{key}" for key in TableKeys.model_fields]
        yield IdleKeys(f"on the format {format}, which is not read as a table", table_keys)
    if format not in ("gtfs", "table"):
        yield IdleKeys(f"on the format {format}, which has no kilometres", ["report_units"])
    if "car" not in config.crew.transport:
        yield IdleKeys("unless crew.transport lists car", ["crew.car_seats", "crew.car_trips"])
    if "walk" not in config.crew.transport:
        yield IdleKeys("unless crew.transport lists walk", ["crew.max_walk_m", "travel.walk_kmh"])
    yield from idle_engine_keys(config.search, config.exact)
