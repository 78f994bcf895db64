"""The leaves of the joint model's tree, which make it exact.

The model relaxes vehicle changes, plugs and some of an agreement, so its own plans need not be legal. Once every link
is settled, so are the runs: what a bus does between leaving its depot and coming back. Each way to put those on buses
has its duties solved by branch and price under the full rules, and a cut then removes those links from the tree.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random
from typing import Any

import numpy as np

from runcut.alns.search import Attempt
from runcut.exact.model import Column, Floats, Split
from runcut.problems.blocks.construct.fleet import can_run, runnable
from runcut.problems.blocks.pricing.charging import ruled_out
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.duties.solve.planner import DutyPlanner
from runcut.problems.integrated.pricing.branching import Flow, as_set
from runcut.problems.integrated.pricing.model import Joint
from runcut.problems.integrated.pricing.reading import chained, drafts_of, joined, kept_buses, runs_of
from runcut.run.budget import Budget
from runcut.run.incumbent import slack
from runcut.run.run import Run

_MOST_CHAININGS = 300  # Each takes a tree of its own. With more, the node keeps its bound.
_WHOLE = 1e-3  # A flow this close to 0 or 1 counts as settled.


class Leaves:
    """The tree's last branching rule. It offers the plans that it finds to the run's incumbent."""

    def __init__(self, joint: Joint, planner: DutyPlanner, run: Run[Any], budget: Budget) -> None:
        self._joint, self._planner, self._run, self._budget = joint, planner, run, budget
        self._settled: set[Flow] = set()

    def __call__(self, columns: Sequence[Column], values: Floats) -> list[Split]:
        """One branch, which holds all plans with other links, once those with these have been seen to."""
        moves, branching = self._joint.moves, self._joint.branching
        flows = self._joint.marks.flows(columns, values)
        before, after, flow = branching.links(flows)
        shares = branching.shares(flows)
        if np.any(np.minimum(flow, abs(1 - flow)) > _WHOLE) or np.any(shares.max(axis=1) < 1 - _WHOLE):
            return []
        fleets = shares.argmax(axis=1)
        made = np.concatenate(
            [branching.making(*link) for link in zip(before[flow > 0.5], after[flow > 0.5], strict=True)]
        )
        made = made[moves.fleet[made] == fleets[moves.before[made]]]
        others = Flow(as_set(made), upper=len(moves.links) - 1)
        if others not in self._settled:
            runs = runs_of(moves, flows)
            sure = [column for column, value in zip(columns, values, strict=True) if value > 0.5]
            if runs and not self._settle(runs, sure):
                return []
            self._settled.add(others)
        return [Split((others,))]

    def _settle(self, runs: Sequence[Bus], columns: Sequence[Column]) -> bool:
        """Whether no plan with these runs is left that is better than the incumbent."""
        planner, moves, incumbent, budget = (
            self._planner,
            self._joint.moves,
            self._run.incumbent,
            self._budget,
        )
        links = moves.links
        buses = chained(links, runs, kept_buses(moves, columns))
        attempt = Attempt(Random(0), budget, incumbent.cost, 0.0)
        if found := planner.restaff(None, buses, drafts_of(planner.context, moves, buses, columns), attempt):
            incumbent.offer(found, "tree")
        options = list(islice(_chainings(links, runs), _MOST_CHAININGS + 1))
        if len(options) > _MOST_CHAININGS:
            return False
        for buses in sorted(options, key=len):
            if not (links.within_limits(buses) and all(can_run(links, bus) for bus in buses)):
                continue
            ceiling = incumbent.cost
            bound, best = planner.settle(buses, ceiling, budget, self._run.most_nodes)
            if best and runnable(links, buses):
                incumbent.offer(best, "tree")
            if bound < incumbent.cost - slack(incumbent.cost) and not ruled_out(links, buses):
                return False
        return True


def _chainings(links: Links, runs: Sequence[Bus]) -> Iterator[list[Bus]]:
    """Every way to put the runs on buses."""
    first, last, fleet = np.array([(run.trips[0], run.trips[-1], run.fleet) for run in runs]).T
    depots = np.array([one.depot for one in links.fleets])[fleet]
    fits = links.gaps(last[:, None], first[None, :], depots[:, None]).via_depot & (fleet[:, None] == fleet)
    options = [[None, *np.flatnonzero(row).tolist()] for row in fits]

    def followers(chosen: tuple[int | None, ...]) -> Iterator[tuple[int | None, ...]]:
        if len(chosen) == len(runs):
            yield chosen
            return
        for run in options[len(chosen)]:
            if run is None or run not in chosen:
                yield from followers((*chosen, run))

    for then in followers(()):
        buses = []
        for run in sorted(set(range(len(runs))).difference(then)):
            bus = runs[run]
            while (later := then[run]) is not None:
                bus, run = joined(bus, runs[later]), later
            buses.append(bus)
        if sum(len(bus.trips) for bus in buses) == len(links):  # Runs of no length can form a ring.
            yield buses
