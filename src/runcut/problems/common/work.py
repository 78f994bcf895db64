"""The trips, students or customers of any problem, and which of them a plan serves."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from runcut.instances.plan import Plan, SchoolRoute, TruckRoute, Unserved
from runcut.instances.verdict import Breach
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.common.checking import check_plan
from runcut.problems.kind import Problem
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.truck.model.problem import TruckProblem

T = TypeVar("T")

_CLAIMS = ("cost", "lower_bound", "gap", "bound_method", "bound_scope", "peak_buses", "sequential")


def work_of(problem: Problem) -> list[str]:
    if isinstance(problem, SchoolProblem):
        return [student.id for student in problem.students]
    if isinstance(problem, TruckProblem):
        return [customer.id for customer in problem.customers]
    if isinstance(problem, NetworkProblem):
        return list(problem.ids[problem.first_trip :])
    if isinstance(problem, BdspProblem):
        return list(problem.legs)
    return [trip.id for trip in problem.timetable.trips]


def served_by(plan: Plan) -> set[str]:
    return {
        *(trip for block in plan.blocks for trip in block.trips),
        *(name for route in plan._routes(TruckRoute) for name in route.customers),
        *(name for route in plan._routes(SchoolRoute) for call in route.stops for name in call.students),
    }


def unclaimed(plan: Plan) -> Plan:
    """With no cost or bound, and the status that its list of unserved work gives it."""
    status = "incomplete" if plan.unserved else "feasible"
    return plan.model_copy(update={"status": status, "proven_incomplete": False, **dict.fromkeys(_CLAIMS)})


def accounted(problem: Problem, plan: Plan, reason: str) -> Plan:
    """With no claims, and just the work that it leaves out listed as unserved; for `reason` if it gives none."""
    served, reasons = served_by(plan), {entry.id: entry.reason for entry in plan.unserved}
    missing = (name for name in work_of(problem) if name not in served)
    unserved = tuple(Unserved(id=name, reason=reasons.get(name, reason)) for name in missing)
    return unclaimed(plan.model_copy(update={"unserved": unserved}))


def faults_of(problem: Problem, plan: Plan) -> list[Breach]:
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
