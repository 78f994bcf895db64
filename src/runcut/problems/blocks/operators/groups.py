"""Blocks as users' operators see them: groups of trips. Linked trips are one item, under the id of the first."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from random import Random

import numpy as np

from runcut.alns.groups import Groups, Item, Unit
from runcut.problems.blocks.construct.planner import Blocking, Planner
from runcut.problems.blocks.model.network import NetworkProblem
from runcut.problems.blocks.model.problem import BlocksProblem
from runcut.problems.blocks.operators.destroy import Hole
from runcut.problems.blocks.pricing.charging import keeps_charge
from runcut.problems.blocks.pricing.network import NO_EXTRA, Path
from runcut.run.budget import Budget


class BlockGroups(Groups[Blocking, Hole]):
    """A block's depot, type and visits to the depot are the cheapest for its trips."""

    noun = "block"
    rule = "no bus can run these trips in turn, for want of time, charge or permission"
    limits = "a limit on buses or plugs"

    def __init__(self, problem: BlocksProblem | NetworkProblem, planner: Planner, plan: Blocking) -> None:
        self.problem, self._planner, self._plan = problem, planner, plan
        self.units, self.left_out = list(map(_unit, plan.paths)), plan.left_out

    def item(self, number: int) -> Item:
        problem, linked = self.problem, self._planner.linked
        if isinstance(problem, NetworkProblem):
            if (times := problem.electric) is None:
                return Item(id=problem.ids[number])
            start, end = 60 * float(times.start[number]), 60 * float(times.end[number])
            return Item(id=problem.ids[number], start=start, end=end)
        trips = [problem.timetable.trips[trip] for trip in (linked.members([number]) if linked else [number])]
        first, last = trips[0], trips[-1]
        return Item(
            id=first.id, start=first.start, end=last.end, origin=first.origin, destination=last.destination
        )

    def in_order(self, items: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted(items, key=self._planner.network.rows.__getitem__))

    def ways(self, items: tuple[int, ...]) -> Iterator[Unit]:
        """Prices each fleet's network of these trips alone, with a prize on each that outweighs any cost."""
        if any((one.end or 0) > (other.start or 0) for one, other in pairwise(map(self.item, items))):
            return  # Most groups that a repair tries fail this test, which needs no network.
        network = self._planner.build(np.array(items, dtype=np.int64), None)
        prize = 4 * len(items) * float(np.abs(network.arcs.cost).max(initial=0)) + 1
        for fleet in range(network.fleets):
            only_this_fleet = np.where(np.arange(network.fleets) == fleet, 0.0, -math.inf)
            earnings = network.earnings(np.full(len(items), prize), only_this_fleet)
            cutoff = (0.5 - len(items)) * prize
            found, _, _ = network.kernel.price(
                earnings, 1.0, NO_EXTRA, cutoff, 0, 2**31, 1, 1, math.inf, Budget().flag
            )
            yield from map(_unit, filter(self._keeps_charge, network.paths(found)))

    def _keeps_charge(self, path: Path) -> bool:
        """The network knows nothing of a bus's night, which may be too short to refill it."""
        links = self._planner.plugged
        return links is None or keeps_charge(links, self._planner.bus(path))

    def plan_of(self, units: Sequence[Unit], budget: Budget) -> Blocking | None:
        paths = [unit.own for unit in units]
        return self._planner.blocking(paths) if self._planner.allows(paths) else None

    def removal(self, items: Sequence[int]) -> Hole:
        return Hole(self._plan, self.holding(items), [trip for trip in items if trip in self.left_out])

    def removed_by(self, removal: Hole, random: Random) -> Iterable[int]:
        return removal.trips


def _unit(path: Path) -> Unit:
    return Unit(path.cost, path.trips, path.fleet, path)
