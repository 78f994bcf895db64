// The part of `Inserter` that only a fleet needs: a best-first search for a customer's cheapest place.
//
// A place passes three stages, each dearer and more exact than the last:
// 1. a *candidate* has a low estimate of its cost, made in constant time (place_estimates.hpp);
// 2. its *options* are the place as it is, with another kind of truck, or with a reload, each with an
// estimate;
// 3. an option is *measured* on its whole tour (tour_meter.hpp).
// Whatever is cheapest so far goes on to its next stage, until nothing could beat the best measured option.
// The estimates only steer: a tour enters the plan with its measure. Costs are in the fleet's unit and
// include the prices of overload and lateness; times are seconds.
#include <tuple>

#include "search/insertion.hpp"
#include "search/place_estimates.hpp"

namespace runcut::truck_search {
namespace {

// Under costs that only the scheduler knows, estimates are far too low to end the measuring. So it ends after
// this many legal options, or more on a tiny problem.
constexpr int kMostScheduled = 3;
constexpr int kTinyProblem = 12;

// The index of the least of `items` by `cost`, and that cost; infinite if there are none.
template <class Item>
std::pair<std::size_t, double> cheapest_of(const std::vector<Item>& items, double Item::* cost) {
  std::size_t index = 0;
  double least = kNever;
  for (std::size_t k = 0; k < items.size(); ++k) {
    index = items[k].*cost < least ? k : index;
    least = std::min(least, items[k].*cost);
  }
  return {index, least};
}

template <class Item>
Item take_out(std::vector<Item>& items, std::size_t index) {
  const Item item = std::exchange(items[index], items.back());
  items.pop_back();
  return item;
}

}  // namespace

// Turns `places_` into candidates. Each is written down and then kept or not, since a branch for each would
// often be mispredicted.
void Inserter::sift_for_fleet(int customer, double limit) {
  const PlaceEstimates estimates(plan_, customer);
  const bool has_reloads = data_.fleet->has_reloads;
  const std::int64_t scan = scans_;
  limit = std::min(limit, kHuge / 2);
  const double most_for_windows = std::max(limit, 0.0);  // A short cut may add less than nothing.
  std::size_t left = 0;
  for (const int last : places_) {
    const bool is_new = std::exchange(last_scan_[last], scan) != scan;
    places_[left] = last;
    left += is_new & (plan_.route(plan_[last].truck).size > 0) &
            (estimates.for_windows(last) <= most_for_windows);
  }
  std::size_t count = candidates_.size();
  candidates_.resize(count + (has_reloads ? 2 * left : left));
  for (const int last : std::span(places_).first(left)) {
    const int truck = plan_[last].truck;
    const TruckKind& kind = plan_.kind(truck);
    const double for_distance = kind.distance_cost * estimates.detour(last);
    const double least = for_distance + estimates.for_load(last) + estimates.for_time(last);
    candidates_[count] = {least, last, false};
    count += least < limit;
    if (!has_reloads) continue;
    const double further = std::min(estimates.reload_before(last), estimates.reload_after(last));
    const double with_reload = for_distance + kind.distance_cost * further + estimates.for_windows(last);
    candidates_[count] = {with_reload, last, true};
    count += (with_reload < limit) & (plan_.measure(truck).routes < kind.max_routes) & kind.serves[customer];
  }
  candidates_.resize(count);
  plan_.work += 4 * std::ssize(places_);
  places_.clear();
}

// The place as it is, and if the truck lacks the room or the skills, with each spare kind that may have them.
void Inserter::offer_place(int customer, int last, double limit) {
  const Fleet& fleet = *data_.fleet;
  const int truck = plan_[last].truck;
  const TruckKind& kind = plan_.kind(truck);
  const Measure& tour = plan_.measure(truck);
  const PlaceEstimates estimates(plan_, customer);
  const double further = estimates.detour(last);
  const double cost = kind.distance_cost * further + estimates.for_time(last);
  // With pickups, the peak may come after the customer, so only the load at the start is sure to grow.
  const std::int64_t room = plan_.in_fleet(plan_.route_start(last)).room;
  const std::int64_t over = excess(fleet.has_pickups ? tour.peak - kind.capacity[0] : -room);
  const std::int64_t load = kind.capacity[0] - room + network_.demand[customer];
  if (kind.serves[customer]) {
    const double priced = cost + plan_.prices.of(load - kind.capacity[0] - over, 0);
    if (priced < limit) options_.push_back({priced, truck, last, plan_.kind_number(truck)});
    if (load <= kind.capacity[0]) return;
  }
  for (const int number : kind.upgrades) {
    const TruckKind& other = fleet.kinds[number];
    if (!plan_.spare(number) || !other.serves[customer] || !(tour.able & kind_bit(number))) continue;
    if (kind.serves[customer] && other.capacity[0] <= kind.capacity[0]) continue;
    const double changed = cost + other.fixed_cost - kind.fixed_cost +
                           (other.distance_cost - kind.distance_cost) * (tour.distance + further) +
                           plan_.prices.of(load - other.capacity[0], 0) - plan_.prices.of(over, 0);
    if (changed < limit) options_.push_back({changed, truck, last, number});
  }
}

// The place with a return to the depot just before the customer, or just after. Next to a depot, one of the
// two gives the customer a route of its own.
void Inserter::offer_reloads(int customer, int last, double limit) {
  const PlaceEstimates estimates(plan_, customer);
  const int truck = plan_[last].truck;
  const auto offer = [&](Reload reload, double further, double for_time) {
    const double cost = plan_.kind(truck).distance_cost * (estimates.detour(last) + further) + for_time;
    if (cost < limit) options_.push_back({cost, truck, last, plan_.kind_number(truck), reload});
  };
  if (!plan_.is_depot(last))
    offer(Reload::kBefore, estimates.reload_before(last), estimates.for_time_reloading_before(last));
  if (!plan_.is_depot(plan_[last].after))
    offer(Reload::kAfter, estimates.reload_after(last), estimates.for_time_reloading_after(last));
}

void Inserter::offer_spare_trucks(int customer, double limit) {
  const auto& kinds = data_.fleet->kinds;
  const double least =
      data_.fleet->least_fixed_cost + data_.fleet->least_distance_cost * data_.round_trip(customer);
  if (plan_.in_use() >= trucks_ || least >= limit) return;
  int number = random_.below(kinds.size());  // Kinds that cost the same take turns.
  for (int count = 0; count < std::ssize(kinds); ++count) {
    number = number + 1 < std::ssize(kinds) ? number + 1 : 0;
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

// The cheapest of `candidates_` and `options_`. It empties both lists.
Inserter::Option Inserter::best_measured(int customer, double limit) {
  const bool is_costly = data_.fleet->needs_scheduler && data_.customers.size() > kTinyProblem;
  Option best;
  for (int legal = 0; !(is_costly && legal == kMostScheduled);) {
    const auto [candidate, least] = cheapest_of(candidates_, &Candidate::least);
    auto [index, estimate] = cheapest_of(options_, &Option::cost);
    if (least < std::min(estimate, limit)) {
      const Candidate place = take_out(candidates_, candidate);
      if (blinks()) continue;
      if (place.with_reload)
        offer_reloads(customer, place.last, std::min(limit, kHuge / 2));
      else
        offer_place(customer, place.last, std::min(limit, kHuge / 2));
      std::tie(index, estimate) = cheapest_of(options_, &Option::cost);
      if (estimate > least + data_.tolerance) continue;
    }
    if (estimate >= limit) break;
    Option option = take_out(options_, index);
    if (!option.measured) {
      const Measure measured = measure(customer, option, limit);
      option.measured = ++measures_;
      option.cost = plan_.prices.of(measured) - plan_.price(option.truck);
      legal += !measured.broken;
      if (option.cost < limit) {
        best_measured_ = option.measured;
        best_measure_ = measured;
        best_tour_.swap(tour_);
      }
    }
    if (option.cost < limit) {
      limit = option.cost - data_.tolerance;
      best = option;
    }
  }
  candidates_.clear();
  options_.clear();
  return best;
}

// Keeps only the best option so far, and lowers `limit` to its cost. The scheduler is too slow for that.
void Inserter::measure_so_far(int customer, double& limit) {
  if (data_.fleet->needs_scheduler) return;
  if (const Option best = best_measured(customer, limit); best.truck >= 0) {
    options_.push_back(best);
    limit = best.cost;
  }
}

// False if the option is out of date: regret keeps options while other customers take the spare trucks.
bool Inserter::rewrite(int customer, const Option& option) {
  const bool keeps_kind = plan_.route(option.truck).size && plan_.kind_number(option.truck) == option.kind;
  if (!keeps_kind && !plan_.spare(option.kind)) return false;
  const bool is_at_hand = option.measured == best_measured_;
  const Measure measured = is_at_hand ? best_measure_ : measure(customer, option, kNever);
  if (plan_.prices.of(measured) == kNever) return false;
  plan_.rewrite(option.truck, option.kind, is_at_hand ? best_tour_ : tour_, measured);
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
