"""Blocks on a network without an LP: greedily, or by annealing. They keep the quotas, and may leave trips out."""

from collections.abc import Sequence

import numpy as np

from runcut.problems.blocks.pricing.network import NO_TRIP, Network, Path
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.problems.blocks.pricing.relaxation import Cheapest
from runcut.run.budget import Budget

Chain = tuple[int, Sequence[int]]  # A fleet, and trips that it is in time for.

_COOLING = 30


def merit(paths: Sequence[Path]) -> tuple[int, float]:
    """Less is better."""
    return -sum(len(path.trips) for path in paths), sum(path.cost for path in paths)


def concurrent(network: Network, quotas: Quotas, beside: Sequence[Path] = ()) -> list[Path]:
    """The concurrent scheduler: each trip in turn goes to the bus of any fleet that takes it most cheaply."""
    served = {trip for path in beside for trip in path.trips}
    rows = [row for trip, row in network.rows.items() if trip not in served]
    spare = quotas.after(path.fleet for path in beside).spare
    return [*beside, *network.paths(network.kernel.schedule(rows, quotas.members, spare))]


def depot_by_depot(network: Network, quotas: Quotas, cheapest: Cheapest) -> list[Path]:
    """Each fleet in turn schedules the trips that are nearest to it, and those that the ones before have left."""
    nearest = (cheapest.out + cheapest.home).argmin(axis=0)
    paths: list[Path] = []
    waiting = np.zeros(len(network), dtype=bool)
    for fleet in range(network.fleets):
        waiting |= nearest == fleet
        own = quotas.after(path.fleet for path in paths).also(
            (np.arange(network.fleets) != fleet).tolist(), 0
        )
        blocks = network.kernel.schedule(np.flatnonzero(waiting).tolist(), own.members, own.spare)
        waiting[[row for block in blocks for row in block[1]]] = False
        paths += network.paths(blocks)
    return concurrent(network, quotas, paths)


def housed(network: Network, quotas: Quotas, cheapest: Cheapest, chains: Sequence[list[int]]) -> list[Chain]:
    """Gives chains of rows, the longest first, to the nearest fleet that has a bus and may run all of it."""
    serves = np.zeros((network.fleets, len(network) + 1), dtype=bool)
    serves[network.fleet, network.row] = True
    found: list[Chain] = []
    for chain in sorted(chains, key=len, reverse=True):
        costs = cheapest.out[:, chain[0]] + cheapest.home[:, chain[-1]]
        able = np.flatnonzero(serves[:, chain].all(axis=1) & np.isfinite(costs)).tolist()
        if fleets := [fleet for fleet in able if quotas.room(fleet)]:
            fleet = min(fleets, key=costs.item)
            found.append((fleet, network.trips[chain].tolist()))
            quotas = quotas.after([fleet])
    return found


def anneal(
    network: Network,
    quotas: Quotas,
    start: Sequence[Chain],
    moves_per_trip: int,
    seed: int,
    budget: Budget,
    heat: float = 1.0,
) -> list[Path]:
    """The start may lack energy. The temperature is `heat` times a part of what a short deadhead costs."""
    (before, after), cost = network.ends, network.arcs.cost
    homeward = cost[(before != NO_TRIP) & (after == NO_TRIP)]
    if not len(homeward):
        return []
    bus = network.bus_cost
    step = float(homeward.std() + 1e-3 * bus)
    blocks, work = network.kernel.anneal(
        [(fleet, [network.rows[trip] for trip in trips]) for fleet, trips in start],
        quotas.members,
        quotas.spare,
        penalty=3 * bus,
        fine=bus,
        moves=moves_per_trip * len(network),
        first_temperature=heat * step / 2,
        last_temperature=heat * step / 2 / _COOLING,
        seed=seed % 2**64,
        seconds=budget.remaining,
        stop=budget.flag,
    )
    budget.spend(2e-4 + 1.5e-7 * work)
    return concurrent(network, quotas, network.paths(blocks))


def chains_of(paths: Sequence[Path]) -> list[Chain]:
    return [(path.fleet, path.trips) for path in paths]
