// Separation of two-path cuts and rounded capacity cuts: finds sets of customers that the LP's flow enters
// less often than the number of trucks that they need. The choice of sets is a heuristic, but each need is
// proven.
#pragma once

#include <map>
#include <tuple>

#include "pricing_graph.hpp"

namespace runcut::truck {

class TruckCounter {
 public:
  explicit TruckCounter(const PricingGraph& graph);

  // Sets grown greedily along `flow`, which is by arc, each with its shortfall and the trucks that it needs.
  // `by_hours` looks for sets that one truck has no time for. Without `by_load`, no set needs more than two.
  std::vector<std::tuple<double, Stops, int>> underentered(std::span<const double> flow, bool by_hours,
                                                           bool by_load);

  // False only if no legal route has these customers in a row, in any order.
  bool one_may_serve(const Stops& customers);

 private:
  const PricingGraph& graph_;
  std::vector<Time> drives_;  // The least driving between two nodes.
  std::map<Stops, bool> verdicts_;
};

}  // namespace runcut::truck
