"""The repairs of the search: new routes for removed customers by insertion, by MIP over known routes, or by pricing.

Each returns a legal plan, or None if it has none to offer. docs/truck-search.md describes them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from random import Random

from runcut.alns.pool import RoutePool
from runcut.alns.routes import Removed
from runcut.alns.routing import Routing
from runcut.alns.search import Attempt
from runcut.exact.dive import dive, settle
from runcut.exact.generation import Aim
from runcut.exact.master import Master
from runcut.exact.mip import best_of
from runcut.exact.model import Column, total_cost
from runcut.problems.truck.construct.router import Router, Task
from runcut.problems.truck.model.problem import TruckProblem
from runcut.problems.truck.operators.claims import Claims
from runcut.problems.truck.operators.fleet_part import FleetPart, KindPart
from runcut.problems.truck.operators.part import Part, PooledRoutes, RoutesPart
from runcut.run.budget import Budget
from runcut.run.incumbent import slack

_EXACT_SHARE = 0.1  # Of the time that is left, for one exact repair.
_STEPS_SHARE, _LEAST_SECONDS = (
    0.04,
    0.05,
)  # The same for one repair by insertion, and the least time that it gets.
_NEW_COLUMNS = 200  # From the pool, in a round of an exact repair's LP.
# An exact repair draws on at least so many of the pool's routes for a customer, and at most `_SPREAD` times that.
_LEAST_ROUTES_PER_CUSTOMER, _SPREAD = 5, 16
_SECONDS_PER_ROUTE = 1e-6  # An estimate of the work of reading the pool.
_SLOW_MIP = 4  # HiGHS's work is counted too low on set partitioning, where its heuristics take most time.


class Repairs:
    """The exact repairs give only plans that beat the best: a mere way back to it would undo the annealing.

    Where routes are too long for them they insert instead, or they would use up the iterations in no time.
    """

    def __init__(self, problem: TruckProblem, router: Router, pool: RoutePool, claims: Claims) -> None:
        self._claims = claims
        self._router, self._pool, self._network = router, pool, router.network
        self._settings = problem.search.repair
        self._exact = problem.exact.model_copy(update={"master": "partitioning", "stabilisation": "none"})
        self._best: Routing | None = None

    def greedy(self, removed: Removed, attempt: Attempt) -> Routing:
        """Gives each customer in turn the cheapest place, descends, and anneals small steps around that."""
        return self._insert(removed, attempt, by_regret=False)

    def regret(self, removed: Removed, attempt: Attempt) -> Routing:
        """The same, but first the customer who would lose most by missing the best route."""
        return self._insert(removed, attempt, by_regret=True)

    def mip(self, removed: Removed, attempt: Attempt) -> Routing | None:
        """Set partitioning over those routes of the pool that its LP finds promising."""
        best = self._in_the_best(removed)
        most = self._settings.mip_customers
        part = (
            FleetPart(self._router, best, most)
            if self._network.fleet
            else RoutesPart(self._network, best, most)
        )
        if len(part.freed) < 2:
            return self.greedy(removed, attempt)
        limits, budget = self._exact.dive, attempt.budget.part(_EXACT_SHARE)
        master, start, known = self._master(part, attempt.random, budget)
        to_beat, chosen = self._to_beat(best, start, attempt), None
        while solved := master.solve(budget):
            duals = master.duals(solved.prices)
            if not master.add(part.columns(known.cheapest(duals, -slack(solved.value), _NEW_COLUMNS))):
                if columns := part.columns(known.cheapest(duals, to_beat - solved.value, limits.mip_columns)):
                    chosen = best_of(
                        master.model, [*columns, *part.declines()], limits.mip_nodes, budget, start
                    )
                break
        attempt.budget.spend(_SLOW_MIP * budget.work)
        return self._if_best(part, chosen, attempt)

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Routing | None:
        """Prices new routes for the customers of a few routes, and dives."""
        best = self._in_the_best(removed)
        most = self._settings.priced_customers
        part = (
            KindPart(self._network, best, most)
            if self._network.fleet
            else RoutesPart(self._network, best, most)
        )
        if not part.freed:
            return self.greedy(removed, attempt)
        budget = attempt.budget.part(_EXACT_SHARE)
        master, start, _ = self._master(part, attempt.random, budget)
        solved = settle(
            master, Aim(rounds=self._settings.rounds, hardest=master.model.pricer.efforts - 2), budget
        )
        dived = solved and dive(master, solved, budget, self._to_beat(best, start, attempt))
        attempt.budget.spend(budget.work)
        return self._if_best(part, dived.taken if dived and dived.complete else None, attempt)

    def _insert(self, removed: Removed, attempt: Attempt, by_regret: bool) -> Routing:
        before = removed.routing
        promising = attempt.record + before.length * self._settings.pool_percent / 100
        task = Task(
            removed=removed.stops,
            by_regret=by_regret,
            steps=self._settings.steps,
            temperature=attempt.temperature,
            record=attempt.record - slack(attempt.record),
            pool_below=promising if attempt.has_cooled else -math.inf,
        )
        # Slow steps must not stay at one temperature for much of the run.
        budget = attempt.budget.part(
            max(_STEPS_SHARE, _LEAST_SECONDS / max(attempt.budget.remaining, _LEAST_SECONDS))
        )
        if before.waiting:
            routing, seen = self._router.rebuild(before.routes, task, attempt.random, budget)
        else:
            with self._claims.around(removed.stops[0], before.routes) as (mine, kept):
                routing, seen = self._router.rebuild(mine, replace(task, kept=kept), attempt.random, budget)
        attempt.budget.spend(budget.work)
        self._pool.add_each(seen)
        if routing.cost < promising:
            self._keep(routing)
        return routing

    def _keep(self, routing: Routing) -> None:
        self._pool.add(routing)
        if self._best is None or routing.cost < self._best.cost:
            self._best = routing

    def _in_the_best(self, removed: Removed) -> Removed:
        """The same removal in the best plan so far: a new part could seldom make up for the rest of a worse one."""
        best = self._best
        return replace(removed, routing=best) if best and best.cost < removed.routing.cost else removed

    def _master(
        self, part: Part, random: Random, budget: Budget
    ) -> tuple[Master, list[Column], PooledRoutes]:
        """It starts with the part's own routes, and the most promising in the pool."""
        pooled = self._pool.routes()
        # Too many routes draw the LP far from any plan, and too few hold no better one; so their number varies.
        most = int(part.customers * _LEAST_ROUTES_PER_CUSTOMER * _SPREAD ** random.random())
        start, known = part.start(), part.known(chain(part.freed, pooled), len(part.freed) + most)
        master = Master(part.model(self._exact), self._exact, budget, partition=True)
        master.add([*start, *part.declines(), *part.columns(known.first(_NEW_COLUMNS))])
        budget.spend(_SECONDS_PER_ROUTE * len(pooled))
        return master, start, known

    def _to_beat(self, removed: Removed, start: Sequence[Column], attempt: Attempt) -> float:
        """What the part must cost less than, for a new best plan."""
        return attempt.record - slack(attempt.record) - removed.routing.cost + total_cost(start)

    def _if_best(self, part: Part, chosen: Sequence[Column] | None, attempt: Attempt) -> Routing | None:
        if chosen is None:
            return None
        routing = self._router.checked(part.routes(chosen))
        self._keep(routing)
        return routing if routing.cost < attempt.record - slack(attempt.record) else None
