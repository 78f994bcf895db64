"""A start plan that breaks rules or has locks: each line keeps what it legally can, and the search does the rest."""

from functools import partial
from typing import Any

from runcut.instances.plan import Plan
from runcut.problems.records import Locks, Resumed
from runcut.problems.rosters.check.sign_up import week_of
from runcut.problems.rosters.model.plan import as_rosters
from runcut.problems.rosters.model.problem import RostersProblem
from runcut.problems.rosters.model.sign_up import SignUpProblem
from runcut.problems.rosters.pricing.week import Week
from runcut.problems.rosters.solve.days import planned_days
from runcut.problems.rosters.solve.sign_up import solve_lines
from runcut.problems.rosters.solve.solve import first_plan, solve_from
from runcut.problems.rosters.solve.writing import written
from runcut.run.run import Run


def resumed(problem: RostersProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
    """Locked lines stay in the search's plans, as they count in the shares and stand in the cycles."""
    lines, locked = as_rosters(start).rosters, locks.others.get("roster", ())
    run.restore = lambda plan: plan
    week = Week(problem)
    mended = written(week, lines, (), first_plan(week, lines, locked, run))
    return mended, partial(solve_from, problem, run, lines, locked)


def resumed_sign_up(problem: SignUpProblem, run: Run[Any], start: Plan, locks: Locks) -> Resumed:
    """The days that are missing or break a rule are derived from the start's, and then the lines are repaired."""
    before, locked = as_rosters(start), locks.others.get("roster", ())
    run.restore = lambda plan: plan
    days = planned_days(problem, run, before.days)
    week = Week(week_of(problem, days.entries))
    mended = written(week, before.rosters, (), first_plan(week, before.rosters, locked, run))
    return days.around(mended), partial(solve_lines, problem, run, days, before.rosters, locked)
