"""The bounds of a district's run: on its buses, and with them on its cost.

They hold for plans that serve every student who can be served. The search's cost of any other plan holds a penalty
that is greater than the cost of some such plan, if there is one.
"""

import math
from typing import Any

from runcut.problems.school.construct.router import Router
from runcut.problems.school.construct.scheduler import Scheduled
from runcut.problems.school.model.problem import SchoolProblem
from runcut.problems.school.pricing.buses.bound import bound_buses
from runcut.problems.school.pricing.buses.distance import (
    least_fixed_cost,
    relaxed_network,
    runs_alone,
    spanning_bound,
)
from runcut.problems.school.solve.proof import bound_share, prove, radial_lower_bound
from runcut.run.budget import Budget
from runcut.run.run import Run

_WORK_PER_ITERATION = 0.1  # Where only an iteration limit ends the run. It is about what one iteration takes.


class DistrictBounds:
    """Gives the incumbent of the `run` its bounds.

    Attributes:
        buses: The number that has been proven necessary so far; 0 until there is one.
        has_trees: Whether `bound_cost` applies.
    """

    def __init__(self, problem: SchoolProblem, run: Run[Scheduled]) -> None:
        self._problem, self._district, self._run = problem, problem._district, run
        self.buses, self.has_trees = 0, runs_alone(self._district)
        self._distance = 0.0

    def bound_buses(self, budget: Budget) -> None:
        """Raises `buses`, and adds to their fixed cost a bound on the distance that takes no LP."""
        district = self._district
        budget.limit_work(_WORK_PER_ITERATION * self._run.most_nodes)
        bound_buses(district, self._problem.exact, self._known_buses, self._take_buses, budget)
        for service in () if self.has_trees else district.services:
            if self._run.budget.expired:
                break
            network = relaxed_network(district, service, 0)
            self._distance += max(
                radial_lower_bound(network), spanning_bound(district, service, network, budget)
            )
        if self.has_trees:
            self._prove(radial_lower_bound(relaxed_network(district, district.services[0], self.buses)))
        self._take_buses(self.buses)

    def bound_cost(self, budget: Budget) -> None:
        """For one school whose buses each run one route: the trees, on the problem without its clock."""
        run = self._run
        network = relaxed_network(self._district, self._district.services[0], self.buses)
        if self._known_buses() < math.inf and (share := bound_share(network, run)):
            router = Router(network, self._problem.search.repair)
            relaxed: Run[Any] = run.aside(run.incumbent.relaxation(), run.budget, run.workers)
            prove(network, self._problem.exact, relaxed, router.routing, (), budget.part(share))

    def _known_buses(self) -> float:
        best = self._run.incumbent.solution
        return math.inf if best is None or best.is_partial else best.schedule.buses

    def _take_buses(self, buses: int) -> None:
        self.buses = max(self.buses, buses)
        self._prove(least_fixed_cost(self._district, self.buses) + self._distance)

    def _prove(self, cost: float) -> None:
        # The sums here and in the search round differently.
        self._run.incumbent.prove(cost * (1 - 1e-12))
