"""Picks the way to find duties that a problem's rules call for, and writes the plans of either."""

from typing import Any

from runcut.instances.plan import Plan
from runcut.problems.duties.construct.agreement.office import Office, Roster
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve.agreement.agreed import AgreedCrews
from runcut.problems.duties.solve.agreement.writing import write_roster
from runcut.problems.duties.solve.basic import BasicCrews
from runcut.problems.duties.solve.crews import Crews
from runcut.problems.duties.solve.writing import write_plan


def crews_for(context: DutyContext) -> Crews[Any]:
    return BasicCrews(context) if context.is_basic else AgreedCrews(context)


def write_any(context: DutyContext, schedule: Schedule) -> Plan:
    """Whichever crews made it. It lists no unserved trips."""
    if isinstance(schedule, Roster):
        return write_roster(Office(context, schedule.buses), schedule, {})
    return write_plan(context, schedule, {})
