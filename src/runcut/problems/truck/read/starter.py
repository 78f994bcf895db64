"""The commented config that `runcut init` writes for a file or tables of customers."""

import math

from runcut.instances.config.yaml_lines import key_lines
from runcut.instances.tables.source import are_tables
from runcut.problems.common.starter import (
    distance_unit,
    relative_path,
    routing_instance_lines,
)
from runcut.problems.common.table_starter import survey_for
from runcut.problems.records import StarterRequest
from runcut.problems.truck.model.problem import TruckFleet
from runcut.problems.truck.read.config import TruckInstance, read_listing, truck_format
from runcut.problems.truck.read.tables import read_truck_tables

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
    demands = [customer.demand for customer in truck.customers]
    share = min(_CUSTOMERS_ON_A_TRUCK / len(demands), 0.5)
    capacity = max(*demands, math.ceil(sum(demands) * share)) or None
    return [
        f"# A runcut config for {len(demands):,} customers.",
        "problem: truck",
        "",
        *routing_instance_lines(request, truck.degrees),
        f"  speed: {truck.speed:g}  # GUESS: {unit} an hour, where no travel matrix has a time.",
        *keys,
        "",
        "# GUESS: the trucks. Their capacity is in the unit of the demands.",
        "fleet:",
        *key_lines(TruckFleet(capacity=capacity), "  ", lambda _, key: key in _USUAL_KEYS),
    ]
