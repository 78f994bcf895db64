"""The general kernel's LP for some of the tasks, beside the duties that are kept, and a dive from it.

It serves the repairs of the search and the LP of all the work. Its pricing is heuristic and its legs are a choice, so
it gives no bound.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from random import Random

import numpy as np

from runcut.exact.dive import dive
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, Solved
from runcut.exact.model import Flags, Floats
from runcut.problems.duties.construct.cars import NOBODY, course, with_legs
from runcut.problems.duties.construct.hubs import Coarse, evened, minor_reliefs
from runcut.problems.duties.construct.workload import Workload
from runcut.problems.duties.pricing.agreement.duty import Duty, duty_of
from runcut.problems.duties.pricing.agreement.model import Crewing, whole_master
from runcut.problems.duties.pricing.leg import UNSCHEDULED, Leg
from runcut.problems.duties.pricing.reliefs import Reliefs
from runcut.run.budget import Budget

# With more tasks and many contracts, a repair has time only for the quickest pricing. It was chosen by trial.
_MOST_TASKS_IN_A_BEAM = 40


class Subproblem:
    """`tasks` are in the order of the workload's blocks, and the new duties may use `legs`.

    The `kept` duties' cars, seats and numbers count too. The LP of the `whole` work has proximal duals, which are
    slower to start and converge further.
    """

    def __init__(
        self,
        workload: Workload,
        tasks: Sequence[int],
        legs: Iterable[Leg],
        kept: Sequence[Duty],
        budget: Budget,
        whole: bool = False,
    ) -> None:
        self.workload, self.tasks, self.kept = workload, tasks, kept
        offered = list(dict.fromkeys(legs))
        self._crewing = Crewing(workload.agreement, workload.blocks, tasks, offered, kept, workload.fare)
        self._pricer = Coarse(self._crewing.pricer, Reliefs())
        quick = workload.has_many_contracts and len(tasks) > _MOST_TASKS_IN_A_BEAM and not whole
        model = replace(self._crewing.model, pricer=self._pricer, dive_effort=0 if quick else None)
        self.master = (whole_master if whole else Master)(model, workload.context.problem.exact, budget)
        self.solved: Solved | None = None
        self._offers = {
            Leg("seat", *course(leg), NOBODY) if leg.kind == "seat" else leg._replace(depot=UNSCHEDULED): leg
            for leg in reversed(offered)
        }

    @property
    def guess(self) -> Floats:
        """A guess at the tasks' duals, from their lengths."""
        guess = self._crewing.model.guess
        assert guess is not None
        return guess[: len(self.tasks)]

    @property
    def duals(self) -> Floats:
        """The tasks' duals. One that has no duty yet is worth no more than a whole duty."""
        assert self.solved is not None
        duals = self.master.row_duals(self.solved.prices)[: len(self.tasks)]
        return np.minimum(
            evened(self._crewing.network, self._pricer.reliefs, duals), self.workload.agreement.most_cost
        )

    @property
    def quota_duals(self) -> list[float]:
        """The quotas' duals, in the workload's order."""
        assert self.solved is not None
        duals = self.master.row_duals(self.solved.prices)
        return [float(duals[row]) for row in self._crewing.limits.quotas]

    def in_threads(self, count: int) -> AbstractContextManager[None]:
        """Within the `with` block, up to `count` contracts are priced at once."""
        return self._crewing.pricer.in_threads(count)

    def start_from(self, duties: Iterable[Duty], unmatched: Iterable[Duty] = ()) -> None:
        """Gives the LP those duties that keep to its tasks and legs. The `unmatched` get any cars on offer."""
        placed = (with_legs(duty, lambda leg: self._offers.get(leg, leg)) for duty in unmatched)
        self.master.add(self._crewing.columns([*duties, *placed]))

    def coarsen(self, places: Flags, on_arrival: bool, spared: Iterable[Duty] = ()) -> None:
        """From now on, prices no duty with a minor relief that none of the `spared` duties has."""
        network = self._crewing.network
        rows = [{network.rows[task] for task in duty.tasks} for duty in spared]
        firsts = [row for own in rows for row in own if row - 1 not in own]
        self._pricer.reliefs = minor_reliefs(self.workload.agreement, network, places, on_arrival, firsts)
        self.master.resume()

    def refine(self) -> None:
        """Undoes `coarsen`, and shares the duals out among the tasks between two main relief points."""
        duals = self.master.row_duals(self.master.prices())
        self.master.start_from(evened(self._crewing.network, self._pricer.reliefs, duals))
        self._pricer.reliefs = Reliefs()
        self.master.resume()

    def relax(self, aim: Aim, budget: Budget) -> Solved | None:
        """Generates columns. If time runs out first, it gives the last solution there was."""
        hardest = self.master.model.dive_effort if aim.hardest is None else aim.hardest
        relaxed = generate(self.master, replace(aim, hardest=hardest), budget)
        self.solved = relaxed.solved or self.solved
        return self.solved

    def promising(self, most: int) -> list[Duty]:
        """The duties in use, and then those of least reduced cost."""
        return list(map(duty_of, self.master.promising(most)))

    def dive(
        self, budget: Budget, ceiling: float = math.inf, random: Random | None = None
    ) -> tuple[list[Duty], list[Duty]]:
        """The duties that a dive takes, and those that it passes, the latest first."""
        assert self.solved is not None
        if not self.solved.error and np.all(np.abs(self.solved.values - 1) < 1e-6):
            return list(map(duty_of, self.solved.columns)), []
        self._crewing.random = random
        dived = dive(self.master, self.solved, budget, ceiling, random=random)
        return list(map(duty_of, dived.taken)), list(map(duty_of, dived.seen[::-1]))
