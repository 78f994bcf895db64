"""Blocks and draft duties by a dive in the joint model."""

from collections.abc import Collection, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from runcut.construct.joint.counts import dive_on_duties
from runcut.construct.joint.root import rooted
from runcut.exact.blocks.links import Bus
from runcut.exact.dive import Dived, dive
from runcut.exact.duties.cover import Schedule, Yard
from runcut.exact.joint.freed import Freed
from runcut.exact.joint.model import Joint, cautious
from runcut.exact.joint.moves import Moves
from runcut.exact.joint.reading import chained, depot_links, drafts_of, kept_buses, runs_of
from runcut.exact.joint.scope import Parts
from runcut.exact.master import Master, Solved
from runcut.exact.model import Column, total_cost
from runcut.kernels.budget import Budget

_ROOT_SHARE = 0.45  # Of the time.


class Draft(NamedTuple):
    """All the blocks of a plan, with lists of tasks for new duties."""

    buses: list[Bus]
    duties: list[list[int]]
    others: list[list[int]]  # Further duties that the LP used.


def redraft(
    yard: Yard,
    parts: Parts,
    schedule: Schedule,
    duties: Collection[Column],
    buses: Collection[Bus],
    budget: Budget,
    ceiling: float,
    random: Random,
    relink: bool = True,
) -> Draft | None:
    """Plans the trips and links of some duties anew. Electric buses change only if they are among `buses`, all of
    whose duties have to be given. With no `relink`, the blocks stay.

    None if the dive gets stuck, runs out of time or passes the ceiling.
    """
    links, electric = yard.links, relink and any(yard.links.batteries)
    pinned = [bus for bus in schedule.buses if not relink or (electric and bus not in buses)]
    freed = Freed(yard, parts, schedule.buses, duties, pinned)
    moves = Moves(links, parts, freed.scope(), parking=not electric)
    present = freed.present(moves)
    tied = np.sort([trip for bus in buses for trip in bus.trips]) if electric else None
    joint = cautious(yard, moves, present, tied)
    budget.work += 0.01 + 2e-6 * len(moves)

    marks = joint.marks
    fleets = [bus.fleet for bus in (buses if electric else schedule.buses)]
    ceiling += total_cost(list(duties)) + marks.costs[present].sum() + marks.costs[marks.buses[fleets]].sum()
    ceiling -= schedule.cost
    master, solved = rooted(joint, freed, list(buses), budget, _ROOT_SHARE)
    if solved is None or solved.value - solved.error > ceiling:
        return None

    dived = (
        dive_on_duties(joint, master, solved, budget, ceiling, random)
        if joint.by_pieces
        else _dive_on_links(joint, master, solved, budget, ceiling)
    )
    if budget.expired or dived.last.value - dived.last.error > ceiling:
        return None
    return _read(yard, joint, schedule, pinned, dived.taken, dived.last)


def _dive_on_links(joint: Joint, master: Master, solved: Solved, budget: Budget, ceiling: float) -> Dived:
    """Once the links and any block columns are fixed, the duty search is quicker at the rest."""
    blocks = joint.pricer.blocks
    return dive(master, solved, budget, ceiling, lambda column: bool(blocks and blocks.is_block(column)))


def _read(
    yard: Yard, joint: Joint, schedule: Schedule, pinned: Sequence[Bus], taken: Sequence[Column], last: Solved
) -> Draft | None:
    moves, blocks, done = joint.moves, joint.pricer.blocks, {row for column in taken for row in column.rows}
    left = [
        k for k in np.argsort(-last.values, kind="stable").tolist() if done.isdisjoint(last.columns[k].rows)
    ]
    columns, values = (
        [*taken, *(last.columns[k] for k in left)],
        np.r_[np.ones(len(taken)), last.values[left]],
    )
    sure = [column for column, value in zip(columns, values, strict=True) if value > 0.5]
    if blocks or pinned:
        buses = [*pinned, *(blocks.bus(column) for column in taken if blocks and blocks.is_block(column))]
    else:
        made = np.flatnonzero(joint.marks.flows(columns, values)[: len(moves)] > 0.5)
        runs = runs_of(moves, made, schedule.buses)
        buses = (
            chained(yard.links, runs, kept_buses(moves, sure), depot_links(schedule.buses)) if runs else []
        )
    if sorted(trip for bus in buses for trip in bus.trips) != sorted(
        t for bus in schedule.buses for t in bus.trips
    ):
        return None
    return Draft(
        buses, drafts_of(yard, moves, buses, sure), drafts_of(yard, moves, buses, columns[len(sure) :])
    )
