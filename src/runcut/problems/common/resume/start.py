"""A start plan as a problem sees it."""

from collections.abc import Sequence
from typing import NamedTuple

from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.instances.verdict import Breach
from runcut.problems.bdsp.model import BdspProblem
from runcut.problems.blocks.check.fleet import with_types
from runcut.problems.blocks.check.socs import with_true_socs
from runcut.problems.common.resume.locks import Locks, read_locks
from runcut.problems.common.work import faults_of, unclaimed
from runcut.problems.kind import Problem
from runcut.problems.transit.model.problem import BusProblem

_ROUTING = ("school", "truck")


class Start(NamedTuple):
    """`faults` are the plan's breaches, but for the work that it lists as unserved."""

    plan: Plan
    faults: Sequence[Breach]
    locks: Locks

    @property
    def is_ready(self) -> bool:
        """Whether a solver can take it as it is."""
        return not (self.faults or self.locks)


def read_start(problem: Problem, given: Plan, name: str, lock: Sequence[str], strict: bool) -> Start:
    """Its own figures count for nothing: the prices, or even the problem, may have changed."""
    if given.problem != problem.name and (given.problem in _ROUTING or problem.name in _ROUTING):
        raise InputError(
            f"{name}: not a legal plan for this problem: it is for {given.problem!r}, not {problem.name!r}"
        )
    crews = {"duties": (), "cars": ()} if problem.name == "blocks" else {}
    plan = unclaimed(given).model_copy(update={"problem": problem.name, **crews})
    faults = faults_of(problem, plan)
    if faults and strict:
        more = f" (and {len(faults) - 1} more; `check` lists them)" if faults[1:] else ""
        raise InputError(f"{name}: not a legal plan for this problem: {faults[0]}{more}")
    if isinstance(problem, BusProblem) and any(fault.rule == "soc" for fault in faults):
        plan = with_true_socs(problem, plan)
        faults = faults_of(problem, plan)
    if isinstance(problem, BdspProblem):
        plan = plan.model_copy(update={"blocks": problem.blocks(plan.duties)})
    locks = read_locks(problem, plan, lock, faults)
    if isinstance(problem, BusProblem):
        plan = with_types(problem, plan)
        locks = read_locks(problem, plan, lock, faults)  # They are legal, so now they get their types.
    return Start(plan, faults, locks)
