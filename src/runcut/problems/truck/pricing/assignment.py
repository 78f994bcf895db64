"""A bound that takes no labelling."""

import math

import numpy as np

from runcut.exact.flow import cheapest_flow
from runcut.problems.truck.model.network import Network
from runcut.run.budget import Budget


def assignment_bound(network: Network) -> float:
    """Each customer is left once and reached once, by an arc that fits the two windows and the capacity."""
    opens, closes, demand = network.opens.astype(np.int64), network.closes, network.demand
    fits = (opens + network.service)[:, None] + network.time <= closes
    fits &= demand[:, None] + demand <= network.capacity
    np.fill_diagonal(fits, False)
    # The depot comes twice: for the trucks that the demand needs, and for the others, which may stay there.
    busy = min(network.trucks, max(1, -(-int(demand.sum()) // max(network.capacity, 1))))
    nodes = np.append(np.arange(1, len(fits)), [0, 0])
    fits = fits[np.ix_(nodes, nodes)]
    fits[-1, -1] = True
    tails, heads = (ends.astype(np.int32) for ends in np.nonzero(fits))
    costs, count = network.cost[nodes[tails], nodes[heads]], len(nodes)
    supplies = np.repeat([1, busy, network.trucks - busy], [network.customers, 1, 1]).astype(np.int32)
    try:
        used = cheapest_flow(np.r_[supplies, -supplies], tails, count + heads, costs, Budget())
    except ValueError:  # There is no assignment.
        return math.inf
    rounding = (2 * count) ** 2 * costs.max() / 2**58  # The most that the kernel's whole costs can hide.
    return float(costs[used].sum() - rounding)
