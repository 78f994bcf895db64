"""Duties under the basic rules."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from runcut.alns.search import Attempt, Operators
from runcut.alns.workers import improve
from runcut.exact.master import Master
from runcut.exact.tree import Tree
from runcut.instances.plan import CHANGED_BLOCKS, BoundScope, Plan
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.interlining import interline
from runcut.problems.duties.construct.reasons import overlong_trips
from runcut.problems.duties.construct.staffing import Staffed, second_chance, staff
from runcut.problems.duties.construct.trading import Heat, trade
from runcut.problems.duties.operators.destroy import Removed
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.operators import bus_operators
from runcut.problems.duties.operators.repair import Repairs
from runcut.problems.duties.pricing.cover import Cover, DutyContext, Schedule
from runcut.problems.duties.solve.crews import Choice, Settled
from runcut.problems.duties.solve.proving import DutyProof
from runcut.problems.duties.solve.reading import read_staffed
from runcut.problems.duties.solve.writing import write_plan
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

_TRADING_SHARE = 0.5  # Of the time that is left.
_FIRST_HEAT, _FIRST_THRIFT = (0.025, 0.003), 2.0  # Greedy duties are far too many.


class BasicCrews:
    def __init__(self, context: DutyContext) -> None:
        self.context, self.memory = context, Memory(context)
        self.unserved: dict[int, str] = {}
        self.ruled_out: BoundScope | None = None
        self._first = Staffed([], Cover(context, {}), [], {})
        self._drafted = False

    def staff(self, choose: Choice, run: Run[Schedule]) -> None:
        first = read_staffed(self.context, run.start, run.budget) if run.start else None
        if not run.start or run.start.unserved:
            options = filter(None, (first, self._afresh(choose, run)))
            first = min(options, key=lambda staffed: len(staffed.unserved))
        if first:
            self._first, self.unserved = first, first.unserved
            run.incumbent.offer(first.schedule(self.context))

    def deepen(self, run: Run[Schedule]) -> None:
        if not self._drafted:  # Drafts are there to spare a large network this.
            self._price(run, bounded=False)

    def perfect(self, run: Run[Schedule], bounded: bool) -> None:
        prove = self._price(run, bounded=True)
        if self._first.buses:
            improve(run, self.operators(relink=False), prove if bounded else None)

    def operators(self, relink: bool) -> Operators[Schedule, Removed]:
        return bus_operators(self.context, self.memory, relink)

    def restaff(
        self,
        current: Schedule | None,
        buses: Sequence[Bus],
        drafts: Sequence[Sequence[int]],
        attempt: Attempt,
    ) -> Schedule | None:
        return Repairs(self.context, self.memory, relink=False).restaff(current, buses, drafts, attempt)

    def settle(
        self, buses: Sequence[Bus], ceiling: float, budget: Budget, most_nodes: float = math.inf
    ) -> Settled[Schedule]:
        context, best = self.context, Incumbent[Schedule](ceiling=ceiling)
        blocks, duties = context.tasks.blocks(buses), best.equivalent(fixed_cost=context.bus_cost(buses))
        cover = Cover(context, blocks)
        master = Master(cover.model, context.problem.exact, budget, partition=True)
        master.add(cover.columns(self.memory.within(blocks)))
        duties.prove(0)
        Tree(master, duties, lambda plan: context.schedule(buses, cover.duties(plan)), budget).search(
            most_nodes
        )
        return Settled(min(best.bound, best.cost), best.solution)

    def write(self, run: Run[Schedule]) -> Plan:
        """Heuristic pricing may have timed a duty loosely, so each first gets its cheapest timing."""
        context, best = self.context, run.incumbent.solution
        assert best is not None
        blocks = context.tasks.blocks(best.buses)
        best = context.schedule(best.buses, [context.duty(duty.rows, blocks) or duty for duty in best.duties])
        run.incumbent.offer(best)
        return run.stamp(write_plan(context, best, self.unserved))

    def _afresh(self, choose: Choice, run: Run[Schedule]) -> Staffed:
        """Blocks of our own that no duties can cover are cut, to serve as many trips as can be."""
        context = self.context
        blocks = choose(context, overlong_trips(context))
        self.ruled_out = "problem" if blocks.ruled_out else None
        run.incumbent.stage = "finding first duties"
        if blocks.drafts:
            cover = Cover(context, context.tasks.blocks(blocks.buses))
            if not cover.uncovered(columns := cover.columns(blocks.drafts)):
                self._drafted = True
                return Staffed(blocks.buses, cover, columns, blocks.unserved)
        staffed = staff(context, blocks.buses, run.budget, may_recut=not blocks.given)
        if blocks.given and staffed.ruled_out and not blocks.unserved:
            self.ruled_out = "blocks"
        if not blocks.given:
            staffed = second_chance(context, staffed, run.budget)
            if blocks.cheapest and set(staffed.buses) != set(blocks.buses):
                run.warnings.append(CHANGED_BLOCKS)
            if not (staffed.unserved or blocks.unserved or run.start):
                run.incumbent.offer(staffed.schedule(context))
            run.incumbent.stage = "interlining"
            staffed = interline(context, staffed, run.workers, run.budget.part(_TRADING_SHARE))
        return staffed.leaving_out(blocks.unserved)

    def _price(self, run: Run[Schedule], bounded: bool) -> Callable[[Budget], None] | None:
        """Offers the first blocks after trading, then with duties by branch and price. Returns the proof."""
        context, staffed, incumbent, budget = self.context, self._first, run.incumbent, run.budget
        cover = staffed.cover
        if not staffed.buses or budget.expired:
            return None
        incumbent.stage = "trading work"
        heat = Heat(
            context.problem.search.repair.trade_moves * len(cover.tasks), _FIRST_HEAT, thrift=_FIRST_THRIFT
        )
        blocks, start = (
            context.tasks.blocks(staffed.buses),
            [duty.rows for duty in cover.duties(staffed.columns)],
        )
        traded = trade(context, blocks, start, heat, run.seed % 2**64, budget.part(_TRADING_SHARE))
        known = cover.best(staffed.columns, cover.columns(traded.duties))
        incumbent.offer(context.schedule(staffed.buses, cover.duties(known)))
        if budget.expired:
            return None
        duties = incumbent.equivalent(fixed_cost=context.bus_cost(staffed.buses))
        proof = DutyProof(cover, self.memory, partial(context.schedule, staffed.buses), duties, run)
        return partial(proof.prove, proof.root(known, context.problem.exact, bounded).master)
