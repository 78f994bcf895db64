"""A first plan: the lines that save most over leaving their duties open are taken greedily, and then annealed."""

from collections.abc import Collection, Sequence

import numpy as np

from runcut.exact.model import Column
from runcut.problems.rosters.construct.legal import made_legal
from runcut.problems.rosters.pricing.pricer import best_lines, plain_earnings
from runcut.problems.rosters.pricing.week import Lineup, Week, type_of
from runcut.run.budget import Budget

_WORK_PER_MOVE = 8e-8
_COLD = 2e-4  # The last temperature, as a share of the cost of a usual duty's pay. It was chosen by trial.
# The last annealing's moves for each duty, and its first and last temperatures in changes of duty. Chosen by trial.
_STEADYING_MOVES, _STEADYING_HEATS = 3000, (0.5, 0.05)


def filled_up(week: Week, lines: Sequence[Column], budget: Budget) -> Lineup | None:
    """The cheapest of some plans that add lines to these. None if the locked lines allow none of them."""
    is_limited = [kind.max_percent is not None or kind.max_lines is not None for kind in week.types]
    is_needed = [kind.min_percent > 0 for kind in week.types]
    plans = [made_legal(week, lines)]
    for first in dict.fromkeys([tuple(not limited for limited in is_limited), tuple(is_needed)]):
        some = _with_more(week, lines, first, budget)
        plans.append(made_legal(week, _with_more(week, some, [True] * len(first), budget)))
    return min(filter(None, plans), key=lambda plan: plan.cost, default=None)


def _with_more(week: Week, lines: Sequence[Column], types: Sequence[bool], budget: Budget) -> list[Column]:
    prices, left = np.full(len(week), -np.inf), week.left_out(lines)
    prices[left] = week.open_costs[left]
    earnings = plain_earnings(week, prices)
    earnings.patterns[~np.array(types)] = -np.inf
    return [*lines, *best_lines(week, earnings, budget, lines_per_duty=1)[0]]


def annealed(
    week: Week,
    plan: Lineup,
    moves_per_duty: int,
    heat: float,
    seed: int,
    budget: Budget,
    movable: Collection[Column] | None = None,
) -> Lineup:
    """Runs the kernel `native/exchange.hpp`. The result may cost more.

    Args:
        week: The problem.
        plan: The plan to start from.
        moves_per_duty: For each duty that can move.
        heat: The first temperature, as a share of the cost of a usual duty.
        seed: For the moves.
        budget: It ends the annealing, and is charged the work.
        movable: The lines that may change; by default all that are not locked. Open duties always may.
    """
    moving = [line not in week.locked and (movable is None or line in movable) for line in plan.lines]
    fixed = sum(len(line.rows) for line, moves in zip(plan.lines, moving, strict=True) if not moves)
    moves, scale = moves_per_duty * (len(week) - fixed), max(week.most_cost / 7, 1e-6)
    lines = [(type_of(line), line.rows) for line in plan.lines]
    found = week.kernel.exchange(
        lines, moving, moves, heat * scale, _COLD * scale, False, seed % 2**64, budget.remaining, budget.flag
    )
    budget.spend(moves * _WORK_PER_MOVE)
    return week.lineup([line for work in found if (line := week.line(*work))])


def steadied(week: Week, plan: Lineup, seed: int, budget: Budget) -> Lineup:
    """A plan that costs no more, in which a driver has the same duty, or a like start, on more days."""
    lines, moves = [(type_of(line), line.rows) for line in plan.lines], _STEADYING_MOVES * len(week)
    found = week.kernel.exchange(
        lines,
        [True] * len(lines),
        moves,
        *_STEADYING_HEATS,
        True,
        seed % 2**64,
        budget.remaining,
        budget.flag,
    )
    return week.lineup([line for work in found if (line := week.line(*work))])
