"""A first legal plan from blocks, less the trips that no drivers can be found for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from runcut.construct.bus.blocks import first_fit, within_fleet
from runcut.construct.bus.duties import priced_duties
from runcut.construct.bus.given import without
from runcut.construct.bus.greedy import greedy_duties
from runcut.construct.bus.reasons import blame, fleet_reason
from runcut.exact.blocks.links import Bus
from runcut.exact.duties.cover import Cover, Schedule, Yard
from runcut.exact.incumbent import Incumbent
from runcut.exact.master import Master
from runcut.exact.model import Column
from runcut.exact.tree import Tree
from runcut.kernels.budget import Budget

_NODES_TO_FIND_A_PLAN = 200


@dataclass(frozen=True, slots=True)
class Staffed:
    buses: Sequence[Bus]
    cover: Cover
    columns: list[Column]
    unserved: dict[int, str]

    def schedule(self, yard: Yard) -> Schedule:
        return yard.schedule(self.buses, self.cover.duties(self.columns))

    def leaving_out(self, trips: dict[int, str]) -> "Staffed":
        return replace(self, unserved={**self.unserved, **trips})


def staff(yard: Yard, buses: Sequence[Bus], budget: Budget, may_recut: bool = False) -> Staffed:
    """With `may_recut`, a block that cannot be staffed is first cut into runs that one driver can do."""
    unserved: dict[int, str] = {}
    while True:
        buses, left_out = within_fleet(buses, yard.problem.depots[0].buses)
        unserved.update(dict.fromkeys(left_out, fleet_reason(yard)))
        blocks = yard.tasks.blocks(buses)
        cover = Cover(yard, blocks)
        columns = greedy_duties(cover, (), budget)
        if cover.uncovered(columns):
            columns = cover.best(columns, greedy_duties(cover, _whole_runs(yard, cover), budget))
        impossible = cover.impossible(cover.uncovered(columns), Budget())
        if cover.uncovered(columns) and not impossible and not budget.expired:
            columns = _search(yard, cover, columns, budget.part(0.4))
        stuck = [cover.tasks[row] for row in impossible or cover.uncovered(columns)]
        if not stuck:
            return Staffed(buses, cover, columns, unserved)
        if may_recut and not (impossible and "shuttle" in yard.problem.crew.transport):
            buses, may_recut = (
                recut(yard, buses, {blocks[task] for task in stuck}, partial(_fits, yard)),
                False,
            )
            continue
        reasons = blame(yard, stuck, proven=bool(impossible))
        unserved.update(reasons)
        buses = without(yard.links, buses, reasons)


def second_chance(yard: Yard, staffed: Staffed, budget: Budget) -> Staffed:
    """Tries the trips that were left out of their blocks again, each from the depot and straight back."""
    fleet = yard.problem.depots[0].buses
    if not staffed.unserved or (fleet is not None and len(staffed.buses) >= fleet):
        return staffed
    alone = staff(yard, [Bus((trip,), ()) for trip in staffed.unserved], budget)
    room = None if fleet is None else fleet - len(staffed.buses)
    more = staff(yard, within_fleet(first_fit(yard.links, alone.buses, direct=False), room)[0], budget)
    buses = [*staffed.buses, *more.buses]
    served = {trip for bus in buses for trip in bus.trips}
    cover = Cover(yard, yard.tasks.blocks(buses))
    columns = cover.columns([*staffed.schedule(yard).duties, *more.schedule(yard).duties])
    reasons = {**staffed.unserved, **alone.unserved}
    return Staffed(buses, cover, columns, {trip: why for trip, why in reasons.items() if trip not in served})


def _whole_runs(yard: Yard, cover: Cover) -> list[Column]:
    """A duty for each run from depot to depot that one driver can do. These strand no work."""
    homeward = cover.table[:-1, 1] < len(yard.problem.depots)
    runs = np.split(np.arange(len(cover.tasks)), np.flatnonzero(homeward) + 1)
    timed = ((run, yard.rules.timing(cover.table[run])) for run in runs)
    return [
        Column(yard.rules.cost(timing.end - timing.start), tuple(run.tolist()))
        for run, timing in timed
        if timing
    ]


def _search(yard: Yard, cover: Cover, columns: list[Column], budget: Budget) -> list[Column]:
    """For tight rules, under which a greedy choice strands some work."""
    settings = yard.problem.exact
    rooted = priced_duties(cover, columns, settings, budget)
    if not cover.uncovered(rooted.columns):
        return rooted.columns
    master = Master(cover.model, settings, budget, partition=True)
    master.add(rooted.master.columns)
    first: Incumbent[Schedule] = Incumbent(Budget())
    Tree(master, first, partial(yard.schedule, ()), budget).search(_NODES_TO_FIND_A_PLAN, until_a_plan=True)
    master.enter(())
    return list(first.solution.duties) if first.solution else rooted.columns


def _fits(yard: Yard, bus: Bus) -> bool:
    blocks = yard.tasks.blocks([bus])
    return yard.timing(list(blocks), blocks) is not None


def recut(yard: Yard, buses: Sequence[Bus], chosen: set[int], fits: Callable[[Bus], bool]) -> list[Bus]:
    """Cuts the chosen blocks into runs from the depot and back, each as long as `fits` one driver."""
    runs: list[Bus] = []
    for bus in (buses[block] for block in sorted(chosen)):
        runs.append(Bus(bus.trips[:1], ()))
        for trip, via_depot in zip(bus.trips[1:], bus.via_depot, strict=True):
            longer = Bus((*runs[-1].trips, trip), (*runs[-1].via_depot, via_depot))
            if fits(longer):
                runs[-1] = longer
            else:
                runs.append(Bus((trip,), ()))
    return [bus for block, bus in enumerate(buses) if block not in chosen] + first_fit(
        yard.links, runs, direct=False
    )
