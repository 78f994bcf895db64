"""The commented config that `runcut init` writes for a GTFS feed or tables of trips."""

from dataclasses import replace

from runcut.instances.config.section import Section
from runcut.instances.config.yaml_lines import comment_lines, item_lines, key_lines
from runcut.instances.errors import InputError
from runcut.instances.gtfs import read_gtfs
from runcut.instances.tables.source import are_tables
from runcut.problems.common.starter import (
    ROADS_LINE,
    path_line,
)
from runcut.problems.common.table_starter import survey_for
from runcut.problems.records import StarterRequest
from runcut.problems.transit.model.fleet import BATTERY_KEYS, RANGE_KEYS
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import Crew, Depot
from runcut.problems.transit.read.starter_crew import crew_keys, crew_lines, find_obstacle
from runcut.problems.transit.read.starter_layovers import layover_lines, starter_vehicles
from runcut.problems.transit.read.tables import read_bus_tables


def starter_lines(request: StarterRequest) -> list[str]:
    """The lines of a config that solves as it stands.

    Unless a problem is named it is `duties`, or `blocks` if its duty rules might leave work with no driver.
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
        ROADS_LINE,
    ]
    return _config_lines(
        defaults,
        request,
        "a GTFS feed says nothing of depots,",
        instance,
        _guessed(defaults.depots[0]),
    )


def _for_tables(request: StarterRequest) -> list[str]:
    files, keys = survey_for(request, lambda files: read_bus_tables(files).timetable.warnings)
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
    instance += [*keys, *[ROADS_LINE] * read.timetable._degrees]
    if read.depots:
        depots = ["# The tables say where these are.", "depots:"]
        depots += [line for depot in read.depots for line in item_lines(Depot(name=depot.name), "  ")]
    else:
        depots = _guessed(defaults.depots[0], read.unit)
    return _config_lines(defaults, request, "the tables say nothing of", instance, depots)


def _guessed(depot: Depot, unit: float = 1) -> list[str]:
    if depot.x is not None and depot.y is not None:
        depot = depot.model_copy(update={"x": round(depot.x / unit, 4), "y": round(depot.y / unit, 4)})
    return [
        "# GUESS: the depot is put at the centre of the network. List as many as you have.",
        "depots:",
        *item_lines(depot, "  "),
    ]


def _config_lines(
    defaults: BusProblem, request: StarterRequest, silence: str, instance: list[str], depots: list[str]
) -> list[str]:
    """The whole config. `silence` names, in its first sentence, the data and what that does not say.

    `instance` and `depots` are the lines of those two sections.
    """
    timetable = defaults.timetable
    vehicles, crew = starter_vehicles(defaults), crew_keys(request.preset, defaults.depots)
    obstacle = find_obstacle(replace(defaults, vehicles=vehicles, crew=Crew(**crew)))
    chosen = request.problem or ("blocks" if obstacle else "duties")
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
        "# GUESS: bus costs, in any one currency, and layovers.",
        "vehicles:",
        *key_lines(vehicles, "  ", _is_shown),
        *layover_lines(vehicles),
        "  # `route_groups` keeps routes on separate buses.",
        "  # For electric buses, add `range_km` and `recharge_minutes`, or a battery and its chargers.",
        "  # With `refill: true` each must be full again for its next day; docs/electrification.md is a guide.",
        "  # docs/blocks.md has those keys, and bus types with their own costs and routes.",
        "",
        *crew_lines(crew, request.preset),
        "",
        "# For duties, the blocks to staff: optimal (the cheapest), the path of a plan.json, or agency",
        f"# (your own blocks, which {with_block:,} of the {len(timetable.trips):,} trips have).",
        "blocks: optimal",
    ]


def _is_shown(section: Section, key: str) -> bool:
    electric = (*RANGE_KEYS, *BATTERY_KEYS, "min_charge_minutes", "refill")
    return key not in (*electric, "types", "layovers", "route_groups")
