"""A plan, and the `plan.json` file that holds it.

`plan.py` has the class `Plan` with the fields that all problems share. `buses.py`, `charging.py`, `school.py` and
`trucks.py` have the parts of each family of problems. A new problem changes nothing here: see docs/adding-a-problem.md.
"""

from runcut.instances.plan.buses import (
    CHANGED_BLOCKS,
    Block,
    BlockActivity,
    BoundScope,
    Car,
    CarLeg,
    Duty,
    DutyActivity,
    DutyKind,
    Sequential,
)
from runcut.instances.plan.charging import Charging, Session
from runcut.instances.plan.plan import Plan, Units, Unserved
from runcut.instances.plan.school import Pickup, SchoolRoute
from runcut.instances.plan.trucks import TruckActivity, TruckRoute

__all__ = [
    "CHANGED_BLOCKS",
    "Block",
    "BlockActivity",
    "BoundScope",
    "Car",
    "CarLeg",
    "Charging",
    "Duty",
    "DutyActivity",
    "DutyKind",
    "Pickup",
    "Plan",
    "SchoolRoute",
    "Sequential",
    "Session",
    "TruckActivity",
    "TruckRoute",
    "Units",
    "Unserved",
]
