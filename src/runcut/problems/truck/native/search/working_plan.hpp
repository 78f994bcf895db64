// The plan that the search changes in place. `commit` accepts the changes so far, and `undo` goes back to the
// last commit; both copy only the routes that changed. It keeps loads, times and hashes up to date, but knows
// nothing of drivers' states: route_tester.hpp has those.
#pragma once

#include "search/route.hpp"

namespace runcut::truck_search {

class WorkingPlan {
 public:
  WorkingPlan(const SearchData& data, const Routes& routes);

  int trucks() const { return int(routes_.size()) - 1; }  // Some of them are idle.
  int in_use() const { return in_use_; }
  int idle_truck();  // It adds one if none is idle.
  double length() const { return length_; }
  const Route& route(int truck) const { return routes_[truck + 1]; }  // That of no truck has no room.

  const Visit& operator[](int visit) const { return visits_[visit]; }
  int start(int truck) const { return nodes_ + 2 * truck; }
  int end(int truck) const { return start(truck) + 1; }
  bool is_depot(int visit) const { return visit >= nodes_; }
  int node(int visit) const { return is_depot(visit) ? 0 : visit; }
  bool is_routed(int visit) const { return visits_[visit].truck >= 0; }

  // Since the last commit: the trucks that were changed, and the visits at which they were.
  std::span<const int> changed() const { return changed_; }
  std::span<const int> joins() const { return joins_; }
  bool is_as_committed(int truck) const { return route(truck).hash == saved_routes_[truck + 1].hash; }

  void copy(Stretch stretch, Stops& stops) const;  // Adds its customers.
  void copy(int truck, Stops& stops) const { copy({start(truck), end(truck)}, stops); }
  void write(Routes& routes) const;

  bool fits(const Splice& splice) const;  // The load, and the windows at the least driving times.
  RouteHash hash(const Splice& splice) const;

  // The caller has tested these changes. A splice is of one route, and an exchange between two.
  void replace(const Splice& splice);
  void exchange(Stretch one, Stretch other);
  // Moves up to `count` customers after `last` to `removed`, and any that the loss of a short cut makes late.
  void remove(int last, int count, Stops& removed);

  void commit();
  void undo();

  const SearchData& data;
  Stops waiting;  // The customers who are on no route.
  std::int64_t work = 0;

 private:
  void empty(Stretch stretch);
  void fill(const Splice& splice);
  void retime(int last, int first);
  int first_late(int from) const;
  auto sum(const Splice& splice, auto whole, auto&& of_leg) const;

  const TruckNetwork& network_;
  const int nodes_;
  std::vector<Visit> visits_, saved_visits_;
  std::vector<Route> routes_, saved_routes_;
  int in_use_ = 0;
  int saved_in_use_ = 0;
  double length_ = 0;
  double saved_length_ = 0;
  Stops saved_waiting_, one_, other_;
  std::vector<int> changed_, joins_;
};

}  // namespace runcut::truck_search
