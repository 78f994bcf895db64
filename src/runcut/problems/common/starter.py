"""The commented config that `runcut init` writes for some data."""

import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from runcut.instances.errors import InputError
from runcut.instances.gtfs import read_gtfs
from runcut.instances.tables.source import File, are_tables
from runcut.instances.yaml_lines import comment_lines, item_lines, key_lines, quoted
from runcut.problems.bdsp.read import is_bdsp, read_bdsp
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.blocks.read.formats import Format, network_format, read_network
from runcut.problems.common import table_starter as tables
from runcut.problems.common.loading import known_problem
from runcut.problems.school.read.config import read_school, school_format
from runcut.problems.transit.model.problem import BusProblem
from runcut.problems.transit.model.rules import Depot, seconds
from runcut.problems.transit.read.tables import read_bus_tables
from runcut.problems.truck.model.problem import TruckFleet
from runcut.problems.truck.read.config import TruckInstance, read_listing, truck_format


def starter_config(
    data: Path | Sequence[Path],
    config_path: Path,
    problem: str | None = None,
    hours: str = "none",
    remark: Callable[[str], None] = lambda text: None,
) -> str:
    """A config for the feed, the file or the tables `data`, to be saved as `config_path`.

    A feed gets `duties`, or `blocks` if the default duty rules might leave work with no driver.
    `remark` is told what the data leaves unused or doubtful.
    """
    if problem is not None:
        known_problem(problem, "problem")
    files = [File(path) for path in ([data] if isinstance(data, Path) else data)]
    if not files[1:] and is_bdsp(files[0].path):
        return _bdsp_config(files[0].path, config_path, problem)
    if are_tables(files):
        return _tables_config(files, config_path, problem or tables.problem_of(files), hours, remark)
    data = files[0].path
    if problem not in ("school", "truck") and (format := network_format(data)):
        return _network_config(data, config_path, format, problem)
    if problem == "truck" or (problem is None and truck_format(data)):
        return _truck_config(data, config_path, hours)
    if problem == "school" or (problem is None and school_format(data)):
        return _school_config(data, config_path)
    defaults = BlocksProblem(day := read_gtfs(data))
    for warning in day.warnings:
        remark(warning)
    instance = [
        "  format: gtfs",
        f"  path: {quoted(_relative(data, config_path))}  # Relative to this file.",
        f"  date: {day.date}  # The feed's busiest day, with {len(day.trips):,} bus trips.",
    ]
    return _bus_config(
        defaults, problem, "a GTFS feed says nothing of depots,", instance, _guessed(defaults.depots[0])
    )


def _tables_config(
    files: Sequence[File], config_path: Path, problem: str | None, hours: str, remark: Callable[[str], None]
) -> str:
    paths = [quoted(_relative(file.path, config_path)) for file in files]
    path = f"[{', '.join(paths)}]" if paths[1:] else paths[0]
    files, keys, remarks = tables.survey(files, problem)
    for text in remarks:
        remark(text)
    if problem == "school":
        return "\n".join(tables.school_lines(files, path, keys)) + "\n"
    if problem == "truck":
        return "\n".join(tables.truck_lines(files, path, hours, keys)) + "\n"
    read = read_bus_tables(files)
    try:
        defaults = BlocksProblem(read.timetable, read.depots, matrix=read.matrix)
        _ = defaults._places
    except InputError as error:
        raise InputError(f"{files[0].path}: {error}") from None
    instance = [
        "  format: table  # docs/tables.md lists the columns.",
        f"  path: {path}  # Relative to this file.",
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
    return _bus_config(defaults, problem, "the tables say nothing of", instance, depots)


def _guessed(depot: Depot, unit: float = 1) -> list[str]:
    if depot.x is not None and depot.y is not None:
        depot = depot.model_copy(update={"x": round(depot.x / unit, 4), "y": round(depot.y / unit, 4)})
    return [
        "# GUESS: the depot is put at the centre of the network. List as many as you have.",
        "depots:",
        *item_lines(depot, "  "),
    ]


def _bus_config(
    defaults: BusProblem, problem: str | None, silence: str, instance: list[str], depots: list[str]
) -> str:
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
    lines = [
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
        *key_lines(defaults.vehicles, "  "),
        "  # For electric buses, add `range_km` and `recharge_minutes`, or a battery and its chargers.",
        "  # docs/blocks.md has those, and bus types with their own costs and routes.",
        "",
        "# GUESS: driver costs and duty rules. They are not those of your law or your labour agreement.",
        "# docs/duties.md has more: meal breaks, split duties, guaranteed pay, relief points, staff cars.",
        "crew:",
        *key_lines(defaults.crew, "  "),
        "",
        "# For duties, the blocks to staff: optimal (the cheapest), the path of a plan.json, or agency",
        f"# (your own blocks, which {with_block:,} of the {len(timetable.trips):,} trips have).",
        "blocks: optimal",
    ]
    return "\n".join(lines) + "\n"


def _network_config(data: Path, config_path: Path, format: Format, problem: str | None) -> str:
    if problem not in (None, "blocks"):
        raise InputError(f"{data}: the format {format} has no places for drivers; use --problem blocks")
    network = read_network(data, format)
    stations = f", {network.stations:,} charging stations" if network.electric else ""
    size = f"{network.trips:,} trips{stations} and {network.depots:,} depots"
    return _benchmark_config(data, config_path, format, "blocks", size)


def _bdsp_config(data: Path, config_path: Path, problem: str | None) -> str:
    if problem not in (None, "duties"):
        raise InputError(f"{data}: the format bdsp gives the blocks; use --problem duties")
    read = read_bdsp(data)
    size = f"{len(read.legs):,} legs on {len(read.tours):,} tours, under Austrian rules"
    return _benchmark_config(data, config_path, "bdsp", "duties", size)


def _benchmark_config(data: Path, config_path: Path, format: str, problem: str, size: str) -> str:
    lines = [
        f"# A runcut config for {size}.",
        "# The file and its format hold every cost and limit, so nothing here is a guess.",
        f"problem: {problem}",
        "",
        "instance:",
        f"  format: {format}",
        f"  path: {quoted(_relative(data, config_path))}  # Relative to this file.",
    ]
    return "\n".join(lines) + "\n"


def _school_config(data: Path, config_path: Path) -> str:
    school = read_school(data)
    lines = [
        f"# A runcut config for {len(school.students):,} students and {len(school.stops):,} possible stops.",
        "problem: school",
        "",
        "instance:",
        f"  format: {school_format(data) or 'schittekat'}",
        f"  path: {quoted(_relative(data, config_path))}  # Relative to this file.",
        "",
        "# These are the file's own values, or else the defaults. What stands here overrides the file.",
        "fleet:",
        *key_lines(school.fleet, "  "),
        "",
        "# Distances are in the file's unit. A limit of null does not apply.",
        "rules:",
        *key_lines(school.rules, "  "),
    ]
    return "\n".join(lines) + "\n"


def _truck_config(data: Path, config_path: Path, hours: str) -> str:
    listing = read_listing(data)
    instance = TruckInstance(format=truck_format(data), path=_relative(data, config_path))
    lines = [
        f"# A runcut config for {len(listing.sites) - 1:,} customers.",
        "problem: truck",
        "",
        "# GUESS: the file names no units. As it stands, times are minutes and a unit of distance takes one.",
        "# The scalings are none, round (to whole distances), and the benchmarks' dimacs and goel.",
        "instance:",
        *key_lines(instance, "  "),
        "",
        "# These are the file's own values, or else the defaults. What stands here overrides the file.",
        "fleet:",
        *key_lines(TruckFleet(capacity=listing.capacity, max_trucks=listing.trucks), "  "),
        "",
        *tables.hours_lines(hours),
    ]
    return "\n".join(lines) + "\n"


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


def _relative(data: Path, config_path: Path) -> str:
    # Links are resolved because `..` leads out of the folder that a link points to.
    target = data.parent.resolve() / data.name
    try:
        path = Path(os.path.relpath(target, config_path.parent.resolve())).as_posix()
    except ValueError:  # Another Windows drive.
        return target.as_posix()
    return f"./{path}" if path.startswith("~") else path
