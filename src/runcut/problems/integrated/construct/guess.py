"""Duals to start the joint model from.

The proximal method moves its duals in short steps, so from a poor start it takes several times as many rounds. Any
duals give a valid bound, so nothing here bears on correctness. `rate` is the pay for a second outside the depot.
"""

import numpy as np

from runcut.exact.master import Master
from runcut.exact.model import Flags, Floats, Model
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.integrated.pricing.marks import Marks
from runcut.problems.integrated.pricing.moves import Event, Move
from runcut.run.budget import Budget

_FLOW_ROUNDS = 4  # By then the links that are still missing change the duals little.
_NEW_LINKS = 5  # For each event, in a round.


def flow_duals(marks: Marks, model: Model, rate: float, budget: Budget) -> Floats:
    """Those of the cheapest blocks, if each second out of the depot cost `rate`.

    The barrier method gives central duals, which suit duties far better than a vertex does. It is slow with every
    link, so each round adds only those of the least reduced cost.
    """
    moves = marks.moves
    parted = np.isin(moves.kind, (Move.DEADHEAD, Move.STAND)) & (moves.scope.handovers is None)
    pay = np.r_[rate * (moves.end - moves.start), np.zeros(marks.count + 1 - len(moves))]
    waiting = np.flatnonzero(moves.kind == Move.LINK)
    new = np.r_[np.flatnonzero(~parted & ~np.isin(moves.kind, (Move.LINK, Move.PARK))), marks.buses]
    if marks.present is not None:  # With these, the flow is feasible.
        new = np.union1d(new, marks.present)
    settings = moves.links.problem.exact.model_copy(update={"stabilisation": "barrier"})
    master, duals = Master(model, settings, budget), np.zeros(len(model.rows))
    reduced, wanted = (pay + marks.costs)[waiting], np.ones(len(waiting), dtype=bool)
    for _ in range(_FLOW_ROUNDS):
        links = waiting[wanted]
        links = links[
            _first_few(moves.tail[links], reduced[wanted]) | _first_few(moves.head[links], reduced[wanted])
        ]
        new = np.r_[new, links]
        master.add(marks.columns(np.arange(len(new) + 1), new, pay[new]))
        if not (len(new) and (solved := master.solve(budget))):
            break
        duals, new = master.row_duals(solved.prices), new[:0]
        reduced = (pay - marks.earnings(marks.rows.entry_prices(duals), 1.0))[waiting]
        wanted = reduced < -60 * rate
    duals[marks.quota_rows] = 0  # No column here counts in them, so theirs are arbitrary.
    return duals


def _first_few(events: Ints, costs: Floats) -> Flags:
    """Whether each link is among the cheapest at its event."""
    order = np.lexsort((costs, events))
    rank = np.empty(len(events), dtype=np.int64)
    rank[order] = np.arange(len(events)) - np.searchsorted(events[order], events[order])
    return rank < _NEW_LINKS


def tied_duals(loose: Marks, duals: Floats, marks: Marks) -> Floats:
    """Those of the same moves with no block columns. The ties take over from the stocks, so no reduced cost changes."""
    tied, outside = np.zeros(len(marks.rows)), marks.event_rows >= 0
    tied[: len(marks.parts)] = duals[: len(marks.parts)]
    tied[marks.event_rows[outside]] = duals[loose.event_rows[outside]]
    tied[marks.first_limit :] = duals[loose.first_limit :]
    stocks = loose.rows.entry_prices(duals)
    stocks[loose.event_rows[outside]] = 0
    ties = np.flatnonzero(marks.tie_rows >= 0)
    tied[marks.tie_rows[ties]] = (loose.entries @ stocks)[ties]
    return tied


def with_handovers(marks: Marks, duals: Floats, rate: float) -> Floats:
    """Puts the worth of a bus at each handover between what it costs to get there and what it can go on to earn."""
    moves, duals = marks.moves, duals.copy()
    handovers = moves.event_kind == Event.HANDOVER
    duals[marks.event_rows[handovers]] = 0
    cost = (
        rate * (moves.end - moves.start) - marks.earnings(marks.rows.entry_prices(duals), 1.0)[: len(moves)]
    )
    most, least = np.full(len(handovers), np.inf), np.full(len(handovers), -np.inf)
    into, onward = moves.kind == Move.DEADHEAD, moves.kind == Move.STAND
    np.minimum.at(most, moves.head[into], cost[into])
    np.maximum.at(least, moves.tail[onward], -cost[onward])
    events = np.flatnonzero(np.isfinite(most) & np.isfinite(least))
    duals[marks.event_rows[events]] = (most[events] + least[events]) / 2 * marks.signs[events]
    return duals
