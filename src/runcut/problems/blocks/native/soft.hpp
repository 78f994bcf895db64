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

// A dive ties trips into segments, and only the first row of each is `counted`: it has a dual, and the others
// are run whenever it is. Only `active` arcs carry flow. `spare` has the buses of each quota.
struct SoftProblem {
  const Network& network;
  std::span<const std::uint8_t> counted;  // By row.
  std::span<const std::uint8_t> active;   // By the caller's arcs.
  std::span<const std::uint8_t> members;  // By fleet and quota.
  std::span<const std::int32_t> spare;
};

// Improves the `duals` in place: those of the rows, and then those of the quotas. Returns the dual function,
// the mean error of the loads, and the work done.
//
// `log_flows` gets the logarithm to base 2 of the flow on each of the caller's arcs; for one that is not
// active, of what it would carry. The entry is left as it is for an arc that no block has, and for one that
// grid.hpp contracts.
std::tuple<double, double, std::uint64_t> balance(const SoftProblem& problem, const SoftSettings& settings,
                                                  std::span<double> duals, std::span<double> log_flows,
                                                  const Deadline& deadline);

}  // namespace runcut::blocks
