"""Block columns for electric buses, whose deadheads and stands are tied to those of the duties.

The pricing is that of `blocks`, with what each link's twin mark earns as the link's price. A block column is a bus's
mark, and then the twins of its moves and trips in order.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from runcut.exact.model import Column, Floats, Priced
from runcut.instances.config.settings import Exact
from runcut.problems.blocks.pricing.links import Bus, Ints
from runcut.problems.blocks.pricing.merged import Merged
from runcut.problems.blocks.pricing.network import VIA_DEPOT
from runcut.problems.blocks.pricing.timetable import timetable_network
from runcut.problems.integrated.pricing.marks import Marks, marks_of
from runcut.problems.integrated.pricing.moves import Move
from runcut.problems.integrated.pricing.scope import DEPOT
from runcut.run.budget import Budget


class TiedBlocks:
    """The block columns of a joint model, for the `trips` that electric buses may run."""

    def __init__(self, marks: Marks, trips: Ints, settings: Exact) -> None:
        self._marks, self._settings = marks, settings
        self._merged = merged = Merged(marks.moves.links, trips)
        self.network = network = timetable_network(merged.links, merged.trips)
        chains = [merged.members([trip]) for trip in network.trips.tolist()]
        before = np.array([*(chain[-1] for chain in chains), DEPOT])[network.ends[0]]
        after = np.append(network.trips, DEPOT)[network.ends[1]]
        fleet = network.fleet[network.arcs.tail]
        # An arc from trip to trip through the depot is a pull-in and a pull-out.
        visits = (network.arcs.way == VIA_DEPOT) & (before != DEPOT) & (after != DEPOT)
        self._arc_marks = self._twins(fleet, np.where(visits, DEPOT, before), after)
        if visits.any():
            pull_ins = self._twins(fleet, before, np.full(len(after), DEPOT))[:, 0]
            self._arc_marks = np.c_[self._arc_marks, np.where(visits, pull_ins, -1)]
        # The steps within a chain of linked trips belong to its node.
        steps = [
            (node, network.fleet[node], *pair)
            for node, row in enumerate(network.row.tolist())
            if row >= 0
            for pair in pairwise(chains[row])
        ]
        self._inner_nodes, *inner = np.array(steps, dtype=np.int64).reshape(-1, 4).T
        self._inner_marks = self._twins(*inner)

    def is_block(self, column: Column) -> bool:
        """Whether a column is a block rather than a duty."""
        return marks_of(column)[0] in self._marks.buses

    def bus(self, column: Column) -> Bus:
        """The block of a block column."""
        marks, listed = self._marks, marks_of(column)
        own = np.array(listed[1:]) - marks.twins[0]
        kinds = marks.moves.kind[own]
        at = np.flatnonzero(kinds == Move.TRIP)
        trips, via_depot = marks.moves.before[own[at]], kinds[at[1:] - 1] == Move.OUT
        return Bus(tuple(trips.tolist()), tuple(via_depot.tolist()), listed[0] - int(marks.buses[0]))

    def columns(self, buses: Sequence[Bus]) -> list[Column]:
        """The columns of these blocks."""
        steps, first = [], [0]
        for bus in buses:
            # The first step, from the depot to the depot, makes room for the bus's mark.
            stops = [DEPOT, DEPOT]
            for trip, via_depot in zip(bus.trips, (*bus.via_depot, True), strict=True):
                stops += (trip, DEPOT) if via_depot else (trip,)
            steps += [(bus.fleet, before, after) for before, after in pairwise(stops)]
            first.append(len(steps))
        if not buses:
            return []
        marks = self._twins(*np.array(steps).T)
        marks[first[:-1], 0] = self._marks.buses[[bus.fleet for bus in buses]]
        ends = np.r_[0, np.cumsum((marks >= 0).sum(axis=1))][first]
        return self._marks.columns(ends, marks[marks >= 0], np.zeros(len(buses)))

    def price(self, earned: Floats, exhaustive: bool, cutoff: float, budget: Budget) -> Priced:
        """Blocks whose reduced cost is below the `cutoff`, given what each mark has `earned`."""
        network, settings = self.network, self._settings
        inner = np.bincount(self._inner_nodes, earned[self._inner_marks].sum(axis=1), len(network.row))
        blocks, least, work = network.kernel.price(
            network.earnings(np.zeros(len(network)), earned[self._marks.buses]),
            0.0,
            -earned[self._arc_marks].sum(axis=1) - inner[network.arcs.head],
            cutoff,
            energy_levels=0 if exhaustive else settings.quick_labels,
            max_labels=settings.max_labels,
            most_per_row=settings.new_columns_per_row,
            most=max(len(network) // 2, 50),
            seconds=budget.remaining,
            stop=budget.flag,
        )
        budget.spend(2e-4 + 6e-9 * work + 5e-5 * len(blocks))
        buses = [self._merged.expanded(path.bus) for path in network.paths(blocks)]
        return Priced(self.columns(buses), least if network.whole else None)

    def _twins(self, fleet: Ints, before: Ints, after: Ints) -> Ints:
        """For each step of a block: the mark of its move, and that of the trip that it leads to, or -1."""
        moves = self._marks.moves
        kind = np.where(before == DEPOT, Move.OUT, np.where(after == DEPOT, Move.IN, Move.LINK))
        found = np.c_[
            moves.find(kind, fleet, before, after),
            moves.find(Move.TRIP, fleet, after, moves.parts.first[after]),
        ]
        return np.where(found >= 0, self._marks.twins[found], -1)
