// A truck problem as the kernels take it, and the test of whether an order of customers has a legal schedule.
//
// The test is a labelling along the route: the undominated driver states after one stop are extended over the
// next leg, and the route is on time if any state reaches the depot. Node 0 is the depot, times are whole
// seconds, and matrices are stored by rows. They need not be symmetric or keep the triangle inequality.
#pragma once

#include <span>
#include <vector>

#include "driver_dominance.hpp"
#include "leg.hpp"

namespace runcut::truck {

using DriverStates = std::vector<DriverState>;  // None of them dominates another.
using Stops = std::vector<int>;                 // A route's customers in order, without the depot.

struct TruckNetwork {
  int size = 0;                   // The nodes, with the depot.
  std::vector<Time> times;        // Of driving.
  std::vector<Time> least_times;  // With the breaks and rests that even a rested driver needs.
  std::vector<double> costs;
  std::vector<Time> opens;   // The earliest start of service; at the depot, the earliest end of loading.
  std::vector<Time> closes;  // The latest start of service; at the depot, the latest return.
  std::vector<Time> service;
  std::vector<std::int64_t> demand;
  std::int64_t capacity = 0;
  Hours hours;
  std::vector<char> colocated = {};  // By node, where the rules make it matter; see `Leg::colocated`.

  void derive();  // Fills in `least_times` and `colocated`.

  Time time(int from, int to) const { return times[from * size + to]; }
  Time least_time(int from, int to) const { return least_times[from * size + to]; }
  double cost(int from, int to) const { return costs[from * size + to]; }

  Leg leg(int from, int to) const {
    return {.drive = time(from, to),
            .opens = opens[to],
            .closes = closes[to],
            .service = service[to],
            .horizon = closes[0],
            .first = from == 0,
            .last = to == 0,
            .colocated = !colocated.empty() && colocated[to],
            .longest_wait = from == 0 ? 0 : opens[to] - opens[from] - service[from] - time(from, to)};
  }
  // From `from` back to the node before it, on the reversed clock.
  Leg leg_back(int from, int to) const {
    return {time(to, from),
            -closes[to] - service[to],
            -opens[to] - service[to],
            service[to],
            -opens[0],
            from == 0,
            to == 0};
  }

  DriverState first_driver() const { return truck::first_driver(hours, opens[0]); }

  // The driver at the depot's closing, from whom backward states start.
  DriverState last_driver() const { return {.time = -closes[0]}; }

  // Whether the route has a legal schedule. Its load is not looked at.
  bool is_on_time(std::span<const int> stops) const;
};

// Adds to `kept` the states in which `drivers` can end a leg, and drops those that are dominated.
void extend(const Hours& hours, std::span<const DriverState> drivers, const Leg& leg, DriverStates& kept);
// The same backwards. It needs plain rules, and a leg from `leg_back`.
void extend_back(const Hours& hours, std::span<const DriverState> drivers, const Leg& leg,
                 DriverStates& kept);

}  // namespace runcut::truck
