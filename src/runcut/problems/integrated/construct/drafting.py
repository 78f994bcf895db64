"""Blocks and draft duties by a dive in the cautious joint model, for all of a plan or a part of it.

The dive first settles links, some at a step, and so the blocks. Where duties are of a few pieces it fixes whole duties
instead. A draft is a list of tasks for one driver. `staffed` has the duty planner check the drafts against the full
agreement, mend them and find them staff cars, so a fault in the joint model cannot give an illegal plan.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from runcut.alns.search import Attempt
from runcut.exact.dive import Dived, dive
from runcut.exact.master import Master, Solved
from runcut.exact.model import Column, total_cost
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.pricing.cover import DutyContext, Schedule
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.problems.integrated.construct.counts import CountedDives
from runcut.problems.integrated.construct.penalty import penalise_fractional_links
from runcut.problems.integrated.construct.root import rooted
from runcut.problems.integrated.pricing.branching import Closed
from runcut.problems.integrated.pricing.freed import Freed
from runcut.problems.integrated.pricing.model import cautious
from runcut.problems.integrated.pricing.moves import Moves
from runcut.problems.integrated.pricing.reading import chained, depot_links, drafts_of, kept_buses, runs_of
from runcut.problems.integrated.pricing.scope import Parts
from runcut.run.budget import Budget

_ROOT_SHARE = 0.45  # The most of a dive's time that its first LP may take.
_PENALTY_SHARE = 0.65  # Of the rest, for leading it towards whole links.
_MOST_PLAIN_TRIPS = 400  # A smaller LP does without, as it recovers from a dive's step in a few rounds.
_TRIPS_PER_ROUND, _MOST_ROUNDS = 4, 200  # Of leading it. More gain less than the search does in their time.


class Draft(NamedTuple):
    """All the blocks of a plan, with lists of tasks for new duties."""

    buses: list[Bus]
    duties: list[list[int]]
    others: list[list[int]]  # Further duties that the LP used.


class Redrafting:
    """Plans the trips and links of some duties anew. Electric buses change only if they are among `buses`, all of
    whose duties have to be given. With no `relink`, the blocks stay.

    Drivers change over after a deadhead only where they already do, or with `handovers`, which needs every duty,
    wherever the rules allow.
    """

    def __init__(
        self,
        context: DutyContext,
        parts: Parts,
        schedule: Schedule,
        duties: Collection[Column],
        buses: Collection[Bus],
        *,
        relink: bool = True,
        handovers: bool = False,
    ) -> None:
        links, electric = context.links, relink and any(context.links.batteries)
        self._context, self._schedule, self._buses = context, schedule, list(buses)
        self._pinned = [bus for bus in schedule.buses if not relink or (electric and bus not in buses)]
        kept = set(schedule.duties).difference(duties)
        self._freed = freed = Freed(context, parts, schedule.buses, duties, self._pinned, kept)
        scope = replace(freed.scope(), handovers=None) if handovers else freed.scope()
        moves = Moves(links, parts, scope, parking=not electric)
        present = freed.present(moves)
        tied = np.sort([trip for bus in buses for trip in bus.trips]) if electric else None
        self._joint = cautious(context, moves, present, tied)

        marks, fleets = self._joint.marks, [bus.fleet for bus in (buses if electric else schedule.buses)]
        value = total_cost(list(duties)) + marks.costs[present].sum() + marks.costs[marks.buses[fleets]].sum()
        self._outside = schedule.cost - float(value)  # What the model leaves out of a plan's cost.

    def draft(self, budget: Budget, ceiling: float, random: Random) -> Draft | None:
        """None if the dive gets stuck or passes the ceiling. If time runs out, the last LP is rounded."""
        joint, ceiling = self._joint, ceiling - self._outside
        master, solved = self._rooted(budget)
        if solved is None or solved.value - solved.error > ceiling:
            return None
        if joint.by_pieces:
            dived = CountedDives(joint, master, solved, budget).once(ceiling, random)
        else:  # Once the links and any block columns are fixed, the duty search is quicker at the rest.
            blocks = joint.pricer.blocks
            sure: list[Closed] = []
            if not blocks and master.is_proximal and len(joint.marks.parts) > _MOST_PLAIN_TRIPS:
                own, rounds = (
                    budget.part(_PENALTY_SHARE),
                    min(_MOST_ROUNDS, len(joint.marks.parts) // _TRIPS_PER_ROUND),
                )
                solved = penalise_fractional_links(joint, master, solved, rounds, own)
                budget.spend(own.work)
                sure += filter(None, [joint.branching.narrow(solved.columns, solved.values, (), 0.0)])
            dived = dive(
                master,
                solved,
                budget,
                ceiling,
                lambda one: bool(blocks and blocks.is_block(one)),
                within=sure,
            )
        return None if dived.last.value - dived.last.error > ceiling else self._read(dived)

    def drafts(
        self, budget: Budget, best: Callable[[], float], tries: int, random: Random
    ) -> Iterator[Draft]:
        """Ever further below the `best` cost, where dives fix whole duties and need several `tries`; else one."""
        if not self._joint.by_pieces:
            yield from filter(None, [self.draft(budget, math.inf, random)])
            return
        master, solved = self._rooted(budget)
        if solved:
            dives = CountedDives(self._joint, master, solved, budget)
            for dived in dives.better(lambda: best() - self._outside, tries, random):
                if not budget.expired and (draft := self._read(dived)):
                    yield draft

    def _rooted(self, budget: Budget) -> tuple[Master, Solved | None]:
        budget.spend(0.01 + 2e-6 * len(self._joint.moves))
        return rooted(self._joint, self._freed, self._buses, budget, _ROOT_SHARE)

    def _read(self, dived: Dived) -> Draft | None:
        """The draft of the fixed columns and those that the last LP favours; None if they make no blocks."""
        context, joint, schedule = self._context, self._joint, self._schedule
        taken, last = dived.taken, dived.last
        moves, blocks, done = joint.moves, joint.pricer.blocks, {row for one in taken for row in one.rows}
        order = np.argsort(-last.values, kind="stable").tolist()
        left = [k for k in order if done.isdisjoint(last.columns[k].rows)]
        columns = [*taken, *(last.columns[k] for k in left)]
        values = np.r_[np.ones(len(taken)), last.values[left]]
        sure = [column for column, value in zip(columns, values, strict=True) if value > 0.5]
        if blocks or self._pinned:
            buses = [*self._pinned, *(blocks.bus(one) for one in taken if blocks and blocks.is_block(one))]
        else:
            runs = runs_of(moves, joint.marks.flows(columns, values), schedule.buses)
            usual = depot_links(schedule.buses)
            buses = chained(context.links, runs, kept_buses(moves, sure), usual) if runs else []
        if _trips(buses) != _trips(schedule.buses):
            return None
        others = drafts_of(context, moves, buses, columns[len(sure) :])
        return Draft(buses, drafts_of(context, moves, buses, sure), others)


def staffed(
    planner: DutyPlanner, schedule: Schedule, duties: Collection[Column], draft: Draft, attempt: Attempt
) -> Schedule | None:
    """The `schedule` with a `draft` in the place of some of its `duties`; None if no legal one is found."""
    context = planner.context
    if context.is_basic:
        blocks = context.tasks.blocks(draft.buses)
        planner.memory.keep(filter(None, (context.duty(tasks, blocks) for tasks in draft.others)))
    gone = set(duties)
    kept = replace(schedule, duties=tuple(duty for duty in schedule.duties if duty not in gone))
    return planner.restaff(kept, draft.buses, draft.duties, attempt)


def _trips(buses: Sequence[Bus]) -> list[int]:
    return sorted(trip for bus in buses for trip in bus.trips)
