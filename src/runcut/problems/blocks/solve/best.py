"""Blocks as a step of a larger run, such as one for duties: the cheapest that the time allows, with their bounds.

Costs and bounds include the caller's `LinkPrices`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from runcut.instances.config.settings import Stopping
from runcut.problems.blocks.construct.planner import Blocking, Planner
from runcut.problems.blocks.construct.quick import concurrent
from runcut.problems.blocks.construct.rebuild import is_assignment, spare_buses
from runcut.problems.blocks.construct.timing import in_time
from runcut.problems.blocks.pricing.assignment import Assigned, LinkPrices, assign
from runcut.problems.blocks.pricing.links import Bus, Ints, Links
from runcut.problems.blocks.pricing.network import DIRECT, VIA_DEPOT, Path
from runcut.problems.blocks.solve.search import search_blocks
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent
from runcut.run.run import Run

# The search ends after so many iterations with no better blocks, to leave time for the duties.
_PATIENCE = 40


def best_blocks(
    links: Links,
    trips: Ints,
    prices: LinkPrices,
    run: Run[Any],
    budget: Budget,
    kept: Sequence[Bus] = (),
    start: Sequence[Bus] = (),
) -> Assigned:
    """The cheapest blocks that are found. It ends early once they are optimal or the search stalls.

    The result's bounds are for blocks that serve all the trips that a bus can run.

    Args:
        links: The timetable.
        trips: The trips to plan.
        prices: What to add to the costs of links.
        run: The larger run, for its settings, seed and workers. Its incumbent is not touched.
        budget: The limit of this step.
        kept: Blocks that hold buses and plugs already.
        start: Legal blocks for some of the trips.
    """
    if is_assignment(links, trips):
        assigned = assigned_in_time(links, trips, prices, kept, budget)
        cost = sum(path_of(links, bus, prices).cost for bus in assigned.buses) if assigned.proven else 0.0
        return replace(assigned, bound=cost, least_buses=_at_once(links, trips))
    planner, incumbent = Planner.of(links, trips, prices, kept), Incumbent[Blocking]()
    stop = Stopping(iterations=run.search.stop.iterations, stall_iterations=_PATIENCE)
    step = run.aside(incumbent, budget, run.workers, stop=stop, operators={})
    step.proving = False
    search_blocks(planner, step, links.problem.exact, start_paths(planner, start, prices))
    assert incumbent.solution is not None
    bound = min(max(incumbent.bound, 0.0), incumbent.cost)
    return Assigned(
        list(map(planner.bus, incumbent.solution.paths)),
        planner.unserved(incumbent.solution),
        incumbent.closed,
        bound,
        planner.least_buses,
    )


def assigned_in_time(
    links: Links, trips: Ints, prices: LinkPrices, kept: Sequence[Bus], budget: Budget
) -> Assigned:
    """The cheapest blocks of one diesel fleet; those of the concurrent scheduler if the budget runs out first."""
    spare = spare_buses(links, kept)
    assigned = in_time(
        lambda own: assign(links, trips, prices, spare, kept=kept, budget=own), len(trips), budget
    )
    if assigned is None:
        planner = Planner.of(links, trips, kept=kept)
        blocking = planner.blocking(concurrent(planner.network, planner.quotas))
        return Assigned(list(map(planner.bus, blocking.paths)), planner.unserved(blocking), proven=False)
    return assigned


def start_paths(planner: Planner, start: Sequence[Bus], prices: LinkPrices) -> list[Path]:
    """Legal blocks as paths of a timetable's planner. One that runs only a part of some linked trips is dropped."""
    merged = planner.linked
    assert merged is not None
    return [path_of(merged.links, bus, prices) for bus in map(merged.contracted, start) if bus]


def path_of(links: Links, bus: Bus, prices: LinkPrices) -> Path:
    """A block as a path, whose cost includes the `prices`."""
    trips, via, depot = np.array(bus.trips), np.array(bus.via_depot, dtype=bool), links.depot(bus)
    cost = links.cost(bus) + prices.depot_deadhead(links.out_seconds[depot, trips[np.r_[True, via]]]).sum()
    cost += prices.depot_deadhead(links.in_seconds[depot, trips[np.r_[via, True]]]).sum()
    if prices.direct:
        before, after = trips[:-1][~via], trips[1:][~via]
        cost += prices.direct(before, after, links.gaps(before, after, depot)).sum()
    return Path(
        bus.fleet, bus.trips, (DIRECT, *np.where(via, VIA_DEPOT, DIRECT).tolist(), DIRECT), float(cost)
    )


def _at_once(links: Links, trips: Ints) -> int:
    """The most trips that run at one time, which bounds the number of buses."""
    starts, ends = np.sort(links.start[trips]), np.sort(links.end[trips])
    return int(
        (np.searchsorted(starts, starts, "right") - np.searchsorted(ends, starts, "right")).max(initial=0)
    )
