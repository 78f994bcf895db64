// Sets of customers that are entered less often than the trucks that they need.
#pragma once

#include <map>
#include <tuple>

#include "roads.hpp"

namespace runcut::truck {

class TruckCounter {
 public:
  explicit TruckCounter(const Roads& roads);

  // Sets grown greedily along the flow, each with its shortfall and the trucks that it needs.
  std::vector<std::tuple<double, Stops, int>> underentered(std::span<const double> flow, bool by_hours,
                                                           bool by_load);

  // False only if no legal route has these customers in a row, in any order.
  bool one_may_serve(const Stops& customers);

 private:
  const Roads& roads_;
  std::vector<Time> drives_;  // The least driving between two nodes.
  std::map<Stops, bool> verdicts_;
};

}  // namespace runcut::truck
