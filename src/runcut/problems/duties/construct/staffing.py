"""A first legal plan from blocks, less the trips that no drivers can be found for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from runcut.exact.master import Master
from runcut.exact.model import Column
from runcut.exact.tree import Tree
from runcut.problems.blocks.construct.fleet import alone, can_run, joined, linked_parts, within_fleet
from runcut.problems.blocks.construct.given import without
from runcut.problems.blocks.pricing.links import Bus
from runcut.problems.duties.construct.duties import priced_duties
from runcut.problems.duties.construct.greedy import greedy_duties
from runcut.problems.duties.construct.reasons import blame
from runcut.problems.duties.pricing.cover import Cover, DutyContext, Schedule
from runcut.run.budget import Budget
from runcut.run.incumbent import Incumbent

_NODES_TO_FIND_A_PLAN = 200


@dataclass(frozen=True, slots=True)
class Staffed:
    buses: Sequence[Bus]
    cover: Cover
    columns: list[Column]
    unserved: dict[int, str]
    ruled_out: bool = False  # Whether the blocks that `staff` got have a task that no legal duty can do.

    def schedule(self, context: DutyContext) -> Schedule:
        return context.schedule(self.buses, self.cover.duties(self.columns))

    def leaving_out(self, trips: dict[int, str]) -> "Staffed":
        return replace(self, unserved={**self.unserved, **trips})


def staff(
    context: DutyContext,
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
            buses, left_out = within_fleet(context.links, buses, beside)
            unserved.update(left_out)
        blocks = context.tasks.blocks(buses)
        cover = Cover(context, blocks)
        columns = greedy_duties(cover, (), budget)
        if cover.uncovered(columns):
            columns = cover.best(columns, greedy_duties(cover, _whole_runs(context, buses, cover), budget))
        impossible = cover.impossible(cover.uncovered(columns), Budget())
        if cover.uncovered(columns) and not impossible and not budget.expired:
            columns = searched_duties(context, cover, columns, budget.part(0.4))
        stuck = [cover.tasks[row] for row in impossible or cover.uncovered(columns)]
        if not stuck:
            return Staffed(buses, cover, columns, unserved, ruled_out)
        ruled_out |= bool(impossible) and set(buses) == given
        if may_recut and not (impossible and "shuttle" in context.problem.crew.transport):
            buses, may_recut = (
                recut(context, buses, {blocks[task] for task in stuck}, partial(_fits, context)),
                False,
            )
            continue
        reasons = blame(context, stuck, proven=bool(impossible))
        unserved.update(reasons)
        buses = without(context.links, buses, reasons)


def second_chance(context: DutyContext, staffed: Staffed, budget: Budget) -> Staffed:
    """Tries the trips that were left out of their blocks again, each from a depot and straight back.

    A trip tries each fleet that has a bus to spare, the cheapest first. Linked trips are tried together, and not
    at all if one of them is served.
    """
    links = context.links
    options = {chain: alone(links, *chain) for chain in links.chains(staffed.unserved)}
    while True:
        for chain, own in options.items():
            is_free = staffed.unserved.keys() >= {*chain, *links.partners(chain)}
            own[:] = (bus for bus in own if is_free and links.within_limits([*staffed.buses, bus]))
        if not (tries := [own.pop(0) for own in options.values() if own]):
            return staffed
        single = staff(context, tries, budget, beside=None)
        more = staff(context, joined(links, single.buses), budget, beside=staffed.buses)
        buses = [*staffed.buses, *more.buses]
        served = {trip for bus in buses for trip in bus.trips}
        cover = Cover(context, context.tasks.blocks(buses))
        columns = cover.columns([*staffed.schedule(context).duties, *more.schedule(context).duties])
        reasons = {**staffed.unserved, **single.unserved}
        staffed = Staffed(
            buses, cover, columns, {trip: why for trip, why in reasons.items() if trip not in served}
        )


def _whole_runs(context: DutyContext, buses: Sequence[Bus], cover: Cover) -> list[Column]:
    """A duty for each run that one driver can do. These strand no work."""
    blocks = context.tasks.blocks(buses)
    return cover.columns(filter(None, (context.duty(run, blocks) for run in context.tasks.runs(buses))))


def searched_duties(
    context: DutyContext, cover: Cover, columns: list[Column], budget: Budget
) -> list[Column]:
    """For tight rules, under which a greedy choice strands some work."""
    settings = context.problem.exact
    rooted = priced_duties(cover, columns, settings, budget)
    if not cover.uncovered(rooted.columns):
        return rooted.columns
    master = Master(cover.model, settings, budget, partition=True)
    master.add(rooted.master.columns)
    first: Incumbent[Schedule] = Incumbent()
    Tree(master, first, partial(context.schedule, ()), budget).search(
        _NODES_TO_FIND_A_PLAN, until_a_plan=True
    )
    master.enter(())
    return list(first.solution.duties) if first.solution else rooted.columns


def _fits(context: DutyContext, bus: Bus) -> bool:
    blocks = context.tasks.blocks([bus])
    return context.timing(list(blocks), blocks) is not None


def recut(
    context: DutyContext, buses: Sequence[Bus], chosen: set[int], fits: Callable[[Bus], bool]
) -> list[Bus]:
    """Cuts the chosen blocks into runs from the depot and back, each as long as `fits` one driver and its charge.

    A block stays whole if one of its trips can be run only by charging on the way there or back.
    """
    links, whole, cut = context.links, list[Bus](), list[Bus]()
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
