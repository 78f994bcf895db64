// Completion bounds for route pricing: lower bounds on what the rest of a route adds to its reduced cost.
//
// Each bound is the cheapest walk to the school, with no step straight back, whose captive students fit the
// seats left (a q-route relaxation). It ignores penalties and the limits on rides and stops, and overrates
// earnings, so it never exceeds the truth. It is minus infinity where the walks do not settle.
#pragma once

#include <algorithm>

#include "prices.hpp"

namespace runcut::school_pricing {

// There are two tables, and the higher counts. `by_arc_` credits each arc with what its head could earn on
// top of its tail alone. `without_earnings_` credits nothing, and all that is still unearned is taken off.
class CompletionBounds {
 public:
  explicit CompletionBounds(const Prices& prices);

  // From `node` on, for a route with `load` students that can still earn at most `unearned`.
  double least(int node, int load, double unearned) const {
    const int room = std::min(capacity_ - load, most_room_);
    return std::max(by_arc_[room][node], without_earnings_[room][node] - unearned);
  }
  // An arc's reduced cost, less the most that it can earn.
  double least_arc(int from, int to) const { return arcs_[from][to]; }
  // A lower bound on the reduced cost of every route.
  double least_route() const { return least_route_; }

  std::uint64_t work = 0;

 private:
  Table walks(const Network& network, const Table& arcs);

  int capacity_, most_room_;
  Table arcs_, by_arc_, without_earnings_;
  double least_route_;
};

}  // namespace runcut::school_pricing
