"""A problem's work, which is its trips, students or customers, and how much of it a plan serves."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from runcut.instances.checking.verdict import Breach
from runcut.instances.plan import Plan, Unserved
from runcut.instances.plan.places import Place
from runcut.problems.common.checking import check_plan
from runcut.problems.kind import Problem, kind_of

T = TypeVar("T")

_CLAIMS = (
    "charging",
    "cost",
    "lower_bound",
    "gap",
    "bound_method",
    "bound_scope",
    "least_buses",
    "peak_buses",
    "sequential",
)


def work_of(problem: Problem) -> list[str]:
    """The ids of all the trips, students or customers."""
    return list(kind_of(problem).work(problem))


def served_by(plan: Plan) -> set[str]:
    """The ids of the work that a plan holds."""
    return plan._served()


def unclaimed(plan: Plan) -> Plan:
    """With no cost, bound or charging plan, and the status that its list of unserved work gives it."""
    status = "incomplete" if plan._missing else "feasible"
    claims = dict.fromkeys(name for name in _CLAIMS if name in type(plan).model_fields)
    parts = plan._parts_without_bounds()
    return plan.model_copy(update={"status": status, "proven_incomplete": False, **claims, **parts})


def accounted(problem: Problem, plan: Plan, reason: str) -> Plan:
    """With no claims, and just the work that it leaves out listed as unserved; for `reason` if it gives none."""
    served, reasons = served_by(plan), {entry.id: entry.reason for entry in plan.unserved}
    work = (*work_of(problem), *kind_of(problem).further_work(problem, plan))
    missing = (name for name in work if name not in served)
    penalties = kind_of(problem).penalties(problem)
    unserved = tuple(
        Unserved(id=name, reason=reasons.get(name, reason), penalty=penalties.get(name)) for name in missing
    )
    return unclaimed(plan.model_copy(update={"unserved": unserved}))


def with_places(problem: Problem, plan: Plan) -> Plan:
    """With the coordinates by which a later run can find its work again."""
    points = kind_of(problem).landmarks(problem, plan)
    return plan.model_copy(
        update={"places": tuple(Place(id=name, x=x, y=y) for name, (x, y) in points.items())}
    )


def faults_of(problem: Problem, plan: Plan) -> list[Breach]:
    """A plan's breaches, but for the work that it lists as unserved."""
    return check_plan(problem, plan)._faults


def longest_part(work: Sequence[T], is_legal: Callable[[Sequence[T]], object]) -> list[T]:
    """All of a vehicle's work if that is legal, or else each item in turn that keeps it so."""
    if not work or is_legal(work):
        return list(work)
    part: list[T] = []
    for item in work:
        if is_legal([*part, item]):
            part.append(item)
    return part
