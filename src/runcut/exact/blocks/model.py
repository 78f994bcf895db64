"""The model whose columns are blocks."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from runcut.exact.blocks.branching import on_fleet_counts, on_fleets, on_links
from runcut.exact.blocks.network import NO_EXTRA
from runcut.exact.blocks.pricer import BlockPricer
from runcut.exact.blocks.quotas import Quotas
from runcut.exact.branching import mixed, on_count
from runcut.exact.model import Model, Rows, ColumnCount, Duals
from runcut.kernels.budget import Budget


def block_model(pricer: BlockPricer, quotas: Quotas, most_cost: float, least_buses: int = 0) -> Model:
    network = pricer.network
    count, groups = len(network), len(quotas.spare)
    exclusive = np.arange(count + groups) < count
    rows = Rows(
        np.r_[np.ones(count), np.full(groups, -np.inf)], np.r_[np.ones(count), quotas.spare], exclusive, np.zeros_like(exclusive)
    )
    least = network.kernel.price(np.zeros(len(network.row)), 1.0, NO_EXTRA, np.inf, 1, 2**31, 1, 1, np.inf, Budget().flag)
    least = least[0][0][3]
    costs = network.arcs.cost
    return Model(
        rows=rows,
        pricer=pricer,
        least_cost=least,
        most_cost=most_cost,
        most_columns=lambda cost: min(count, cost // least if cost < np.inf else count),
        cost_step=1.0 if np.array_equal(costs, costs.round()) else 0.0,
        cuts=[ColumnCount(lower=least_buses)] if least_buses else [],
        branchers=[on_count, on_fleet_counts, on_fleets, on_links],
        reducer=pricer.reduce,
    )
