// A truck problem as the kernels take it. Node 0 is the depot.
#pragma once

#include <span>
#include <vector>

#include "leg.hpp"

namespace runcut::truck {

using Drivers = std::vector<Driver>;  // None of them dominates another.
using Stops = std::vector<int>;

struct TruckNetwork {
  int size = 0;
  std::vector<Time> times, least_times;
  std::vector<double> costs;
  std::vector<Time> opens, closes, service;
  std::vector<std::int64_t> demand;
  std::int64_t capacity = 0;
  Hours hours;
  std::vector<char> twins = {};  // By node, where the rules make it matter; see Call::twin.

  void derive();  // Fills in `least_times` and `twins`.

  Time time(int from, int to) const { return times[from * size + to]; }
  Time least_time(int from, int to) const { return least_times[from * size + to]; }
  double cost(int from, int to) const { return costs[from * size + to]; }

  Call call(int from, int to) const {
    return {.drive = time(from, to),
            .opens = opens[to],
            .closes = closes[to],
            .service = service[to],
            .horizon = closes[0],
            .first = from == 0,
            .last = to == 0,
            .twin = !twins.empty() && twins[to],
            .longest_wait = from == 0 ? 0 : opens[to] - opens[from] - service[from] - time(from, to)};
  }
  // From `from` back to the node before it, on the reversed clock.
  Call call_back(int from, int to) const {
    return {time(to, from),
            -closes[to] - service[to],
            -opens[to] - service[to],
            service[to],
            -opens[0],
            from == 0,
            to == 0};
  }

  Driver first_driver() const {
    const Driver before{.time = opens[0],
                        .week_driving = hours.weekly_driving == kUnlimited ? 0 : hours.week_driving_done,
                        .week_end = hours.week_end,
                        .on_duty = hours.cycle == kUnlimited ? 0 : hours.on_duty_done,
                        .extensions = static_cast<std::int16_t>(hours.extensions_done),
                        .reduced_rests = static_cast<std::int16_t>(hours.reduced_rests_done)};
    return rested(hours, before, 0);
  }

  void depart(Drivers& drivers) const { drivers.assign(1, first_driver()); }

  // The states after serving `to`, or after ending the route if that is the depot. False if there are none.
  bool advance(std::span<const Driver> drivers, int from, int to, Drivers& next) const;

  // Whether `a` can do all that `b` can.
  bool covers(std::span<const Driver> a, std::span<const Driver> b) const {
    return std::ranges::all_of(b, [&](const Driver& worse) {
      return std::ranges::any_of(a, [&](const Driver& better) { return dominates(hours, better, worse); });
    });
  }

  // The same from the route's end, under plain rules. A route is legal if the two sets at one of its stops
  // meet.
  void finish(Drivers& drivers) const { drivers.assign(1, Driver{.time = -closes[0]}); }
  bool retreat(std::span<const Driver> drivers, int from, int to, Drivers& next) const;
  bool meet(std::span<const Driver> forward, std::span<const Driver> backward, int stop) const;

  bool is_on_time(std::span<const int> stops) const;
};

// Adds to `kept` the states in which a call can end, and drops those that are dominated.
void extend(const Hours& hours, std::span<const Driver> drivers, const Call& call, Drivers& kept);
void extend_back(const Hours& hours, std::span<const Driver> drivers, const Call& call, Drivers& kept);

}  // namespace runcut::truck
