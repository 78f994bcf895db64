// Granular local search: every move makes a customer the next stop after one that is near it.
#pragma once

#include "deadline.hpp"
#include "search/judge.hpp"

namespace runcut::truck_search {

class Descent {
 public:
  Descent(Routing& routing, Judge& judge)
      : routing_(routing),
        network_(routing.territory.network),
        judge_(judge),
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

  double cost(int from, int to) const { return network_.cost(routing_.node(from), routing_.node(to)); }
  bool gains(double change) const { return change < -routing_.territory.tolerance; }
  void wake(int visit);

  Routing& routing_;
  const TruckNetwork& network_;
  Judge& judge_;
  Stops queue_, one_, other_;
  std::vector<int> path_, places_;  // The visits of one route, and where each of its customers is in it.
  Mark path_mark_ = 0;
  std::vector<char> queued_;
};

}  // namespace runcut::truck_search
