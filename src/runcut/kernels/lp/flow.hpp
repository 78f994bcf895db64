// The cheapest flow in a network whose arcs have no capacity, by the network simplex method.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace runcut::lp {

// A negative supply is a demand.
struct FlowNetwork {
  std::span<const std::int32_t> supplies, tails, heads;
  std::span<const double> costs;
};

// The arcs that carry flow, in no order. Throws std::domain_error if there is no flow, or no cheapest one.
// Costs are rounded to one part in 2^59 of what a path can cost, so that every comparison is exact.
std::vector<int> cheapest_flow(const FlowNetwork& network);

}  // namespace runcut::lp
