"""Duals to start the joint model from."""

import numpy as np

from runcut.exact.master import Master
from runcut.exact.model import Floats, Model
from runcut.problems.integrated.pricing.marks import Marks
from runcut.problems.integrated.pricing.moves import Event, Move
from runcut.run.budget import Budget


def flow_duals(marks: Marks, model: Model, rate: float, budget: Budget) -> Floats:
    """Those of the cheapest blocks, if each second out of the depot cost `rate`."""
    moves = marks.moves
    parted = np.isin(moves.kind, (Move.DEADHEAD, Move.STAND)) & (moves.scope.handovers is None)
    own = np.flatnonzero(~parted & (moves.kind != Move.PARK))
    pay = np.r_[rate * (moves.end - moves.start)[own], np.zeros(len(marks.buses))]
    settings = moves.links.problem.exact.model_copy(update={"stabilisation": "barrier"})
    master = Master(model, settings, budget)
    master.add(marks.columns(np.arange(len(pay) + 1), np.r_[own, marks.buses], pay))
    solved = master.solve(budget)
    return master.row_duals(solved.prices) if solved else np.zeros(len(model.rows))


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
