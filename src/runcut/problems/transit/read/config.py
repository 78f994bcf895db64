"""The config of the three bus problems, and the problem that it describes."""

import datetime
import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from runcut.instances.config_data import ConfigData, PathText
from runcut.instances.errors import InputError
from runcut.instances.gtfs import cells, read_gtfs
from runcut.instances.plan import Plan
from runcut.instances.section import NULL_AS_EMPTY, Section
from runcut.instances.selection import Selection
from runcut.instances.settings import Exact
from runcut.instances.tables.source import (
    File,
    Paths,
    TableKeys,
    are_tables,
    files_of,
    only_file,
    refuse_table_keys,
)
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.bdsp.read import is_bdsp, read_bdsp
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.blocks.read.formats import Format, network_format, read_network
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.integrated.model import IntegratedProblem
from runcut.problems.kind import Problem
from runcut.problems.transit.model.fleet import Charger, Vehicles
from runcut.problems.transit.model.places import Places, guess_depot
from runcut.problems.transit.model.rules import Crew, Depot, Travel
from runcut.problems.transit.model.search import BDSP_MAX_DUTIES, BusSearch
from runcut.problems.transit.read.idle_keys import idle_keys
from runcut.problems.transit.read.tables import read_bus_tables, with_matrix


class Instance(TableKeys):
    """The timetable to plan."""

    format: Literal["gtfs", "table", "mdvsp", "wen", "bdsp"] | None = Field(
        default=None, description="The kind of data; by default what it looks like."
    )
    path: Paths = Field(description="The feed, file or folder, relative to the config; or several tables.")
    matrix: Paths | None = Field(default=None, description="Your own travel matrix, as one or more tables.")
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
        if value is None or isinstance(value, datetime.date):
            return value
        try:  # Left to itself, pydantic takes 20191216 for seconds since 1970.
            return datetime.date.fromordinal(cells.date(str(value).strip()))
        except ValueError:
            raise ValueError(f"should be a date such as 2025-01-31 (found {str(value)[:60]!r})") from None


class BusConfig(Section):
    """Every bus problem takes every key, so that changing `problem` alone gives a valid config."""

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
    search: BusSearch = Field(default_factory=BusSearch)
    exact: Exact = Field(default_factory=Exact)


def load_bus_problem(data: ConfigData) -> Problem:
    """Validates the whole config first, as a large feed takes a while to read."""
    config = data.validate(BusConfig)
    blocks = _given_blocks(config.blocks, data) if config.problem == "duties" else "optimal"
    instance, crew = config.instance, config.crew
    files, matrices = files_of(data, "path", instance.path), files_of(data, "matrix", instance.matrix)
    matrices = [file._replace(table="travel") for file in matrices]
    format = instance.format or _format_of(files)
    if format != "gtfs" and format != "table":
        refuse_table_keys(data, instance, format, "matrix")
        path = only_file(data, files, format)
        benchmark = (
            _bdsp_problem(config, path, data)
            if format == "bdsp"
            else _network_problem(config, path, format, data)
        )
        return replace(benchmark, warnings=tuple(idle_keys(config, format)))
    named = {*(crew.break_places or ()), *(crew.relief_places or ()), *(each.at for each in config.chargers)}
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

    sections = ("travel", "vehicles", "chargers", "crew", "search", "exact")
    shared: dict[str, Any] = {name: getattr(config, name) for name in sections} | {"matrix": read.matrix}
    problem: BlocksProblem | DutiesProblem | IntegratedProblem
    try:
        if not depots:
            depots = (guess_depot(timetable),)
            timetable = replace(timetable, warnings=(*timetable.warnings, _guessed(depots[0], read.unit)))
        if read.unmeasured:
            timetable = read.measured(timetable, Places(timetable, depots, config.travel, crew, read.matrix))
        if config.problem == "blocks":
            problem = BlocksProblem(timetable, depots, **shared)
        elif config.problem == "duties":
            problem = DutiesProblem(timetable, depots, blocks=blocks, **shared)
        else:
            problem = IntegratedProblem(timetable, depots, method=config.method, **shared)
        # Built now, while its errors can still name the config.
        idle = [*idle_keys(config, format), *problem._idle]
    except InputError as error:
        raise InputError(f"{data.name}: {error}") from None
    has_cars = any(depot.staff_cars for depot in depots)
    if has_cars != ("car" in crew.transport):
        cause = "crew.transport does not list car" if has_cars else "no depot has staff_cars"
        idle = [*idle, f"no staff car can be used, as {cause}"]
    if idle:
        return replace(problem, timetable=replace(timetable, warnings=(*timetable.warnings, *idle)))
    return problem


def _format_of(files: list[File]) -> Literal["gtfs", "table", "mdvsp", "wen", "bdsp"]:
    if is_bdsp(files[0].path):
        return "bdsp"
    return "table" if are_tables(files) else network_format(files[0].path) or "gtfs"


def _guessed(depot: Depot, unit: float) -> str:
    x, y = depot._point
    at = f"lat {y}, lon {x}" if depot.x is None else f"x {x / unit:.10g}, y {y / unit:.10g}"
    return f"the config has no depots, so one is guessed at the centre of the network: {at}"


def _network_problem(config: BusConfig, path: Path, format: Format, data: ConfigData) -> NetworkProblem:
    if config.problem != "blocks":
        raise InputError(
            f"{data.origin('problem')}: problem: {path} is in the format {format}, which has no places for "
            "drivers; use `problem: blocks`"
        )
    _refuse_keys(config, format, data)
    return replace(data.read(read_network, path, format), search=config.search, exact=config.exact)


def _bdsp_problem(config: BusConfig, path: Path, data: ConfigData) -> BdspProblem:
    if config.problem != "duties":
        raise InputError(
            f"{data.origin('problem')}: problem: {path} is in the format bdsp, which gives the blocks; "
            "use `problem: duties`"
        )
    _refuse_keys(config, "bdsp", data, "crew", *["blocks"] * (config.blocks != "agency"))
    search = config.search
    if "max_duties" not in search.destroy.model_fields_set:
        destroy = search.destroy.model_copy(update={"max_duties": BDSP_MAX_DUTIES})
        search = search.model_copy(update={"destroy": destroy})
    return replace(data.read(read_bdsp, path), search=search, exact=config.exact)


def _refuse_keys(config: BusConfig, format: str, data: ConfigData, *more: str) -> None:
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


def _given_blocks(value: str, data: ConfigData) -> Literal["agency", "optimal"] | Plan:
    if value == "agency":
        return "agency"
    if value == "optimal":
        return "optimal"
    path = data.path(value, "blocks")
    if not os.path.exists(path):
        raise InputError(
            f"{data.origin('blocks')}: blocks: should be agency, optimal or the path of a plan, "
            f"and there is no file {path}"
        )
    if path.is_dir():
        path = data.path(os.path.join(value, "plan.json"), "blocks")
    return Plan.load(path)
