// What the search knows of a fleet beyond the network's matrices. model/fleet.py gives the meanings.
//
// A *tour* is all of one truck's work: its customers in order, with `kReload` wherever it goes back to its
// depot to start another route. No route in it is empty. Times are seconds, and loads whole numbers.
#pragma once

#include <cmath>

#include "hours/network.hpp"
#include "hours/tour_scheduler.hpp"

namespace runcut::truck_search {

using truck::Stops;
using truck::Time;

inline constexpr int kReload = 0;
inline constexpr int kOpenEnd = -1;       // In place of an end depot.
inline constexpr Time kNoRoad = 1 << 28;  // The time of a leg that cannot be driven.

// Trucks that are alike in every way.
struct TruckKind {
  int count = 0;
  int depot = 0;
  int end_depot = 0;
  int max_routes = 1;
  Time opens = 0;   // The earliest first work, by the truck, its driver and its depot.
  Time closes = 0;  // The latest end of work.
  Time loading = 0;
  Time max_duration = 0;  // Of each route.
  double max_distance = 0;
  double fixed_cost = 0;
  double distance_cost = 0;
  double time_cost = 0;
  double night_cost = 0;
  std::vector<std::int64_t> capacity;  // By dimension.
  std::vector<char> serves;            // By node.
  std::vector<int> upgrades;  // Set by derive(): the kinds at its depot with more room, or with other skills.
};

// A set of kinds, as a quick filter. Kinds that are 64 apart share a bit, so it may hold more than it should.
using KindSet = std::uint64_t;
inline KindSet kind_bit(int kind) { return KindSet{1} << (kind & 63); }

struct Fleet {
  const truck::FleetTimes* times = nullptr;
  std::vector<TruckKind> kinds;
  std::vector<std::int64_t> delivery, pickup;  // By dimension, and within that by node.
  std::vector<Time> release;
  std::vector<double> penalty;   // For leaving a customer out; infinite if it must be served.
  bool is_timed = false;         // False if only the horizon limits the times, and they cost nothing.
  bool needs_scheduler = false;  // Whether one pass along a tour gives only bounds on its times.

  // Set by derive().
  bool has_reloads = false;
  bool has_releases = false;
  bool has_pickups = false;
  bool has_optional = false;
  bool has_time_costs = false;
  bool has_prices_by_kind = false;  // Whether kinds differ in their costs or their room.
  double least_distance_cost = 0;
  double least_fixed_cost = 0;
  std::vector<KindSet> served_by;    // By node: the kinds that have its skills.
  std::vector<double> load_weights;  // What a unit of each dimension counts for, in units of the first.

  void derive();
  bool is_optional(int customer) const { return has_optional && std::isfinite(penalty[customer]); }
};

// Drops the reloads that would make an empty route.
void drop_empty_routes(Stops& tour);

// Between Python and the kernel, a tour of any kind but the first is headed by minus the kind's number.
inline int kind_of(const Stops& headed) { return !headed.empty() && headed[0] < 0 ? -headed[0] : 0; }
inline std::span<const int> tour_of(const Stops& headed) {
  return std::span(headed).subspan(kind_of(headed) > 0);
}

}  // namespace runcut::truck_search
