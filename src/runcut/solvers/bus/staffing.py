"""Picks the way to find duties that a problem's rules call for, and writes the plans of either."""

from typing import Any

from runcut.construct.crew.office import Office, Roster
from runcut.exact.duties.cover import Schedule, Yard
from runcut.instances.plan import Plan
from runcut.solvers.bus.basic import BasicCrews
from runcut.solvers.bus.crews import Crews
from runcut.solvers.bus.writing import write_plan
from runcut.solvers.crew.agreed import AgreedCrews
from runcut.solvers.crew.writing import write_roster


def crews_for(yard: Yard) -> Crews[Any]:
    return BasicCrews(yard) if yard.problem._simple else AgreedCrews(yard)


def write_any(yard: Yard, schedule: Schedule) -> Plan:
    """Whichever crews made it. It lists no unserved trips."""
    if isinstance(schedule, Roster):
        return write_roster(Office(yard, schedule.buses), schedule, {})
    return write_plan(yard, schedule, {})
