// Extends sets of driver states over legs, keeping those that no other dominates.
#include "network.hpp"

#include "leg_scheduler.hpp"

namespace runcut::truck {
namespace {

// A sink for `LegScheduler`.
struct Undominated {
  using State = DriverState;
  static constexpr bool kTraced = false;

  void take(const DriverState& driver) {
    for (const DriverState& other : kept)
      if (dominates(hours, other, driver)) return;
    std::erase_if(kept, [&](const DriverState& other) { return dominates(hours, driver, other); });
    kept.push_back(driver);
  }

  const Hours& hours;
  DriverStates& kept;
};

}  // namespace

void extend(const Hours& hours, std::span<const DriverState> drivers, const Leg& leg, DriverStates& kept) {
  Undominated sink{hours, kept};
  LegScheduler scheduler(hours, leg, sink);
  for (const DriverState& driver : drivers) scheduler.from(driver);
}

void extend_back(const Hours& hours, std::span<const DriverState> drivers, const Leg& leg,
                 DriverStates& kept) {
  Undominated sink{hours, kept};
  for (const DriverState& driver : drivers) LegScheduler<Undominated, true>(hours, leg, sink).from(driver);
}

void TruckNetwork::derive() {
  least_times = times;
  if (hours.any())
    for (Time& time : least_times) time = hours.least_time(time);
  colocated.assign(hours.approach ? size : 0, false);
  for (int from = 1; from < std::ssize(colocated); ++from)
    for (int to = 1; to < size; ++to) colocated[from] |= from != to && time(from, to) == 0;
}

bool TruckNetwork::is_on_time(std::span<const int> stops) const {
  DriverStates drivers{first_driver()};
  DriverStates next;
  int at = 0;
  const auto go_to = [&](int stop) {
    next.clear();
    extend(hours, drivers, leg(at, stop), next);
    drivers.swap(next);
    at = stop;
    return !drivers.empty();
  };
  return std::ranges::all_of(stops, go_to) && go_to(0);
}

}  // namespace runcut::truck
