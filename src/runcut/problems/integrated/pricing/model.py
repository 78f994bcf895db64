"""The joint model: a relaxation of the whole problem for bounds, or a cautious model of a part for plans."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from runcut.exact.model import Flags, Model
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.pricing.links import Ints
from runcut.problems.duties.native._native import FAR
from runcut.problems.duties.pricing.agreement.legs import quickest_times
from runcut.problems.duties.pricing.cover import DutyContext
from runcut.problems.duties.pricing.times import quickest_ways
from runcut.problems.integrated.pricing.branching import Branching
from runcut.problems.integrated.pricing.marks import Marks
from runcut.problems.integrated.pricing.moves import Move, Moves
from runcut.problems.integrated.pricing.network import Network
from runcut.problems.integrated.pricing.pricer import JointPricer
from runcut.problems.integrated.pricing.scope import Parts, whole
from runcut.problems.integrated.pricing.shapes import Shape, cautious_shapes, relaxed_shapes
from runcut.problems.integrated.pricing.stage import Base

_NEAR = 1200  # The longest travel between two pieces in quick pricing.
_USUAL_EFFICIENCY = 0.9  # The share of a duty spent on a bus; it only sets the first duals.
_MOST_STOCKS = 60  # Rows for each fleet.
_SIMPLEX_TRIPS = 12
_TIED_STEP, _TIED_FIXING = 0.2, 0.25


@dataclass(frozen=True, slots=True)
class Drivers:
    shapes: Sequence[Shape]
    travel: Ints
    reliefs: Flags  # By event.
    cautious: bool


class Joint:
    """`rate` is about what a second of work costs, and `settings` are for its masters."""

    def __init__(self, marks: Marks, drivers: Drivers) -> None:
        self.marks, self.moves, self._drivers = marks, marks.moves, drivers
        problem, parts = marks.moves.links.problem, marks.moves.parts
        crew, longest = problem.crew, max(max(shape.max_duration for shape in drivers.shapes), 1)
        self.pricer = JointPricer(marks, self._networks, problem.exact, proves=not drivers.cautious)
        self.branching = Branching(marks)
        self.by_pieces = all(shape.by_pieces for shape in drivers.shapes)
        self.rate = (crew.fixed_cost / longest + crew.cost_per_hour / 3600) / _USUAL_EFFICIENCY
        self.settings = self._settings(problem.exact)

        work = float(np.sum((parts.end - parts.start)[marks.parts]))
        self._least_pay, self._least_duties = crew.cost_per_hour / 3600 * work, math.ceil(work / longest)
        self.model = Model(
            rows=marks.rows,
            pricer=self.pricer,
            least_cost=crew.fixed_cost,
            most_cost=crew.fixed_cost + crew.cost_per_hour / 3600 * longest + marks.costs[marks.buses].max(),
            most_columns=self._most_duties,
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
        crew = self._least_pay + self._least_duties * self.moves.links.problem.crew.fixed_cost
        if (price := float(self.marks.costs[self.marks.buses].min())) > 0:
            self.pricer.most_buses = min(self.pricer.most_buses, max(0.0, ceiling - crew) / price + 1e-6)

    def _most_duties(self, cost: float) -> float:
        """No duty is without a task, and a trip has three at the most beside its parts."""
        fixed, tasks = self.moves.links.problem.crew.fixed_cost, 4 * len(self.marks.parts)
        spare = max(0.0, cost - self._least_pay - self.marks.least_bus_cost)
        return min(tasks, spare / fixed + 1e-6) if fixed else tasks

    def _settings(self, exact: Exact) -> Exact:
        """Most rows are seldom in use, so the pool goes by the trips. An inexact LP cannot judge splits in advance."""
        columns = exact.joint.columns_per_trip * int(self.marks.rows.exclusive.sum())
        dive: dict[str, float] = {"rounds": exact.joint.dive_rounds}
        if self.by_pieces:  # A whole duty is a long step.
            dive = {"rounds": 2 * exact.joint.dive_rounds, "narrow_share": 0}
        elif self.marks.tied is not None:  # Many links at once would soon be more than the batteries last.
            share = _TIED_STEP * exact.dive.narrow_share
            dive = {"rounds": 2 * exact.joint.dive_rounds, "narrow_share": share, "fix_share": _TIED_FIXING}
        changes = {
            "first_order_iterations": exact.joint.lp_steps,
            "pool": exact.pool.model_copy(update={"columns_per_row": columns / len(self.marks.rows)}),
            "dive": exact.dive.model_copy(update=dive),
            "tree": exact.tree.model_copy(update={"strong_candidates": 1, "dive_share": 0}),
        }
        return exact.model_copy(update=changes)

    def _networks(self, exhaustive: bool) -> list[Network]:
        moves, drivers, problem = self.moves, self._drivers, self.moves.links.problem
        usable = np.ones(len(moves), dtype=bool)
        if moves.scope.handovers is None and not (exhaustive or self.by_pieces):
            usable = ~np.isin(moves.kind, (Move.DEADHEAD, Move.STAND))
        depots = np.array([fleet.depot for fleet in moves.links.fleets])[moves.fleet]
        farthest = FAR if exhaustive or self.by_pieces else _NEAR
        groups = defaultdict(list)
        for shape in drivers.shapes:
            groups[shape.by_pieces, shape.max_pieces is None].append(shape)
        homes = enumerate(problem._may_work)
        bases = dict.fromkeys((home if problem.crew.start_at_depot else None, works) for home, works in homes)
        return [
            Network(
                self.marks,
                Base(home, own, drivers.travel, drivers.reliefs, drivers.cautious, farthest),
                shapes,
            )
            for home, works in bases
            if np.any((own := usable & np.array(works)[depots]) & (moves.start < moves.end))
            for shapes in groups.values()
        ]


def relaxation(context: DutyContext, grain: int, least_bus_cost: float = 0.0) -> Joint:
    """Every legal plan is one of this model, at no more than its cost.

    `least_bus_cost` is a bound on any plan's blocks. Electric buses have block columns.
    """
    links, parts = context.links, Parts(context)
    moves = Moves(links, parts, whole(links, parts), grain)
    ends = moves.event_place[moves.tail], moves.event_place[moves.head]
    # The model leaves a task of no length without a driver, who then has to get past it in some other way.
    instant = moves.instant
    reliefs = links.places.allows_relief[moves.event_place]
    reliefs |= np.isin(moves.event_place, np.r_[ends[0][instant], ends[1][instant]])
    travel, carried = (
        quickest_times(context, {}).astype(np.float64),
        instant | ("ride" in context.problem.crew.transport),
    )
    driving = np.where(moves.kind == Move.TRIP, moves.end - moves.start, links.places.bus_seconds[ends])
    driving = np.where(moves.kind == Move.LINK, np.minimum(driving, moves.end - moves.start), driving)
    np.minimum.at(travel, (ends[0][carried], ends[1][carried]), driving[carried])
    jumps = instant & (moves.kind == Move.LINK)  # Whoever takes over after one is made to do so before it.
    travel[ends[1][jumps], ends[0][jumps]] = 0
    quickest = quickest_ways(travel, FAR)[0].astype(np.int64)
    shapes = relaxed_shapes(context.problem.crew, in_pieces=not instant.any(), leeway=2 * grain)
    trips = np.arange(len(links)) if any(links.batteries) else None
    marks = Marks(moves, None, _MOST_STOCKS, trips, least_bus_cost)
    return Joint(marks, Drivers(shapes, quickest, reliefs, cautious=False))


def cautious(context: DutyContext, moves: Moves, present: Ints | None, tied: Ints | None) -> Joint:
    """Its duties are legal under the basic rules and those of two pieces, and drafts under others."""
    places, crew = context.links.places, context.problem.crew
    travel = context.rules.travel if "car" not in crew.transport else quickest_times(context, {})
    drivers = Drivers(
        cautious_shapes(crew), travel.astype(np.int64), places.allows_relief[moves.event_place], True
    )
    return Joint(Marks(moves, present, _MOST_STOCKS, tied), drivers)
