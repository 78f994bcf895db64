"""The flow of buses over all the direct links of a busy timetable, in memory that grows with the trips.

Each window takes at most two arcs, onto time lines along its board. The flow starts with the windows to near boards.
Its duals then price all the others, those that could lower its cost are added, and it goes on from its basis.
A trip has one link out, so after any round the flow's cost plus each trip's least reduced cost is a bound.

Like every `Flow` it ignores energy, quotas, home depots and the routes of bus types. It keeps layovers, route groups
and the cost of a change of route, so for one diesel depot it is exact.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from runcut.exact.flow import BudgetExpired
from runcut.exact.model import Floats
from runcut.problems.blocks.pricing.flow import Flow, Solution
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.blocks.pricing.windows import Runs, Windows
from runcut.run.budget import Budget

_ADDED = 4  # The most windows that a trip gains in a round.
_ROUNDING = 1e-13  # Of the largest dual. A reduced cost nearer to 0 than this is taken as 0.


class Relaxed(NamedTuple):
    """The last flow that was solved. If it `is_cheapest` over all links, `bound` is its cost."""

    follower: Ints
    bound: float
    is_cheapest: bool


class WindowFlow:
    """The flow over some `windows`. `held` has those that are in it so far."""

    def __init__(self, windows: Windows) -> None:
        self._windows, self.held = windows, windows.near()

    def cheapest(self, budget: Budget, tolerance: float = 0.0) -> Relaxed:
        """Adds windows until the bound is within a relative `tolerance` of the flow's cost, or the budget runs out.

        Raises:
            BudgetExpired: The budget ran out in the first round.
        """
        return self._generate(False, tolerance, budget)

    def fewest_buses(self, budget: Budget) -> int:
        """A bound on the number of buses. It raises `BudgetExpired` as `cheapest` does."""
        return math.ceil(self._generate(True, 0.0, budget).bound - 1e-6)

    def _generate(self, counting: bool, tolerance: float, budget: Budget) -> Relaxed:
        """If `counting`, a bus costs 1 and nothing else costs anything."""
        relaxed = None
        while True:
            try:
                solution = self._flow.cheapest(budget, counting)
                if self._windows.holds_all:
                    return Relaxed(solution.follower, solution.cost, True)
                relaxed = Relaxed(solution.follower, relaxed.bound if relaxed else 0.0, False)
                better, saving = self._priced(solution, counting, budget)
            except BudgetExpired:
                if relaxed is None:
                    raise
                return relaxed
            relaxed = Relaxed(solution.follower, max(relaxed.bound, solution.cost - saving), not saving)
            if not saving or solution.cost - relaxed.bound <= tolerance * solution.cost:
                return relaxed
            self._add_windows(self._flow, better)
            self.held = Runs.joined([self.held, better])

    def _priced(self, solution: Solution, counting: bool, budget: Budget) -> tuple[Runs, float]:
        """A few windows of each trip with a reduced cost below 0, and the most that all of them could save."""
        windows, parts, saving = self._windows, [], 0.0
        count = len(windows.trips)
        held = np.append(np.sort(self.held.board * count + self.held.row), np.iinfo(np.int64).max)
        worth = _RangeMaxima(solution.starts[windows.departure])
        least = _ROUNDING * float(np.abs([solution.starts, solution.ends]).max()) + 1e-12
        for pairs in windows.pairs(np.arange(count)):
            if budget.expired:
                raise BudgetExpired
            runs = windows.runs(*pairs)
            gain = worth.over(runs.first, runs.end) - solution.ends[runs.row]
            runs, gain = runs.only(np.flatnonzero(gain > least)), gain[gain > least]
            costs = windows.costs(runs)
            gain -= 0 if counting else costs
            order = np.flatnonzero(gain > least)
            keys = runs.board[order] * count + runs.row[order]
            # Only rounding can make a held window look better, and it must not be added for ever.
            order = order[held[np.searchsorted(held, keys)] != keys]
            order = order[np.lexsort((costs[order], -gain[order], runs.row[order]))]
            rank = np.arange(len(order)) - np.searchsorted(runs.row[order], runs.row[order])
            saving += float(gain[order[rank == 0]].sum())
            parts.append(runs.only(order[rank < _ADDED]))
        return Runs.joined(parts), saving

    @cached_property
    def _flow(self) -> Flow:
        links, trips, fleets = self._windows.links, self._windows.trips, self._windows.fleets
        fixed = np.array([[links.fixed_cost(fleet)] for fleet in fleets])
        out = np.array([links.pull_out_cost(fleet, trips) for fleet in fleets])
        home = np.array([links.pull_in_cost(fleet, trips) for fleet in fleets])
        flow = Flow((fixed + out).min(axis=0), home.min(axis=0))
        for fleet, out_cost, in_cost in zip(fleets, out, home, strict=True):
            self._add_depot(flow, links.fleets[fleet].depot, out_cost, in_cost)
        self._add_windows(flow, self.held)
        return flow

    def _add_depot(self, flow: Flow, depot: int, out_cost: Floats, in_cost: Floats) -> None:
        """A time line for each route group."""
        links, trips = self._windows.links, self._windows.trips
        leaves, ready = (
            links.start[trips] - links.out_seconds[depot, trips],
            links.ready_to_leave(depot, trips),
        )
        group, span = links.group[trips], int(np.ptp(np.r_[leaves, ready])) + 1
        order = np.lexsort((leaves, group))
        at = np.searchsorted((group * span + leaves)[order], group * span + ready)
        who = np.flatnonzero(np.append(group[order], -1)[at] == group)
        flow.wait(group[order], (order, out_cost[order]), (who, in_cost[who]), at[who])

    def _add_windows(self, flow: Flow, runs: Runs) -> None:
        """Adds each window as at most two arcs onto time lines, which reach exactly its departures.

        A bus on a time line can leave it for any later departure, but a window has a last one. So the day is cut into
        spells as long as the widest window, and each spell of a board has one line that runs forward and one that runs
        backward. A window is then the end of one spell, reached by the first, and the start of the next, reached by the
        second. A narrower window, after a longer layover, may lie within a spell. For those the spells are halved,
        until each reaches the end of one.
        """
        windows, costs, parts = self._windows, self._windows.costs(runs), 1
        departure, free = windows.departure, np.zeros(len(windows.departure))
        while len(costs):
            spell, opens, past = (
                time * parts // windows.widest for time in (windows.start, runs.opens, runs.closes + 1)
            )
            line = np.cumsum(np.r_[0, (np.diff(spell) != 0) | (np.diff(windows.board) != 0)])
            who = (opens < past) & (spell[runs.first] == opens)
            flow.wait(line, (departure, free), (runs.row[who], costs[who]), runs.first[who])
            who = spell[runs.end - 1] > opens
            flow.wait(
                line[::-1], (departure[::-1], free), (runs.row[who], costs[who]), len(line) - runs.end[who]
            )
            within = np.flatnonzero(opens == past)
            runs, costs, parts = runs.only(within), costs[within], 2 * parts


class _RangeMaxima:
    """A sparse table: the greatest of any run of values is the greater of two runs whose length is a power of 2."""

    def __init__(self, values: Floats) -> None:
        levels = [values]
        while (half := 2 ** (len(levels) - 1)) * 2 <= len(values):
            levels.append(np.maximum(levels[-1], np.roll(levels[-1], -half)))
        self._table = np.array(levels)

    def over(self, first: Ints, end: Ints) -> Floats:
        """The greatest value from each `first` up to its `end`, which is later."""
        level = np.frexp(end - first)[1] - 1
        return np.asarray(np.maximum(self._table[level, first], self._table[level, end - (1 << level)]))
