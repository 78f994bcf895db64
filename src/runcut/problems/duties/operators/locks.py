"""Keeps a search away from locked blocks and duties."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from runcut.alns.search import Attempt, Operators
from runcut.exact.model import Column
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.operators.destroy import Removed
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.cover import Locked, Schedule

S = TypeVar("S", bound=Schedule)

_TRIES = 10  # Removals for one repair. So many are enough unless nearly everything is locked.


def around(locked: Locked, operators: Operators[S, Removed]) -> Operators[S, Removed]:
    """The operators with locked work left out of each removal. A repair may reach further, so it is tested too."""
    if not (locked.buses or locked.duties):
        return operators
    return replace(
        operators,
        destroy={name: partial(_remove, locked, destroy) for name, destroy in operators.destroy.items()},
        repair={name: partial(_repair, locked, repair) for name, repair in operators.repair.items()},
    )


def _remove(
    locked: Locked, destroy: Callable[[S, Attempt], Removed], schedule: S, attempt: Attempt
) -> Removed:
    """Further removals make up for what the first had to leave."""
    first = destroy(schedule, attempt)
    duties, buses, removed = list[Column](), list[Bus](), first
    for _ in range(_TRIES):
        duties += (duty for duty in removed.duties if duty.rows not in locked.duties and duty not in duties)
        buses += (bus for bus in removed.buses if bus not in locked.buses and bus not in buses)
        if len(buses) >= len(first.buses) if first.buses else len(duties) >= len(first.duties):
            break
        removed = destroy(schedule, attempt)
    if not buses:
        return replace(first, duties=duties[: len(first.duties)], buses=())
    return replace(first, duties=duties, buses=buses)


def _repair(
    locked: Locked, repair: Callable[[Removed, Attempt], S | None], removed: Removed, attempt: Attempt
) -> S | None:
    if not (removed.duties or removed.uncovered):
        attempt.pass_up()
        return None
    after = repair(removed, attempt)
    return after if after is not None and keeps_locks(locked, removed.schedule, after) else None


def keeps_locks(locked: Locked, before: Schedule, after: Schedule) -> bool:
    """Whether `after` has the locked blocks, and the locked duties as `before` has them."""
    return locked.buses.issubset(after.buses) and _locked_days(locked, after) == _locked_days(locked, before)


def _locked_days(locked: Locked, schedule: Schedule) -> set[Hashable]:
    return {_day(duty) for duty in schedule.duties if duty.rows in locked.duties}


def _day(column: Column) -> Hashable:
    """All but which staff car it takes, and who drives that."""
    if not isinstance(duty := column.data, Duty):
        return column.rows
    legs = tuple((leg.kind == "ride", leg.origin, leg.destination, leg.start) for leg in duty.legs)
    return duty.tasks, duty.contract, duty.start, duty.end, duty.effective, legs
