// Granular local search: every move makes a customer the next stop after one that is near it.
#pragma once

#include "deadline.hpp"
#include "truck_search/judge.hpp"
#include "truck_search/routing.hpp"

namespace runcut::truck_search {

class Descent {
 public:
  Descent(Routing& routing, Judge& judge, int neighbours)
      : routing_(routing),
        network_(routing.territory.network),
        judge_(judge),
        neighbours_(neighbours),
        queued_(network_.size) {}

  // Looks around these customers, and then around each move that it makes.
  void run(std::span<const int> customers, const Deadline& deadline);

  // The visits between `last` and `first`; there may be none.
  struct Stretch {
    int truck, last, first;
  };
  // 2-opt*: each route goes on with what followed the other's `last`. False if that is not legal.
  bool swap_tails(int truck, int last, int other, int other_last);

 private:
  bool between_routes(Routing::Place from, Routing::Place to);
  bool within_route(int truck, int from, int to);
  bool exchange(Stretch one, Stretch other);
  bool cross(int truck, int last, int other, int other_last);
  bool shift(int truck, int last, int split, int first);
  bool reverse(int truck, int last, int first);
  bool rewrite(int truck, int last, int first);
  bool gains(double change) const { return change < -routing_.territory.tolerance; }
  void wake(int customer);

  Routing& routing_;
  const TruckNetwork& network_;
  Judge& judge_;
  const int neighbours_;
  Stops queue_, one_, other_;
  std::vector<char> queued_;
};

}  // namespace runcut::truck_search
