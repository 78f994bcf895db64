"""The assignment bound on a plan's cost, found by one minimum-cost flow.

Every plan leaves and reaches each customer once. The cheapest set of arcs that does so may have cycles that miss
the depot and routes that are late or overloaded, so it costs no more than any plan.
"""

import math

import numpy as np

from runcut.exact.flow import cheapest_flow
from runcut.problems.truck.model.network import Network
from runcut.run.budget import Budget


def assignment_bound(network: Network) -> float:
    """A lower bound on any plan that serves everyone; infinite if the usable arcs allow none."""
    fits, demand = network.usable_arcs(), network.demand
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
