// Ranks driver states. The weights here only steer a heuristic: no value of them makes a route illegal.
#include "state_selector.hpp"

#include "leg_scheduler.hpp"

namespace runcut::truck {

double readiness(const Hours& hours, const DriverState& driver) {
  const auto share = [](double used, Time limit) { return limit == kUnlimited ? 0 : used / limit; };
  const double driving = share(driver.driving, hours.max_driving);
  const double shift = share(driver.shift, std::min(hours.driving_window, hours.span_before(hours.rest)));
  double sum = driver.time + hours.rest * (0.8 * std::max(driving, shift) + 0.2 * shift);
  if (hours.break_after != kUnlimited) sum += share(driver.clock, hours.break_after) * driver.owed;
  if (hours.extensions) sum += 0.5 * driver.extensions * (hours.extended_driving - hours.max_driving);
  if (hours.reduced_rests) sum += 0.7 * driver.reduced_rests * (hours.rest - hours.reduced_rest);
  if (driver.rest_begun) sum -= hours.rest - hours.second_rest_part;
  if (hours.weekly_rest != kUnlimited) sum += hours.weekly_rest * 0.5 * share(driver.on_duty, hours.cycle);
  return sum + share(driver.work, hours.max_work) * hours.work_piece - 0.5 * driver.pause;
}

std::int64_t StateSelector::extend(std::span<const DriverState> drivers, const Leg& leg, DriverStates& kept) {
  found_.clear();
  kept.clear();
  LegScheduler scheduler(hours_, leg, *this);
  for (const DriverState& driver : drivers) scheduler.from(driver);
  for (const int index : choose(found_)) kept.push_back(found_[index]);
  return 100 * std::ssize(drivers) + 25 * std::ssize(found_);
}

const std::vector<int>& StateSelector::choose(std::span<const DriverState> drivers) {
  ranking_.clear();
  chosen_.clear();
  for (int index = 0; index < std::ssize(drivers); ++index)
    ranking_.emplace_back(readiness(hours_, drivers[index]), index);
  std::ranges::sort(ranking_);
  const auto keep_unless = [&](auto&& displaces) {
    for (const auto& [score, index] : ranking_) {
      if (chosen_.size() == width_) return;
      const DriverState& driver = drivers[index];
      if (std::ranges::none_of(chosen_, [&](int other) { return displaces(drivers[other], driver); }))
        chosen_.push_back(index);
    }
  };
  // First those that stand out in some way, since the best few tend to be nearly alike.
  keep_unless([&](const DriverState& a, const DriverState& b) {
    return (a.time <= b.time && a.driving <= b.driving && a.week_end >= b.week_end &&
            a.on_duty <= b.on_duty && a.since_weekly <= b.since_weekly + hours_.rest) ||
           dominates(hours_, a, b);
  });
  keep_unless([&](const DriverState& a, const DriverState& b) { return dominates(hours_, a, b); });
  return chosen_;
}

}  // namespace runcut::truck
