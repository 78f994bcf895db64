"""New blocks for the removed ones, then new duties: by the branch-and-price heuristic, by MIP or by trading."""

from dataclasses import dataclass

import numpy as np

from runcut.alns.bus.destroy import Removed
from runcut.alns.bus.memory import Memory
from runcut.alns.search import Attempt
from runcut.construct.bus.prices import CrewWeights, crew_aware
from runcut.construct.bus.trading import Heat, traded_duties
from runcut.exact.blocks.assignment import assign
from runcut.exact.blocks.links import Bus
from runcut.exact.dive import dive
from runcut.exact.duties.cover import Cover, Schedule, Yard
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, Solved
from runcut.exact.mip import best_of
from runcut.exact.model import Column, total_cost

_RELINK_TRIES = 5
_NEAR_THE_LP = 0.002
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
    def __init__(self, yard: Yard, memory: Memory) -> None:
        self._yard, self._memory, self._settings = yard, memory, yard.problem.exact

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Dives; if that ends well above the LP, a MIP tries the columns that the dive passed."""
        hole = self._open(removed, attempt)
        if not (relaxed := self._relax(removed, hole, attempt)):
            return None
        master, solved = relaxed
        dived, limits = dive(master, solved, attempt.budget, hole.ceiling), self._settings.dive
        if dived.complete and total_cost(dived.taken) > (1 + _NEAR_THE_LP) * solved.value:
            columns = dived.seen[::-1][: limits.mip_columns]
            return self._fill(
                hole, best_of(master.model, columns, limits.mip_nodes, attempt.budget, dived.taken)
            )
        return self._fill(hole, dived.taken)

    def mip(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Set partitioning over the known and newly priced duties of least reduced cost."""
        hole, limits = self._open(removed, attempt), self._settings.dive
        if not (relaxed := self._relax(removed, hole, attempt)):
            return None
        before = (
            hole.cover.columns(removed.duties) if set(hole.buses) == set(removed.schedule.buses) else None
        )
        columns = relaxed[0].promising(limits.mip_columns)
        return self._fill(hole, best_of(hole.cover.model, columns, limits.mip_nodes, attempt.budget, before))

    def trade(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Anneals from what is left of the removed duties.

        If only duties were removed, more join them, as this repair can take many more than the others.
        """
        settings, random, schedule = self._yard.problem.search.repair, attempt.random, removed.schedule
        heat = Heat(settings.trade_moves, first=_GENTLE_HEAT)
        if not removed.buses:
            more = random.sample(schedule.duties, min(len(schedule.duties), settings.trade_duties))
            duties = list(dict.fromkeys([*removed.duties, *more]))[: max(len(more), len(removed.duties))]
            removed = Removed(schedule, duties)
            heat = Heat(
                settings.trade_moves * 20 ** random.random(),
                random.uniform(0.01, 0.06),
                random.uniform(1, 2.5),
            )
        hole = self._open(removed, attempt)
        start = [
            hole.cover.rows(task for task in duty.rows if task in hole.blocks) for duty in removed.duties
        ]
        return self._fill(
            hole, traded_duties(self._yard, hole.cover, start, heat, random.getrandbits(32), attempt.budget)
        )

    def merge(self, before: Schedule, after: Schedule, current: Schedule) -> Schedule | None:
        old_duties, old_buses = set(before.duties) - set(after.duties), set(before.buses) - set(after.buses)
        if not (old_duties <= set(current.duties) and old_buses <= set(current.buses)):
            return None
        buses = [*(set(current.buses) - old_buses), *(set(after.buses) - set(before.buses))]
        duties = [*(set(current.duties) - old_duties), *(set(after.duties) - set(before.duties))]
        blocks, fleet = self._yard.tasks.blocks(buses), self._yard.problem.depots[0].buses
        fits = sorted(task for duty in duties for task in duty.rows) == sorted(blocks)
        if fits and (fleet is None or len(buses) <= fleet):
            same_blocks = before.buses == after.buses == current.buses
            if same_blocks or all(self._memory.still_legal(duty, blocks) for duty in duties):
                return self._yard.schedule(buses, duties)
        return None

    def _open(self, removed: Removed, attempt: Attempt) -> _Hole:
        yard, schedule = self._yard, removed.schedule
        buses = self._relink(removed, attempt) if removed.buses else list(schedule.buses)
        gone = set(removed.duties)
        kept = [duty for duty in schedule.duties if duty not in gone]
        covered = {task for duty in kept for task in duty.rows}
        blocks = {task: block for task, block in yard.tasks.blocks(buses).items() if task not in covered}
        ceiling = attempt.ceiling - yard.bus_cost(buses) - total_cost(kept)
        return _Hole(buses, kept, blocks, Cover(yard, blocks), ceiling)

    def _relax(self, removed: Removed, hole: _Hole, attempt: Attempt) -> tuple[Master, Solved] | None:
        """The hole's LP, unless it shows that no duties are cheap enough."""
        memory, cover, repair = self._memory, hole.cover, self._yard.problem.search.repair
        assert cover.model.guess is not None
        master = Master(cover.model, self._settings, attempt.budget)
        memory.keep(removed.duties)
        master.add(cover.columns(memory.within(hole.blocks)))
        master.start_from(memory.worth(cover.tasks, cover.model.guess))
        aim = Aim(
            hardest=cover.model.dive_effort,
            tailing=repair.tailing_percent / 100,
            rounds=repair.rounds,
            ceiling=lambda: hole.ceiling,
        )
        relaxed = generate(master, aim, attempt.budget)
        if relaxed.solved is None:
            return None
        memory.learn(cover, master, relaxed.solved)
        hopeless = relaxed.outcome in ("cut_off", "stopped") or relaxed.solved.value > hole.ceiling
        return None if hopeless else (master, relaxed.solved)

    def _fill(self, hole: _Hole, columns: list[Column] | None) -> Schedule | None:
        if columns is None or hole.cover.uncovered(columns):
            return None
        duties = hole.cover.duties(columns)
        self._memory.keep(duties)
        return self._yard.schedule(hole.buses, [*hole.kept, *duties])

    def _relink(self, removed: Removed, attempt: Attempt) -> list[Bus]:
        """The cheapest blocks at a random estimate of what drivers cost, and different ones if possible."""
        yard, random = self._yard, attempt.random
        kept = [bus for bus in removed.schedule.buses if bus not in removed.buses]
        trips = np.array([trip for bus in removed.buses for trip in bus.trips])
        fleet = yard.problem.depots[0].buses
        drivers_next = np.full(len(yard.links), -1)
        for duty in removed.duties:
            driven = [task.after for task in map(yard.tasks.__getitem__, duty.rows) if task.is_trip]
            drivers_next[driven[:-1]] = driven[1:]
        for _ in range(_RELINK_TRIES):
            weights = CrewWeights(
                standing=random.uniform(0.3, 1.2),
                depot_deadhead=random.uniform(0.3, 1.2),
                break_credit=random.uniform(0, 1.2),
                following=random.random(),
                noise=yard.problem.search.repair.link_noise * random.random(),
            )
            prices = crew_aware(yard, weights, random.getrandbits(32), drivers_next)
            assigned = assign(yard.links, trips, prices, None if fleet is None else fleet - len(kept))
            if not assigned.left_out and set(assigned.buses) != set(removed.buses):
                return kept + assigned.buses
        return list(removed.schedule.buses)
