"""The moves of the search for least change. They are the ordinary repairs, on a week in which new lines cost more."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from runcut.alns.picking import pick_ranked
from runcut.alns.revision import Move, Reference, Revision, Standing, some
from runcut.alns.search import Attempt
from runcut.exact.dive import dive, settle
from runcut.exact.generation import Aim
from runcut.exact.master import Master
from runcut.instances.plan import Plan
from runcut.problems.records import RevisionRequest
from runcut.problems.rosters.check.sign_up import week_of
from runcut.problems.rosters.construct.legal import made_legal
from runcut.problems.rosters.model.plan import RostersPlan, as_rosters
from runcut.problems.rosters.model.problem import RostersProblem
from runcut.problems.rosters.model.sign_up import SignUpProblem
from runcut.problems.rosters.operators import DutyPrices, Removed, roster_operators
from runcut.problems.rosters.pricing.model import line_model
from runcut.problems.rosters.pricing.week import Lineup, Week
from runcut.problems.rosters.solve.days import planned_days
from runcut.problems.rosters.solve.solve import first_plan
from runcut.problems.rosters.solve.writing import legal_parts, written
from runcut.run.budget import Budget
from runcut.run.run import Run

_DIVE_SHARE = 0.5  # Of the time that is left.
_MOST_CHANGED = 12  # The changed lines that join a removal. More would make its LP slow.


class RosterRevision(Revision[Lineup]):
    """`finish` adds to each plan what it holds beside its lines."""

    def __init__(
        self,
        problem: RostersProblem,
        run: Run[Any],
        request: RevisionRequest,
        finish: Callable[[RostersPlan], RostersPlan] = lambda plan: plan,
    ) -> None:
        self.price, self._finish = request.price, finish
        self._start, present = as_rosters(request.start).rosters, as_rosters(request.present).rosters
        self._week = week = Week(problem, self._start, request.price)
        self._reference = Reference(len(self._start), frozenset(week.familiar))
        locked = request.locks.ids("roster")
        week.locked = frozenset(legal_parts(week, (line for line in present if line.id in locked)))
        self._prices = DutyPrices(week)
        self._operators = roster_operators(week, self._prices, scale=0.0)
        run.warnings += problem.warnings
        first = first_plan(week, present, locked, run)
        options = [first]
        if self.standing(first).changes or first.is_partial:
            options += filter(None, [self._dived(first, run.budget.part(_DIVE_SHARE))])
        self.first = min(options, key=self.rank)

    @property
    def moves(self) -> Mapping[str, Move[Lineup]]:
        return {name: partial(self._move, name) for name in self._operators.repair if len(self._week)}

    def standing(self, solution: Lineup) -> Standing:
        week, lines = self._week, solution.lines
        left = week.left_out(lines)
        cost = sum(line.cost - self.price * (line not in self._reference.keys) for line in lines)
        cost += 0 if week.must_serve else float(week.open_costs[left].sum())
        return Standing(len(left) * week.must_serve, cost, self._reference.changes(lines))

    def write(self, solution: Lineup) -> Plan:
        return self._finish(written(self._week, self._start, (), solution))

    def _dived(self, first: Lineup, budget: Budget) -> Lineup | None:
        """A dive on the whole week. With the change cost its LP keeps most lines whole, and shows which should give."""
        week, settings = self._week, self._week.problem.exact
        master = Master(line_model(week), settings, budget, sorted(week.locked), partition=True)
        master.add([*first.lines, *week.familiar, *week.open_columns])
        if (solved := settle(master, Aim(tailing=settings.tailing_percent / 1000), budget.part(0.5))) is None:
            return None
        self._prices.values = np.where(master.open, master.row_duals(solved.prices), self._prices.values)
        return made_legal(week, dive(master, solved, budget, paced=True).taken)

    def _move(self, repair: str, plan: Lineup, around_changes: bool, attempt: Attempt) -> Lineup | None:
        attempt, random = replace(attempt, ceiling=plan.cost), attempt.random
        lines = self._operators.destroy["related_lines"](plan, attempt).lines
        if around_changes:
            changed = [line for line in plan.lines if line not in self._reference.keys]
            lines = list(
                dict.fromkeys([*pick_ranked(changed, some(_MOST_CHANGED, random), 1, random), *lines])
            )
        after = self._operators.repair[repair](Removed(plan, lines), attempt)
        return after if after and self.rank(after) < self.rank(plan) else None


def sign_up_revision(problem: SignUpProblem, run: Run[Any], request: RevisionRequest) -> RosterRevision:
    """The days are revised first, at the same change cost, and then stay as they are."""
    days = planned_days(problem, run, as_rosters(request.present).days, request.price)
    run.warnings += problem.warnings
    return RosterRevision(week_of(problem, days.entries), run, request, days.around)
