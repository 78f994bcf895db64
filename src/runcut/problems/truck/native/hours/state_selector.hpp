// A heuristic that keeps only the few most promising driver states at each stop.
//
// Under rules with splits, extensions and totals, a long route has thousands of undominated states. A few
// well-chosen ones nearly always finish if any does. A route that they finish is legal, but one that they do
// not finish may be legal too, so no bound may rest on this.
#pragma once

#include "network.hpp"

namespace runcut::truck {

// In seconds, and lower is better: the driver's time, plus a share of the breaks and rests that are coming
// due.
double readiness(const Hours& hours, const DriverState& driver);

class StateSelector {
 public:
  using State = DriverState;
  static constexpr bool kTraced = false;

  // `width` is the most states to keep.
  StateSelector(const Hours& hours, std::size_t width) : hours_(hours), width_(width) {}

  // Sets `kept` to the chosen states in which `drivers` can end the leg. Returns an estimate of the work
  // done.
  std::int64_t extend(std::span<const DriverState> drivers, const Leg& leg, DriverStates& kept);
  // For `LegScheduler`, whose sink this is.
  void take(const DriverState& driver) { found_.push_back(driver); }

  // The indices of the states to keep, valid until the next call.
  const std::vector<int>& choose(std::span<const DriverState> drivers);

 private:
  const Hours& hours_;
  const std::size_t width_;
  DriverStates found_;
  std::vector<std::pair<double, int>> ranking_;
  std::vector<int> chosen_;
};

}  // namespace runcut::truck
