"""One problem solved with several seeds, for the best plan of them."""

import math
from collections.abc import Sequence
from pathlib import Path

from runcut import api
from runcut.instances.plan import Plan
from runcut.problems.common.resume.least_change import charged_rank
from runcut.problems.kind import Problem
from runcut.report.cells import aligned, figure
from runcut.report.words import scope_of, short_status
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
    change_cost: float = 0.0,
) -> tuple[Plan, list[Run]]:
    """Solves a problem once for each seed, with one thread each. Returns the best plan, and every run.

    Args:
        problem: The problem to solve.
        seeds: The seeds of the runs.
        time_limit: In seconds, for all the runs together.
        iterations: The most iterations for each run.
        start: A plan, or its path, for every run to start from.
        means: Where the runs are made and recorded. The caller holds the lock on `means.out`.
        started: The time of `time.monotonic` from which the limit counts.
        lock: The parts of `start` that must not change, as `--lock` names them.
    """
    api._require_limits(time_limit=time_limit, iterations=iterations, change_cost=change_cost)
    first = read.plan if (read := api._start(problem, start, lock, change_cost=change_cost)) else None
    names = {f"seed{seed}": seed for seed in seeds}

    def make(name: str) -> tuple[Job, Problem]:
        seed = names[name]
        job = Job(
            name=name, seed=seed, iterations=iterations, start=first, lock=lock, change_cost=change_cost
        )
        return job, problem

    terms = [problem, seeds, time_limit, iterations, first, *lock, *([change_cost] if change_cost else [])]
    with open_study("solve", terms, means, started) as study:
        interrupted, record = False, study.record
        study.recheck(dict.fromkeys(names, problem))
        try:
            study.finish([list(names)], make, deadline_of(time_limit, started), one_will_do=True)
        except KeyboardInterrupt:
            interrupted = True
        runs = [record.runs[name] for name in names if name in record.runs]
        plans = [*(record.plan(name) for name in names if record.has_plan(name)), *study.cut_short.values()]
        if not plans:
            raise KeyboardInterrupt if interrupted else no_plan(runs)
        if first and change_cost:
            plans = [min(plans, key=lambda plan: charged_rank(problem, plan, first, change_cost))]
        best = best_of_seeds(plans, study.elapsed)
    if interrupted:
        raise api.Interrupted(best)
    return best, runs


def seeds_table(runs: Sequence[Run], problem: Problem) -> str:
    """The runs as text, with a line for each seed."""
    rows = [("seed", "status", "cost", "bound", "seconds")]
    for run in runs:
        figures = figure(run.cost), figure(run.lower_bound), f"{run.seconds:.1f}"
        rows.append((str(run.seed), _status(run, problem), *figures))
    return "\n".join(aligned(rows, left=2))


def _status(run: Run, problem: Problem) -> str:
    """With what the run's proof covers."""
    if run.fault:
        return run.status
    claims = run.model_dump(include={"status", "lower_bound", "bound_scope", "proven_incomplete"})
    return short_status(Plan(problem=problem.name, **claims))


def best_of_seeds(plans: list[Plan], seconds: float) -> Plan:
    """The best plan, with the strongest proof that holds for it, and the history of its own run."""
    found = min(plans, key=lambda plan: (len(plan._missing), math.inf if plan.cost is None else plan.cost))
    best = found.model_copy(update={"seconds": round(seconds, 3)})
    for plan in plans:
        best = with_bound_of(plan, best)
    if found._history and best.lower_bound != found.lower_bound:
        best._history = (*found._history, found._history[-1]._replace(lower_bound=best.lower_bound))
    return best


def with_bound_of(other: Plan, plan: Plan) -> Plan:
    """The plan with what was proven for another of the same problem, if that is stronger and holds for it.

    A proof for the other's blocks alone passes only to a plan with the same blocks, and never takes the place of
    a bound on the whole problem.
    """
    scope = scope_of(other)
    if (least := getattr(other, "least_buses", None)) and least > (getattr(plan, "least_buses", None) or 0):
        plan = plan.model_copy(update={"least_buses": least})
    if scope == "duties":  # Each run plans its own.
        return plan
    if scope == "blocks":
        has_wider_proof = scope_of(plan) == "problem" and (
            plan.lower_bound is not None or plan.proven_incomplete
        )
        if has_wider_proof or plan.blocks != other.blocks:
            return plan
    if plan.status == "incomplete" and other.proven_incomplete:
        return plan.model_copy(update={"proven_incomplete": True, "bound_scope": scope})
    bound, cost = other.lower_bound, plan.cost
    if bound is None or cost is None or plan._missing or not (plan.lower_bound or -1) < bound <= cost + 1e-6:
        return plan
    figures = {"lower_bound": bound, "gap": (cost - bound) / cost if cost > bound else 0.0}
    proven = {"status": "optimal", "lower_bound": cost, "gap": 0.0} if other.status == "optimal" else {}
    source = {"bound_method": other.bound_method, "bound_scope": scope}
    return plan.model_copy(update={**figures, **source, **(proven if cost <= bound + 1e-6 else {})})
