"""Least change for any problem that can lock its units: all but a few are locked, and its own solver plans the rest.

The solver knows nothing of the change cost, so a move frees few units at a time, and the search judges the result.
The first plan is made in the same way, with every unit locked that is still legal.
"""

import math
from collections.abc import Collection, Mapping
from functools import partial
from random import Random
from typing import Any

import numpy as np

from runcut.alns.picking import pick_ranked
from runcut.alns.revision import Move, Reference, Revision, Standing, some
from runcut.alns.search import Attempt
from runcut.instances.config.settings import Stopping
from runcut.instances.errors import InputError
from runcut.instances.plan import Plan
from runcut.problems.common.checking import check_plan
from runcut.problems.common.resume.locks import faults_without_drivers, locks_of, require_legal
from runcut.problems.common.resume.naming import units_of
from runcut.problems.common.resume.restoring import restored
from runcut.problems.common.work import accounted, faults_of, longest_part
from runcut.problems.kind import Problem, kind_of
from runcut.problems.records import RevisionRequest
from runcut.run.budget import Budget
from runcut.run.run import Run

_FIRST_SHARE = 0.4  # Of the time, for the first plan.
_MOVE_SHARE, _LEAST_MOVE_SECONDS = 0.02, 0.2  # Of the time that is left, and the least, for one move.
_FIRST_ITERATIONS, _MOVE_ITERATIONS = 20, 4  # Of the solver's own search. A few units need few.
_MOST_CHANGED, _MOST_OTHERS = 8, 6  # The units that one move frees. More would seldom pay for their changes.
_GREED = 4  # How strongly the nearest units are favoured.
_NO_ROOM = "no room was found for it"


class ByLocks(Revision[Plan]):
    """Its solutions are legal plans with their cost. It moves the last sort of unit that the problem can lock."""

    def __init__(self, problem: Problem, run: Run[Any], request: RevisionRequest) -> None:
        self._problem, self._search, self._locks = problem, run.search, request.locks
        self.price, self._places = request.price, kind_of(problem).places(problem)
        units = units_of(problem, request.start)[-1]
        self._noun = units.noun
        self._reference = Reference(len(units.contents), frozenset(units.contents.values()))
        self._locked = frozenset(units.contents[name] for name in request.locks.ids(units.noun))
        self.first = self._first(request.present, run)

    @property
    def moves(self) -> Mapping[str, Move[Plan]]:
        return {"solver": self._move}

    def standing(self, solution: Plan) -> Standing:
        changes = self._reference.changes(list(self._contents(solution).values()))
        return Standing(len(solution._missing), solution.cost or 0.0, changes)

    def write(self, solution: Plan) -> Plan:
        return solution

    def _contents(self, plan: Plan) -> Mapping[str, Any]:
        return units_of(self._problem, plan)[-1].contents

    def _first(self, plan: Plan, run: Run[Any]) -> Plan:
        problem, faults = self._problem, faults_of(self._problem, plan)
        run.warnings += kind_of(problem).warnings(problem)
        if not faults:
            return plan.model_copy(update={"cost": check_plan(problem, plan).cost})
        faulty, locked = {fault.where for fault in faults}, self._locks.ids(self._noun)
        sound = [n for n in self._contents(plan) if n not in locked and f"{self._noun} {n}" not in faulty]
        if self._noun in ("block", "route"):  # They may be legal alone, but too many for the fleet.
            sound = longest_part(sound, lambda names: self._fit(plan, {*locked, *names}))
        solved = partial(self._solved, plan, seed=run.seed, iterations=_FIRST_ITERATIONS)
        try:
            first = solved({*locked, *sound}, run.budget.part(_FIRST_SHARE))
            if not faults_of(problem, first):
                return first
        except InputError:
            pass  # A rule on the whole plan is broken, which the sound units alone do not show.
        first = solved(locked, run.budget.part(_FIRST_SHARE))
        require_legal(problem, first)
        return first

    def _fit(self, plan: Plan, names: Collection[str]) -> bool:
        vehicles = locks_of(plan, {self._noun: names}).vehicles(self._problem)
        return not faults_without_drivers(self._problem, vehicles)

    def _move(self, plan: Plan, around_changes: bool, attempt: Attempt) -> Plan | None:
        contents, random, budget = self._contents(plan), attempt.random, attempt.budget
        freed = self._freed(plan, around_changes, random)
        if not (freed or plan.unserved):
            attempt.pass_up()
            return None
        share = max(_MOVE_SHARE, _LEAST_MOVE_SECONDS / max(budget.remaining, _LEAST_MOVE_SECONDS))
        try:
            after = self._solved(
                plan, contents.keys() - freed, budget.part(share), random.getrandbits(32), _MOVE_ITERATIONS
            )
        except InputError:
            return None
        return after if self.rank(after) < self.rank(plan) and not faults_of(self._problem, after) else None

    def _freed(self, plan: Plan, around_changes: bool, random: Random) -> set[str]:
        """A unit or an unserved item of work, some changed units near it, and some others."""
        free = {name: own for name, own in self._contents(plan).items() if own not in self._locked}
        changed = [name for name, own in free.items() if own not in self._reference.keys]
        items = plan._items(self._noun)
        if around_changes and plan.unserved and (not changed or random.random() < 0.5):
            chosen, centre = set[str](), [random.choice(plan.unserved).id]
        elif free:
            seed = random.choice(changed if around_changes and changed else list(free))
            chosen, centre = {seed}, random.sample(list(items[seed]), min(1, len(items[seed])))
        else:
            return set()
        ranking = [name for name in random.sample(list(free), len(free)) if name not in chosen]
        ranking.sort(key=lambda name: self._distance(centre, items[name]))
        for is_changed, most in ((True, _MOST_CHANGED), (False, _MOST_OTHERS)):
            among = [name for name in ranking if (name in changed) == is_changed]
            chosen.update(pick_ranked(among, some(most, random, least=0), _GREED, random))
        return chosen

    def _distance(self, centre: Collection[str], items: Collection[str]) -> float:
        here, there = (
            [self._places[name] for name in own if name in self._places] for own in (centre, items)
        )
        return float(np.square(np.subtract(there, here[0])).sum(axis=1).min()) if here and there else math.inf

    def _solved(self, plan: Plan, kept: Collection[str], budget: Budget, seed: int, iterations: int) -> Plan:
        """The plan with all but the `kept` units planned anew. It may have faults."""
        problem, locks = self._problem, locks_of(plan, {self._noun: kept})
        most = self._search.stop.iterations
        stop = Stopping(iterations=iterations if most is None else min(iterations, most))
        run: Run[Any] = Run(self._search.model_copy(update={"stop": stop}), False, seed, 1, None, budget)
        run.wants_bound = False
        if locks:
            run.locked_cost, run.restore = 0.0, partial(restored, locks=locks)
        _, solve = kind_of(problem).resume(problem, run, plan, locks)
        rest = solve()
        whole = accounted(problem, run.restore(rest), _NO_ROOM)
        return whole.model_copy(update={"cost": check_plan(problem, whole).cost})
