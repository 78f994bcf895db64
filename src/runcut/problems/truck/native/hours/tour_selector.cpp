// Ranks the states of a tour.
#include "tour_selector.hpp"

#include <tuple>

#include "state_selector.hpp"

namespace runcut::truck {
namespace {

// The cost so far, with a guess at the breaks, waits and nights that the state is heading for. Where time
// costs nothing, it is how much the driver has used of the limits on a week.
double outlook(const Hours& hours, const TourTerms& terms, const Call& call, const TourState& driver) {
  if (!terms.is_priced()) return double(driver.since_weekly) + driver.on_duty + driver.week_driving;
  const Time timely = call.just_in_time + call.service;
  const Time wait = driver.paid.wait_until(timely);
  const double cost = cost_of(terms, driver) + terms.away_cost * driver.route.wait_until(timely) +
                      (wait < hours.shortest_rest() ? terms.paid_cost * wait : terms.night_cost);
  if (!hours.any() || call.ends_route) return cost;
  const auto share = [](double used, Time limit) { return limit == kUnlimited ? 0 : used / limit; };
  const Time longest_shift = std::min(hours.driving_window, hours.span_before(hours.rest));
  const double tired = std::max(share(driver.driving, hours.max_driving), share(driver.shift, longest_shift));
  const double break_due = share(driver.clock, hours.break_after) * hours.shortest_break();
  return cost + 0.5 * (terms.night_cost * tired + terms.paid_cost * break_due);
}

}  // namespace

const std::vector<std::uint32_t>& TourSelector::choose(const Hours& hours, const TourTerms& terms,
                                                       const Call& call,
                                                       std::span<const TourState* const> drivers,
                                                       std::size_t width) {
  const auto is_worse = [](const Rank& a, const Rank& b) {
    return std::tie(a.score, a.tie, a.index) > std::tie(b.score, b.tie, b.index);
  };
  const std::size_t rankings = terms.max_duration == kUnlimited ? 2 : 3;
  for (std::vector<Rank>& heap : heaps_) heap.clear();
  for (std::uint32_t index = 0; index < drivers.size(); ++index) {
    const TourState& driver = *drivers[index];
    const double ready = hours.any() ? readiness(hours, driver) : driver.time;
    const double cost = outlook(hours, terms, call, driver);
    heaps_[0].push_back({ready, cost, index});
    heaps_[1].push_back({cost, ready, index});
    if (rankings == 3) heaps_[2].push_back({-double(driver.route.due), ready, index});
  }
  for (std::vector<Rank>& heap : heaps_) std::ranges::make_heap(heap, is_worse);

  chosen_.clear();
  while (chosen_.size() < width) {
    std::vector<Rank>& heap = heaps_[chosen_.size() % rankings];
    if (heap.empty()) break;
    std::ranges::pop_heap(heap, is_worse);
    const std::uint32_t index = heap.back().index;
    heap.pop_back();
    const auto displaces = [&](std::uint32_t other) {
      return other == index || dominates(hours, terms, *drivers[other], *drivers[index]);
    };
    if (std::ranges::none_of(chosen_, displaces)) chosen_.push_back(index);
  }
  std::ranges::sort(chosen_);
  return chosen_;
}

}  // namespace runcut::truck
