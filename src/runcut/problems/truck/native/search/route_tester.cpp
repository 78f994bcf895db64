// Tests routes against the hours, starting from the longest beginning and ending whose states are cached.
#include "search/route_tester.hpp"

namespace runcut::truck_search {

using truck::DriverState;
using truck::DriverStates;

namespace {

constexpr int kWorkPerState = 50;  // To extend one plain state over a leg, in the units of `Rebuilt::work`.
constexpr int kManyStates = 64;    // From so many states a stop, drivers may stop short of a customer.

enum Verdict : RouteHash {
  kIllegal,
  kPlausible,
  kLegal
};  // A plausible route has passed only the relaxed rules.

// To stop just short of a customer multiplies the states and seldom helps, so with few states it is never
// tried.
truck::Hours rules_for_selector(truck::Hours hours, int width) {
  if (width < kManyStates) hours.approach = 0;
  return hours;
}

// Small problems, such as those of the tests, should not pay for large tables.
int bits_for(const SearchData& data, bool needed, int most) {
  return needed && !data.fleet ? std::min(most, int(data.customers.size()) + 4) : 1;
}

}  // namespace

RouteTester::RouteTester(const SearchData& data, int most_states)
    : network_(data.network),
      in_force_(network_.hours.any()),
      plain_(network_.hours.relaxed()),
      full_(rules_for_selector(network_.hours, most_states)),
      selector_(full_, most_states),
      verdicts_(std::size_t{1} << bits_for(data, plain_.any(), network_.hours.plain ? 18 : 20)),
      beginnings_(bits_for(data, plain_.any(), 14)),
      endings_(bits_for(data, plain_.any(), 14)),
      full_beginnings_(bits_for(data, !network_.hours.plain, 14)) {
  if (data.fleet) meter_.emplace(data, most_states);
  full_start_ = {network_.first_driver()};
  finish_ = {network_.last_driver()};
  plain_start_ = {truck::rested(plain_, DriverState{.time = network_.opens[0]}, 0)};
}

// The verdict on the route with this hash, from the cache if it is there. Otherwise `lay_out` adds the
// route's customers to `stops_`, and gives the place at which forward and backward states are to meet.
bool RouteTester::cached_verdict(RouteHash hash, auto&& lay_out) {
  if (hash == leg_hash(0, 0)) return true;  // The truck stays at the depot.
  work += 10;
  RouteHash& entry = verdicts_[hash >> 2 & (verdicts_.size() - 1)];
  const bool known = entry >> 2 == hash >> 2;
  RouteHash verdict = entry & 3;
  if (known && (verdict != kPlausible || relaxed_only)) return verdict != kIllegal;

  stops_.assign(1, 0);
  const int pivot = std::max(1, int(lay_out()));
  stops_.push_back(0);
  hashes_.assign(stops_.size(), 0);
  for (std::size_t place = 1; place < stops_.size(); ++place)
    hashes_[place] = hashes_[place - 1] + leg_hash(stops_[place - 1], stops_[place]);

  if (!known) verdict = !keeps_plain_hours(pivot) ? kIllegal : network_.hours.plain ? kLegal : kPlausible;
  if (verdict == kPlausible && !relaxed_only) verdict = keeps_full_hours() ? kLegal : kIllegal;
  entry = (hash & ~RouteHash{3}) | verdict;
  return verdict != kIllegal;
}

bool RouteTester::cached_verdict(const WorkingPlan& plan, const Splice& splice) {
  return cached_verdict(plan.hash(splice), [&] {
    const Visit& last = plan[splice.last];
    const Visit& first = plan[splice.first];
    plan.copy({plan.start(last.truck), last.after}, stops_);
    stops_.insert(stops_.end(), splice.middle.begin(), splice.middle.end());
    const auto pivot = stops_.size() - 1;
    plan.copy({first.before, plan.end(first.truck)}, stops_);
    return pivot;
  });
}

bool RouteTester::keeps_hours(const WorkingPlan& plan, int truck) {
  if (meter_) {
    plan.lay_out(truck, stops_);
    return meter_->confirms(plan.kind_number(truck), stops_);
  }
  const Route& route = plan.route(truck);
  return !in_force_ || cached_verdict(route.hash, [&] {
    plan.copy(truck, stops_);
    return route.size / 2;
  });
}

bool RouteTester::is_on_time(const Stops& stops) {
  if (!in_force_) return network_.is_on_time(stops);
  relaxed_only = false;
  RouteHash hash = 0;
  int at = 0;
  for (const int stop : stops) {
    hash += leg_hash(at, stop);
    at = stop;
  }
  return cached_verdict(hash + leg_hash(at, 0), [&] {
    stops_.insert(stops_.end(), stops.begin(), stops.end());
    return stops.size();
  });
}

// The states after the stop at `place`. `extend(states, leg)` puts those after one more leg into `next_`.
const DriverStates& RouteTester::forward(StateCache& cache, const DriverStates& start, int place,
                                         auto&& extend) {
  int known = place;
  const DriverStates* drivers = nullptr;
  while (known > 0 && !(drivers = cache.find(hashes_[known]))) --known;
  if (!drivers) drivers = &start;
  for (; known < place && !drivers->empty(); ++known) {
    next_.clear();
    extend(*drivers, network_.leg(stops_[known], stops_[known + 1]));
    drivers = cache.keep(hashes_[known + 1], next_);
  }
  return *drivers;
}

bool RouteTester::keeps_plain_hours(int pivot) {
  const DriverStates& before =
      forward(beginnings_, plain_start_, pivot, [&](const DriverStates& drivers, truck::Leg leg) {
        work += std::ssize(drivers) * kWorkPerState;
        truck::extend(plain_, drivers, leg, next_);
      });
  if (before.empty()) return false;
  for (const DriverState& after : backward(pivot))
    for (const DriverState& driver : before)
      if (truck::joins(plain_, driver, after, network_.service[stops_[pivot]])) return true;
  return false;
}

// These rules run only forwards.
bool RouteTester::keeps_full_hours() {
  const auto extend = [&](const DriverStates& drivers, truck::Leg leg) {
    work += selector_.extend(drivers, leg, next_);
  };
  return !forward(full_beginnings_, full_start_, int(stops_.size()) - 1, extend).empty();
}

// The backward states at `place`, under the relaxed rules.
const DriverStates& RouteTester::backward(int place) {
  const int end = int(stops_.size()) - 1;
  int known = place;
  const DriverStates* drivers = nullptr;
  while (known < end && !(drivers = endings_.find(hashes_[end] - hashes_[known]))) ++known;
  if (!drivers) drivers = &finish_;
  for (; known > place && !drivers->empty(); --known) {
    work += std::ssize(*drivers) * kWorkPerState;
    next_.clear();
    truck::extend_back(plain_, *drivers, network_.leg_back(stops_[known], stops_[known - 1]), next_);
    drivers = endings_.keep(hashes_[end] - hashes_[known - 1], next_);
  }
  return *drivers;
}

}  // namespace runcut::truck_search
