"""What a duty is paid for and what it costs. This is the checker's only statement of pay.

It follows docs/rules.md and works from the duty's activities, so it shares nothing with the solvers' statement.
Times are in seconds, and costs are in the unit of the crew's rates.
"""

from runcut.problems.duties.check.shape import Shape, breaks_in
from runcut.problems.transit.model.duty_types import DutyType
from runcut.problems.transit.model.rules import Crew, seconds


def effective_seconds(kind: DutyType | None, shape: Shape) -> int:
    """The duty's length less its unpaid breaks. Only a break between two pieces of work can be unpaid.

    `kind` is None if the plan names an unknown type. That is a breach already, and all of the duty then counts.
    """
    unpaid = sum(
        step.seconds
        for gap in shape.gaps
        for step in breaks_in(gap)
        if kind is not None and not _is_paid(kind, step.activity.mark)
    )
    return max(shape.end - shape.start - unpaid, 0)


def paid_seconds(kind: DutyType | None, shape: Shape) -> float:
    """The duty's effective time, or its type's guarantee if that is more."""
    guarantee = 0 if kind is None else seconds(kind.guaranteed_minutes)
    return max(effective_seconds(kind, shape), guarantee)


def duty_cost(crew: Crew, kind: DutyType | None, shape: Shape) -> float:
    """The fixed cost of a duty plus the pay for its time. A duty with no activities has only the fixed cost."""
    if not shape.steps:
        return crew.fixed_cost
    return crew.fixed_cost + crew.cost_per_hour * paid_seconds(kind, shape) / 3600


def _is_paid(kind: DutyType, mark: str | None) -> bool:
    """Whether the type pays for a break with this mark."""
    if mark == "split":
        return False
    if mark == "long":
        return kind.long_breaks is not None and kind.long_breaks.paid
    return kind.short_breaks_paid
