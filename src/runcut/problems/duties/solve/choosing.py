"""The blocks to find duties for: the cheapest, the given ones, and the starts of `integrated`."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from runcut.exact.model import Column
from runcut.instances.notes import grouped
from runcut.instances.plan import Plan
from runcut.problems.blocks.construct.given import agency_chains, chains_without, saved_chains
from runcut.problems.blocks.construct.housing import Chain, Losses
from runcut.problems.blocks.construct.naming import given_ids
from runcut.problems.blocks.construct.rebuild import is_assignment, reblock
from runcut.problems.blocks.construct.tails import swap_tails
from runcut.problems.blocks.construct.tie_break import tie_break
from runcut.problems.blocks.pricing.assignment import LinkPrices
from runcut.problems.blocks.pricing.links import Bus, Ints, Links
from runcut.problems.blocks.pricing.merged import Merged
from runcut.problems.blocks.pricing.sample import stranded_trips
from runcut.problems.blocks.solve.best import best_blocks
from runcut.problems.blocks.solve.reasons import block_reasons
from runcut.problems.duties.construct.depots import depots_for_drivers
from runcut.problems.duties.construct.duties import priced_duties
from runcut.problems.duties.construct.greedy import greedy_duties
from runcut.problems.duties.construct.link_prices import CrewWeights, crew_aware
from runcut.problems.duties.model import DutiesProblem
from runcut.problems.duties.pricing.cover import Cover, DutyContext
from runcut.problems.duties.solve import shares
from runcut.run.run import Run


class Blocks(NamedTuple):
    """Blocks to find duties for."""

    buses: list[Bus]
    unserved: dict[int, str]
    given: bool = False  # Then they may lose trips, but are not cut or interlined.
    cheapest: bool = False
    drafts: Sequence[Column] = ()  # Duties for them under the basic limits.
    # Proven of any blocks that serve all the trips.
    bound: float = 0.0
    least_buses: int = 0
    ruled_out: bool = False  # Whether it is proven that the buses cannot run all the trips.


# A way to choose blocks. It gets the trips to leave out, with the reasons.
Choice = Callable[[DutyContext, dict[int, str]], Blocks]


def cheapest_blocks(
    run: Run[Any], context: DutyContext, omitted: dict[int, str], start: Sequence[Bus] = ()
) -> Blocks:
    found = _searched(run, context, _all_but(context.links, omitted), tie_break(context.links), start=start)
    return found._replace(unserved=found.unserved | omitted, cheapest=True)


def crew_aware_blocks(run: Run[Any], context: DutyContext, omitted: dict[int, str]) -> Blocks:
    found = _searched(run, context, _all_but(context.links, omitted), crew_aware(context, CrewWeights()))
    # Its bound includes the estimate.
    return Blocks(found.buses, found.unserved | omitted, ruled_out=found.ruled_out)


def quick_blocks(run: Run[Any], context: DutyContext, omitted: dict[int, str]) -> Blocks:
    """With no search."""
    links = context.links
    found = reblock(
        links, _all_but(links, omitted), crew_aware(context, CrewWeights()), (), run.budget, run.seed
    )
    return Blocks(found.buses, block_reasons(links, found.left_out) | omitted)


def blocks_by_line(run: Run[Any], context: DutyContext, omitted: dict[int, str]) -> Blocks:
    run.incumbent.stage = "planning line by line"
    return _in_groups(run, context, omitted, context.links.route)


def blocks_by_depot(run: Run[Any], context: DutyContext, omitted: dict[int, str]) -> Blocks:
    """A route goes with the depot that is nearest to its trips, of those that may run it."""
    run.incumbent.stage = "planning depot by depot"
    links = context.links
    depots = np.array([fleet.depot for fleet in links.fleets])
    km = np.where(links.serves, (links.out_km + links.in_km)[depots], np.inf)
    nearest = np.argmin([np.bincount(links.route, own) for own in km], axis=0)
    return _in_groups(run, context, omitted, depots[nearest][links.route])


STARTS: dict[str, Callable[[Run[Any], DutyContext, dict[int, str]], Blocks]] = {
    "crew_aware": crew_aware_blocks,
    "sequential": cheapest_blocks,
    "lines": blocks_by_line,
    "depots": blocks_by_depot,
}


def given_chains(links: Links) -> list[Chain]:
    """The agency's blocks, or a saved plan's."""
    problem = links.problem
    assert isinstance(problem, DutiesProblem)
    return (
        saved_chains(links, problem.blocks.blocks)
        if isinstance(problem.blocks, Plan)
        else agency_chains(links)
    )


def given_warnings(links: Links) -> list[str]:
    """Where the plan's blocks cannot be just the given ones."""
    trips, ids, chains = links.problem.timetable.trips, given_ids(links.problem), given_chains(links)
    parts = Counter(name for chain in chains for name in {ids[trip] for trip in chain.trips if trip in ids})
    placed = {trip for chain in chains for trip in chain.trips}
    cause = "their trips overlap" + " or are linked to other blocks' trips" * bool(links.following)
    cases = {
        f"given blocks that are split, as {cause}": [
            f"block {name}, in {count} parts" for name, count in parts.items() if count > 1
        ],
        "trips that are in none of the given blocks, and get blocks of their own": [
            trip.id for number, trip in enumerate(trips) if number not in placed
        ],
    }
    return [grouped(kind, own) for kind, own in cases.items() if own]


def given_blocks(
    run: Run[Any], context: DutyContext, omitted: dict[int, str], losses: Losses | None = None
) -> Blocks:
    """The given blocks with their depots and types. Trips that are in no block get cheap blocks of their own.

    `losses` steer blocks away from the depots at which they have lost trips for want of drivers.
    """
    links, chains = context.links, given_chains(context.links)
    loose = _all_but(links, {*omitted, *(trip for chain in chains for trip in chain.trips)})
    chains, more = (
        chains_without(links, chains, omitted),
        _searched(run, context, loose, tie_break(context.links)),
    )
    run.incumbent.stage = "choosing depots"

    def beside(own: Iterable[Bus]) -> tuple[list[Bus], list[int]]:
        budget = run.budget.part(shares.DEPOTS)
        return depots_for_drivers(context, [*chains, *map(as_chain, own)], losses or {}, budget)

    buses, left_out = beside(more.buses)
    if left_out and any(any(bus.via_depot) for bus in more.buses):
        # Blocks that end whenever their bus is in the depot fit more easily between the given ones.
        parted = beside(part for bus in more.buses for part in _runs(bus))
        buses, left_out = min((buses, left_out), parted, key=lambda option: len(option[1]))
    # The choice of depots and types is exact unless blocks are ours to make or to split.
    is_exact = not (len(loose) or omitted or losses or any(links.batteries)) and links.serves.all()
    unserved = block_reasons(links, left_out) | more.unserved | omitted
    return Blocks(buses, unserved, given=True, ruled_out=bool(left_out and is_exact))


def as_chain(bus: Bus) -> Chain:
    """A block of our own, so that it can be given a depot together with the given ones."""
    return Chain(bus.trips, (), dict(zip(pairwise(bus.trips), bus.via_depot, strict=True)))


def _runs(bus: Bus) -> Iterator[Bus]:
    """A block, parted at each visit to its depot."""
    cuts = [0, *(link + 1 for link, via in enumerate(bus.via_depot) if via), len(bus.trips)]
    for begin, end in pairwise(cuts):
        yield Bus(bus.trips[begin:end], bus.via_depot[begin : end - 1], bus.fleet)


def _searched(
    run: Run[Any],
    context: DutyContext,
    trips: Ints,
    prices: LinkPrices,
    start: Sequence[Bus] = (),
) -> Blocks:
    """An assignment is of no use until it ends, so it may take all the time."""
    run.incumbent.stage, links = "assigning blocks", context.links
    if not len(trips):
        return Blocks([], {})
    exact = is_assignment(links, trips)
    found = best_blocks(links, trips, prices, run, run.budget.part(1 if exact else shares.BLOCKS), (), start)
    if exact and not found.proven and run.budget.expired:
        run.warnings.append(
            "time ran out before the cheapest blocks were found, so first-fit blocks are used"
        )
    buses = found.buses if run.budget.expired else swap_tails(context.links, found.buses, ())
    ruled_out = bool(found.left_out) and ((exact and found.proven) or _has_stranded_trip(links))
    blocks = Blocks(
        buses, block_reasons(links, found.left_out), ruled_out=ruled_out and len(trips) == len(links)
    )
    complete = len(trips) == len(links) and not found.left_out
    return blocks._replace(bound=found.bound, least_buses=found.least_buses) if complete else blocks


def _has_stranded_trip(links: Links) -> bool:
    """Whether some trip is beyond the charge of every bus, whatever else that bus runs."""
    merged = Merged(links, np.arange(len(links)))
    stranded, is_proven = stranded_trips(merged.links, merged.trips)
    return is_proven and len(stranded) > 0


def _in_groups(run: Run[Any], context: DutyContext, omitted: dict[int, str], groups: Ints) -> Blocks:
    """The sequential method on each group of trips alone; the cheapest blocks if that takes too many buses."""
    links, trips = context.links, _all_but(context.links, omitted)
    groups = groups.copy()
    for chain in links.chains(trips.tolist()):  # Linked trips go with the first of them.
        groups[list(chain)] = groups[chain[0]]
    parts, budget = list[list[Bus]](), run.budget.part(shares.BLOCKS)
    for group in np.unique(groups[trips]):
        kept = [bus for part in parts for bus in part]
        assigned = reblock(links, trips[groups[trips] == group], tie_break(context.links), kept, budget, 0)
        if assigned.left_out:
            return cheapest_blocks(run, context, omitted)
        parts.append(assigned.buses)
    drafts = [
        duty
        for done, part in enumerate(parts)
        for duty in _drafts(run, context, part, 1 / (len(parts) - done + 1))
    ]
    return Blocks([bus for part in parts for bus in part], omitted, drafts=drafts)


def _drafts(run: Run[Any], context: DutyContext, buses: Sequence[Bus], share: float) -> list[Column]:
    cover, budget = Cover(context, context.tasks.blocks(buses)), run.budget.part(share)
    return cover.duties(
        priced_duties(cover, greedy_duties(cover, (), budget), context.problem.exact, budget).columns
    )


def _all_but(links: Links, omitted: Collection[int]) -> Ints:
    return np.setdiff1d(np.arange(len(links)), np.array(list(omitted), dtype=np.int64))
