// Granular local search, by first improvement: every move makes a customer the next stop after one that is
// near it.
//
// Between routes it swaps tails (2-opt*), or moves or exchanges strings of up to three customers. Within a
// route it moves such a string or reverses a stretch (2-opt). A move's cost is worked out first, and only one
// that gains is tested for legality. A queue holds the customers around whom something has changed.
#pragma once

#include "deadline.hpp"
#include "search/route_tester.hpp"

namespace runcut::truck_search {

class LocalSearch {
 public:
  LocalSearch(WorkingPlan& plan, RouteTester& tester)
      : plan_(plan),
        network_(plan.data.network),
        tester_(tester),
        places_(network_.size),
        queued_(network_.size) {}

  // Looks around these customers, and then around each move that it makes.
  void run(std::span<const int> customers, const Deadline& deadline);
  // 2-opt*: each route goes on with what followed the other's visit. False if that is not legal.
  bool swap_tails(int last, int other_last);
  // The same, if it adds less than `most`.
  bool cross(int last, int other_last, double most);

 private:
  bool between_routes(int from, int to);
  bool exchange(Stretch one, Stretch other);

  // These take places in `path_`.
  void lay_out(int truck);
  bool within_route(int from, int to);
  bool shift(int last, int split, int first);
  bool reverse(int last, int first);
  bool rewrite(int last, int first);

  double cost(int from, int to) const { return network_.cost(plan_.node(from), plan_.node(to)); }
  bool gains(double change) const { return change < -plan_.data.tolerance; }
  void enqueue(int visit);

  WorkingPlan& plan_;
  const TruckNetwork& network_;
  RouteTester& tester_;
  Stops queue_, one_, other_;
  std::vector<int> path_, places_;  // The visits of one route, and where each of its customers is in it.
  RouteHash path_hash_ = 0;
  std::vector<char> queued_;
};

}  // namespace runcut::truck_search
