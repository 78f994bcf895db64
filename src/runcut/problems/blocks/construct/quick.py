"""Blocks on a network without an LP: by the concurrent scheduler, which is greedy, or by simulated annealing.

The blocks keep their charge and the quotas, and may leave trips out. Plugs are for the caller to see to.
"""

from collections.abc import Sequence

import numpy as np

from runcut.problems.blocks.pricing.network import NO_TRIP, Network, Path
from runcut.problems.blocks.pricing.quotas import Quotas
from runcut.problems.blocks.pricing.relaxation import FlowRelaxation
from runcut.run.budget import Budget

FleetChain = tuple[int, Sequence[int]]  # A fleet, and trips that it is in time for.

_COOLING = 30  # An annealing's first temperature is this many times its last. It is a rule of thumb.


def rank(paths: Sequence[Path]) -> tuple[int, float]:
    """A key that sorts sets of blocks: the most trips first, and then the least cost."""
    return -sum(len(path.trips) for path in paths), sum(path.cost for path in paths)


def concurrent(network: Network, quotas: Quotas, beside: Sequence[Path] = ()) -> list[Path]:
    """The concurrent scheduler: each trip in turn goes to the bus of any fleet that takes it most cheaply."""
    served = {trip for path in beside for trip in path.trips}
    rows = [row for trip, row in network.rows.items() if trip not in served]
    spare = quotas.after(path.fleet for path in beside).spare
    return [*beside, *network.paths(network.kernel.schedule(rows, quotas.members, spare))]


def depot_by_depot(network: Network, quotas: Quotas, cheapest: FlowRelaxation) -> list[Path]:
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


def with_fleets(
    network: Network, quotas: Quotas, cheapest: FlowRelaxation, chains: Sequence[list[int]]
) -> list[FleetChain]:
    """Gives chains of rows, the longest first, to the nearest fleet that has a bus and may run all of it."""
    serves = np.zeros((network.fleets, len(network) + 1), dtype=bool)
    serves[network.fleet, network.row] = True
    found: list[FleetChain] = []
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
    start: Sequence[FleetChain],
    moves_per_trip: int,
    seed: int,
    budget: Budget,
    heat: float = 1.0,
) -> list[Path]:
    """The best legal blocks that simulated annealing meets, with any trips left over given to the concurrent
    scheduler.

    Args:
        network: The trips to plan.
        quotas: The buses that may be used.
        start: The first chains. They may lack energy, and leave trips out.
        moves_per_trip: The length of the run.
        seed: For its random choices.
        budget: It ends the run early.
        heat: Scales the temperature, which otherwise follows the spread of the costs of pull-ins.
    """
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


def chains_of(paths: Sequence[Path]) -> list[FleetChain]:
    """Blocks as a start for `anneal`."""
    return [(path.fleet, path.trips) for path in paths]
