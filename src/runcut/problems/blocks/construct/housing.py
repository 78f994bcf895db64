"""Chooses a depot, a type and visits to the depot for blocks whose trips are given.

Each block takes its cheapest fleet if the numbers of buses allow that, and otherwise a MIP chooses. Blocks that
find no plug then lose that choice, and it is made again. The result is legal, but may split blocks or leave trips
out.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from runcut.exact.integer_program import IntegerProgram
from runcut.exact.model import Floats
from runcut.problems.blocks.construct.fleet import has_room, runnable
from runcut.problems.blocks.construct.sharing import time_taken, within_limits
from runcut.problems.blocks.pricing.charging import keeps_charge
from runcut.problems.blocks.pricing.links import Bus, Links
from runcut.problems.transit.model.peak import busiest_sets
from runcut.run.budget import Budget

Pair = tuple[int, int]
# By a block's trips and a depot: how many of the trips found no driver when it was run from there.
Losses = Mapping[tuple[tuple[int, ...], int], int]


class Chain(NamedTuple):
    """A given block, with what its source says beyond the trips."""

    trips: tuple[int, ...]
    lenient: Collection[Pair]  # The agency's links, which are kept even where the rules do not allow them.
    visits: Mapping[Pair, bool] = {}  # Whether a link goes through the depot.
    fleets: Collection[int] = ()  # Those that it would rather have.


def housed(
    links: Links,
    chains: Sequence[Chain],
    cost: Callable[[Bus], float] | None = None,
    losses: Losses | None = None,
) -> tuple[list[Bus], list[int]]:
    """The cheapest fleet for each block within the limits, and the trips left out.

    A block that no bus is left to run whole is split where its bus would run out of charge or of routes.

    Args:
        links: The timetable.
        chains: The blocks.
        cost: What to minimise; by default the cost of the buses.
        losses: They steer blocks away from depots at which some of their trips found no driver.
    """
    options = [
        [bus for fleet in range(len(links.fleets)) if (bus := fitted(links, chain, fleet))]
        for chain in chains
    ]
    while True:
        chosen, buses = _cheapest(links, chains, options, cost or links.cost, losses or {}), list[Bus]()
        if runnable(links, list(chosen.values())):
            break
        for block, bus in sorted(chosen.items(), key=lambda item: -len(item[1].trips)):
            if has_room(links, buses, bus):
                buses.append(bus)
            else:  # It finds no plug.
                options[block].remove(bus)
    buses, left_out = list(chosen.values()), list[int]()
    for block, chain in enumerate(chains):
        if block not in chosen:
            left_out += _split(links, chain, buses)
    return buses, left_out


def ways(links: Links, chain: Chain, depot: int) -> list[list[bool]]:
    """For each link, the values that `via_depot` may have for a bus of `depot`, the usual one first."""
    trips = np.array(chain.trips)
    gaps = links.gaps(trips[:-1], trips[1:], depot)
    excused = np.array([pair in chain.lenient for pair in pairwise(chain.trips)], dtype=bool)
    direct = gaps.direct | (excused & ~(gaps.via_depot & (gaps.standing > links.longest_wait)))
    return [
        [False] * one + [True] * other
        for one, other in zip(direct.tolist(), gaps.via_depot.tolist(), strict=True)
    ]


def fitted(links: Links, chain: Chain, fleet: int) -> Bus | None:
    """The block as this fleet would run it, with visits to the depot where its charge needs them; None if it
    cannot.
    """
    allowed = ways(links, chain, links.fleets[fleet].depot)
    if not (all(allowed) and links.serves[fleet, list(chain.trips)].all()):
        return None
    usual = Bus(chain.trips, tuple(way[0] for way in allowed), fleet)
    wishes = (chain.visits.get(pair) for pair in pairwise(chain.trips))
    wished = usual._replace(
        via_depot=tuple(
            bool(wish) if wish in way else way[0] for wish, way in zip(wishes, allowed, strict=True)
        )
    )
    for bus in (wished, usual):
        if keeps_charge(links, bus):
            return bus
    return min(
        _with_visits(links, usual, [k for k, way in enumerate(allowed) if way[1:]]),
        key=links.cost,
        default=None,
    )


def _with_visits(links: Links, bus: Bus, free: Sequence[int]) -> Iterator[Bus]:
    """Adds the longest stays in the depot until the charge lasts, and drops those that it then does not need.

    It tries once more without leaving any terminal that has a charger.
    """

    def visiting(chosen: Collection[int]) -> Bus:
        return bus._replace(via_depot=tuple(via or k in chosen for k, via in enumerate(bus.via_depot)))

    trips = np.array(bus.trips)
    ranked = sorted(free, key=(-links.gaps(trips[:-1], trips[1:], links.depot(bus)).parked).__getitem__)
    unplugged = [k for k in ranked if links.origin[trips[k + 1]] not in links.problem._chargers]
    for order in dict.fromkeys((tuple(ranked), tuple(unplugged))):
        tries = (set(order[:count]) for count in range(1, len(order) + 1))
        if chosen := next((chosen for chosen in tries if keeps_charge(links, visiting(chosen))), None):
            for k in reversed(order[: len(chosen)]):
                if keeps_charge(links, visiting(chosen - {k})):
                    chosen.remove(k)
            yield visiting(chosen)


def _cheapest(
    links: Links,
    chains: Sequence[Chain],
    options: Sequence[Sequence[Bus]],
    cost: Callable[[Bus], float],
    losses: Losses,
) -> dict[int, Bus]:
    """An option for each block that gets one. It serves most trips, then keeps to the wishes, and then costs least."""
    flat = [(block, bus) for block, own in enumerate(options) for bus in own]
    costs = np.array([cost(bus) for _, bus in flat])
    # One objective ranks the three aims. The scaled costs of all blocks sum to less than 1, a block that misses its
    # wished fleet costs 1, and a served trip earns more than all of that.
    costs = costs / (costs.max(initial=0) + 1e-9) / (len(chains) + 1)
    costs += [bool(chains[block].fleets) and bus.fleet not in chains[block].fleets for block, bus in flat]
    # A trip that finds no driver still counts as a quarter, so that it is left out for that reason and not for lack of
    # a bus.
    served = [len(bus.trips) - 0.75 * losses.get((bus.trips, links.depot(bus)), 0) for _, bus in flat]
    costs -= 4 * (len(chains) + 1) * np.array(served)
    chosen = dict(flat[k] for k in np.argsort(costs, kind="stable")[::-1].tolist())  # The last of each stays.
    if within_limits(links, chosen.values()):
        return chosen
    return dict(flat[k] for k in _within_limits(links, flat, costs))


def _within_limits(links: Links, options: Sequence[tuple[int, Bus]], costs: Floats) -> list[int]:
    """The positions of the cheapest options, at most one for each block, that the numbers of buses allow.

    The MIP has a variable for each option, and then one for the buses of each fleet.
    """
    blocks, fleets = np.array([(block, bus.fleet) for block, bus in options]).T
    rows: list[tuple[dict[int, int], int]] = []  # Each has its coefficients by variable, and an upper limit.
    for block in np.unique(blocks):
        rows.append((dict.fromkeys(np.flatnonzero(blocks == block).tolist(), 1), 1))
    for fleet in range(len(links.fleets)):
        own = np.flatnonzero(fleets == fleet)
        for together in busiest_sets([time_taken(links, options[k][1]) for k in own.tolist()]):
            rows.append((dict.fromkeys(own[together].tolist(), 1) | {len(options) + fleet: -1}, 0))
    for members, most in zip(links.quotas.members.T, links.quotas.spare, strict=True):
        rows.append((dict.fromkeys((len(options) + np.flatnonzero(members)).tolist(), 1), most))
    program = IntegerProgram()
    for cost in [*(1000 * costs).tolist(), *[0.0] * len(links.fleets)]:
        program.variable(cost, upper=np.inf)
    for coefficients, most in rows:
        program.require(coefficients.items(), upper=most)
    values = program.solve(Budget()).values
    assert values is not None  # Choosing nothing is a solution.
    return list(np.flatnonzero(values[: len(options)] > 0.5).tolist())


def _split(links: Links, chain: Chain, buses: list[Bus]) -> list[int]:
    """Adds parts of a block to `buses`, each the longest that a bus can run, and returns the trips left out.

    Only fleets for which the whole block is too much are used, as the checker allows no other split.
    """
    fleets = range(len(links.fleets))
    unable = [fleet for fleet in fleets if _is_too_much(links, chain, fleet)]
    rest, left_out = chain.trips, []
    while rest:
        spare = [fleet for fleet in unable if within_limits(links, [*buses, Bus(rest[:1], (), fleet)])]
        for count in range(len(rest), 0, -1):
            if count < len(rest) and links.following.get(rest[count - 1]) == rest[count]:
                continue  # Linked trips stay on one bus.
            parts = filter(
                None, (fitted(links, chain._replace(trips=rest[:count]), fleet) for fleet in spare)
            )
            if part := next(
                (bus for bus in sorted(parts, key=links.cost) if has_room(links, buses, bus)), None
            ):
                buses.append(part)
                break
        else:
            left_out.append(rest[0])
        rest = rest[count:]
    return left_out


def _is_too_much(links: Links, chain: Chain, fleet: int) -> bool:
    """Whether the fleet may not serve all the block's routes, or would have to charge on the way."""
    usual = tuple(way[:1] == [True] for way in ways(links, chain, links.fleets[fleet].depot))
    km = links.empty_km(Bus(chain.trips, usual, fleet)) + links.km[list(chain.trips)].sum()
    battery = links.batteries[fleet]
    return bool(battery and km > battery.range_km + 1e-6) or not links.serves[fleet, list(chain.trips)].all()
