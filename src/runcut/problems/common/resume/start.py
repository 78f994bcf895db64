"""Checks a start plan against today's problem, and finds its faults and its locked parts."""

from collections.abc import Sequence
from typing import NamedTuple

from runcut.instances.checking.verdict import Breach
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.common.resume.locks import Locks, read_locks
from runcut.problems.common.work import faults_of, unclaimed
from runcut.problems.kind import Problem, kind_of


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
    """Checks the plan `given`, which errors call `name`. If `strict`, one that needs repair is an error.

    Its own figures count for nothing: the prices, or even the problem, may have changed.
    """
    kind = kind_of(problem)
    if given.problem not in (problem.name, *kind.related):
        raise InputError(
            f"{name}: not a legal plan for this problem: it is for {given.problem!r}, not {problem.name!r}"
        )
    crews = {} if "duty" in kind.lockable else {"duties": (), "cars": ()}
    plan = unclaimed(given).model_copy(update={"problem": problem.name, **crews})
    plan = plan if strict else kind.carried_over(problem, plan)
    faults = faults_of(problem, plan)
    if faults and not strict:
        plan = kind.retimed(problem, plan)
        faults = faults_of(problem, plan)
    if faults and strict:
        more = f" (and {len(faults) - 1} more; `check` lists them)" if faults[1:] else ""
        raise InputError(f"{name}: not a legal plan for this problem: {faults[0]}{more}")
    if any(fault.rule in kind.recomputed_rules for fault in faults):
        plan = kind.recomputed(problem, plan)
        faults = faults_of(problem, plan)
    # Locks must be legal as they were given, before anything is filled in.
    read_locks(problem, plan, lock, faults)
    plan = kind.completed(problem, plan)
    return Start(plan, faults, read_locks(problem, plan, lock, faults))
