// The part of `Inserter` that only a fleet needs. An option's cost is at first an estimate, in constant time
// and meant to be low. Options are then measured from the cheapest up, until none could beat the best.
#include "search/insertion.hpp"

namespace runcut::truck_search {
namespace {

// Under costs that only the scheduler knows, estimates are far too low to end the measuring. So it ends after
// this many legal options, or more on a tiny problem.
constexpr int kMostScheduled = 3;
constexpr int kTinyProblem = 12;

}  // namespace

void Inserter::sift_for_fleet(int customer, double limit) {
  const Fleet& fleet = *data_.fleet;
  const double* costs_to = data_.costs_to(customer);
  const double* costs_from = data_.costs_from(customer);
  for (const int last : places_) {
    const Visit& visit = plan_[last];
    if (visit.truck < 0 || !plan_.route(visit.truck).size) continue;
    const TruckKind& kind = plan_.kind(visit.truck);
    const int from = plan_.fleet_node(last);
    const int to = plan_.fleet_node(visit.after);
    const double detour = costs_to[from] + (to == kOpenEnd ? 0 : costs_from[to]) - visit.leg_cost;
    if (kind.distance_cost * detour >= limit || std::exchange(last_scan_[last], scans_) == scans_ || blinks())
      continue;
    offer_place(customer, {last, from, to, detour}, limit);
    if (fleet.has_reloads && kind.serves[customer] && plan_.measure(visit.truck).routes < kind.max_routes)
      offer_reloads(customer, {last, from, to, detour}, limit);
  }
  plan_.work += 4 * std::ssize(places_);
  places_.clear();
}

// The cost of the time, and the price of the lateness, if it takes `before` to reach the customer from the
// place's visit and `after` to reach the next. The customer's goods can be there at `ready`.
double Inserter::time_estimate(int customer, int last, std::int64_t before, std::int64_t after,
                               std::int64_t ready) const {
  const Visit& visit = plan_[last];
  const TruckKind& kind = plan_.kind(visit.truck);
  const Measure& tour = plan_.measure(visit.truck);
  const std::int64_t latest = plan_[visit.after].latest;
  const std::int64_t closes = network_.closes[customer];
  const std::int64_t start = std::max({visit.leaves + before, ready, std::int64_t{network_.opens[customer]}});
  const std::int64_t arrives = std::min(start, closes) + network_.service[customer] + after;
  const std::int64_t longer = before + network_.service[customer] + after - visit.drive;
  const auto excess = [](std::int64_t seconds) { return std::max<std::int64_t>(0, seconds); };
  std::int64_t late =
      excess(start - closes) + excess(arrives - latest) - excess(visit.leaves + visit.drive - latest);
  if (kind.max_routes == 1) late = std::max(late, tour.busy + longer - kind.max_duration - tour.lateness);
  if (!data_.fleet->needs_scheduler) return plan_.prices.of(0, late);  // The time may replace a paid wait.
  return late > 0 ? kNever : kind.time_cost * double(longer);
}

// The place as it is, and if the truck lacks the room or the skills, with each spare kind from its depot.
void Inserter::offer_place(int customer, const Place& place, double limit) {
  const Fleet& fleet = *data_.fleet;
  const int truck = plan_[place.last].truck;
  const TruckKind& kind = plan_.kind(truck);
  const Measure& tour = plan_.measure(truck);
  double cost = kind.distance_cost * place.detour;
  if (fleet.is_timed) {
    const Time after = place.to == kOpenEnd ? 0 : data_.times_from(customer)[place.to];
    const Time before = data_.times_to(customer)[place.from];
    const std::int64_t ready = std::int64_t{fleet.release[customer]} + kind.loading + before;
    cost += time_estimate(customer, place.last, before, after, ready);
    if (cost >= limit) return;
  }
  // With pickups, the peak may come after the customer, so only the load at the start is sure to grow.
  std::int64_t load = tour.peak;
  if (tour.routes > 1 || fleet.has_pickups) {
    load = 0;
    for (int at = plan_[plan_.route_start(place.last)].after; !plan_.is_depot(at); at = plan_[at].after)
      load += network_.demand[at];
  }
  const std::int64_t over =
      std::max<std::int64_t>(0, (fleet.has_pickups ? tour.peak : load) - kind.capacity[0]);
  load += network_.demand[customer];
  if (kind.serves[customer]) {
    const double priced = cost + plan_.prices.of(load - kind.capacity[0] - over, 0);
    if (priced < limit) options_.push_back({priced, truck, place.last, plan_.kind_number(truck)});
    if (load <= kind.capacity[0]) return;
  }
  for (int number = 0; number < std::ssize(fleet.kinds); ++number) {
    const TruckKind& other = fleet.kinds[number];
    if (!plan_.spare(number) || other.depot != kind.depot || !other.serves[customer]) continue;
    if (kind.serves[customer] && other.capacity[0] <= kind.capacity[0]) continue;
    const double changed = cost + other.fixed_cost - kind.fixed_cost +
                           (other.distance_cost - kind.distance_cost) * (tour.distance + place.detour) +
                           plan_.prices.of(load - other.capacity[0], 0) - plan_.prices.of(over, 0);
    if (changed < limit) options_.push_back({changed, truck, place.last, number});
  }
}

// The place with a return to the depot just before the customer, or just after. Next to a depot, one of the
// two gives the customer a route of its own.
void Inserter::offer_reloads(int customer, const Place& place, double limit) {
  const Visit& visit = plan_[place.last];
  const TruckKind& kind = plan_.kind(visit.truck);
  const auto offer = [&](Reload reload, int from, int to) {
    const double further =
        network_.cost(from, kind.depot) + network_.cost(kind.depot, to) - network_.cost(from, to);
    double cost = kind.distance_cost * (place.detour + further);
    if (cost >= limit) return;
    if (data_.fleet->is_timed) {
      const std::int64_t by_depot = std::int64_t{network_.least_time(from, kind.depot)} + kind.loading +
                                    network_.least_time(kind.depot, to);
      const std::int64_t before =
          reload == Reload::kBefore ? by_depot : network_.least_time(place.from, customer);
      const std::int64_t after =
          reload == Reload::kAfter ? by_depot : network_.least_time(customer, place.to);
      // A reload may free the visits before it from a late release, which the estimate does not see.
      cost += time_estimate(customer, place.last, before, after, 0);
    }
    if (cost < limit)
      options_.push_back({cost, visit.truck, place.last, plan_.kind_number(visit.truck), reload});
  };
  if (!plan_.is_depot(place.last)) offer(Reload::kBefore, place.from, customer);
  if (!plan_.is_depot(visit.after)) offer(Reload::kAfter, customer, place.to);
}

void Inserter::offer_spare_trucks(int customer, double limit) {
  const auto& kinds = data_.fleet->kinds;
  if (plan_.in_use() >= trucks_) return;
  const int first = random_.below(kinds.size());  // Kinds that cost the same take turns.
  for (int count = 0; count < std::ssize(kinds); ++count) {
    const int number = (first + count) % int(kinds.size());
    const TruckKind& kind = kinds[number];
    if (!plan_.spare(number) || !kind.serves[customer]) continue;
    const double back = kind.end_depot == kOpenEnd ? 0 : data_.costs_from(customer)[kind.end_depot];
    const double cost = kind.fixed_cost + kind.distance_cost * (data_.costs_to(customer)[kind.depot] + back) +
                        plan_.prices.of(network_.demand[customer] - kind.capacity[0], 0);
    if (cost >= limit) continue;
    const int truck = plan_.idle_truck();
    options_.push_back({cost, truck, plan_.start(truck), number});
  }
}

// Leaves the option's tour in `tour_`. It may come back broken if it adds `limit` or more.
Measure Inserter::measure(int customer, const Option& option, double limit) {
  const std::size_t cut = plan_.lay_out_around(option.last, tour_);
  tour_.insert(tour_.begin() + cut, customer);
  if (option.reload != Reload::kNone)
    tour_.insert(tour_.begin() + cut + (option.reload == Reload::kAfter), kReload);
  return tester_.meter().measure(option.kind, tour_, plan_.prices, limit + plan_.price(option.truck));
}

Inserter::Option Inserter::best_measured(int customer, double limit) {
  const bool is_costly = data_.fleet->needs_scheduler && data_.customers.size() > kTinyProblem;
  Option best;
  for (int legal = 0; !options_.empty() && !(is_costly && legal == kMostScheduled);) {
    Option& cheapest = *std::ranges::min_element(options_, {}, &Option::cost);
    Option option = std::exchange(cheapest, options_.back());
    options_.pop_back();
    if (option.cost >= limit) break;
    if (!std::exchange(option.is_measured, true)) {
      const Measure measured = measure(customer, option, limit);
      option.cost = plan_.prices.of(measured) - plan_.price(option.truck);
      legal += !measured.broken;
    }
    if (option.cost < limit) {
      limit = option.cost - data_.tolerance;
      best = option;
    }
  }
  options_.clear();
  return best;
}

// False if the option is out of date: regret keeps options while other customers take the spare trucks.
bool Inserter::rewrite(int customer, const Option& option) {
  const bool keeps_kind = plan_.route(option.truck).size && plan_.kind_number(option.truck) == option.kind;
  if (!keeps_kind && !plan_.spare(option.kind)) return false;
  const Measure measured = measure(customer, option, kNever);
  if (plan_.prices.of(measured) == kNever) return false;
  plan_.rewrite(option.truck, option.kind, tour_, measured);
  plan_.mark_join(option.last);
  plan_.mark_join(customer);
  return true;
}

bool Inserter::take_for_fleet(int customer, const Option& option) {
  if (option.truck >= 0 && option.cost < worth(customer)) {
    if (rewrite(customer, option)) return true;
    const Option again = best_anywhere(customer, worth(customer));
    if (again.truck >= 0 && rewrite(customer, again)) return true;
  }
  leave_out(customer);
  return data_.fleet->is_optional(customer);
}

bool Inserter::start_tour(std::span<const int> customers) {
  const auto& kinds = data_.fleet->kinds;
  const int first = random_.below(kinds.size());
  const bool takes_any = random_.chance(0.5);  // Or else the cheapest, which is often too small to grow.
  int best = -1;
  Measure least{.broken = true};
  for (int count = 0; count < std::ssize(kinds) && !(takes_any && best >= 0); ++count) {
    const int number = (first + count) % int(kinds.size());
    if (!plan_.spare(number)) continue;
    const Measure measured = tester_.meter().measure(number, customers, {}, Prices{}.of(least));
    if (Prices{}.of(measured) < Prices{}.of(least)) {
      best = number;
      least = measured;
    }
  }
  if (best >= 0) plan_.rewrite(plan_.idle_truck(), best, customers, least);
  return best >= 0;
}

}  // namespace runcut::truck_search
