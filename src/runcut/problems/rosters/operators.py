"""The removals and repairs of lines. A repair places the duties of the removed lines anew, with all open duties."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from random import Random
from typing import NamedTuple

import numpy as np

from runcut.alns.groups import Groups, Item, Unit
from runcut.alns.picking import pick_ranked
from runcut.alns.search import Attempt, Operators
from runcut.exact.dive import dive, settle
from runcut.exact.generation import Aim
from runcut.exact.master import Master, Solved
from runcut.exact.mip import best_of
from runcut.exact.model import Column, Floats
from runcut.instances.timetable import DAY
from runcut.problems.rosters.construct.first import annealed
from runcut.problems.rosters.construct.legal import as_they_are, made_legal
from runcut.problems.rosters.pricing.model import line_model
from runcut.problems.rosters.pricing.week import Lineup, Week
from runcut.run.budget import Budget

# These were chosen by trial.
_HEATS = 0.003, 0.03  # The range of first temperatures of `exchange`, as shares of a duty's cost.
_POLISH_MOVES, _POLISH_HEAT = 2000, 0.01  # After a dive.


class Removed(NamedTuple):
    plan: Lineup
    lines: Sequence[Column]


def roster_operators(week: Week, prices: "DutyPrices", scale: float) -> Operators[Lineup, Removed]:
    """`scale` is the cost of which the search's temperatures are shares."""
    removals, repairs = _Removals(week, prices), _Repairs(week, prices)
    destroy = removals.random_lines, removals.worst_lines, removals.related_lines
    repair = repairs.exchange, repairs.mip, repairs.branch_and_price
    return Operators(
        destroy={operator.__name__: operator for operator in destroy},
        repair={operator.__name__: operator for operator in repair},
        merge=repairs.merged,
        scale=scale,
        groups=partial(LineGroups, week),
    )


class DutyPrices:
    """What each duty is worth: at first its pay, and later its dual in the whole week's LP. Threads share it."""

    def __init__(self, week: Week) -> None:
        guess = line_model(week).guess
        assert guess is not None
        self.values: Floats = guess


class LineGroups(Groups[Lineup, Removed]):
    """Lines as users' operators see them: groups of duties, whose times count from the start of Monday."""

    noun = "line"
    rule = "these duties fit no type of line"
    limits = "the shares of the types, or the rotation"

    def __init__(self, week: Week, plan: Lineup) -> None:
        self.problem, self._week, self._plan = week.problem, week, plan
        self.units = [_unit(line) for line in plan.lines if line not in week.locked]
        self.left_out, self.may_drop_items = week.left_out(plan.lines), not week.must_serve

    def item(self, number: int) -> Item:
        duty, day = self._week.duties[number], DAY * int(self._week.days[number])
        return Item(id=duty._name, start=day + duty.start, end=day + duty.end)

    def in_order(self, items: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted(items))

    def ways(self, items: tuple[int, ...]) -> Iterator[Unit]:
        week = self._week
        if len(set(week.days[list(items)].tolist())) == len(items):
            yield from map(_unit, filter(None, (week.line(type, items) for type in range(len(week.types)))))

    def plan_of(self, units: Sequence[Unit], budget: Budget) -> Lineup | None:
        locked = [line for line in self._plan.lines if line in self._week.locked]
        return as_they_are(self._week, [*locked, *(unit.own for unit in units)])

    def removal(self, items: Sequence[int]) -> Removed:
        return Removed(self._plan, self.holding(items))

    def removed_by(self, removal: Removed, random: Random) -> Iterable[int]:
        return (duty for line in removal.lines for duty in line.rows)


def _unit(line: Column) -> Unit:
    return Unit(line.cost, line.rows, line.data, line)


class _Removals:
    def __init__(self, week: Week, prices: DutyPrices) -> None:
        self._week, self._prices, self._settings = week, prices, week.problem.search.destroy

    def random_lines(self, plan: Lineup, attempt: Attempt) -> Removed:
        return self._from_ranking(plan, self._free(plan), 1, attempt)

    def worst_lines(self, plan: Lineup, attempt: Attempt) -> Removed:
        """Those that cost most beyond what their duties are worth."""
        prices = self._prices.values.tolist()
        ranking = sorted(
            self._free(plan), key=lambda line: sum(prices[duty] for duty in line.rows) - line.cost
        )
        return self._from_ranking(plan, ranking, self._settings.greed, attempt)

    def related_lines(self, plan: Lineup, attempt: Attempt) -> Removed:
        """Those that start at about the same time of day as one duty, which is as likely as not an open one."""
        week, random = self._week, attempt.random
        left = week.left_out(plan.lines)
        duty = random.choice(left) if left and random.random() < 0.5 else random.randrange(len(week))
        apart = np.abs(week.starts - week.starts[duty]).tolist()
        ranking = sorted(
            self._free(plan), key=lambda line: sum(apart[each] for each in line.rows) / len(line.rows)
        )
        return self._from_ranking(plan, ranking, self._settings.greed, attempt)

    def _free(self, plan: Lineup) -> list[Column]:
        return [line for line in plan.lines if line not in self._week.locked]

    def _from_ranking(
        self, plan: Lineup, ranking: Sequence[Column], greed: float, attempt: Attempt
    ) -> Removed:
        count = attempt.size.draw(self._settings.min_lines, self._settings.max_lines, attempt.random)
        return Removed(plan, pick_ranked(ranking, count, greed, attempt.random))


class _Repairs:
    def __init__(self, week: Week, prices: DutyPrices) -> None:
        self._week, self._prices, self._settings = week, prices, week.problem.search.repair

    def exchange(self, removed: Removed, attempt: Attempt) -> Lineup:
        """More lines join the removed ones, as this repair can take many more than the others."""
        plan, random, most = removed.plan, attempt.random, self._settings.exchange_lines
        more = random.sample(plan.lines, min(len(plan.lines), most))
        movable = set(list(dict.fromkeys([*removed.lines, *more]))[: max(most, len(removed.lines))])
        heat, seed = random.uniform(*_HEATS), random.getrandbits(64)
        return annealed(self._week, plan, self._settings.exchange_moves, heat, seed, attempt.budget, movable)

    def branch_and_price(self, removed: Removed, attempt: Attempt) -> Lineup | None:
        master, solved = self._relaxed(removed, attempt)
        if solved is None:
            return None
        taken = dive(master, solved, attempt.budget, random=attempt.random).taken
        if (plan := made_legal(self._week, taken)) is None:
            return None
        new, seed = set(taken).difference(master.taken), attempt.random.getrandbits(64)
        polished = annealed(self._week, plan, _POLISH_MOVES, _POLISH_HEAT, seed, attempt.budget, new)
        return min(plan, polished, key=lambda each: each.cost)

    def mip(self, removed: Removed, attempt: Attempt) -> Lineup | None:
        """Chooses among the removed lines and the most promising of those that pricing finds."""
        week, plan = self._week, removed.plan
        master, solved = self._relaxed(removed, attempt)
        if solved is None:
            return None
        known = [*plan.lines, *(week.open_columns[duty] for duty in week.left_out(plan.lines))]
        offered = master.promising(self._settings.mip_lines)
        offered += [week.open_columns[duty] for line in removed.lines for duty in line.rows]
        chosen = best_of(master.model, offered, master.settings.dive.mip_nodes, attempt.budget, known)
        return None if chosen is None else as_they_are(week, chosen)

    def merged(self, before: Lineup, after: Lineup, current: Lineup) -> Lineup | None:
        old, kept = set(before.lines), set(after.lines)
        gone, new = old - kept, [line for line in after.lines if line not in old]
        lines = [*(line for line in current.lines if line not in gone), *new]
        duties = [duty for line in lines for duty in line.rows]
        fits = gone.issubset(current.lines) and len(set(duties)) == len(duties)
        return as_they_are(self._week, lines) if fits else None

    def _relaxed(self, removed: Removed, attempt: Attempt) -> tuple[Master, Solved | None]:
        """The LP of the duties to place, and its solution unless that shows that there is nothing to gain."""
        week, gone, settings = self._week, set(removed.lines), self._week.problem.exact
        kept = [line for line in removed.plan.lines if line not in gone]
        if not (duties := week.left_out(kept)):
            attempt.pass_up()
            return Master(line_model(week), settings, attempt.budget), None
        master = Master(line_model(week, len(duties)), settings, attempt.budget, kept, partition=True)
        master.add([*removed.lines, *(week.open_columns[duty] for duty in duties)])
        master.start_from(self._prices.values)
        aim = Aim(tailing=settings.tailing_percent / 1000, rounds=self._settings.rounds)
        solved = settle(master, aim, attempt.budget)
        return master, solved if solved and solved.value - solved.error < attempt.ceiling else None
