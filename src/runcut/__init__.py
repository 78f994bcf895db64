"""Plans buses, trucks and their drivers, and proves how good the plan is.

The names in `__all__` are the public API, with those of `runcut.extend`. Every other module is internal.
"""

from importlib import import_module

# `typing` is slow to import, and the command cannot take charge of Ctrl-C until this module has loaded.
TYPE_CHECKING = False

if TYPE_CHECKING:
    from typing import Any

    from runcut.api import Interrupted, Progress, certify, check, load, solve
    from runcut.check.verdict import Breach, Verdict
    from runcut.instances.bus_search import BusSearch
    from runcut.instances.duty_types import DutyType
    from runcut.instances.errors import InputError
    from runcut.instances.fleet import BusType, Charger, Vehicles
    from runcut.instances.matrix import TravelMatrix
    from runcut.instances.plan import Plan
    from runcut.instances.problems import BlocksProblem, DutiesProblem, IntegratedProblem
    from runcut.instances.rules import Crew, Depot, Travel
    from runcut.instances.school.problem import SchoolProblem, SchoolStop, Student
    from runcut.instances.school.rules import Fleet, SchoolRules
    from runcut.instances.school.search import SchoolSearch
    from runcut.instances.settings import Exact
    from runcut.instances.timetable import Stop, Timetable, Trip
    from runcut.instances.truck.exact import TruckExact
    from runcut.instances.truck.hours import Hours
    from runcut.instances.truck.problem import Customer, TruckDepot, TruckFleet, TruckProblem
    from runcut.instances.truck.search import TruckSearch
    from runcut.report.sweep import Scenario
    from runcut.results import figures, frames, write_report
    from runcut.studies.sweep import sweep
    from runcut.studies.tune import tune
    from runcut.studies.tuning import Tuning
else:
    # Importing a sub-package binds its name here, once. Doing that now keeps the name free for the function.
    import_module("runcut.check")
    del globals()["check"]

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
    "Plan",
    "Progress",
    "Scenario",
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
    "TruckDepot",
    "TruckExact",
    "TruckFleet",
    "TruckProblem",
    "TruckSearch",
    "Tuning",
    "Vehicles",
    "Verdict",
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
    "instances.fleet",
    "instances.rules",
    "instances.problems",
    "instances.school.problem",
    "instances.truck.problem",
    "check.verdict",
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
