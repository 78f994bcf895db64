// The parts of a plan under search. Routes are doubly linked lists of visits, which hold what it takes to
// test an insertion's cost and windows in constant time. Times are seconds.
#pragma once

#include <utility>

#include "search/search_data.hpp"

namespace runcut::truck_search {

// A route is the set of its legs, so the sum of their hashes names it, or any stretch of it, and is quick to
// update. Two routes with one 64-bit hash are taken to be the same.
using RouteHash = std::uint64_t;

inline RouteHash leg_hash(int from, int to) {
  RouteHash hash = (RouteHash(from) << 32 | RouteHash(to)) * 0x9e3779b97f4a7c15;
  hash = (hash ^ hash >> 30) * 0xbf58476d1ce4e5b9;
  hash = (hash ^ hash >> 27) * 0x94d049bb133111eb;
  return hash ^ hash >> 31;
}

// A customer's visit has the customer's number. Each truck has two more, at which it starts and ends.
// The times are exact with no hours in force, and otherwise optimistic, as they count the least time for each
// leg.
struct Visit {
  int before = 0;  // The visits next to it.
  int after = 0;
  int truck = -1;       // -1 for a customer on no route.
  Time leaves = 0;      // The earliest end of service.
  Time latest = 0;      // The latest start of service that keeps the later windows.
  Time drive = 0;       // To the next visit.
  double leg_cost = 0;  // To the next visit.
};

struct Route {
  int size = 0;
  std::int64_t room = -1;  // For more load.
  RouteHash hash = 0;
};

// What a visit has besides in a fleet. Its route runs from one stop at a depot to the next.
struct FleetVisit {
  int node = 0;         // In the matrices, or `kOpenEnd`.
  int route_start = 0;  // The last visit to a depot, up to this one.
  Time worked = 0;      // Loading, driving and service, from the route's start until it leaves here.
  // These two are kept only at a route's start.
  Time spare_time = 0;    // The work that it could add within its longest duration, if it never waited.
  std::int64_t room = 0;  // For more deliveries in the first dimension; below 0 if it is overloaded.
};

// The visits of one route between `last` and `first`; there may be none.
struct Stretch {
  int last, first;
};

// The route that is one up to and including `last`, then `middle`, then the same or another from `first` on.
struct Splice {
  int last;
  std::span<const int> middle;
  int first;
};

}  // namespace runcut::truck_search
