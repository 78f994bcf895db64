// The search kernel: one repair of the ALNS, as a run of ruin and recreate under simulated annealing.
//
// It takes legal routes and the customers to remove. It reinserts those (insertion.hpp), improves the result
// by local search (local_search.hpp), and then makes many small steps nearby. A step removes strings of
// customers from neighbouring routes and reinserts them greedily, as in Christiaens and Vanden Berghe's slack
// induction by string removals. Each change is committed or undone (working_plan.hpp), and every committed
// plan is legal (route_tester.hpp). Costs and temperatures are in units of distance, or a fleet's unit of
// cost.
//
// A fleet has more moves (fleet_moves.hpp), and its committed plans may be overloaded or late (leniency.hpp).
// Every plan and route that is returned is legal all the same.
#pragma once

#include "deadline.hpp"
#include "search/route_tester.hpp"

namespace runcut::truck_search {

// The settings of the same names under `search` in a config.
struct Tuning {
  int step_customers = 10;  // That a step removes, on average.
  int longest_string = 10;
  int driver_states = 4;    // Kept at each stop under rules that are not plain.
  double blink = 0;         // The chance that an insertion skips a place.
  double tail_chance = 0;   // That a step swaps two tails at its cuts.
  double route_chance = 0;  // That a step starts a new route.
};

struct Task {
  Stops
      removed;  // The steps stay near the first. With none, all who wait are inserted, and steps go anywhere.
  bool by_regret = false;
  int steps = 0;
  int trucks = 0;          // The most routes.
  bool serve_all = false;  // The steps aim to serve everyone, at any cost.
  bool partial = false;    // Customers who are on none of the routes are on others, and do not wait.
  bool overfills = false;  // To serve everyone, a fleet starts by breaking limits, and then mends that.
  std::vector<int> taken;  // The kinds of a fleet's trucks that have those other routes.
  double temperature = 0;
  double record = 0;      // The best plan on the way is the result if it costs less; otherwise the last is.
  double pool_below = 0;  // The new routes of plans that cost less are listed.
};

struct Rebuilt {
  Routes routes;
  Routes seen;                  // For the pool; see `Task::pool_below`.
  std::vector<double> seen_in;  // The cost of the best plan that each of them was new in.
  std::int64_t work = 0;        // An estimate of the time taken that is the same on every run.
};

// Costs include `data.penalty` for each customer who is left out. `routes` must be legal.
Rebuilt rebuild(const SearchData& data, RouteTester& tester, const Tuning& tuning, const Routes& routes,
                const Task& task, std::uint64_t seed, const Deadline& deadline);

}  // namespace runcut::truck_search
