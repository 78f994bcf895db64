"""A bound that takes no labelling."""

import math

import numpy as np

from runcut.instances.truck.network import Network


def assignment_bound(network: Network) -> float:
    """Each customer is left once and reached once, by an arc that fits the two windows and the capacity."""
    from scipy.optimize import linear_sum_assignment  # It is slow to import, and not every run gets here.

    opens, closes, demand = network.opens.astype(np.int64), network.closes, network.demand
    fits = (opens + network.service)[:, None] + network.time <= closes
    fits &= demand[:, None] + demand <= network.capacity
    np.fill_diagonal(fits, False)
    nodes = np.append(np.arange(1, len(fits)), np.zeros(network.trucks, dtype=np.intp))
    costs = np.where(fits, network.cost, math.inf)[np.ix_(nodes, nodes)]
    busy = network.customers + max(1, -(-int(demand.sum()) // max(network.capacity, 1)))
    costs[busy:, busy:] = 0  # The other trucks may stay at the depot.
    try:
        return float(costs[linear_sum_assignment(costs)].sum())
    except ValueError:  # There is no assignment.
        return math.inf
