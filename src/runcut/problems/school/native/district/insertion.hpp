// Greedy insertion with blinks (Christiaens and Vanden Berghe, 2020), which also chooses the stops.
//
// A rider joins a call in reach if one has room and time. Otherwise a stop is opened, on one of the school's
// routes or on a new route in the day of some bus. A rider whose twin has a seat keeps to the twin's stop.
// A legal schedule stays legal.
#pragma once

#include "district/placing.hpp"

namespace runcut::district {

class Inserter {
 public:
  Inserter(Schedule& schedule, Placer& placer, Random& random)
      : schedule_(schedule), data_(schedule.data()), placer_(placer), random_(random) {}

  // Seats those of the absent `riders` that it can, in an order of its choice. A new route is a last resort,
  // unless it is to `weigh_new_routes`. The list is used up.
  void seat_all(std::vector<int>& riders, bool weigh_new_routes);
  // Seats an absent rider at a node that is on a route, if the rules allow.
  bool join(int rider, int node);
  // Calls at a closed node with nobody, which can shorten a route if travel is not metric.
  void pass_through(int service, int node);

  // The route of one call at this node, on no bus.
  const Route& lone_route(int service, int node, Load load);

 private:
  struct Opening {
    double cost = kNever;
    int node = 0, route = kNone, place = 0, type = kNone;
  };

  void order(std::vector<int>& riders);
  bool seat(int rider, bool weigh_new_routes);
  bool open_a_stop(int rider, bool weigh_new_routes, bool alone = false);
  bool is_tied(int rider) const;
  void try_routes(int service, int node, Load load, int wanting, Opening& best);
  double spare_seconds(const Route& route, const Turn& turn) const;

  Schedule& schedule_;
  const Data& data_;
  Placer& placer_;
  Random& random_;
  Route lone_;
  std::vector<int> closed_;
  std::vector<std::pair<double, int>> ranked_;
};

}  // namespace runcut::district
