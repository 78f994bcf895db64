// A Held-Karp bound on the time that one school's routes take, as an inequality on the buses that run them.
//
// Routes that end at the school, node 0, form a spanning tree in which each stop has two edges, but for the
// outer stop of a route, which has one. With a penalty on each node's edges, the routes therefore take at
// least the least spanning tree, less what those degrees add to it. Each route must fit the room of its
// anchor: the most seconds that it may take, by its outer stop. So for any penalties,
//
//     sum over routes of (max over stops of (room - penalty) + school's penalty) >= tree - 2 * sum of
//     penalties.
//
// The penalties are found by subgradient ascent, to break this for given numbers of routes by anchor.
#pragma once

#include <span>
#include <vector>

#include "deadline.hpp"

namespace runcut::school_bounds {

struct Forest {
  std::vector<double> penalties;  // By node.
  double need;                    // The right side for them.
};

// `seconds` is symmetric, by node and node. `rooms` is by anchor and node, with minus infinity where no route
// can start. `routes` is by anchor, and may be fractional. The ascent starts from `penalties`.
Forest ascend(std::span<const double> seconds, std::span<const double> rooms, std::span<const double> routes,
              std::vector<double> penalties, int rounds, const Deadline& deadline);

}  // namespace runcut::school_bounds
