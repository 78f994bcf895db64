"""The commented config that `runcut init` writes for a file or tables of customers."""

import math

from runcut.instances.config.yaml_lines import key_lines, quoted
from runcut.instances.tables.source import are_tables
from runcut.problems.common.starter import (
    distance_unit,
    relative_path,
    routing_instance_lines,
)
from runcut.problems.common.table_starter import survey_for
from runcut.problems.records import StarterRequest
from runcut.problems.truck.model.clock import DAY
from runcut.problems.truck.model.fleet import LATEST
from runcut.problems.truck.model.groups import amount
from runcut.problems.truck.model.problem import TruckFleet, TruckProblem
from runcut.problems.truck.read.config import TruckInstance, read_listing, truck_format
from runcut.problems.truck.read.loads import Measure
from runcut.problems.truck.read.tables import read_truck_tables

_DRIVING_IN_A_DAY, _WORKING_DAY = 9 * 3600, 14 * 3600  # The EU's limit on driving, and the US's on a shift.
_USUAL_KEYS = ("capacity", "max_trucks", "fixed_cost")
_CUSTOMERS_ON_A_TRUCK = 10  # Tables give no capacity, so one is guessed that holds this many average demands.


def starter_lines(request: StarterRequest, hours: str = "none") -> list[str]:
    """The lines of a config that solves as it stands, under the rule set `hours`."""
    return [
        *(_for_tables(request) if are_tables(request.files) else _for_file(request)),
        "",
        "# GUESS: the rules on drivers' hours: none, us2013, us2020 or eu. Any of their numbers can be changed,",
        "# as in `hours: {rules: eu, max_driving_minutes: 480}`. A plan is no legal advice.",
        f"hours: {hours}",
    ]


def _for_file(request: StarterRequest) -> list[str]:
    data = request.files[0].path
    listing = read_listing(data)
    shown = [key for key in _USUAL_KEYS if key not in listing.shared or key == "capacity"]
    instance = TruckInstance(format=truck_format(data), path=relative_path(data, request.config_path))
    return [
        f"# A runcut config for {listing.customers:,} customers.",
        "problem: truck",
        "",
        "# GUESS: the file names no units. As it stands, times are minutes and a unit of distance takes one.",
        "# The scalings are none, round (to whole distances), and the benchmarks' dimacs, thousandths and goel.",
        "instance:",
        *key_lines(instance, "  "),
        "",
        "# These are the file's own values, or else the defaults. What stands here overrides the file.",
        "fleet:",
        *key_lines(
            TruckFleet(capacity=listing.capacity, max_trucks=listing.trucks),
            "  ",
            lambda _, key: key in shown,
        ),
    ]


def _for_tables(request: StarterRequest) -> list[str]:
    files, keys = survey_for(request, lambda files: read_truck_tables(files).warnings)
    truck = read_truck_tables(files)
    unit = distance_unit(truck.degrees)
    return [
        f"# A runcut config for {len(truck.customers):,} customers.",
        "problem: truck",
        "",
        *routing_instance_lines(request, truck.degrees),
        f"  speed: {truck.speed:g}  # GUESS: {unit} an hour, where no travel matrix has a time.",
        *keys,
        "",
        *_fleet_lines(truck),
        *(
            ["", "report_units: miles  # GUESS: of distances in the reports, as the loads are in pounds."]
            * _is_in_pounds(truck)
        ),
    ]


def _is_in_pounds(truck: TruckProblem) -> bool:
    return truck.degrees and any(
        Measure.of(name).unit in ("lb", "lbs", "pounds") for name in truck._dimensions
    )


def _fleet_lines(truck: TruckProblem) -> list[str]:
    """Orders over several days get trucks that go out again, as one route would keep a driver away all that time."""
    places = truck._places
    is_long = (
        any(place.days for place in places)
        or len({own.opens // DAY for own in truck.customers if own.opens}) > 1
    )
    returns = all(own.end_depot is None for own in truck.fleet.trucks)
    fleet = TruckFleet()
    if is_long and returns and truck._features:
        fleet = TruckFleet(max_routes=None, max_route_minutes=_longest_route_minutes(truck))
    shown = [*_USUAL_KEYS[1:], "cost_per_hour", "cost_per_night", "max_routes", "max_route_minutes"]
    if truck.fleet.trucks:
        head = [
            "# GUESS: what holds for every truck whose row in the table of trucks does not say.",
            "fleet:",
        ]
    else:
        head = [
            "# GUESS: the trucks. Their capacity is in the unit of the demands.",
            "fleet:",
            _capacity_line(truck),
        ]
    offered = {skill for own in truck.fleet.trucks for skill in own.skills}
    if not offered and (needed := sorted({skill for own in truck.customers for skill in own.skills})):
        head.append(
            f"  skills: [{', '.join(map(quoted, needed))}]  # GUESS: every truck has all that orders need."
        )
    return [*head, *key_lines(fleet, "  ", lambda _, key: key in shown)]


def _longest_route_minutes(truck: TruckProblem) -> int:
    """Enough days for the farthest order and back, and at least two. The last is a working day, not a whole one."""
    time, depots = truck._network.time, list(truck._depot_nodes.values())
    round_trips = (time[depots] + time[:, depots].T).min(axis=0)
    days = math.ceil(round_trips.max(where=round_trips < LATEST, initial=0) / _DRIVING_IN_A_DAY)
    return ((max(days, 2) - 1) * DAY + _WORKING_DAY) // 60


def _capacity_line(truck: TruckProblem) -> str:
    share, guesses = min(_CUSTOMERS_ON_A_TRUCK / len(truck.customers), 0.5), {}
    for name in truck._dimensions:
        loads = [max(amount(own.demand, name), amount(own.pickup, name)) for own in truck.customers]
        guesses[name] = math.ceil(max(*loads, sum(loads) * share))
    if "" in guesses:
        return key_lines(TruckFleet(capacity=guesses[""] or None), "  ", lambda _, key: key == "capacity")[0]
    return f"  capacity: {{{', '.join(f'{quoted(name)}: {most}' for name, most in guesses.items())}}}"
