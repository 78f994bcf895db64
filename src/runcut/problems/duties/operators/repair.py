"""New blocks for the removed ones, then new duties: by the branch-and-price heuristic, by MIP or by trading."""

from collections.abc import Sequence
from dataclasses import dataclass

from runcut.alns.search import Attempt
from runcut.exact.model import Column, total_cost
from runcut.problems.blocks.construct.fleet import runnable
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.trading import Heat, trade
from runcut.problems.duties.operators.destroy import Removed, colleagues
from runcut.problems.duties.operators.memory import Memory
from runcut.problems.duties.operators.refill import Gap, Refill
from runcut.problems.duties.operators.relinking import merged_buses, relinked
from runcut.problems.duties.pricing.cover import Cover, DutyContext, Schedule

_GENTLE_HEAT = 0.015


@dataclass(frozen=True, slots=True)
class _Hole:
    """The tasks that need new duties, and the rest of the schedule."""

    buses: list[Bus]
    kept: list[Column]
    blocks: dict[int, int]
    cover: Cover
    ceiling: float  # On the cost of the new duties.


class Repairs:
    def __init__(self, context: DutyContext, memory: Memory, relink: bool) -> None:
        self._context, self._memory, self._relinks = context, memory, relink
        self._refill = Refill(memory, context.problem.search.repair, context.problem.exact)

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        return self._dive(self._open(removed, attempt), removed.duties, attempt)

    def mip(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        hole = self._open(removed, attempt)
        before = removed.duties if set(hole.buses) == set(removed.schedule.buses) else None
        return self._fill(hole, self._refill.mip(self._gap(hole, removed.duties), before, attempt.budget))

    def trade(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Anneals from what is left of the removed duties.

        If only duties were removed, more join them, as this repair can take many more than the others.
        """
        context, random, schedule = self._context, attempt.random, removed.schedule
        settings = context.problem.search.repair
        moves, heat, thrift = float(settings.trade_moves), _GENTLE_HEAT, 1.0
        if not removed.buses:
            others = colleagues(context, schedule.duties, removed.duties[0]) if removed.duties else []
            others = [duty for duty in others if duty.rows not in context.locked.duties]
            more = random.sample(others, min(len(others), settings.trade_duties))
            duties = list(dict.fromkeys([*removed.duties, *more]))[: max(len(more), len(removed.duties))]
            removed = Removed(schedule, duties)
            moves, heat, thrift = (
                moves * 15 ** random.random(),
                random.uniform(0.01, 0.07),
                4 ** random.random(),
            )
        hole = self._open(removed, attempt)
        whole = [
            bus for bus in hole.buses if self._relinks and hole.blocks.keys() >= set(context.tasks.of(bus))
        ]
        whole = [bus for bus in whole if bus not in context.locked.buses]
        start = [duty.rows for duty in removed.duties]
        traded = trade(
            context,
            hole.blocks,
            start,
            _heat(hole, moves, heat, thrift),
            random.getrandbits(32),
            attempt.budget,
            whole,
        )
        buses = [bus for bus in hole.buses if bus not in whole] + traded.buses
        if not traded.complete or (set(traded.buses) != set(whole) and not runnable(context.links, buses)):
            return None
        self._memory.keep(traded.duties)
        return context.schedule(buses, [*hole.kept, *traded.duties])

    def restaff(
        self,
        current: Schedule | None,
        buses: Sequence[Bus],
        drafts: Sequence[Sequence[int]],
        attempt: Attempt,
    ) -> Schedule | None:
        """Drafts that are legal and complete stand. Others are annealed, and then the LP tries to do better."""
        context, drafted = self._context, {task for draft in drafts for task in draft}
        if not runnable(context.links, buses):
            return None
        blocks = context.tasks.blocks(buses)
        kept = [
            duty
            for duty in (current.duties if current else ())
            if all(task in blocks and task not in drafted for task in duty.rows)
            and self._memory.still_legal(duty, blocks)
        ]
        hole, drafts = self._hole(buses, kept, attempt), context.tasks.shared_out(drafts, blocks)
        legal = [duty for draft in drafts if (duty := context.duty(draft, blocks))]
        if given := self._fill(hole, hole.cover.columns(legal)):
            return given
        heat = _heat(hole, context.problem.search.repair.trade_moves)
        traded = trade(
            context, hole.blocks, drafts, heat, attempt.random.getrandbits(32), attempt.budget
        ).duties
        found = self._fill(hole, hole.cover.columns(traded)), self._dive(hole, [*legal, *traded], attempt)
        return min(filter(None, found), key=lambda schedule: schedule.cost, default=None)

    def merge(self, before: Schedule, after: Schedule, current: Schedule) -> Schedule | None:
        old = set(before.duties) - set(after.duties)
        if (
            not old <= set(current.duties)
            or (buses := merged_buses(self._context, before, after, current)) is None
        ):
            return None
        duties = [*(set(current.duties) - old), *(set(after.duties) - set(before.duties))]
        blocks = self._context.tasks.blocks(buses)
        if sorted(task for duty in duties for task in duty.rows) == sorted(blocks):
            same_blocks = before.buses == after.buses == current.buses
            if same_blocks or all(self._memory.still_legal(duty, blocks) for duty in duties):
                return self._context.schedule(buses, duties)
        return None

    def _open(self, removed: Removed, attempt: Attempt) -> _Hole:
        schedule, gone = removed.schedule, set(removed.duties)
        buses = relinked(self._context, removed, attempt) if removed.buses else schedule.buses
        return self._hole(buses, [duty for duty in schedule.duties if duty not in gone], attempt)

    def _hole(self, buses: Sequence[Bus], kept: list[Column], attempt: Attempt) -> _Hole:
        context, covered = self._context, {task for duty in kept for task in duty.rows}
        blocks = {task: block for task, block in context.tasks.blocks(buses).items() if task not in covered}
        ceiling = attempt.ceiling - context.bus_cost(buses) - total_cost(kept)
        return _Hole(list(buses), kept, blocks, Cover(context, blocks), ceiling)

    def _dive(self, hole: _Hole, known: Sequence[Column], attempt: Attempt) -> Schedule | None:
        return self._fill(hole, self._refill.dive(self._gap(hole, known), attempt.budget))

    def _gap(self, hole: _Hole, known: Sequence[Column]) -> Gap:
        self._memory.keep(known)
        return Gap(hole.cover, self._memory.within(hole.blocks), hole.ceiling)

    def _fill(self, hole: _Hole, columns: list[Column] | None) -> Schedule | None:
        if columns is None or hole.cover.uncovered(columns):
            return None
        duties = hole.cover.duties(columns)
        self._memory.keep(duties)
        return self._context.schedule(hole.buses, [*hole.kept, *duties])


def _heat(hole: _Hole, moves_per_task: float, heat: float = _GENTLE_HEAT, thrift: float = 1.0) -> Heat:
    fine = max(0.16, 0.01 / heat)  # A cool run should keep to nearly legal duties.
    return Heat(round(moves_per_task * len(hole.blocks)), (heat, 0.002), (fine, 8.0), thrift)
