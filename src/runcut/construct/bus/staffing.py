"""A first legal plan from blocks, less the trips that no drivers can be found for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from runcut.construct.bus.duties import priced_duties
from runcut.construct.bus.fleet import alone, can_run, joined, linked_parts, within_fleet
from runcut.construct.bus.given import without
from runcut.construct.bus.greedy import greedy_duties
from runcut.construct.bus.reasons import blame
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
    ruled_out: bool = False  # Whether the blocks that `staff` got have a task that no legal duty can do.

    def schedule(self, yard: Yard) -> Schedule:
        return yard.schedule(self.buses, self.cover.duties(self.columns))

    def leaving_out(self, trips: dict[int, str]) -> "Staffed":
        return replace(self, unserved={**self.unserved, **trips})


def staff(
    yard: Yard,
    buses: Sequence[Bus],
    budget: Budget,
    may_recut: bool = False,
    beside: Sequence[Bus] | None = (),
) -> Staffed:
    """With `may_recut`, a block that cannot be staffed is first cut into runs that one driver can do.

    The blocks `beside` take their share of the buses and plugs. With None, those are not counted at all.
    """
    unserved: dict[int, str] = {}
    given, ruled_out = set(buses), False
    while True:
        if beside is not None:
            buses, left_out = within_fleet(yard.links, buses, beside)
            unserved.update(left_out)
        blocks = yard.tasks.blocks(buses)
        cover = Cover(yard, blocks)
        columns = greedy_duties(cover, (), budget)
        if cover.uncovered(columns):
            columns = cover.best(columns, greedy_duties(cover, _whole_runs(yard, buses, cover), budget))
        impossible = cover.impossible(cover.uncovered(columns), Budget())
        if cover.uncovered(columns) and not impossible and not budget.expired:
            columns = searched_duties(yard, cover, columns, budget.part(0.4))
        stuck = [cover.tasks[row] for row in impossible or cover.uncovered(columns)]
        if not stuck:
            return Staffed(buses, cover, columns, unserved, ruled_out)
        ruled_out |= bool(impossible) and set(buses) == given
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
    """Tries the trips that were left out of their blocks again, each from a depot and straight back.

    A trip tries each fleet that has a bus to spare, the cheapest first. Linked trips are tried together, and not
    at all if one of them is served.
    """
    links = yard.links
    options = {chain: alone(links, *chain) for chain in links.chains(staffed.unserved)}
    while True:
        for chain, own in options.items():
            is_free = staffed.unserved.keys() >= {*chain, *links.partners(chain)}
            own[:] = (bus for bus in own if is_free and links.within_limits([*staffed.buses, bus]))
        if not (tries := [own.pop(0) for own in options.values() if own]):
            return staffed
        single = staff(yard, tries, budget, beside=None)
        more = staff(yard, joined(links, single.buses), budget, beside=staffed.buses)
        buses = [*staffed.buses, *more.buses]
        served = {trip for bus in buses for trip in bus.trips}
        cover = Cover(yard, yard.tasks.blocks(buses))
        columns = cover.columns([*staffed.schedule(yard).duties, *more.schedule(yard).duties])
        reasons = {**staffed.unserved, **single.unserved}
        staffed = Staffed(
            buses, cover, columns, {trip: why for trip, why in reasons.items() if trip not in served}
        )


def _whole_runs(yard: Yard, buses: Sequence[Bus], cover: Cover) -> list[Column]:
    """A duty for each run that one driver can do. These strand no work."""
    blocks = yard.tasks.blocks(buses)
    return cover.columns(filter(None, (yard.duty(run, blocks) for run in yard.tasks.runs(buses))))


def searched_duties(yard: Yard, cover: Cover, columns: list[Column], budget: Budget) -> list[Column]:
    """For tight rules, under which a greedy choice strands some work."""
    settings = yard.problem.exact
    rooted = priced_duties(cover, columns, settings, budget)
    if not cover.uncovered(rooted.columns):
        return rooted.columns
    master = Master(cover.model, settings, budget, partition=True)
    master.add(rooted.master.columns)
    first: Incumbent[Schedule] = Incumbent()
    Tree(master, first, partial(yard.schedule, ()), budget).search(_NODES_TO_FIND_A_PLAN, until_a_plan=True)
    master.enter(())
    return list(first.solution.duties) if first.solution else rooted.columns


def _fits(yard: Yard, bus: Bus) -> bool:
    blocks = yard.tasks.blocks([bus])
    return yard.timing(list(blocks), blocks) is not None


def recut(yard: Yard, buses: Sequence[Bus], chosen: set[int], fits: Callable[[Bus], bool]) -> list[Bus]:
    """Cuts the chosen blocks into runs from the depot and back, each as long as `fits` one driver and its charge.

    A block stays whole if one of its trips can be run only by charging on the way there or back.
    """
    links, whole, cut = yard.links, list[Bus](), list[Bus]()
    for block, bus in enumerate(buses):
        (_, first), *rest = linked_parts(links, bus)
        runs = [first]
        for via_depot, part in rest if block in chosen else ():
            longer = Bus(
                runs[-1].trips + part.trips, (*runs[-1].via_depot, via_depot, *part.via_depot), bus.fleet
            )
            if can_run(links, longer) and fits(longer):
                runs[-1] = longer
            else:
                runs.append(part)
        if block in chosen and all(can_run(links, run) for run in runs):
            cut += runs
        else:
            whole.append(bus)
    return whole + joined(links, cut)
