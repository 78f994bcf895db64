"""The steps from blocks to duties and a proof, which `duties` and `integrated` both take.

1. `staff` chooses the blocks, interlines them, and finds a first legal plan, leaving out what cannot be staffed.
2. `perfect` solves the LP of all the work, and then dives, searches and proves side by side.
3. `write` turns the best schedule into a plan.

Whatever depends on the rules is asked of a `Kernel`. The steps' shares of the time are in `shares`.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from runcut.alns.search import Attempt, Operators
from runcut.alns.workers import improve
from runcut.instances.plan import CHANGED_BLOCKS, BoundScope, Plan
from runcut.problems.blocks.construct.fleet import within_fleet
from runcut.problems.blocks.construct.given import saved_buses
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.drafting import trial_context
from runcut.problems.duties.construct.interlining import interlined
from runcut.problems.duties.construct.probing import for_incomplete_plan
from runcut.problems.duties.construct.reasons import overlong_trips
from runcut.problems.duties.operators.destroy import Removed
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.operators import duty_operators
from runcut.problems.duties.operators.repair import Drafts
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve import shares
from runcut.problems.duties.solve.choosing import Blocks, Choice
from runcut.problems.duties.solve.kernel import Kernel
from runcut.problems.duties.solve.kernel_for import kernel_for
from runcut.problems.duties.solve.reading import read_duties
from runcut.problems.duties.solve.serving import Serving, Staffing, try_to_staff, with_own_buses
from runcut.problems.duties.solve.writing import write_plan
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run


class Settled(NamedTuple):
    """The outcome of branch and price on one set of blocks."""

    bound: float  # On the cost of the buses and any duties for them; no higher than the ceiling.
    best: Schedule | None  # Only if it is below the ceiling.


class DutyPlanner:
    """Plans the duties of one problem. `staff` comes first, and at most once. Threads may then share it.

    Attributes:
        unserved: The trips that the first plan leaves out, with the reasons.
        ruled_out: The plans among which none serves every trip, if that is proven.
    """

    def __init__(self, context: DutyContext) -> None:
        self.context = context
        self.unserved: dict[int, str] = {}
        self.ruled_out: BoundScope | None = None
        self._kernel, self._first = kernel_for(context, ()), context.schedule(())
        self._is_priced = False  # Whether the first duties come from LPs already.

    @property
    def memory(self) -> Memory:
        """The good duties and the duals that have been found so far."""
        return self._kernel.memory

    def staff(self, choose: Choice, run: Run[Schedule]) -> None:
        """Offers a first legal plan: the run's start plan, or one on the chosen blocks if that serves more.

        It offers none only if the start plan serves every trip and is beyond what the kernel can express.
        """
        options = [self._from_start(run.start, run)] if run.start else []
        if not run.start or run.start.unserved:
            options.append(self._from_blocks(choose, run))
        if legal := [option for option in options if option[0].schedule.legal]:
            staffing, self.unserved = min(legal, key=lambda option: len(option[1]))
            self._kernel, self._first = staffing.kernel, staffing.schedule
            run.incumbent.offer(self._first)

    def deepen(self, run: Run[Schedule]) -> None:
        """Offers better duties for the first blocks, from the LP of all their work."""
        if self._first.buses and not self._is_priced:
            self._kernel.relax(self._first, run, bounded=False)
            self._kernel.dive(self._first, run)

    def perfect(self, run: Run[Schedule], bounded: bool) -> None:
        """Improves the duties of the first blocks and, if `bounded`, proves a bound for those blocks.

        The LP of all the work comes first. Then one worker dives from it and another proves, and each joins the
        search when it is done.
        """
        kernel, first = self._kernel, self._first
        if not first.buses:
            return
        kernel.relax(first, run, bounded)
        has_time = not run.budget.expired
        prove = partial(kernel.prove, run) if bounded and has_time else None
        dive = partial(kernel.dive, first, run) if has_time else None
        improve(run, self.operators(relink=False), prove, dive, shares.PROOF_ON_ONE_WORKER)

    def operators(self, relink: bool) -> Operators[Schedule, Removed]:
        """The search's operators. With `relink`, they change blocks too."""
        return duty_operators(self._kernel.repairs(relink), self._first, relink)

    def restaff(
        self, current: Schedule | None, buses: Sequence[Bus], drafts: Drafts, attempt: Attempt
    ) -> Schedule | None:
        """A legal plan on other blocks, from the `current` duties and some drafts; see `Repairs.restaff`."""
        return self._kernel.repairs(relink=False).restaff(current, buses, drafts, attempt)

    def settle(
        self, buses: Sequence[Bus], ceiling: float, budget: Budget, most_nodes: float = math.inf
    ) -> Settled:
        """The duties of these blocks by branch and price. It does not ask whether the fleet can run them."""
        best = Incumbent[Schedule](ceiling=ceiling)
        kernel_for(self.context, buses).branch_and_price(best, self.memory, budget, most_nodes)
        return Settled(min(best.bound, best.cost), best.solution)

    def write(self, run: Run[Schedule]) -> Plan:
        """The incumbent's plan, with its status and bound."""
        best, context = run.incumbent.solution, self._kernel.context
        assert best is not None
        best = kernel_for(context, best.buses).cheapest_timing(best)
        run.incumbent.offer(best)
        return run.stamp(write_plan(context, best, self.unserved))

    def _from_start(self, start: Plan, run: Run[Schedule]) -> tuple[Staffing, dict[int, str]]:
        """A legal plan's own blocks and duties, and the trips that it leaves out."""
        numbers = {trip.id: number for number, trip in enumerate(self.context.problem.timetable.trips)}
        unserved = {numbers[entry.id]: entry.reason for entry in start.unserved}
        buses = saved_buses(self.context.links, start.blocks)
        kernel = self._kernel_for(buses, unserved)
        run.incumbent.stage = "finding first duties"
        known = read_duties(kernel, start, buses)
        if unserved:  # The time is better spent on a plan that may serve more.
            return Staffing(kernel, kernel.greedy(known, run.budget)), unserved
        return try_to_staff(kernel, known, run, "thorough"), unserved

    def _from_blocks(self, choose: Choice, run: Run[Schedule]) -> tuple[Staffing, dict[int, str]]:
        """A legal plan for as much of the chosen blocks as can be staffed, and the trips that it leaves out."""
        context = self.context
        blocks = choose(trial_context(context), overlong_trips(context))
        self.ruled_out = "problem" if blocks.ruled_out else None
        self._is_priced = context.is_basic and bool(blocks.drafts)
        run.incumbent.stage = "finding first duties"
        if context.is_basic and not blocks.drafts:
            buses, surplus = within_fleet(context.links, blocks.buses)
            blocks = blocks._replace(buses=buses, unserved=surplus | blocks.unserved)
        if not (blocks.given or blocks.drafts):
            blocks = self._interlined(blocks, run)

        run.incumbent.stage = "finding first duties"
        unserved = dict(blocks.unserved)
        kernel = self._kernel_for(blocks.buses, unserved)
        staffing = try_to_staff(kernel, kernel.timed(duty.rows for duty in blocks.drafts), run, "thorough")
        if not staffing.schedule.legal:
            self._is_priced = False
            staffing = self._serve_part(blocks, staffing, unserved, run)
        if context.is_basic and not (blocks.given or blocks.drafts):
            # Under tight rules, only now are there trial duties to interline by.
            first = staffing.schedule
            best = interlined(context, first, run.workers, run.budget.part(shares.INTERLINING))
            if best is not first:
                staffing = Staffing(kernel_for(context, best.buses), best)
        return staffing, unserved

    def _interlined(self, blocks: Blocks, run: Run[Schedule]) -> Blocks:
        """Blocks of the same cost on which trial duties come out cheaper, with those duties as drafts."""
        trial, problem = trial_context(self.context), self.context.problem
        kernel = kernel_for(trial, blocks.buses)
        # The annealer takes each trip for one task.
        if (
            problem.crew.mid_trip_reliefs
            or not 0 < len(kernel.blocks) <= problem.search.interlining.max_tasks
        ):
            return blocks
        first = kernel.greedy((), run.budget)
        if not first.legal:
            return blocks
        if self.context.is_basic and not (blocks.unserved or run.start):
            run.incumbent.offer(first)
        run.incumbent.stage = "interlining"
        share = shares.INTERLINING if self.context.is_basic else shares.INTERLINING_FOR_TRIAL
        best = interlined(trial, first, run.workers, run.budget.part(share))
        return blocks._replace(buses=blocks.buses if best is first else list(best.buses), drafts=best.duties)

    def _serve_part(
        self, blocks: Blocks, failed: Staffing, unserved: dict[int, str], run: Run[Schedule]
    ) -> Staffing:
        """Cuts blocks or leaves trips out until the rest is staffed, and warns of what has happened."""
        serving = Serving(self.context, unserved, run, may_cut=not blocks.given)
        staffing = serving.go_on(failed)
        if self.context.is_basic and not blocks.given:
            lost = {trip: unserved.pop(trip) for trip in unserved.keys() - blocks.unserved.keys()}
            staffing = with_own_buses(staffing, lost, run)
            unserved.update(lost)
        if failed.ruled_out and not blocks.unserved:
            self.ruled_out = "blocks"
        if blocks.cheapest and set(staffing.kernel.buses) != set(blocks.buses):
            trips, cut = self.context.problem.timetable.trips, serving.first_cut
            run.warnings.append(CHANGED_BLOCKS + (f"; for trip {trips[cut[0]].id}, {cut[1]}" if cut else ""))
        if unserved:
            run.warnings.append(
                "it is proven that no duties cover all of these blocks"
                if failed.ruled_out
                else f"no duties for all of these blocks were found, but none are ruled out; {run.way_to_settle}"
            )
        return staffing

    def _kernel_for(self, buses: Sequence[Bus], unserved: dict[int, str]) -> Kernel:
        return kernel_for(for_incomplete_plan(self.context) if unserved else self.context, buses)
