"""The general kernel's LP of all the work at once, and the dives from it.

The LP is made for finding plans, so it proves nothing: its pricing is heuristic, nobody has a seat in another's car,
and on a large problem it has only the likeliest rides and car legs. Every car is counted. Its duties and duals are
the start of the proof's LP, and the search remembers them too.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from runcut.exact.generation import Aim
from runcut.problems.duties.construct.cars import unmatched
from runcut.problems.duties.construct.greedy_with_cars import greedy_with_cars
from runcut.problems.duties.construct.hubs import minor_reliefs
from runcut.problems.duties.construct.subproblem import Subproblem
from runcut.problems.duties.construct.workload import Workload
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.agreement.duty import Duty
from runcut.problems.duties.pricing.agreement.model import seed
from runcut.problems.duties.pricing.agreement.network import Network
from runcut.problems.duties.pricing.cover import Schedule
from runcut.problems.duties.pricing.leg import Leg
from runcut.problems.duties.solve import shares
from runcut.problems.duties.solve.general_proof import ROUGH_TAILING, Warm
from runcut.run.budget import Budget

# Inexact duals may wander for long, and a dive gains nothing by it. It was chosen by trial.
_MOST_ROUNDS = 50
# Each relief point brings car legs, and each leg a row. With more tasks than this and many contracts, the LP with all
# of them takes minutes, so it keeps to the main points.
_MOST_TASKS_WITH_EVERY_CAR = 300
_KEPT_PER_TASK = 3  # Of the LP's duties, for the proof and the search. The master holds four for each row.


class WholeLp:
    """It is solved once, and each dive goes another way from that solution. `workload` charges a fare.

    Attributes:
        dives: How many have been made.
        warm: What the LP has to offer a proof.
    """

    def __init__(self, workload: Workload, memory: Memory) -> None:
        self.dives = 0
        self.warm = Warm()
        self._workload, self._memory = workload, memory
        self._random = Random()
        self._lp: Subproblem | None = None

    def relax(self, known: Sequence[Duty], random_seed: int, threads: int, budget: Budget) -> bool:
        """Solves the LP, starting from the `known` duties, unless that is done. False if time runs out first."""
        if self._lp is None and not budget.expired:
            self._random.seed(random_seed)
            if (lp := self._solve(known, threads, budget)).solved is not None:
                self._lp = lp
                self.warm = Warm(lp.promising(_KEPT_PER_TASK * len(lp.tasks)), lp.duals, lp.quota_duals)
                self._memory.appraise(lp.tasks, lp.duals, overwrite=True)
                self._memory.keep(map(self._workload.remembered, self.warm.duties))
        return self._lp is not None

    def dive(self, budget: Budget, ceiling: float = math.inf) -> Schedule | None:
        """A schedule, which may have faults. Call it after `relax`.

        The first dive has greedy duties for what it leaves over. A later one is random, and gives up above `ceiling`.
        """
        workload, is_first = self._workload, not self.dives
        assert self._lp is not None
        most = math.inf if is_first else ceiling - workload.context.bus_cost(workload.buses)
        taken, seen = self._lp.dive(budget, most, None if is_first else self._random)
        self.dives += 1
        self._memory.keep(map(workload.remembered, seen))
        if most < math.inf and sum(len(duty.tasks) for duty in taken) < len(workload.blocks):
            return None
        return greedy_with_cars(workload, taken, budget)

    def _solve(self, known: Sequence[Duty], threads: int, budget: Budget) -> Subproblem:
        """Where pricing is slow, the duals first settle on the main relief points, which is quicker."""
        workload, tasks = self._workload, list(self._workload.blocks)
        is_slow = workload.has_many_contracts
        stays_coarse = is_slow and bool(workload.car_depots) and len(tasks) > _MOST_TASKS_WITH_EVERY_CAR
        legs = workload.plain_legs(tasks, counted=True)
        lp = Subproblem(
            workload, tasks, self._at_main_points(legs) if stays_coarse else legs, (), budget, True
        )
        lp.start_from((), [unmatched(workload.context, duty) for duty in known])
        tailing = workload.context.problem.exact.tailing_percent / 100
        aim = Aim(tailing=tailing * (ROUGH_TAILING if is_slow else 1), hardest=1, rounds=_MOST_ROUNDS)
        with lp.in_threads(threads):
            if is_slow:
                lp.coarsen(workload.hubs, on_arrival=True)
            seed(lp.master, budget)
            if is_slow and not stays_coarse:
                lp.relax(replace(aim, hardest=0), budget.part(shares.MAIN_RELIEFS))
                lp.refine()
            lp.relax(aim, budget)
        return lp

    def _at_main_points(self, legs: Sequence[Leg]) -> list[Leg]:
        """The rides, and the car legs that take a driver to a main relief point or away from one."""
        workload = self._workload
        network = Network(workload.agreement, workload.blocks, list(workload.blocks), ())
        minor = minor_reliefs(workload.agreement, network, workload.hubs, on_arrival=True).barred

        def serves(leg: Leg) -> bool:
            place = leg.origin if leg.outward else leg.destination
            return place != leg.depot and network.rows[leg.task] + leg.outward not in minor

        return [leg for leg in legs if leg.kind == "ride" or serves(leg)]
