"""New blocks for the removed ones, then new duties: by the branch-and-price heuristic, or by MIP."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from runcut.alns.bus.destroy import Removed
from runcut.alns.bus.memory import Memory
from runcut.alns.search import Attempt
from runcut.construct.bus.prices import CrewWeights, crew_aware
from runcut.exact.blocks.assignment import assign
from runcut.exact.blocks.links import Bus
from runcut.exact.dive import dive
from runcut.exact.duties.cover import Cover, Schedule, Yard
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, Solved
from runcut.exact.mip import best_of
from runcut.exact.model import Column, total_cost

_RELINK_TRIES = 5


@dataclass(frozen=True, slots=True)
class _Relaxation:
    master: Master
    solved: Solved
    before: list[Column] | None  # The removed duties, if they still cover the work.
    ceiling: float


class Repairs:
    def __init__(self, yard: Yard, memory: Memory) -> None:
        self._yard, self._memory, self._settings = yard, memory, yard.problem.exact

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Dives; if that ends well above the LP, a MIP tries the columns that the dive passed."""

        def finish(lp: _Relaxation) -> list[Column] | None:
            dived = dive(lp.master, lp.solved, attempt.budget, lp.ceiling)
            if not dived.complete:
                return None
            limits = self._settings.dive
            if (
                total_cost(dived.taken) - lp.solved.value < self._yard.rules.cost(0) / 20
                or len(dived.seen) > limits.mip_columns
            ):
                return dived.taken
            return best_of(lp.master.model, dived.seen, limits.mip_nodes, attempt.budget, dived.taken)

        return self._repair(removed, attempt, finish)

    def mip(self, removed: Removed, attempt: Attempt) -> Schedule | None:
        """Set partitioning over the known and newly priced duties of least reduced cost."""

        def finish(lp: _Relaxation) -> list[Column] | None:
            limits = self._settings.dive
            columns = lp.master.promising(limits.mip_columns)
            return best_of(lp.master.model, columns, limits.mip_nodes, attempt.budget, lp.before)

        return self._repair(removed, attempt, finish)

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

    def _repair(
        self, removed: Removed, attempt: Attempt, finish: Callable[[_Relaxation], list[Column] | None]
    ) -> Schedule | None:
        yard, memory, schedule = self._yard, self._memory, removed.schedule
        buses = self._relink(removed, attempt) if removed.buses else list(schedule.buses)
        gone = set(removed.duties)
        kept = [duty for duty in schedule.duties if duty not in gone]
        covered = {task for duty in kept for task in duty.rows}
        blocks = {task: block for task, block in yard.tasks.blocks(buses).items() if task not in covered}

        cover = Cover(yard, blocks)
        assert cover.model.guess is not None
        master = Master(cover.model, self._settings, attempt.budget)
        memory.keep(removed.duties)
        master.add(cover.columns(memory.within(blocks)))
        master.start_from(memory.worth(cover.tasks, cover.model.guess))
        ceiling = attempt.ceiling - yard.bus_cost(buses) - total_cost(kept)
        repair = yard.problem.search.repair
        aim = Aim(
            tailing=repair.tailing_percent / 100, rounds=repair.rounds, ceiling=lambda: ceiling, proof=True
        )
        relaxed = generate(master, aim, attempt.budget)
        if relaxed.solved is None:
            return None
        memory.learn(cover, master, relaxed.solved)
        if relaxed.outcome in ("cut_off", "stopped") or relaxed.solved.value > ceiling:
            return None
        before = cover.columns(removed.duties) if set(buses) == set(schedule.buses) else None
        columns = finish(_Relaxation(master, relaxed.solved, before, ceiling))
        return None if columns is None else yard.schedule(buses, [*kept, *cover.duties(columns)])

    def _relink(self, removed: Removed, attempt: Attempt) -> list[Bus]:
        """The cheapest blocks at a random estimate of what drivers cost, and different ones if possible."""
        yard, random = self._yard, attempt.random
        kept = [bus for bus in removed.schedule.buses if bus not in removed.buses]
        trips = np.array([trip for bus in removed.buses for trip in bus.trips])
        fleet = yard.problem.depots[0].buses
        for _ in range(_RELINK_TRIES):
            weights = CrewWeights(random.uniform(0.3, 1.2), random.uniform(0.3, 1.2), random.uniform(0, 1.2))
            noise = yard.problem.search.repair.link_noise * random.random()
            prices = crew_aware(yard, weights, noise, random.getrandbits(32))
            assigned = assign(yard.links, trips, prices, None if fleet is None else fleet - len(kept))
            if not assigned.left_out and set(assigned.buses) != set(removed.buses):
                return kept + assigned.buses
        return list(removed.schedule.buses)
