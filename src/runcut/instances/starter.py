"""The commented config that `runcut init` writes for some data."""

import math
import os
import textwrap
from pathlib import Path

import numpy as np
import yaml

from runcut.instances.blocks.formats import Format, network_format, read_network
from runcut.instances.config import known_problem
from runcut.instances.duty_types import BASIC_KEYS, DutyType
from runcut.instances.errors import InputError
from runcut.instances.fleet import BATTERY_KEYS, RANGE_KEYS, Vehicles
from runcut.instances.gtfs import read_gtfs
from runcut.instances.problems import BlocksProblem, BusProblem
from runcut.instances.rules import Crew, seconds
from runcut.instances.school.config import read_school, school_format
from runcut.instances.section import Section
from runcut.instances.truck.config import TruckInstance, read_listing, truck_format
from runcut.instances.truck.problem import TruckFleet

# An agreement has dozens of keys, which would bury the few that every planner must look at.
_CREW_KEYS = {"fixed_cost", "cost_per_hour", "transport", "max_walk_m", "duty_types", *BASIC_KEYS}


def starter_config(data: Path, config_path: Path, problem: str | None = None, hours: str = "none") -> str:
    """A config for the feed or the file `data`, to be saved as `config_path`.

    A feed gets `duties`, or `blocks` if the default duty rules might leave work with no driver.
    """
    if problem is not None:
        known_problem(problem, "problem")
    if problem not in ("school", "truck") and (format := network_format(data)):
        return _network_config(data, config_path, format, problem)
    if problem == "truck" or (problem is None and truck_format(data)):
        return _truck_config(data, config_path, hours)
    if problem == "school" or (problem is None and school_format(data)):
        return _school_config(data, config_path)
    defaults = BlocksProblem(read_gtfs(data))
    timetable = defaults.timetable
    obstacle = _obstacle(defaults)
    chosen = problem or ("blocks" if obstacle else "duties")
    if obstacle is None:
        caution = []
    elif chosen == "blocks":
        caution = _comment(
            f"This plans buses only, as duties may be incomplete with these guesses: {obstacle}. "
            "Put in your own, then change the problem to duties."
        )
    else:
        caution = _comment(f"The plan may be incomplete under the guessed depot and rules: {obstacle}.")
    with_block = sum(trip.block is not None for trip in timetable.trips)
    lines = [
        "# A runcut config. It solves as it stands, but a GTFS feed says nothing of depots, speeds, costs or",
        "# duty rules: everything under a GUESS should be replaced with your own figures.",
        "",
        "# blocks: which bus runs which trips. duties: drivers for given blocks. integrated: both together.",
        *caution,
        f"problem: {chosen}",
        "",
        "instance:",
        "  format: gtfs",
        f"  path: {_text(_relative(data, config_path))}  # Relative to this file.",
        f"  date: {timetable.date}  # The feed's busiest day, with {len(timetable.trips):,} bus trips.",
        "",
        "# GUESS: the depot is put at the centre of the network. List as many as you have.",
        "depots:",
        *_item(defaults.depots[0], "  "),
        "",
        "# GUESS: speeds and distances.",
        "travel:",
        *_keys(defaults.travel, "  "),
        "",
        "# GUESS: bus costs, in any one currency, and waiting rules.",
        "vehicles:",
        *_keys(defaults.vehicles, "  "),
        "  # For electric buses, add `range_km` and `recharge_minutes`, or a battery and its chargers.",
        "  # docs/fleet.md has those, and bus types with their own costs and routes.",
        "",
        "# GUESS: driver costs and duty rules. They are not those of your law or your labour agreement.",
        "# docs/agreements.md has more: meal breaks, split duties, guaranteed pay, relief points, staff cars.",
        "crew:",
        *_keys(defaults.crew, "  "),
        "",
        "# For duties, the blocks to staff: optimal (the cheapest), the path of a plan.json, or agency",
        f"# (the feed's block_id, which {with_block:,} of the {len(timetable.trips):,} trips have).",
        "blocks: optimal",
    ]
    return "\n".join(lines) + "\n"


def _network_config(data: Path, config_path: Path, format: Format, problem: str | None) -> str:
    if problem not in (None, "blocks"):
        raise InputError(f"{data}: the format {format} has no places for drivers; use --problem blocks")
    network = read_network(data, format)
    stations = f", {network.stations:,} charging stations" if network.electric else ""
    lines = [
        f"# A runcut config for {network.trips:,} trips{stations} and {network.depots:,} depots.",
        "# The file holds every cost and limit, so nothing here is a guess.",
        "problem: blocks",
        "",
        "instance:",
        f"  format: {format}",
        f"  path: {_text(_relative(data, config_path))}  # Relative to this file.",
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
        f"  path: {_text(_relative(data, config_path))}  # Relative to this file.",
        "",
        "# These are the file's own values, or else the defaults. What stands here overrides the file.",
        "fleet:",
        *_keys(school.fleet, "  "),
        "",
        "# Distances are in the file's unit. A limit of null does not apply.",
        "rules:",
        *_keys(school.rules, "  "),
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
        *_keys(instance, "  "),
        "",
        "# These are the file's own values, or else the defaults. What stands here overrides the file.",
        "fleet:",
        *_keys(TruckFleet(capacity=listing.capacity, max_trucks=listing.trucks), "  "),
        "",
        "# GUESS: the rules on drivers' hours: none, us2013, us2020 or eu. Any of their numbers can be changed,",
        "# as in `hours: {rules: eu, max_driving_minutes: 480}`. A plan is no legal advice.",
        f"hours: {hours}",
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


def _keys(section: Section, indent: str) -> list[str]:
    lines = []
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(section, Crew | DutyType) and name not in _CREW_KEYS:
            continue
        if isinstance(section, Vehicles) and name in (*RANGE_KEYS, *BATTERY_KEYS, "types"):
            continue
        if isinstance(value, tuple) and isinstance(value[0], Section):
            lines.append(f"{indent}{name}:")
            lines += [line for item in value for line in _item(item, indent + "  ")]
        else:
            lines.append(f"{f'{indent}{name}: {_value(value)}':<38}  # {field.description}")
    return lines


def _item(section: Section, indent: str) -> list[str]:
    first, *rest = _keys(section, indent + "  ")
    return [f"{indent}- {first.lstrip()}", *rest]


def _value(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        return _text(value)
    return "null" if value is None else str(value).lower().removesuffix(".0")


def _text(text: str) -> str:
    """Quoted, so that it stays text whatever it holds."""
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=math.inf).strip()


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 105, initial_indent="# ", subsequent_indent="# ")
