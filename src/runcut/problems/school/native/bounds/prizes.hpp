// The most prizes that one route of a school can collect after each anchor, by labelling over ng-routes.
//
// A label is a path from its outer stop to the school, node 0, with its seconds and its load. It remembers
// only those of its stops that are near the outer one, so it may collect a prize twice: the result is an
// upper bound. No step relies on symmetry or on the triangle inequality.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "deadline.hpp"

namespace runcut::school_bounds {

constexpr int kMostNodes = 128;

struct Catchment {
  std::span<const double> seconds;      // By node and next node, with the time of the call at the first.
  std::span<const std::int32_t> loads;  // By node; at least 1 for a stop.
  int capacity;
  std::span<const double> rooms;  // By anchor and outer node: the most seconds of a route.
};

struct Collected {
  struct Route {
    int anchor;
    std::vector<int> stops;
  };
  std::vector<double> most;   // By anchor, at least 0. It is empty unless the search was exhaustive.
  std::vector<Route> routes;  // For each outer stop, the one that beats its anchor's price by the most.
  std::int64_t work = 0;
};

// `prizes` are by node and `prices` by anchor. A search that `is_quick` keeps two labels for each load and
// node.
Collected collect(const Catchment& catchment, std::span<const double> prizes, std::span<const double> prices,
                  bool is_quick, std::int64_t most_work, const Deadline& deadline);

}  // namespace runcut::school_bounds
