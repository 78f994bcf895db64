"""The model whose columns are blocks."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from runcut.exact.blocks.branching import on_fleet_counts, on_fleets, on_links
from runcut.exact.blocks.network import NO_EXTRA, NO_TRIP, Network
from runcut.exact.blocks.pricer import BlockPricer
from runcut.exact.branching import on_count
from runcut.exact.model import ColumnCount, Model, Rows
from runcut.kernels.budget import Budget

_SIMPLEX_TRIPS = 40
# Of a trip's share in the cost. Long steps throw the duals about, and take several times the rounds.
_GUESS, _DUAL_STEP = 0.7, 0.05


def block_model(pricer: BlockPricer, buses: int, least_buses: int = 0, covering: bool = False) -> Model:
    """`buses` is about the number that a plan has, which scales the duals."""
    network, spare = pricer.network, pricer.quotas.spare
    count, costs = len(network), network.arcs.cost
    exclusive = np.arange(count + len(spare)) < count
    lower = np.where(exclusive, 1.0, -np.inf)
    upper = np.r_[np.full(count, np.inf if covering else 1.0), spare]
    least = _least_cost(network)
    dearest = float(np.abs(costs).max(initial=0)) + 1e-6
    usual = float(least or costs[network.ends[0] == NO_TRIP].mean()) + 1e-3 * dearest
    share = usual * max(buses, 1) / count
    return Model(
        rows=Rows(lower, upper, exclusive, np.zeros_like(exclusive)),
        pricer=pricer,
        least_cost=least,
        most_cost=2 * dearest,
        most_columns=partial(_most_blocks, count, least),
        cost_step=1.0 if np.array_equal(costs, costs.round()) else 0.0,
        cuts=[ColumnCount(lower=least_buses)] if least_buses else [],
        branchers=[on_count, on_fleet_counts, on_fleets, on_links, partial(on_links, by_way=True)],
        reducer=pricer.reduce,
        stabilisation="none" if count <= _SIMPLEX_TRIPS else "first_order",
        guess=np.where(exclusive, _GUESS * share, 0.0),
        dual_step=_DUAL_STEP * share,
    )


def counting(network: Network) -> Network:
    """Every block costs 1."""
    leaving = np.isin(network.arcs.tail, network.first[:-1])
    return replace(network, arcs=network.arcs._replace(cost=leaving.astype(np.float64)))


def _least_cost(network: Network) -> float:
    least = network.kernel.price(
        np.zeros(len(network.row)), 1.0, NO_EXTRA, math.inf, -1, 0, 0, 0, math.inf, Budget().flag
    )[1]
    return max(least, 0.0) if least is not None and least < math.inf else 0.0


def _most_blocks(trips: int, least_cost: float, cost: float) -> float:
    return min(trips, math.floor(cost / least_cost + 1e-6)) if least_cost and cost < math.inf else trips
