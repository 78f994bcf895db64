// The times of a problem with several kinds of truck, depots or windows, and one truck's tour as a list of
// calls.
//
// A tour is all the work of one truck. Its stops are customers, with 0 where the truck goes back to its depot
// and loads again. Times are whole seconds, and the matrix is stored by rows.
#pragma once

#include <limits>
#include <span>

#include "hours.hpp"

namespace runcut::truck {

inline constexpr double kNoSchedule = std::numeric_limits<double>::infinity();

struct Window {
  Time opens, closes;
};

// A kind of truck, with its driver.
struct TruckTerms {
  Hours hours;
  int depot;
  int end_depot;      // -1 if a route ends at its last customer.
  Time opens;         // The earliest start of work.
  Time closes;        // Its latest end.
  Time max_duration;  // Of a route, rests included; `kUnlimited` for no limit.
  double time_cost;   // Of a second on a route, less rests.
  double night_cost;  // Of a rest away from the depot.
};

// The vectors are by node, but for `times` and `kinds`.
struct FleetTimes {
  int size = 0;
  std::vector<Time> times;
  std::vector<Time> service;
  std::vector<Time> release;                 // The earliest first work of a route that serves the node.
  std::vector<Time> loading;                 // At depots.
  std::vector<std::vector<Window>> windows;  // For the start of service. They are in order and apart.
  std::vector<TruckTerms> kinds;

  Time time(int from, int to) const { return times[std::size_t(from) * size + to]; }
};

// A drive and the work at its end: a loading, a service, or a return, which is work of no length.
struct Call {
  int node;
  Time drive;
  Time service;
  std::span<const Window> windows;  // Those that reach between `earliest` and `latest`.
  bool begins_route = false;
  bool ends_route = false;
  bool at_depot = false;
  // No legal schedule starts the work outside these two times.
  Time earliest = 0;
  Time latest = 0;
  Time just_in_time =
      0;                // The latest start that would not delay the route's earliest end, but for the hours.
  Time work_left = 0;   // After this call, on the whole tour.
  Time route_left = 0;  // The same on its route.
  Time route_ends = 0;  // At the earliest.

  // It is no work, and only holds the window in which the first drive must start.
  bool is_empty_loading() const { return begins_route && at_depot && service == 0; }
};

// Lays out tours, one at a time, in buffers that it keeps.
class TourCalls {
 public:
  explicit TourCalls(const FleetTimes& times) : times_(times) {}

  // Lays out a tour of at least one customer. Returns a lower bound on the cost of its hours and nights under
  // any reading of the rules; `kNoSchedule` proves it late, and leaves the calls unfinished.
  double lay_out(const TruckTerms& truck, std::span<const int> stops);

  const std::vector<Call>& calls() const { return calls_; }

 private:
  void add_route(const TruckTerms& truck, std::span<const int> customers);
  std::span<const Window> common_windows(int depot, int customer);
  bool find_earliest(const TruckTerms& truck);
  bool find_latest(const TruckTerms& truck);
  double least_cost(const TruckTerms& truck) const;

  const FleetTimes& times_;
  std::vector<Call> calls_;
  std::vector<std::vector<Window>> common_;  // What `common_windows` has returned for this tour.
};

}  // namespace runcut::truck
