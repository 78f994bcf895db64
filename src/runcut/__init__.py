"""Plans buses, trucks and their drivers, and proves how good the plan is.

The names in `__all__` are the public API, with those of `runcut.extend`. Every other module is internal.
"""

from importlib import import_module

# `typing` is slow to import, and the command cannot take charge of Ctrl-C until this module has loaded.
TYPE_CHECKING = False

if TYPE_CHECKING:
    from typing import Any

    from runcut.alns.groups import Item, PlanView
    from runcut.api import Interrupted, Progress, certify, check, load, solve
    from runcut.instances.checking.verdict import Breach, Verdict
    from runcut.instances.config.settings import Exact
    from runcut.instances.errors import InputError
    from runcut.instances.matrix import TravelMatrix
    from runcut.instances.plan import Plan
    from runcut.instances.plan.stats import Iteration
    from runcut.instances.timetable import Stop, Timetable, Trip
    from runcut.problems.blocks.model.problem import BlocksProblem
    from runcut.problems.duties.model import DutiesProblem
    from runcut.problems.integrated.model import IntegratedProblem
    from runcut.problems.rosters.model.problem import RosterDuty, RostersProblem
    from runcut.problems.rosters.model.rules import Rosters, RosterType
    from runcut.problems.rosters.model.search import RosterSearch
    from runcut.problems.school.model.places import School, SchoolStop, Student, Yard
    from runcut.problems.school.model.problem import SchoolProblem
    from runcut.problems.school.model.rules import Fleet, SchoolBus, SchoolRules
    from runcut.problems.school.model.search import SchoolSearch
    from runcut.problems.transit.model.chargers import Charger
    from runcut.problems.transit.model.duty_types import DutyType
    from runcut.problems.transit.model.fleet import BusType, Vehicles
    from runcut.problems.transit.model.rules import Crew, Depot, Travel
    from runcut.problems.transit.model.search import BusSearch
    from runcut.problems.truck.model.exact import TruckExact
    from runcut.problems.truck.model.hours import Hours
    from runcut.problems.truck.model.problem import Customer, Truck, TruckDepot, TruckFleet, TruckProblem
    from runcut.problems.truck.model.search import TruckSearch
    from runcut.report.sweep import Scenario
    from runcut.results import figures, frames, write_report
    from runcut.studies.sweep import sweep
    from runcut.studies.tune import tune
    from runcut.studies.tuning import Tuning

__all__ = [
    "BlocksProblem",
    "Breach",
    "BusSearch",
    "BusType",
    "Charger",
    "Crew",
    "Customer",
    "Depot",
    "DutiesProblem",
    "DutyType",
    "Exact",
    "Fleet",
    "Hours",
    "InputError",
    "IntegratedProblem",
    "Interrupted",
    "Item",
    "Iteration",
    "Plan",
    "PlanView",
    "Progress",
    "RosterDuty",
    "RosterSearch",
    "RosterType",
    "Rosters",
    "RostersProblem",
    "Scenario",
    "School",
    "SchoolBus",
    "SchoolProblem",
    "SchoolRules",
    "SchoolSearch",
    "SchoolStop",
    "Stop",
    "Student",
    "Timetable",
    "Travel",
    "TravelMatrix",
    "Trip",
    "Truck",
    "TruckDepot",
    "TruckExact",
    "TruckFleet",
    "TruckProblem",
    "TruckSearch",
    "Tuning",
    "Vehicles",
    "Verdict",
    "Yard",
    "certify",
    "check",
    "figures",
    "frames",
    "load",
    "solve",
    "sweep",
    "tune",
    "write_report",
]

# Searched in order and on demand, so that `runcut --help` need not wait for numpy.
_HOMES = (
    "instances.errors",
    "instances.timetable",
    "instances.checking.verdict",
    "problems.transit.model.chargers",
    "problems.transit.model.fleet",
    "problems.transit.model.rules",
    "problems.transit.model.problem",
    "problems.blocks.model.problem",
    "problems.duties.model",
    "problems.integrated.model",
    "problems.rosters.model.rules",
    "problems.rosters.model.problem",
    "problems.school.model.problem",
    "problems.truck.model.problem",
    "alns.groups",
    "api",
    "results",
    "studies.sweep",
    "studies.tune",
)


def __getattr__(name: str) -> "Any":
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"runcut.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'runcut' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
