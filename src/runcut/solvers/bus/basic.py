"""Duties under the basic rules."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from runcut.alns.bus.destroy import Removed
from runcut.alns.bus.memory import Memory
from runcut.alns.bus.operators import bus_operators
from runcut.alns.bus.repair import Repairs
from runcut.alns.search import Attempt, Operators
from runcut.construct.bus.interlining import interline
from runcut.construct.bus.reasons import overlong_trips
from runcut.construct.bus.staffing import Staffed, second_chance, staff
from runcut.construct.bus.trading import Heat, trade
from runcut.exact.blocks.links import Bus
from runcut.exact.duties.cover import Cover, Schedule, Yard
from runcut.exact.incumbent import Incumbent
from runcut.exact.master import Master
from runcut.exact.tree import Tree
from runcut.instances.plan import CHANGED_BLOCKS, BoundScope, Plan
from runcut.kernels.budget import Budget
from runcut.solvers.bus.crews import Choice, Settled
from runcut.solvers.bus.proving import DutyProof
from runcut.solvers.bus.reading import read_staffed
from runcut.solvers.bus.writing import write_plan
from runcut.solvers.run import Run

_TRADING_SHARE = 0.5  # Of the time that is left.
_FIRST_HEAT, _FIRST_THRIFT = (0.025, 0.003), 2.0  # Greedy duties are far too many.


class BasicCrews:
    def __init__(self, yard: Yard) -> None:
        self.yard, self.memory = yard, Memory(yard)
        self.unserved: dict[int, str] = {}
        self.ruled_out: BoundScope | None = None
        self._first = Staffed([], Cover(yard, {}), [], {})
        self._drafted = False

    def staff(self, choose: Choice, run: Run[Schedule]) -> None:
        first = read_staffed(self.yard, run.start, run.budget) if run.start else None
        if not run.start or run.start.unserved:
            options = filter(None, (first, self._afresh(choose, run)))
            first = min(options, key=lambda staffed: len(staffed.unserved))
        if first:
            self._first, self.unserved = first, first.unserved
            run.incumbent.offer(first.schedule(self.yard))

    def deepen(self, run: Run[Schedule]) -> None:
        if not self._drafted:  # Drafts are there to spare a large network this.
            self._price(run, bounded=False)

    def perfect(self, run: Run[Schedule], bounded: bool) -> None:
        prove = self._price(run, bounded=True)
        if self._first.buses:
            run.improve(self.operators(relink=False), prove if bounded else None)

    def operators(self, relink: bool) -> Operators[Schedule, Removed]:
        return bus_operators(self.yard, self.memory, relink)

    def restaff(
        self,
        current: Schedule | None,
        buses: Sequence[Bus],
        drafts: Sequence[Sequence[int]],
        attempt: Attempt,
    ) -> Schedule | None:
        return Repairs(self.yard, self.memory, relink=False).restaff(current, buses, drafts, attempt)

    def settle(
        self, buses: Sequence[Bus], ceiling: float, budget: Budget, most_nodes: float = math.inf
    ) -> Settled[Schedule]:
        yard, best = self.yard, Incumbent[Schedule](ceiling=ceiling)
        blocks, duties = yard.tasks.blocks(buses), best.equivalent(fixed_cost=yard.bus_cost(buses))
        cover = Cover(yard, blocks)
        master = Master(cover.model, yard.problem.exact, budget, partition=True)
        master.add(cover.columns(self.memory.within(blocks)))
        duties.prove(0)
        Tree(master, duties, lambda plan: yard.schedule(buses, cover.duties(plan)), budget).search(most_nodes)
        return Settled(min(best.bound, best.cost), best.solution)

    def write(self, run: Run[Schedule]) -> Plan:
        """Heuristic pricing may have timed a duty loosely, so each first gets its cheapest timing."""
        yard, best = self.yard, run.incumbent.solution
        assert best is not None
        blocks = yard.tasks.blocks(best.buses)
        best = yard.schedule(best.buses, [yard.duty(duty.rows, blocks) or duty for duty in best.duties])
        run.incumbent.offer(best)
        return run.stamp(write_plan(yard, best, self.unserved))

    def _afresh(self, choose: Choice, run: Run[Schedule]) -> Staffed:
        """Blocks of our own that no duties can cover are cut, to serve as many trips as can be."""
        yard = self.yard
        blocks = choose(yard, overlong_trips(yard))
        self.ruled_out = "problem" if blocks.ruled_out else None
        run.incumbent.stage = "finding first duties"
        if blocks.drafts:
            cover = Cover(yard, yard.tasks.blocks(blocks.buses))
            if not cover.uncovered(columns := cover.columns(blocks.drafts)):
                self._drafted = True
                return Staffed(blocks.buses, cover, columns, blocks.unserved)
        staffed = staff(yard, blocks.buses, run.budget, may_recut=not blocks.given)
        if blocks.given and staffed.ruled_out and not blocks.unserved:
            self.ruled_out = "blocks"
        if not blocks.given:
            staffed = second_chance(yard, staffed, run.budget)
            if blocks.cheapest and set(staffed.buses) != set(blocks.buses):
                run.warnings.append(CHANGED_BLOCKS)
            if not (staffed.unserved or blocks.unserved or run.start):
                run.incumbent.offer(staffed.schedule(yard))
            run.incumbent.stage = "interlining"
            staffed = interline(yard, staffed, run.workers, run.budget.part(_TRADING_SHARE))
        return staffed.leaving_out(blocks.unserved)

    def _price(self, run: Run[Schedule], bounded: bool) -> Callable[[Budget], None] | None:
        """Offers the first blocks after trading, then with duties by branch and price. Returns the proof."""
        yard, staffed, incumbent, budget = self.yard, self._first, run.incumbent, run.budget
        cover = staffed.cover
        if not staffed.buses or budget.expired:
            return None
        incumbent.stage = "trading work"
        heat = Heat(
            yard.problem.search.repair.trade_moves * len(cover.tasks), _FIRST_HEAT, thrift=_FIRST_THRIFT
        )
        blocks, start = (
            yard.tasks.blocks(staffed.buses),
            [duty.rows for duty in cover.duties(staffed.columns)],
        )
        traded = trade(yard, blocks, start, heat, run.seed % 2**64, budget.part(_TRADING_SHARE))
        known = cover.best(staffed.columns, cover.columns(traded.duties))
        incumbent.offer(yard.schedule(staffed.buses, cover.duties(known)))
        if budget.expired:
            return None
        duties = incumbent.equivalent(fixed_cost=yard.bus_cost(staffed.buses))
        proof = DutyProof(cover, self.memory, partial(yard.schedule, staffed.buses), duties, run)
        return partial(proof.prove, proof.root(known, yard.problem.exact, bounded).master)
