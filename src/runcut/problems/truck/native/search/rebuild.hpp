// One repair: a removal is made good, and then many small ones are annealed around it.
#pragma once

#include "deadline.hpp"
#include "search/judge.hpp"

namespace runcut::truck_search {

struct Tuning {
  int step_customers = 10, longest_string = 10, driver_states = 4;
  double blink = 0, tail_chance = 0, route_chance = 0;
};

struct Task {
  Stops removed;
  bool by_regret = false;
  int steps = 0;
  int trucks = 0;
  bool pressing = false;  // The steps aim to serve everyone, at any cost.
  bool partial = false;   // Customers who are on none of the routes are on others, and do not wait.
  double temperature = 0;
  double record = 0;      // The best plan on the way is the result if it costs less; otherwise the last is.
  double pool_below = 0;  // The new routes of plans that cost less are listed.
};

struct Rebuilt {
  Routes routes;
  Routes seen;
  std::vector<double> seen_in;  // The cost of the best plan that each of them was new in.
  std::int64_t work = 0;
};

// Costs include `territory.penalty` for each customer who is left out. `routes` must be legal.
Rebuilt rebuild(const Territory& territory, Judge& judge, const Tuning& tuning, const Routes& routes,
                const Task& task, std::uint64_t seed, const Deadline& deadline);

}  // namespace runcut::truck_search
