"""The config of a truck problem, and the problem that it describes."""

import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from runcut.instances import limits
from runcut.instances.config.data import ConfigData
from runcut.instances.config.section import Section, restated
from runcut.instances.config.units import ReportUnits
from runcut.instances.errors import InputError
from runcut.instances.io.files import read_head, read_text
from runcut.instances.tables.source import File, RoutingInstance, files_of, only_file, refuse_table_keys
from runcut.problems.common.keys import idle_engine_keys, idle_route_keys, idle_warnings, validated
from runcut.problems.truck.model.exact import TruckExact
from runcut.problems.truck.model.hours import Hours
from runcut.problems.truck.model.problem import MOST_DAYS, TruckFleet, TruckProblem
from runcut.problems.truck.model.search import TruckSearch
from runcut.problems.truck.read.listing import Listing
from runcut.problems.truck.read.scaling import Scaling, TimeUnit, scaled_problem
from runcut.problems.truck.read.solomon import parse_solomon
from runcut.problems.truck.read.tables import read_truck_tables
from runcut.problems.truck.read.vrplib import parse_vrplib

Format = Literal["solomon", "vrplib"]

IDLE_KEYS = idle_route_keys("truck")


class TruckInstance(RoutingInstance):
    """The depot and customers to plan for."""

    format: Literal[Format, "table"] | None = restated(RoutingInstance, "format", None)
    customers: int | None = Field(default=None, ge=1, description="Only this many, from the file's first.")
    scaling: Scaling = Field(default="none", description="How the file's numbers become costs and times.")
    time_unit: TimeUnit = Field(default="minutes", description="Of the file's windows and service times.")
    speed: float | None = Field(
        default=None,
        ge=1e-6,
        description="Distance an hour; by default one unit to a unit of time, or for tables 60.",
    )
    horizon_days: int | None = Field(
        default=None,
        ge=1,
        le=MOST_DAYS,
        description="For tables: for how long windows repeat on their `days`; a week, or up to the last date.",
    )

    @model_validator(mode="after")
    def _leave_times_to_a_benchmark_scaling(self) -> Self:
        if self.scaling in ("goel", "dimacs", "thousandths") and (self.speed or self.time_unit != "minutes"):
            raise ValueError(
                f"`scaling: {self.scaling}` sets the times itself; leave out speed and time_unit"
            )
        return self


class TruckConfig(Section):
    """A key under `fleet` overrides what the file says."""

    problem: Literal["truck"] = Field(description="What to decide.")
    instance: TruckInstance
    fleet: TruckFleet = Field(default_factory=TruckFleet)
    hours: Hours = Field(default_factory=Hours)
    report_units: ReportUnits = "km"
    search: TruckSearch = Field(default_factory=TruckSearch)
    exact: TruckExact = Field(default_factory=TruckExact)


def load_truck_problem(data: ConfigData) -> TruckProblem:
    """Validates a config and reads its file or tables."""
    config = validated(data, TruckConfig)
    instance = config.instance
    if instance.scaling in ("dimacs", "thousandths") and config.hours.in_force:
        raise InputError(
            f"{data.origin('hours')}: hours: `scaling: {instance.scaling}` has no real clock for drivers' "
            "hours; use `hours: none`, or `scaling: goel` or `none`"
        )
    files = files_of(data, "path", instance.path)
    tables = instance.tables(data, files)
    problem = _from_tables(config, tables, data) if tables else _from_listing(config, files, data)
    idle = [] if tables else list(instance.idle_table_keys())
    idle += idle_warnings(
        config, data, [*IDLE_KEYS, *idle_engine_keys(config.search, config.exact, simplex_only=True)]
    )
    try:
        if config.hours.in_force and not problem.clock:
            raise InputError("its legs take years at this speed; set instance.speed, in its distance an hour")
        given = {key: getattr(config.fleet, key) for key in config.fleet.model_fields_set if not tables}
        fleet = problem.fleet.model_copy(update=given)
        return replace(
            problem,
            fleet=fleet,
            hours=config.hours,
            search=config.search,
            exact=config.exact,
            report_units=config.report_units,
            warnings=(*problem.warnings, *idle),
        )
    except InputError as error:
        raise InputError(f"{files[0].path}: {error}") from None


def _from_tables(config: TruckConfig, files: list[File], data: ConfigData) -> TruckProblem:
    instance = config.instance
    if instance.scaling not in ("none", "round"):
        origin = data.origin("instance", "scaling")
        raise InputError(
            f"{origin}: instance.scaling: {instance.scaling} is for benchmarks; use none or round"
        )
    return read_truck_tables(
        files,
        customers=instance.customers,
        detour=instance.detour,
        roads=instance.open_roads(data, "truck"),
        speed=instance.speed,
        time_unit=instance.time_unit if "time_unit" in instance.model_fields_set else None,
        rounded=instance.scaling == "round",
        weekday=config.hours.start.weekday,
        fleet=config.fleet,
        horizon_days=instance.horizon_days,
    )


def _from_listing(config: TruckConfig, files: list[File], data: ConfigData) -> TruckProblem:
    instance, path = config.instance, files[0].path
    format = None if instance.format == "table" else instance.format
    name = format or truck_format(path) or "solomon"
    refuse_table_keys(data, instance, name, "matrix", "detour", "roads")
    listing = data.read(read_listing, only_file(data, files, name), format)
    listed, origin = listing.customers, data.origin("instance", "customers")
    if not (instance.customers or listed) <= min(listed, limits.CUSTOMERS):
        most = f", and the most is {limits.CUSTOMERS:,}" if listed > limits.CUSTOMERS else " only"
        raise InputError(f"{origin}: instance.customers: {path} has {listed:,} customers{most}")
    try:
        return scaled_problem(
            listing, instance.customers, instance.scaling, instance.time_unit, instance.speed
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_listing(path: Path, format: Format | None = None) -> Listing:
    """The numbers of a file, unscaled. Its `format` is by default what it looks like."""
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path}: it is empty")
    format = format or truck_format(path)
    if format is None:
        raise InputError(
            f"{path}: neither a Solomon file, with a heading `NUMBER CAPACITY`, nor VRPLIB, with a DIMENSION"
        )
    return (parse_solomon if format == "solomon" else parse_vrplib)(text, path)


def truck_format(path: Path) -> Format | None:
    """What a file looks like, if it looks like a truck problem at all."""
    if not path.is_file() or zipfile.is_zipfile(path):
        return None
    head = read_head(path)[:16384].replace(b"\0", b"").upper()  # UTF-16 has a 0 beside each letter.
    if re.search(rb"\bDIMENSION\s*:?\s*\d|_SECTION\b", head):
        return "vrplib"
    return "solomon" if re.search(rb"\bNUMBER\s+CAPACITY\b", head) else None
