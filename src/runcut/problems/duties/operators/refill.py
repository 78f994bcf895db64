"""New duties for some tasks, where duties do not depend on each other: column generation, and then a dive or a MIP.

It serves the repairs of the basic kernel and of `bdsp`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from runcut.exact.dive import dive
from runcut.exact.generation import Aim, generate
from runcut.exact.master import Master, Solved
from runcut.exact.mip import best_of
from runcut.exact.model import Column, total_cost
from runcut.instances.config.settings import Exact
from runcut.problems.duties.operators.memory import DutyMemory
from runcut.problems.duties.pricing.cover import TaskCover
from runcut.problems.transit.model.search import Repair
from runcut.run.budget import Budget

# After a dive that ends within this share of its LP's value, a MIP has too little to gain.
NEAR_THE_LP = 0.002


class Vacancy(NamedTuple):
    """Work that needs new duties."""

    cover: TaskCover
    known: Sequence[Column]  # Legal duties for its tasks.
    ceiling: float  # On the cost of the new duties.
    favourites: Sequence[Column] = ()  # Known duties that a MIP gets whatever their reduced cost.


class Refill:
    """Each way gives columns of the vacancy's cover, which may leave tasks over."""

    def __init__(self, memory: DutyMemory, repair: Repair, exact: Exact) -> None:
        self._memory, self._repair, self._exact = memory, repair, exact

    def dive(self, vacancy: Vacancy, budget: Budget) -> list[Column] | None:
        """If the dive ends well above the LP, a MIP tries the columns that it passed."""
        if not (relaxed := self._relax(vacancy, budget)):
            return None
        master, solved = relaxed
        dived, limits = dive(master, solved, budget, vacancy.ceiling), self._exact.dive
        if dived.complete and total_cost(dived.taken) > (1 + NEAR_THE_LP) * solved.value:
            columns = dived.seen[::-1][: limits.mip_columns]
            return best_of(master.model, columns, limits.mip_nodes, budget, dived.taken)
        return dived.taken

    def mip(self, vacancy: Vacancy, before: Sequence[Column] | None, budget: Budget) -> list[Column] | None:
        """Set partitioning over the known and newly priced duties of least reduced cost."""
        if not (relaxed := self._relax(vacancy, budget)):
            return None
        limits, start = self._exact.dive, None if before is None else vacancy.cover.columns(before)
        columns = [*relaxed[0].promising(limits.mip_columns), *vacancy.cover.columns(vacancy.favourites)]
        return best_of(vacancy.cover.model, columns, limits.mip_nodes, budget, start)

    def _relax(self, vacancy: Vacancy, budget: Budget) -> tuple[Master, Solved] | None:
        """The vacancy's LP, unless it shows that no duties are cheap enough."""
        memory, cover = self._memory, vacancy.cover
        assert cover.model.guess is not None
        master = Master(cover.model, self._exact, budget)
        master.add(cover.columns(vacancy.known))
        master.start_from(memory.worth(cover.tasks, cover.model.guess))
        aim = Aim(
            hardest=cover.model.dive_effort,
            tailing=self._repair.tailing_percent / 100,
            rounds=self._repair.rounds,
            ceiling=lambda: vacancy.ceiling,
        )
        relaxed = generate(master, aim, budget)
        if relaxed.solved is None:
            return None
        memory.learn(cover, master, relaxed.solved)
        hopeless = relaxed.outcome in ("cut_off", "stopped") or relaxed.solved.value > vacancy.ceiling
        return None if hopeless else (master, relaxed.solved)
