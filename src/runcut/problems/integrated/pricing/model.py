"""The joint model as the exact engine sees it: a relaxation of the whole problem, or a cautious model of a part.

A column is a duty with the moves that it drives, or a bus. `marks` has the rows, and `pricer` finds the columns. The
relaxation holds every legal plan at no more than its cost, and so gives bounds. The cautious model holds only duties
that are legal or nearly so, and gives plans. Times are whole seconds.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from runcut.exact.model import Model
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.duties.pricing.agreement.legs import quickest_times
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.pay import Pay
from runcut.problems.duties.pricing.times import quickest_ways
from runcut.problems.integrated.native._native import UNLIMITED
from runcut.problems.integrated.pricing.branching import Branching
from runcut.problems.integrated.pricing.marks import Marks
from runcut.problems.integrated.pricing.moves import Move, Moves
from runcut.problems.integrated.pricing.network import Drivers, Kernels
from runcut.problems.integrated.pricing.pricer import JointPricer
from runcut.problems.integrated.pricing.scope import Parts, whole
from runcut.problems.integrated.pricing.shapes import cautious_shapes, relaxed_shapes

_USUAL_EFFICIENCY = 0.9  # The share of a duty spent on a bus; it only sets the first duals.
_MOST_STOCKS = 60  # Rows for each fleet. The stock binds only around the peaks.
_SIMPLEX_TRIPS = 12  # On no more, the simplex method is as quick as the first-order one, and it is exact.
# A round's new duties cover a smaller share of a larger model, so its duals must move in shorter steps. Without
# that, 3,000 trips take several times as many rounds.
_FULL_REACH_TRIPS = 300
# A dive with block columns settles this share of the usual number of links at a step, and then fixes this share of
# the blocks. Both were chosen by trial.
_TIED_NARROWING, _TIED_FIXING = 0.2, 0.25


class Joint:
    """One joint model.

    Attributes:
        model: For the exact engine.
        settings: For its masters.
        rate: About what a second of a bus outside its depot costs in pay.
        by_pieces: Whether every duty is a few pieces with breaks between.
    """

    def __init__(self, marks: Marks, drivers: Drivers) -> None:
        self.marks, self.moves, self._drivers = marks, marks.moves, drivers
        problem, parts = marks.moves.links.problem, marks.moves.parts
        self._pay = pay = Pay(problem.crew)
        self.by_pieces = all(shape.by_pieces for shape in drivers.shapes)
        # Nothing here may refer back to this object, or the kernels' tables would outlast it until a collection.
        kernels = Kernels(marks, drivers, self.by_pieces)
        self.pricer = JointPricer(marks, kernels, problem.exact, not drivers.cautious, self.by_pieces)
        self.branching = Branching(marks)
        self.settings = self._settings(problem.exact)

        fullest = [(shape.type, max(shape.max_effective, 1)) for shape in drivers.shapes]
        self.rate = min(pay.of(type, time) / time for type, time in fullest) / _USUAL_EFFICIENCY
        self.duty_cost = max(pay.of(type, time) for type, time in fullest)
        self._work = float(np.sum((parts.end - parts.start)[marks.parts]))
        self._least_duties = math.ceil(self._work / max(time for _, time in fullest))
        self.model = Model(
            rows=marks.rows,
            pricer=self.pricer,
            least_cost=min(pay.of(shape.type, 0) for shape in drivers.shapes),
            most_cost=self.duty_cost + marks.costs[marks.buses].max(),
            most_columns=partial(_most_duties, marks, pay, self._work),
            narrowing=self.branching.narrow,
            rounding=self.branching.round_up,
            dive_effort=1,
            stabilisation="proximal" if len(marks.parts) > _SIMPLEX_TRIPS else "none",
        )

    def loosened(self) -> "Joint":
        """The same with no block columns, and so no limit on range."""
        marks = Marks(self.moves, self.marks.present, _MOST_STOCKS, None, self.marks.least_bus_cost)
        loose = Joint(marks, self._drivers)
        loose.model = replace(loose.model, cuts=self.model.cuts)
        return loose

    def bracket(self, ceiling: float) -> None:
        """Bounds are the sharper for knowing how few buses and duties a plan below the ceiling can have."""
        crew = self._pay.at_least(self._work, self._least_duties)
        if (price := float(self.marks.costs[self.marks.buses].min())) > 0:
            self.pricer.most_buses = min(self.pricer.most_buses, max(0.0, ceiling - crew) / price + 1e-6)

    def _settings(self, exact: Exact) -> Exact:
        """Most rows are seldom in use, so the pool goes by the trips. An inexact LP cannot judge splits in advance."""
        columns = exact.joint.columns_per_trip * int(self.marks.rows.exclusive.sum())
        dive: dict[str, float] = {"rounds": exact.joint.dive_rounds}
        if self.by_pieces:  # A whole duty is a long step.
            dive = {"rounds": 2 * exact.joint.dive_rounds, "narrow_share": 0}
        elif self.marks.tied is not None:  # Many links at once would soon be more than the batteries last.
            share = _TIED_NARROWING * exact.dive.narrow_share
            dive = {"rounds": 2 * exact.joint.dive_rounds, "narrow_share": share, "fix_share": _TIED_FIXING}
        changes = {
            "proximal_reach": exact.proximal_reach
            * min(1.0, _FULL_REACH_TRIPS / max(len(self.marks.parts), 1)),
            "first_order_iterations": exact.joint.lp_steps,
            "pool": exact.pool.model_copy(update={"columns_per_row": columns / len(self.marks.rows)}),
            "dive": exact.dive.model_copy(update=dive),
            "tree": exact.tree.model_copy(update={"strong_candidates": 1, "dive_share": 0}),
        }
        return exact.model_copy(update=changes)


def _most_duties(marks: Marks, pay: Pay, work: float, cost: float) -> float:
    """In a plan of this `cost`. No duty is without a task, and a trip has three at the most beside its parts."""
    return min(4 * len(marks.parts), pay.most_duties(cost - marks.least_bus_cost, work))


def relaxation(context: DutyContext, grain: int, least_bus_cost: float = 0.0) -> Joint:
    """Every legal plan is one of this model, at no more than its cost.

    Electric buses have block columns.

    Args:
        context: The problem.
        grain: As `Moves` takes it.
        least_bus_cost: A bound on the cost of any plan's blocks.
    """
    links, parts = context.links, Parts(context)
    moves = Moves(links, parts, whole(links, parts), grain)
    ends = moves.event_place[moves.tail], moves.event_place[moves.head]
    # The model leaves a task of no length without a driver, who then has to get past it in some other way.
    instant = moves.instant
    reliefs = links.places.allows_relief[moves.event_place]
    reliefs |= np.isin(moves.event_place, np.r_[ends[0][instant], ends[1][instant]])
    travel = quickest_times(context, {}).astype(np.float64)
    carried = instant | ("ride" in context.problem.crew.transport)
    driving = np.where(moves.kind == Move.TRIP, moves.end - moves.start, links.places.bus_seconds[ends])
    driving = np.where(moves.kind == Move.LINK, np.minimum(driving, moves.end - moves.start), driving)
    np.minimum.at(travel, (ends[0][carried], ends[1][carried]), driving[carried])
    jumps = instant & (moves.kind == Move.LINK)  # Whoever takes over after one is made to do so before it.
    travel[ends[1][jumps], ends[0][jumps]] = 0
    quickest = quickest_ways(travel, UNLIMITED)[0].astype(np.int64)
    shapes = relaxed_shapes(context.problem, bool(instant.any()))
    trips = np.arange(len(links)) if any(links.batteries) else None
    marks = Marks(moves, None, _MOST_STOCKS, trips, least_bus_cost)
    return Joint(marks, Drivers(shapes, quickest, reliefs, cautious=False))


def cautious(context: DutyContext, moves: Moves, present: Ints | None, tied: Ints | None) -> Joint:
    """A model for plans. It takes staff cars to be always at hand, so the duty search has the last word.

    Args:
        context: The problem.
        moves: Those of the work to plan.
        present: Those among them that a plan makes now; None if there is no plan.
        tied: The trips that need block columns, if any do.
    """
    places, crew = context.links.places, context.problem.crew
    travel = quickest_times(context, {}) if "car" in crew.transport else context.rules.travel
    drivers = Drivers(
        cautious_shapes(context.problem),
        travel.astype(np.int64),
        places.allows_relief[moves.event_place],
        cautious=True,
        stopovers=not {"shuttle", "car"}.isdisjoint(crew.transport),
    )
    return Joint(Marks(moves, present, _MOST_STOCKS, tied), drivers)
