"""One problem solved with several seeds, for the best plan of them."""

import math
from collections.abc import Sequence
from pathlib import Path

from runcut import api
from runcut.instances.plan import Plan
from runcut.instances.problems import Problem
from runcut.report.cells import aligned, figure
from runcut.studies.jobs import Job
from runcut.studies.record import Run
from runcut.studies.study import Means, deadline_of, no_plan, open_study


def solve_seeds(
    problem: Problem,
    seeds: range,
    time_limit: float | None,
    iterations: int | None,
    start: Plan | Path | None,
    means: Means,
    started: float,
    lock: Sequence[str] = (),
) -> tuple[Plan, list[Run]]:
    """The best plan, and every run. Each has one thread; the time limit is for them all, and counts from `started`."""
    api._require_limits(time_limit=time_limit, iterations=iterations)
    first = read.plan if (read := api._start(problem, start, lock)) else None
    names = {f"seed{seed}": seed for seed in seeds}

    def make(name: str) -> tuple[Job, Problem]:
        return Job(name=name, seed=names[name], iterations=iterations, start=first, lock=lock), problem

    with open_study("solve", [problem, seeds, time_limit, iterations, first, *lock], means, started) as study:
        interrupted, record = False, study.record
        try:
            study.finish([list(names)], make, deadline_of(time_limit, started), one_will_do=True)
        except KeyboardInterrupt:
            interrupted = True
        runs = [record.runs[name] for name in names if name in record.runs]
        plans = [*(record.plan(name) for name in names if record.has_plan(name)), *study.cut_short.values()]
        if not plans:
            raise KeyboardInterrupt if interrupted else no_plan(runs)
        best = _best(plans).model_copy(update={"seconds": round(study.elapsed, 3)})
    if interrupted:
        raise api.Interrupted(best)
    return best, runs


def seeds_table(runs: Sequence[Run]) -> str:
    rows = [
        (str(run.seed), run.status, figure(run.cost), figure(run.lower_bound), f"{run.seconds:.1f}")
        for run in runs
    ]
    return "\n".join(aligned([("seed", "status", "cost", "bound", "seconds"), *rows], left=2))


def _best(plans: list[Plan]) -> Plan:
    best = min(plans, key=lambda plan: (len(plan.unserved), math.inf if plan.cost is None else plan.cost))
    for plan in plans:
        best = with_bound_of(plan, best)
    return best


def with_bound_of(other: Plan, plan: Plan) -> Plan:
    """The plan with the bound of another for the same problem, if that is higher and holds for it."""
    bound, cost = other.lower_bound, plan.cost
    if bound is None or cost is None or plan.unserved or not (plan.lower_bound or -1) < bound <= cost + 1e-6:
        return plan
    if plan.problem == "duties" and plan.blocks != other.blocks:  # It holds only for its own blocks.
        return plan
    figures = {"lower_bound": bound, "gap": (cost - bound) / cost if cost > bound else 0.0}
    proven = {"status": "optimal", "lower_bound": cost, "gap": 0.0} if other.status == "optimal" else {}
    return plan.model_copy(
        update={**figures, "bound_method": other.bound_method, **(proven if cost <= bound + 1e-6 else {})}
    )
