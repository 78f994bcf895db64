// The soft LP: the set-partitioning LP of all blocks, regularised by entropy and solved through its dual.
// Every path has a flow, which is 2 to the power of minus its reduced cost over a temperature.
//
// It holds no columns. Sums over all paths (sums.hpp) give the flow through each trip, its load, and the
// duals are moved until every load is 1. Energy is rounded to levels (grid.hpp), so its flows and duals are
// guides, and prove nothing. The temperature, the duals and the costs are in the problem's unit.
#pragma once

#include <tuple>

#include "deadline.hpp"
#include "network.hpp"

namespace runcut::blocks {

struct SoftSettings {
  double temperature;
  double skip_cost;      // For leaving a trip out.
  int levels;            // 1, or a multiple of 32.
  double energy_margin;  // The part of a level that is added to each trip's use.
  int iterations;
  double tolerance;  // For the mean error of the loads.
};

struct SoftProblem {
  const Network& network;
  std::span<const std::uint8_t> counted;  // By row. Any other is in a block whenever some earlier one is.
  std::span<const std::uint8_t> active;   // By the caller's arcs. Any other carries no flow.
  std::span<const std::uint8_t> members;  // By fleet and quota.
  std::span<const std::int32_t> spare;
};

// Improves the `duals`, of the rows and then of the quotas. `log_flows` are by the caller's arcs: for one
// that is not active, what it would carry. Those of the arcs that no block has, or that are a node's only way
// in and settle nothing, stay as they are. Returns the dual function, the mean error of the loads, and the
// work done.
std::tuple<double, double, std::uint64_t> balance(const SoftProblem& problem, const SoftSettings& settings,
                                                  std::span<double> duals, std::span<double> log_flows,
                                                  const Deadline& deadline);

}  // namespace runcut::blocks
