// The cheapest flow in a network whose arcs have no capacity, by the network simplex method.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "deadline.hpp"

namespace runcut::lp {

// `supplies` has the units that each node supplies; a demand is negative. Arc k leads from node tails[k] to
// node heads[k], and each unit on it costs costs[k], which is finite and may be negative.
struct FlowNetwork {
  std::span<const std::int32_t> supplies, tails, heads;
  std::span<const double> costs;
};

// By node, or empty. `tree` has the arc to the node's parent in the spanning tree, or -1 if it has none. A
// search starts from it, and leaves the optimal one there. It stays a valid start when costs change, and when
// arcs or nodes with no supply are added. `prices` gets the duals: no arc costs less than its head's minus
// its tail's.
struct FlowBasis {
  std::span<std::int32_t> tree;
  std::span<double> prices;
};

// The arcs that carry flow, in no order, or nothing if the deadline passes first. Throws std::domain_error if
// no flow meets the demands, or if a cycle has a negative cost.
// Costs are rounded to one part in 2^59 of what a path can cost, so that every comparison is exact.
std::optional<std::vector<int>> cheapest_flow(const FlowNetwork& network, const Deadline& deadline,
                                              const FlowBasis& basis = {});

}  // namespace runcut::lp
