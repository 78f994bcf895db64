"""A first legal plan for some blocks, less the trips that no drivers can be found for.

`try_to_staff` makes one try. If it fails, `Serving` changes the blocks and tries again, round after round. Each round
either cuts a block that has not been cut before or leaves out at least one trip, so the rounds end, with a legal
plan for what remains. The trips left out need not be the fewest possible.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from runcut.exact.model import Column
from runcut.problems.blocks.construct.fleet import alone, joined, runnable, within_fleet
from runcut.problems.blocks.construct.given import without
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.cutting import recut
from runcut.problems.duties.construct.probing import for_incomplete_plan
from runcut.problems.duties.construct.reasons import by_trip
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve import shares
from runcut.problems.duties.solve.kernel import Effort, Kernel
from runcut.problems.duties.solve.kernel_for import kernel_for
from runcut.run.run import Run

# After so many rounds past the time limit, whole blocks are left out. That trades trips served for ending soon.
_LATE_ROUNDS = 3


class Staffing(NamedTuple):
    """The outcome of a try at staffing the kernel's blocks.

    Attributes:
        schedule: The one with the fewest faults that was found.
        impossible: The tasks that provably no legal duty has, with the reasons.
        ruled_out: Whether it is proven that these blocks have no legal plan.
    """

    kernel: Kernel
    schedule: Schedule
    impossible: Mapping[int, str] = {}
    ruled_out: bool = False


def try_to_staff(kernel: Kernel, known: Sequence[Column], run: Run[Schedule], effort: Effort) -> Staffing:
    """Adds greedy duties to the `known` ones, and searches on if the result has faults that may yet be removed."""
    schedule = kernel.greedy(known, run.budget)
    if schedule.legal:
        return Staffing(kernel, schedule)
    budget = run.budget.part(shares.DIAGNOSIS) if effort == "thorough" else run.budget
    if impossible := kernel.impossible(schedule.uncovered, budget):
        return Staffing(kernel, schedule, impossible, ruled_out=True)
    schedule, ruled_out = kernel.complete(schedule, run, effort)
    return Staffing(kernel, schedule, ruled_out=ruled_out)


class Serving:
    """The rounds that lead from a failed try to a legal plan.

    Args:
        unserved: The trips that are left out, with the reasons. The rounds add to it.
        may_cut: Whether a block at fault is first cut into runs that one driver can do.
        fixed: Blocks that never change, and that take their share of the buses and plugs. With None, buses and
            plugs are not counted at all.

    Attributes:
        first_cut: The trip for which a block was first cut, and the reason.
    """

    def __init__(
        self,
        context: DutyContext,
        unserved: dict[int, str],
        run: Run[Schedule],
        may_cut: bool = False,
        fixed: Sequence[Bus] | None = (),
    ) -> None:
        self.context, self.unserved, self.run = context, unserved, run
        self.first_cut: tuple[int, str] | None = None
        self._may_cut, self._fixed = may_cut, fixed
        self._cut: set[int] = set()  # The trips of the blocks that have been cut.
        self._late_rounds = 0

    def serve(self, buses: Sequence[Bus]) -> Staffing:
        """A legal plan for as much of these blocks as can be staffed."""
        return self.go_on(self._try(self._within_fleet(buses), None))

    def go_on(self, staffing: Staffing) -> Staffing:
        """Likewise, after a first try."""
        while not staffing.schedule.legal:
            self.run.incumbent.stage = "serving what can be served"
            kernel, schedule, impossible, _ = staffing
            if impossible:
                trips = by_trip(kernel.context, kernel.blocks, impossible)
                stuck = {kernel.blocks[task] for task in impossible}
            else:
                trips, stuck = kernel.blame(schedule, self.run.budget.part(shares.ROUND))
            buses = self._after_cutting(staffing, trips, stuck) or self._after_dropping(kernel, trips, stuck)
            staffing = self._try(buses, staffing)
        return staffing

    def _try(self, buses: Sequence[Bus], before: Staffing | None) -> Staffing:
        """Keeps the duties that still hold. Each run of a block that was cut gets a driver of its own."""
        kernel = self._kernel(buses)
        good = kernel.taken_over(before.kernel, before.schedule.duties) if before else []
        runs = list(
            map(tuple, self.context.tasks.runs(b for b in kernel.buses if self._cut.issuperset(b.trips)))
        )
        ready = {duty.rows: duty for duty in good}
        known = [ready[tasks] for tasks in runs if tasks in ready]
        known += kernel.timed(tasks for tasks in runs if tasks not in ready)
        taken = {task for duty in known for task in duty.rows}
        known += (duty for duty in good if taken.isdisjoint(duty.rows))
        return try_to_staff(kernel, known, self._round(shares.ROUND), "brief")

    def _kernel(self, buses: Sequence[Bus]) -> Kernel:
        return kernel_for(for_incomplete_plan(self.context) if self.unserved else self.context, buses)

    def _round(self, share: float) -> Run[Schedule]:
        return self.run.aside(self.run.incumbent, self.run.budget.part(share), self.run.workers)

    def _after_cutting(self, staffing: Staffing, trips: Mapping[int, str], stuck: set[int]) -> list[Bus]:
        """All the blocks, with those at fault cut; none if that is not allowed, or would not help."""
        context, kernel = self.context, staffing.kernel
        # With a shuttle, the basic limits let a driver do a task on its own if they allow it at all.
        futile = staffing.impossible and context.is_basic and "shuttle" in context.problem.crew.transport
        if futile or not self._may_cut:
            return []
        # Once time is up, all are cut in one round, as each round may strand work in further blocks.
        wanted = range(len(kernel.buses)) if self.run.budget.expired and stuck and self._cut else stuck
        whole = {block for block in wanted if not self._cut.issuperset(kernel.buses[block].trips)}
        buses = recut(context, kernel.buses, whole, kernel.fits_one_driver)
        if not (whole and runnable(context.links, buses)):
            return []
        if set(buses) != set(kernel.buses):
            self.first_cut = self.first_cut or min(trips.items())
        self._cut.update(trip for block in whole for trip in kernel.buses[block].trips)
        return buses

    def _after_dropping(self, kernel: Kernel, trips: dict[int, str], stuck: set[int]) -> Sequence[Bus]:
        """The blocks without these trips, other than the fixed ones."""
        self._late_rounds += self.run.budget.expired
        if self._is_hurried:
            why = "time ran out before drivers were found for all of its block"
            doomed = (kernel.buses[k] for k in stuck if kernel.buses[k] not in self.context.locked.buses)
            trips = {trip: why for bus in doomed for trip in bus.trips} | trips
        self.unserved.update(trips)
        free = [bus for bus in kernel.buses if bus not in (self._fixed or ())]
        return self._within_fleet(without(self.context.links, free, trips))

    @property
    def _is_hurried(self) -> bool:
        return self._late_rounds > _LATE_ROUNDS

    def _within_fleet(self, buses: Sequence[Bus]) -> Sequence[Bus]:
        """Leaves out what there are no buses or plugs for; a block that loses a trip may have split in two."""
        if self._fixed is None:
            return buses
        buses, surplus = within_fleet(self.context.links, buses, self._fixed)
        self.unserved.update(surplus)
        return buses


def with_own_buses(staffing: Staffing, unserved: dict[int, str], run: Run[Schedule]) -> Staffing:
    """Tries the `unserved` trips again, each from a depot and straight back, and takes those served out of it.

    A trip tries each fleet that has a bus to spare, the cheapest first. Linked trips are tried together, and not
    at all if one of them is served. New duties are simply added, so they must not depend on the others.
    """
    context, schedule = staffing.kernel.context, staffing.schedule
    links = context.links
    options = {chain: alone(links, *chain) for chain in links.chains(unserved)}
    while True:
        for chain, own in options.items():
            is_free = unserved.keys() >= {*chain, *links.partners(chain)}
            own[:] = (bus for bus in own if is_free and links.within_limits([*schedule.buses, bus]))
        if not (tries := [own.pop(0) for own in options.values() if own]):
            return Staffing(kernel_for(context, schedule.buses), schedule)
        single = Serving(context, unserved, run, fixed=None).serve(tries).schedule
        more = Serving(context, {}, run, fixed=schedule.buses).serve(joined(links, single.buses)).schedule
        schedule = context.schedule([*schedule.buses, *more.buses], [*schedule.duties, *more.duties])
        for bus in more.buses:
            for trip in bus.trips:
                del unserved[trip]
