"""The set-partitioning model whose columns are blocks, as the exact engine takes it.

Each trip is in exactly one block, and no quota has more blocks than buses.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from runcut.exact.branching import on_count
from runcut.exact.model import Model, Rows
from runcut.problems.blocks.pricing.branching import on_fleet_counts, on_fleets, on_links
from runcut.problems.blocks.pricing.network import NO_EXTRA, Network, Path
from runcut.problems.blocks.pricing.pricer import BlockPricer
from runcut.run.budget import Budget

_SIMPLEX_TRIPS = 40  # Up to so many rows, the plain simplex method is quick, and its duals are exact.
# A trip's first dual, and the length of a step of the duals, as shares of the known blocks' mean cost for each trip.
# With longer steps the duals swing, and take several times the rounds.
_GUESS, _DUAL_STEP = 0.7, 0.01


def block_model(pricer: BlockPricer, known: Sequence[Path], covering: bool = False) -> Model:
    """The rows are the trips and then the pricer's limits. `known` blocks give the duals their scale."""
    network, spare = pricer.network, pricer.limits
    count, costs = len(network), network.arcs.cost
    least, dearest = _least_cost(network), float(np.abs(costs).max(initial=0)) + 1e-6
    served = sum(len(path.trips) for path in known)
    share = max(sum(path.cost for path in known) / served, 1e-4 * dearest) if served else dearest
    return Model(
        rows=block_rows(pricer, covering),
        pricer=pricer,
        least_cost=least,
        most_cost=2 * dearest,
        most_columns=partial(_most_blocks, count, least),
        cost_step=1.0 if np.array_equal(costs, costs.round()) else 0.0,
        branchers=[on_count, on_fleet_counts, on_fleets, on_links, partial(on_links, by_way=True)],
        reducer=pricer.reduce,
        dive_effort=0,
        stabilisation="none" if count <= _SIMPLEX_TRIPS else "first_order",
        guess=np.r_[np.full(count, _GUESS * share), np.zeros(len(spare))],
        dual_step=_DUAL_STEP * share,
    )


def block_rows(pricer: BlockPricer, covering: bool = False) -> Rows:
    """The rows of the trips and then of the pricer's limits. If `covering`, a trip may be in several blocks."""
    counted, spare = pricer.counted, pricer.limits
    exclusive = np.r_[counted, np.zeros(len(spare), dtype=bool)]
    upper = np.r_[np.where(counted & (not covering), 1.0, np.inf), spare]
    return Rows(np.where(exclusive, 1.0, -np.inf), upper, exclusive, np.zeros_like(exclusive))


def counting(network: Network) -> Network:
    """The same network, but every block costs 1, so that its LP bounds the number of buses."""
    leaving = np.isin(network.arcs.tail, network.first[:-1])
    return replace(network, arcs=network.arcs._replace(cost=leaving.astype(np.float64)))


def _least_cost(network: Network) -> float:
    """No block costs less: the shortest path that ignores energy."""
    least = network.kernel.price(
        np.zeros(len(network.row)), 1.0, NO_EXTRA, math.inf, -1, 0, 0, 0, math.inf, Budget().flag
    )[1]
    return max(least, 0.0) if least is not None and least < math.inf else 0.0


def _most_blocks(trips: int, least_cost: float, cost: float) -> float:
    """The most blocks that a plan of this `cost` can have, if none costs less than `least_cost`."""
    return min(trips, math.floor(cost / least_cost + 1e-6)) if least_cost and cost < math.inf else trips
