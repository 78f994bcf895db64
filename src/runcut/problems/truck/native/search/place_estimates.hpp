// Estimates, in constant time, what it adds to a fleet's plan to put one customer just after a visit.
//
// They are meant to be low, and they only steer insertion (fleet_insertion.cpp). They see the first dimension
// of load, the span of each customer's windows, and no rule on hours but the least time for a leg. Costs are
// in the fleet's unit, and include the prices of overload and lateness. Times are seconds.
#pragma once

#include "search/working_plan.hpp"

namespace runcut::truck_search {

// In estimates it stands for an infinite price, so that 0 times it is 0 and no branch is needed.
inline constexpr double kHuge = 1e200;

inline std::int64_t excess(std::int64_t amount) { return std::max<std::int64_t>(0, amount); }

// Each method takes `last`, a visit of a truck that is in use. The plan must not change meanwhile.
class PlaceEstimates {
 public:
  PlaceEstimates(const WorkingPlan& plan, int customer)
      : plan_(plan),
        data_(plan.data),
        customer_(customer),
        costs_to_(data_.costs_to(customer)),
        costs_from_(data_.costs_from(customer)),
        times_to_(data_.times_to(customer)),
        times_from_(data_.times_from(customer)),
        opens_(data_.network.opens[customer]),
        closes_(data_.network.closes[customer]),
        service_(data_.network.service[customer]),
        release_(data_.fleet->release[customer]),
        demand_(data_.network.demand[customer]),
        is_timed_(data_.fleet->is_timed),
        is_scheduled_(data_.fleet->needs_scheduler),
        overload_price_(std::min(plan.prices.overload, kHuge)),
        lateness_price_(is_scheduled_ ? kHuge : std::min(plan.prices.lateness, kHuge)) {}

  // The price of the lateness that can be told without the matrices. This one takes any visit.
  double for_windows(int last) const {
    const Visit& visit = plan_[last];
    const std::int64_t late = std::max(visit.leaves - closes_, opens_ + service_ - plan_[visit.after].latest);
    return is_timed_ ? lateness_price_ * double(excess(late)) : 0;
  }

  // The distance that the customer adds.
  double detour(int last) const {
    const int to = next_node(last);
    return costs_to_[plan_.fleet_node(last)] + (to == kOpenEnd ? 0 : costs_from_[to]) - plan_[last].leg_cost;
  }

  // The price of the overload, or the cost of another kind of truck if that is less or the skills need it.
  double for_load(int last) const {
    const int truck = plan_[last].truck;
    const std::int64_t room = plan_.in_fleet(plan_.route_start(last)).room;
    const double overloaded = overload_price_ * double(excess(demand_ - excess(room)));
    return std::min(overloaded + kHuge * !plan_.kind(truck).serves[customer_], plan_.upgrade_cost(truck));
  }

  // The cost of the time, and the price of the lateness.
  double for_time(int last) const {
    if (!is_timed_) return 0;
    const Visit& visit = plan_[last];
    const FleetVisit& so_far = plan_.in_fleet(last);
    const int to = next_node(last);
    const std::int64_t before = times_to_[so_far.node];
    const std::int64_t after = to == kOpenEnd ? 0 : times_from_[to];
    const std::int64_t held_up = excess(release_ - plan_[so_far.route_start].latest);
    const std::int64_t leaves = std::max<std::int64_t>(visit.leaves, release_ - held_up + so_far.worked);
    const std::int64_t longer = before + service_ + after - visit.drive;
    const std::int64_t too_long = longer - plan_.in_fleet(so_far.route_start).spare_time;
    return priced(visit, std::max(held_up + lateness(visit, leaves + before, after), too_long), longer);
  }

  // What a return to the depot adds to the distance, just before the customer or just after. It is `kHuge`
  // where that would make an empty route.
  double reload_before(int last) const {
    const int from = plan_.fleet_node(last);
    const int depot = plan_.kind(plan_[last].truck).depot;
    return data_.costs_to(depot)[from] + costs_to_[depot] - costs_to_[from] + kHuge * plan_.is_depot(last);
  }
  double reload_after(int last) const {
    const int to = next_node(last);
    const int depot = plan_.kind(plan_[last].truck).depot;
    const bool is_empty = plan_.is_depot(plan_[last].after);
    return costs_from_[depot] + data_.costs_from(depot)[to] - costs_from_[to] + kHuge * is_empty;
  }

  // As `for_time`, with that reload. It may free the visits before it from a late release, which is not seen.
  double for_time_reloading_before(int last) const {
    if (!is_timed_) return 0;
    const Visit& visit = plan_[last];
    const TruckKind& kind = plan_.kind(visit.truck);
    const std::int64_t back = data_.times_to(kind.depot)[plan_.fleet_node(last)];
    const std::int64_t out = std::int64_t{kind.loading} + times_to_[kind.depot];
    const std::int64_t after = times_from_[next_node(last)];
    const std::int64_t late = lateness(visit, std::max(visit.leaves + back, release_) + out, after);
    return priced(visit, late, back + out + service_ + after - visit.drive);
  }
  double for_time_reloading_after(int last) const {
    if (!is_timed_) return 0;
    const Visit& visit = plan_[last];
    const TruckKind& kind = plan_.kind(visit.truck);
    const FleetVisit& so_far = plan_.in_fleet(last);
    const std::int64_t before = times_to_[so_far.node];
    const std::int64_t after =
        std::int64_t{times_from_[kind.depot]} + kind.loading + data_.times_from(kind.depot)[next_node(last)];
    const std::int64_t leaves = std::max<std::int64_t>(visit.leaves, release_ + so_far.worked);
    return priced(visit, lateness(visit, leaves + before, after), before + service_ + after - visit.drive);
  }

 private:
  int next_node(int last) const { return plan_.fleet_node(plan_[last].after); }

  // What is added if the truck `arrives` at the customer then, and takes `after` to reach the next visit.
  std::int64_t lateness(const Visit& visit, std::int64_t arrives, std::int64_t after) const {
    const std::int64_t latest = plan_[visit.after].latest;
    const std::int64_t start = std::max(arrives, opens_);
    const std::int64_t next_arrival = std::min(start, closes_) + service_ + after;
    return excess(start - closes_) + excess(next_arrival - latest) -
           excess(visit.leaves + visit.drive - latest);
  }

  // Where one pass gives a tour's cost, the `longer` work is left to it, since that may replace a paid wait.
  double priced(const Visit& visit, std::int64_t late, std::int64_t longer) const {
    const double for_work = is_scheduled_ ? plan_.kind(visit.truck).time_cost * double(longer) : 0;
    return lateness_price_ * double(excess(late)) + for_work;
  }

  const WorkingPlan& plan_;
  const SearchData& data_;
  const int customer_;
  const double* const costs_to_;
  const double* const costs_from_;
  const Time* const times_to_;
  const Time* const times_from_;
  const std::int64_t opens_, closes_, service_, release_, demand_;
  const bool is_timed_, is_scheduled_;
  const double overload_price_, lateness_price_;
};

}  // namespace runcut::truck_search
