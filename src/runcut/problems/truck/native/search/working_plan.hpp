// The plan that the search changes in place. `commit` accepts the changes so far, and `undo` goes back to the
// last commit; both copy only the routes that changed. It keeps loads, times and hashes up to date, but knows
// nothing of drivers' states: route_tester.hpp has those.
//
// In a fleet, a truck's `Route` is its whole tour, and the length is the plan's cost with the penalties of
// the optional customers who are declined. The reload before a customer is a visit too.
#pragma once

#include "search/tour_meter.hpp"

namespace runcut::truck_search {

class WorkingPlan {
 public:
  // `meter` is for a fleet, and `taken` lists the kinds of its trucks that are in use outside this plan.
  WorkingPlan(const SearchData& data, const Routes& routes, TourMeter* meter, std::span<const int> taken);

  int trucks() const { return int(routes_.size()) - 1; }  // Some of them are idle.
  int in_use() const { return in_use_; }
  int idle_truck();  // It adds one if none is idle.
  double length() const { return length_; }
  const Route& route(int truck) const { return routes_[truck + 1]; }  // That of no truck has no room.

  const Visit& operator[](int visit) const { return visits_[visit]; }
  int start(int truck) const { return first_start_ + 2 * truck; }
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
  void write(int truck, Stops& stops) const;  // As Python takes it; see `kind_of`.
  void write(Routes& routes) const;
  // The customers between the two stops at a depot around this one.
  int route_size(int customer) const {
    return first_start_ > nodes_ ? count_between_depots(customer) : route(visits_[customer].truck).size;
  }

  bool fits(const Splice& splice) const;  // The load, and the windows at the least driving times.
  RouteHash hash(const Splice& splice) const;

  // The caller has tested these changes. A splice is of one route, and an exchange between two.
  void replace(const Splice& splice);
  void exchange(Stretch one, Stretch other);
  // Moves up to `count` customers after `last` to `removed`, and any that the loss of a short cut makes late.
  void remove(int last, int count, Stops& removed);

  void commit();
  void undo();

  // The rest is for fleets (fleet_plan.cpp). With none, the plan is within limits and its price is its
  // length.
  double price() const { return length_ + prices.of(overload_, lateness_); }
  double price(int truck) const { return prices.of(measure(truck)); }
  int overloaded_tours() const { return overloaded_tours_; }
  int late_tours() const { return late_tours_; }
  bool is_within_limits() const { return !overload_ && !lateness_; }
  const Measure& measure(int truck) const { return tours_[truck].measure; }
  int kind_number(int truck) const { return tours_[truck].kind; }
  const TruckKind& kind(int truck) const { return fleet_->kinds[tours_[truck].kind]; }
  int spare(int kind) const { return spare_[kind]; }
  const FleetVisit& in_fleet(int visit) const { return fleet_visits_[visit]; }
  int fleet_node(int visit) const { return fleet_visits_[visit].node; }
  int route_start(int visit) const { return fleet_visits_[visit].route_start; }
  // About the least that a spare kind with more room or other skills would add to the truck's cost.
  double upgrade_cost(int truck) const { return tours_[truck].upgrade_cost; }
  std::span<const int> reloads(int truck) const { return tours_[truck].reloads; }

  void lay_out(int truck, Stops& tour) const;
  std::size_t lay_out_around(int last, Stops& tour) const;  // Gives the index that follows `last`.
  // The caller marks the customers whom this takes off every tour, and the visits after which it made room.
  void rewrite(int truck, int kind, std::span<const int> tour, const Measure& measure);
  void mark_removed(int customer) { visits_[customer].truck = -1; }
  void mark_join(int visit) { joins_.push_back(visit); }

  std::size_t declined() const { return declined_.size(); }
  void decline(int customer);
  bool reconsider(int customer);  // Takes back its penalty. False if it was not declined.

  const SearchData& data;
  Stops waiting;  // The customers who must be served, and are on no route.
  Prices prices;
  std::int64_t work = 0;

 private:
  struct Tour {
    int kind = 0;
    Measure measure;
    double upgrade_cost = kNever;
    std::vector<int> reloads;  // Its visits to the depot between routes.
  };

  int count_between_depots(int customer) const;
  void count(int truck, int sign);
  void release_reloads(int truck);
  void sum_up_routes(int truck);
  double least_upgrade_cost(const Tour& tour) const;
  void retime_tour(int truck);
  void remove_from_tour(int last, int count, Stops& removed);
  void commit_tours();
  void undo_tours();

  void empty(Stretch stretch);
  void fill(const Splice& splice);
  void retime(int last, int first);
  int first_late(int from) const;
  auto sum(const Splice& splice, auto whole, auto&& of_leg) const;

  const TruckNetwork& network_;
  const Fleet* const fleet_;
  TourMeter* const meter_;
  const int nodes_;
  const int first_start_;  // Any reloads are numbered from `nodes_` up to here.
  std::vector<Visit> visits_, saved_visits_;
  std::vector<Route> routes_, saved_routes_;
  int in_use_ = 0;
  int saved_in_use_ = 0;
  double length_ = 0;
  double saved_length_ = 0;
  Stops saved_waiting_, one_, other_;
  std::vector<int> changed_, joins_;
  std::vector<Tour> tours_, saved_tours_;
  std::vector<FleetVisit> fleet_visits_;  // They are worked out again after an undo.
  std::vector<int> spare_;                // By kind.
  Stops declined_, saved_declined_;
  std::int64_t overload_ = 0;
  std::int64_t lateness_ = 0;
  int overloaded_tours_ = 0;
  int late_tours_ = 0;
};

}  // namespace runcut::truck_search
