"""Better duties by annealing on trades of work between two drivers at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

from runcut.construct.bus.greedy import greedy_duties
from runcut.exact.duties.cover import Cover, Yard
from runcut.exact.model import Column
from runcut.kernels._native import trade_duties
from runcut.kernels.budget import Budget

_WORK_PER_MOVE = 2e-7

# As shares of the dearest duty's cost: the last temperature, and the first and last fine for an hour over a limit.
_COLD, _FIRST_FINE, _LAST_FINE = 0.002, 0.16, 5.0


@dataclass(frozen=True, slots=True)
class Heat:
    moves_per_task: float
    first: float = 0.05  # The first temperature, as a share of the dearest duty's cost.
    thrift: float = (
        1.0  # Above 1, a duty seems dearer than it is, and so do broken limits: fewer duties come out.
    )


def traded_duties(
    yard: Yard, cover: Cover, start: Sequence[Sequence[int]], heat: Heat, seed: int, budget: Budget
) -> list[Column]:
    """Legal duties, from lists of rows that need not be legal. With tight rules some tasks may be left over."""
    rules, scale = yard.rules, heat.thrift * cover.model.most_cost + 1e-9
    listed = {row for rows in start for row in rows}
    moves = round(heat.moves_per_task * len(cover.tasks))
    found = trade_duties(
        rules.types,
        cover.table,
        cover.model.rows.chained,
        [*filter(None, start), *([row] for row in range(len(cover.tasks)) if row not in listed)],
        per_duty=heat.thrift * rules.crew.fixed_cost,
        per_second=rules.per_second,
        moves=moves,
        temperatures=(heat.first * scale, min(heat.first, _COLD) * scale / heat.thrift),
        fines=(_FIRST_FINE * scale / 3600, _LAST_FINE * scale / 3600),
        seed=seed,
        seconds=budget.remaining,
        stop=budget.flag,
    )
    budget.work += moves * _WORK_PER_MOVE
    timed = ((rows, rules.timing(cover.table[rows])) for rows in found)
    legal = [Column(rules.cost(timing.end - timing.start), tuple(rows)) for rows, timing in timed if timing]
    return greedy_duties(cover, legal, budget)
