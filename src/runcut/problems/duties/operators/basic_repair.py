"""The repairs under the basic kernel, where the open work is a set covering problem with a row for each task.

No duty depends on another, so the kept duties play no part in it. Every result is a legal plan.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from runcut.alns.search import Attempt
from runcut.exact.model import Column, total_cost
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.trading import trade
from runcut.problems.duties.operators.destroy import Removed
from runcut.problems.duties.operators.groups import DutyGroups
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.refill import Refill, Vacancy
from runcut.problems.duties.operators.repair import Drafts, Repairs, repair_annealing
from runcut.problems.duties.pricing.cover import Cover, DutyContext, Schedule


@dataclass(frozen=True, slots=True)
class _OpenWork:
    """The tasks that need new duties, and the rest of the schedule."""

    buses: Sequence[Bus]
    kept: list[Column]
    blocks: dict[int, int]  # The open tasks, each with its block.
    cover: Cover
    ceiling: float  # On the cost of the new duties.


class BasicRepairs(Repairs):
    def __init__(self, context: DutyContext, memory: Memory, relink: bool = False) -> None:
        super().__init__(context, memory, relink)
        self._refill = Refill(memory, context.problem.search.repair, context.problem.exact)

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        work = self._open(*self._after_removal(removed, attempt), attempt)
        return self._dive(work, removed.duties, attempt)

    def mip(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        work = self._open(*self._after_removal(removed, attempt), attempt)
        before = removed.duties if set(work.buses) == set(removed.schedule.buses) else None
        return self._filled(
            work, self._refill.mip(self._vacancy(work, removed.duties), before, attempt.budget)
        )

    def groups(self, schedule: Schedule) -> DutyGroups:
        return DutyGroups(self.context, schedule)

    def _from_trial(
        self, current: Schedule, trial: Schedule, new: Sequence[Column], attempt: Attempt
    ) -> Schedule | None:
        self.memory.keep(new)
        return trial

    def _from_drafts(
        self, current: Schedule | None, buses: Sequence[Bus], drafts: Drafts, attempt: Attempt
    ) -> Schedule | None:
        """Drafts that cannot stand are annealed, and then the LP tries to do better."""
        context, drafted = self.context, {task for draft in drafts for task in draft}
        blocks = context.tasks.blocks(buses)
        kept = [
            duty
            for duty in (current.duties if current else ())
            if all(task in blocks and task not in drafted for task in duty.rows)
            and self.memory.still_legal(duty, blocks)
        ]
        work, drafts = self._open(buses, kept, attempt), context.tasks.shared_out(drafts, blocks)
        legal = [duty for draft in drafts if (duty := context.duty(draft, blocks))]
        if given := self._filled(work, work.cover.columns(legal)):
            return given
        annealing = repair_annealing(context.problem.search.repair.trade_moves * len(work.blocks))
        seed = attempt.random.getrandbits(32)
        traded = trade(context, work.blocks, drafts, annealing, seed, attempt.budget).duties
        found = self._filled(work, work.cover.columns(traded)), self._dive(work, [*legal, *traded], attempt)
        return min(filter(None, found), key=lambda schedule: schedule.cost, default=None)

    def _joined(self, buses: Sequence[Bus], *parts: tuple[Schedule, Collection[Column]]) -> Schedule | None:
        duties, blocks = [duty for _, own in parts for duty in own], self.context.tasks.blocks(buses)
        if sorted(task for duty in duties for task in duty.rows) != sorted(blocks):
            return None
        moved = (duty for source, own in parts if set(source.buses) != set(buses) for duty in own)
        holds = all(self.memory.still_legal(duty, blocks) for duty in moved)
        return self.context.schedule(buses, duties) if holds else None

    def _open(self, buses: Sequence[Bus], kept: list[Column], attempt: Attempt) -> _OpenWork:
        blocks = self._open_tasks(buses, kept)
        ceiling = attempt.ceiling - self.context.bus_cost(buses) - total_cost(kept)
        return _OpenWork(buses, kept, blocks, Cover(self.context, blocks), ceiling)

    def _dive(self, work: _OpenWork, known: Sequence[Column], attempt: Attempt) -> Schedule | None:
        return self._filled(work, self._refill.dive(self._vacancy(work, known), attempt.budget))

    def _vacancy(self, work: _OpenWork, known: Sequence[Column]) -> Vacancy:
        self.memory.keep(known)
        return Vacancy(work.cover, self.memory.within(work.blocks), work.ceiling)

    def _filled(self, work: _OpenWork, columns: list[Column] | None) -> Schedule | None:
        """The whole schedule, if these columns cover all the open work."""
        if columns is None or work.cover.uncovered(columns):
            return None
        duties = work.cover.duties(columns)
        self.memory.keep(duties)
        return self.context.schedule(work.buses, [*work.kept, *duties])
