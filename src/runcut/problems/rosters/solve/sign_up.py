"""The steps of a run for a week or a period: the days, and then the lines for the usual week's duties."""

from collections.abc import Collection, Sequence

from runcut.instances.notes import listed
from runcut.instances.plan import Plan
from runcut.problems.rosters.check.sign_up import week_of
from runcut.problems.rosters.construct.calendar import Calendar
from runcut.problems.rosters.model.plan import Roster, as_rosters
from runcut.problems.rosters.model.sign_up import SignUpProblem
from runcut.problems.rosters.pricing.week import Lineup
from runcut.problems.rosters.solve.days import PlannedDays, planned_days
from runcut.problems.rosters.solve.solve import solve_from
from runcut.run.run import Run


def solve_sign_up(problem: SignUpProblem, run: Run[Lineup]) -> Plan:
    """The days of `run.start` stay as they are, as its lines rest on them."""
    start = as_rosters(run.start or Plan(problem=problem.name))
    return solve_lines(problem, run, planned_days(problem, run, start.days), start.rosters)


def solve_lines(
    problem: SignUpProblem,
    run: Run[Lineup],
    days: PlannedDays,
    start: Sequence[Roster],
    locked: Collection[str] = (),
) -> Plan:
    """Puts the duties of these `days` on lines. What is proven holds only for those duties."""
    run.warnings += problem.warnings
    run.bound_scope = "duties"
    plan = solve_from(week_of(problem, days.entries), run, start, locked, days.around)
    if problem.rosters.open_duty_premium is not None:
        return plan
    short = sorted(
        {
            str(work.date)
            for work in Calendar(problem, as_rosters(plan)).work
            if not (work.driver or work.is_usual)
        }
    )
    if short:
        warning = f"runs outside the usual week fit no driver on {listed(short, 5)}; calendar.csv has them"
        return plan.model_copy(update={"warnings": (*plan.warnings, warning)})
    return plan
