// Completion bounds: the least that the rest of a route can add to its reduced cost.
#pragma once

#include <algorithm>

#include "prices.hpp"

namespace runcut::school_pricing {

// Each bound is the cheapest walk to the school, with no step straight back, whose captive students fit the
// seats left. The two differ in how they overrate earnings: `by_arc` pays each arc what its head adds to its
// tail alone, and `but_seats` leaves the caller to add all that the route has not earned yet.
class Outlook {
 public:
  explicit Outlook(const Prices& prices);

  double least(int node, int load, double unearned) const {
    const int room = std::min(capacity_ - load, most_room_);
    return std::max(by_arc_[room][node], but_seats_[room][node] - unearned);
  }
  double least_arc(int from, int to) const { return arcs_[from][to]; }
  double least_route() const { return least_route_; }

  std::uint64_t work = 0;

 private:
  Table walks(const District& district, const Table& arcs);

  int capacity_, most_room_;
  Table arcs_, by_arc_, but_seats_;
  double least_route_;
};

}  // namespace runcut::school_pricing
