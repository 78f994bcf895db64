"""Duties and staff cars under a full agreement."""

import math
from collections.abc import Sequence
from functools import partial

from runcut.alns.search import Attempt, Operators
from runcut.alns.workers import improve
from runcut.instances.plan import BoundScope, Plan
from runcut.instances.settings import Stopping
from runcut.problems.blocks.construct.given import saved_buses
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.agreement.drafting import realised
from runcut.problems.duties.construct.agreement.office import Office, Roster
from runcut.problems.duties.construct.agreement.reasons import impossible
from runcut.problems.duties.operators.agreement.operators import crew_operators
from runcut.problems.duties.operators.agreement.repair import Repairs
from runcut.problems.duties.operators.destroy import Removed
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.solve.agreement.blocks import first_blocks
from runcut.problems.duties.solve.agreement.completion import (
    FIRST_FARE,
    complete,
    dive_for_better,
    first_roster,
    mend_first,
    settle,
)
from runcut.problems.duties.solve.agreement.dives import Dives
from runcut.problems.duties.solve.agreement.proof import Warm, prove
from runcut.problems.duties.solve.agreement.reading import read_duties
from runcut.problems.duties.solve.agreement.retreat import for_a_part, retreat
from runcut.problems.duties.solve.agreement.writing import write_roster
from runcut.problems.duties.solve.crews import Blocks, Choice, Settled
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

_PROBE_SHARE = 0.1  # Of the time that is left.


class AgreedCrews:
    def __init__(self, context: DutyContext) -> None:
        self.context, self.memory = context, Memory(context)
        self.unserved: dict[int, str] = {}
        self.ruled_out: BoundScope | None = None
        self._office = Office(context, ())
        self._first, self._dives = self._office.empty, Dives(self._office, self.memory, 0)

    def staff(self, choose: Choice, run: Run[Roster]) -> None:
        context, memory = self.context, self.memory
        start = run.start if run.start and not run.start.unserved else None
        blocks = (
            Blocks(saved_buses(context.links, start.blocks), {})
            if start
            else first_blocks(choose, context, run)
        )
        self.unserved = unserved = dict(blocks.unserved)
        self.ruled_out = "problem" if blocks.ruled_out else None
        office = Office(for_a_part(context) if unserved else context, blocks.buses)
        run.incumbent.stage = "finding first duties"
        drafts = (duty.rows for duty in blocks.drafts)
        known = read_duties(office, start, blocks.buses) if start else realised(office, drafts)
        roster = first_roster(office, list(known), run.budget)
        hopeless = bool(impossible(office, roster.uncovered, run.budget.part(_PROBE_SHARE)))
        if not hopeless:
            roster = mend_first(office, roster, memory, run)
        dives = Dives(office.charging(FIRST_FARE), memory, run.seed)
        if not (hopeless or roster.legal):
            roster = complete(office, roster, dives, memory, run)
        if not (hopeless or roster.legal):
            found, hopeless = settle(office, roster, run)
            roster = found or roster
        if not roster.legal:
            if start:
                return
            office, roster = retreat(office, roster, unserved, not blocks.given, run)
            self.memory = Memory(context)
            dives = Dives(office.charging(FIRST_FARE), self.memory, run.seed)
            if hopeless and not blocks.unserved:
                self.ruled_out = "blocks"
            if unserved:
                run.warnings.append(
                    "it is proven that no duties cover all of these blocks"
                    if hopeless
                    else f"no duties for all of these blocks were found, but none are ruled out; {run.way_to_settle}"
                )
        self._office, self._first, self._dives = office, roster, dives
        run.incumbent.offer(roster)

    def deepen(self, run: Run[Roster]) -> None:
        if self._office.buses:
            dive_for_better(self._office, self._first, self._dives, self.memory, run)

    def perfect(self, run: Run[Roster], bounded: bool) -> None:
        office = self._office

        def bound(budget: Budget) -> None:
            side = run.aside(
                run.incumbent.equivalent(fixed_cost=self.context.bus_cost(office.buses)), run.budget, 1
            )
            duties, duals = self._dives.warm
            prove(
                office.agreement,
                office.blocks,
                side,
                office.plan,
                Warm([*_best(run).crew, *duties], duals),
                budget,
            )

        if office.buses and not run.budget.expired:
            improve(run, self.operators(relink=False), bound if bounded else None, partial(self.deepen, run))

    def operators(self, relink: bool) -> Operators[Roster, Removed]:
        return crew_operators(self._office, self.memory, self._first, relink)

    def restaff(
        self, current: Roster | None, buses: Sequence[Bus], drafts: Sequence[Sequence[int]], attempt: Attempt
    ) -> Roster | None:
        return Repairs(self._office, self.memory).restaff(current, buses, drafts, attempt)

    def settle(
        self, buses: Sequence[Bus], ceiling: float, budget: Budget, most_nodes: float = math.inf
    ) -> Settled[Roster]:
        office, best = Office(self.context, buses), Incumbent[Roster](ceiling=ceiling)
        stop = Stopping(iterations=None if most_nodes == math.inf else int(most_nodes))
        run: Run[Roster] = Run(
            self.context.problem.search.model_copy(update={"stop": stop}), True, 0, 1, None
        )
        run.incumbent, own = best.equivalent(fixed_cost=self.context.bus_cost(buses)), budget.part()
        prove(office.agreement, office.blocks, run, office.plan, Warm(), own)
        budget.spend(own.work)
        return Settled(min(best.bound, best.cost), best.solution)

    def write(self, run: Run[Roster]) -> Plan:
        best = _best(run)
        return run.stamp(write_roster(self._office.with_buses(best.buses), best, self.unserved))


def _best(run: Run[Roster]) -> Roster:
    assert run.incumbent.solution is not None
    return run.incumbent.solution
