"""The basic kernel: duties under four limits, with walks and shuttles.

A duty is then no more than its tasks, and its timing is worked out when it is needed. No duty depends on another,
so the only fault that a schedule can have is an uncovered task, and the master has a row for each task and no more.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from random import Random

from runcut.alns.search import Attempt
from runcut.exact.master import Master
from runcut.exact.model import Column
from runcut.exact.tree import Tree
from runcut.instances.plan import Duty as WrittenDuty
from runcut.problems.duties.construct.duties import priced_duties
from runcut.problems.duties.construct.greedy import greedy_duties
from runcut.problems.duties.construct.reasons import NOT_FOUND, beyond_limits, by_trip
from runcut.problems.duties.construct.trading import first_annealing, trade
from runcut.problems.duties.operators.basic_repair import BasicRepairs
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.activities import BasicActivities
from runcut.problems.duties.pricing.cover import Cover, Schedule
from runcut.problems.duties.solve import shares
from runcut.problems.duties.solve.kernel import COMPLETING_NODES, DutyDay, Effort, Kernel, completing_nodes
from runcut.problems.duties.solve.proving import DutyProof
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run


class BasicKernel(Kernel):
    _root: tuple[DutyProof, Master] | None = None  # What `relax` leaves for `prove`.

    @cached_property
    def _cover(self) -> Cover:
        return Cover(self.context, self.blocks)

    @cached_property
    def _activities(self) -> BasicActivities:
        return BasicActivities(self.context)

    def timed(self, drafts: Iterable[Sequence[int]]) -> list[Column]:
        return [duty for tasks in drafts if (duty := self.context.duty(tasks, self.blocks))]

    def read(self, written: WrittenDuty, tasks: Sequence[int], as_long: bool = False) -> Column | None:
        return self.context.duty(tasks, self.blocks)

    def taken_over(self, other: Kernel, duties: Iterable[Column]) -> list[Column]:
        return self.timed(duty.rows for duty in duties if all(task in self.blocks for task in duty.rows))

    def day(self, duty: Column) -> DutyDay:
        timing = self.context.timing(duty.rows, self.blocks)
        assert timing is not None
        depot = self.context.tasks[duty.rows[0]].depot
        return DutyDay(timing.type, depot, self._activities.of(duty.rows, timing))

    def impossible(self, tasks: Collection[int], budget: Budget) -> dict[int, str]:
        """This kernel is quick enough to finish the proof whatever the budget."""
        cover = self._cover
        stuck = (cover.tasks[row] for row in cover.impossible(list(cover.rows(tasks)), Budget()))
        return {task: beyond_limits(self.context, task) for task in stuck}

    def greedy(self, kept: Sequence[Column], budget: Budget) -> Schedule:
        cover = self._cover
        return self._schedule(cover.duties(greedy_duties(cover, cover.columns(kept), budget)))

    def complete(self, schedule: Schedule, run: Run[Schedule], effort: Effort) -> tuple[Schedule, bool]:
        """For tight rules, under which a greedy choice strands work. Locked duties stay as they are."""
        context = self.context
        locked = [duty for duty in schedule.duties if duty.rows in context.locked.duties]
        taken = {task for duty in locked for task in duty.rows}
        if effort == "local":
            other = self._restaffed_near(schedule, run) or schedule
        else:  # A duty for each run that one driver can do strands no work.
            other = self.greedy(self.timed(context.tasks.runs(self.buses)), run.budget)
        schedule = min(schedule, other, key=lambda own: (own.faults, own.cost))
        if schedule.legal or run.budget.expired:
            return schedule, False
        cover = Cover(context, {task: block for task, block in self.blocks.items() if task not in taken})
        known = cover.columns(duty for duty in schedule.duties if duty not in locked)
        if effort == "thorough":
            budget, nodes = run.budget.part(shares.TIGHT_RULES), completing_nodes(run) or math.inf
        else:
            budget, nodes = run.budget.part(), COMPLETING_NODES
        columns, ruled_out = self._dive_then_branch(cover, known, budget, nodes, run.incumbent)
        return self._schedule([*locked, *cover.duties(columns)]), ruled_out

    def blame(self, schedule: Schedule, budget: Budget) -> tuple[dict[int, str], set[int]]:
        trips = by_trip(self.context, self.blocks, dict.fromkeys(schedule.uncovered, NOT_FOUND))
        return trips, {self.blocks[task] for task in schedule.uncovered}

    def relax(self, first: Schedule, run: Run[Schedule], bounded: bool) -> None:
        """Trading comes first, as it gives the LP good duties to start from. A dive follows, as it is quick."""
        context, cover, incumbent, budget = self.context, self._cover, run.incumbent, run.budget
        if budget.expired:
            return
        incumbent.stage = "trading work"
        annealing = first_annealing(context.problem.search.repair.trade_moves * len(cover.tasks))
        start, seed = [duty.rows for duty in first.duties], run.seed % 2**64
        traded = trade(context, self.blocks, start, annealing, seed, budget.part(shares.TRADING))
        known = cover.best(cover.columns(first.duties), cover.columns(traded.duties))
        build = partial(context.schedule, self.buses)
        incumbent.offer(build(cover.duties(known)))
        if not budget.expired:
            proof = DutyProof(cover, self.memory, build, self._without_buses(incumbent), run)
            self._root = proof, proof.root(known, context.problem.exact, bounded).master

    def dive(self, first: Schedule, run: Run[Schedule]) -> None:
        """`relax` has dived already."""

    def repairs(self, relink: bool) -> BasicRepairs:
        return BasicRepairs(self.context, self.memory, relink)

    def prove(self, run: Run[Schedule], budget: Budget) -> None:
        if self._root:
            proof, master = self._root
            proof.prove(master, budget)

    def branch_and_price(
        self, best: Incumbent[Schedule], known: Memory, budget: Budget, most_nodes: float = math.inf
    ) -> None:
        cover, duties = self._cover, self._without_buses(best)
        master = Master(cover.model, self.context.problem.exact, budget, partition=True)
        master.add(cover.columns(known.within(self.blocks)))
        duties.prove(0)
        tree = Tree(
            master, duties, lambda plan: self.context.schedule(self.buses, cover.duties(plan)), budget
        )
        tree.search(most_nodes)

    def cheapest_timing(self, schedule: Schedule) -> Schedule:
        """Heuristic pricing may have timed a duty loosely."""
        duties = [self.context.duty(duty.rows, self.blocks) or duty for duty in schedule.duties]
        return self.context.schedule(schedule.buses, duties)

    def _schedule(self, duties: Sequence[Column]) -> Schedule:
        covered = {task for duty in duties for task in duty.rows}
        uncovered = tuple(task for task in self.blocks if task not in covered)
        return replace(self.context.schedule(self.buses, duties), uncovered=uncovered)

    def _restaffed_near(self, schedule: Schedule, run: Run[Schedule]) -> Schedule | None:
        """Opens only the duties on the blocks that have uncovered work."""
        near = {self.blocks[task] for task in schedule.uncovered}
        drafts = [
            duty.rows
            for duty in schedule.duties
            if duty.rows not in self.context.locked.duties
            and any(self.blocks[task] in near for task in duty.rows)
        ]
        attempt = Attempt(Random(f"{run.seed}/mend"), run.budget.part(shares.MENDING), math.inf, 0.0)
        return self.repairs(relink=False).restaff(schedule, self.buses, drafts, attempt)

    def _dive_then_branch(
        self, cover: Cover, known: list[Column], budget: Budget, most_nodes: float, whole: Incumbent[Schedule]
    ) -> tuple[list[Column], bool]:
        """Columns that cover as much as can be found, and whether the tree has ruled out covering all.

        If they cover all, the `whole` run's incumbent is told which step found them.
        """
        settings = self.context.problem.exact
        rooted = priced_duties(cover, known, settings, budget)
        if not cover.uncovered(rooted.columns):
            whole.next_step = "dive"
            return rooted.columns, False
        master, found = Master(cover.model, settings, budget, partition=True), Incumbent[Schedule]()
        master.add(rooted.master.columns)
        Tree(master, found, partial(self.context.schedule, ()), budget).search(most_nodes, until_a_plan=True)
        if found.solution:
            whole.next_step = found.step
            return list(found.solution.duties), False
        return rooted.columns, found.bound == math.inf
