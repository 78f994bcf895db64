"""The commented config that `runcut init` writes for a GTFS feed or tables of trips."""

import math

import numpy as np

from runcut.instances.config.section import Section
from runcut.instances.config.yaml_lines import comment_lines, item_lines, key_lines
from runcut.instances.errors import InputError
from runcut.instances.gtfs import read_gtfs
from runcut.instances.tables.source import are_tables
from runcut.problems.common.starter import (
    path_line,
)
from runcut.problems.common.table_starter import survey
from runcut.problems.records import StarterRequest
from runcut.problems.transit.model.duty_types import BASIC_KEYS, DutyType
from runcut.problems.transit.model.fleet import BATTERY_KEYS, RANGE_KEYS, Vehicles
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import Crew, Depot, seconds
from runcut.problems.transit.read.tables import read_bus_tables

# An agreement has dozens of keys, which would bury the few that every planner must look at.
_CREW_KEYS = {"fixed_cost", "cost_per_hour", "transport", "max_walk_m", "duty_types", *BASIC_KEYS}


def starter_lines(request: StarterRequest) -> list[str]:
    """The lines of a config that solves as it stands.

    Unless a problem is named it is `duties`, or `blocks` if the default duty rules might leave work with no driver.
    """
    return _for_tables(request) if are_tables(request.files) else _for_feed(request)


def _for_feed(request: StarterRequest) -> list[str]:
    day = read_gtfs(request.files[0].path)
    defaults = BusProblem(day)
    for warning in day.warnings:
        request.remark(warning)
    instance = [
        "  format: gtfs",
        path_line(request),
        f"  date: {day.date}  # The feed's busiest day, with {len(day.trips):,} bus trips.",
    ]
    return _config_lines(
        defaults,
        request.problem,
        "a GTFS feed says nothing of depots,",
        instance,
        _guessed(defaults.depots[0]),
    )


def _for_tables(request: StarterRequest) -> list[str]:
    files, keys, remarks = survey(request.files, lambda files: read_bus_tables(files).timetable.warnings)
    for text in remarks:
        request.remark(text)
    read = read_bus_tables(files)
    try:
        defaults = BusProblem(read.timetable, read.depots, matrix=read.matrix)
        _ = defaults._places
    except InputError as error:
        raise InputError(f"{files[0].path}: {error}") from None
    instance = [
        "  format: table  # docs/tables.md lists the columns.",
        path_line(request),
    ]
    if read.timetable.date:
        instance.append(
            f"  date: {read.timetable.date}  # The busiest day, with {len(read.timetable.trips):,} trips."
        )
    instance += keys
    if read.depots:
        depots = ["# The tables say where these are.", "depots:"]
        depots += [line for depot in read.depots for line in item_lines(Depot(name=depot.name), "  ")]
    else:
        depots = _guessed(defaults.depots[0], read.unit)
    return _config_lines(defaults, request.problem, "the tables say nothing of", instance, depots)


def _guessed(depot: Depot, unit: float = 1) -> list[str]:
    if depot.x is not None and depot.y is not None:
        depot = depot.model_copy(update={"x": round(depot.x / unit, 4), "y": round(depot.y / unit, 4)})
    return [
        "# GUESS: the depot is put at the centre of the network. List as many as you have.",
        "depots:",
        *item_lines(depot, "  "),
    ]


def _config_lines(
    defaults: BusProblem, problem: str | None, silence: str, instance: list[str], depots: list[str]
) -> list[str]:
    timetable = defaults.timetable
    obstacle = _obstacle(defaults)
    chosen = problem or ("blocks" if obstacle else "duties")
    if obstacle is None:
        caution = []
    elif chosen == "blocks":
        caution = comment_lines(
            f"This plans buses only, as duties may be incomplete with these guesses: {obstacle}. "
            "Put in your own, then change the problem to duties."
        )
    else:
        caution = comment_lines(f"The plan may be incomplete under the guessed depot and rules: {obstacle}.")
    with_block = sum(trip.block is not None for trip in timetable.trips)
    return [
        f"# A runcut config. It solves as it stands, but {silence} speeds, costs or",
        "# duty rules: everything under a GUESS should be replaced with your own figures.",
        "",
        "# blocks: which bus runs which trips. duties: drivers for given blocks. integrated: both together.",
        *caution,
        f"problem: {chosen}",
        "",
        "instance:",
        *instance,
        "",
        *depots,
        "",
        "# GUESS: speeds and distances.",
        "travel:",
        *key_lines(defaults.travel, "  "),
        "",
        "# GUESS: bus costs, in any one currency, and waiting rules.",
        "vehicles:",
        *key_lines(defaults.vehicles, "  ", _is_shown),
        "  # `layovers` sets a layover by place and route, and `route_groups` keeps routes on separate buses.",
        "  # For electric buses, add `range_km` and `recharge_minutes`, or a battery and its chargers.",
        "  # docs/blocks.md has those, and bus types with their own costs and routes.",
        "",
        "# GUESS: driver costs and duty rules. They are not those of your law or your labour agreement.",
        "# docs/duties.md has more: meal breaks, split duties, guaranteed pay, relief points, staff cars.",
        "crew:",
        *key_lines(defaults.crew, "  ", _is_shown),
        "",
        "# For duties, the blocks to staff: optimal (the cheapest), the path of a plan.json, or agency",
        f"# (your own blocks, which {with_block:,} of the {len(timetable.trips):,} trips have).",
        "blocks: optimal",
    ]


def _is_shown(section: Section, key: str) -> bool:
    if isinstance(section, Crew | DutyType):
        return key in _CREW_KEYS
    return not (
        isinstance(section, Vehicles)
        and key in (*RANGE_KEYS, *BATTERY_KEYS, "types", "layovers", "route_groups")
    )


def _obstacle(problem: BusProblem) -> str | None:
    """Why some trip or deadhead might fit no duty. It errs towards finding one, as the blocks are unknown."""
    places, trips, (rules,) = problem._places, problem.timetable.trips, problem.crew.duty_types
    origins = np.array([places.index[trip.origin] for trip in trips])
    destinations = np.array([places.index[trip.destination] for trip in trips])
    # A bus may run empty from the depot or the end of any trip, to the depot or the start of any other.
    sources, targets = np.meshgrid(np.union1d(destinations, [0]), np.union1d(origins, [0]))
    origins, destinations = np.append(origins, sources), np.append(destinations, targets)
    driving = np.append([trip.end - trip.start for trip in trips], places.bus_seconds[sources, targets])

    def name(work: int) -> str:
        if work < len(trips):
            return f"trip {trips[work].id!r}"
        return f"a deadhead from {places.names[origins[work]]!r} to {places.names[destinations[work]]!r}"

    stretch = rules.max_without_break_minutes or math.inf
    if len(too_long := np.flatnonzero(driving > seconds(stretch))):
        work = int(too_long[0])
        return f"{name(work)} takes {driving[work] / 60:.0f} minutes, and a break is due after {stretch:g}"
    # A shuttle is no slower than the deadheads just tested. The driver may also have to stay with the bus.
    spare = seconds(2 * rules.min_break_minutes + problem.vehicles.max_wait_minutes)
    duty = places.car_seconds[0, origins] + driving + places.car_seconds[destinations, 0] + spare
    if len(too_long := np.flatnonzero(duty > seconds(rules.max_duration_minutes))):
        work = int(too_long[0])
        return (
            f"{name(work)} may take {duty[work] / 60:.0f} minutes with breaks, waiting and travel from and "
            f"to the depot, and a duty lasts at most {rules.max_duration_minutes:g}"
        )
    return None
