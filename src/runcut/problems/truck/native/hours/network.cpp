#include "network.hpp"

namespace runcut::truck {
namespace {

struct Undominated {
  static constexpr bool kTraced = false;

  void take(const Driver& driver) {
    for (const Driver& other : kept)
      if (dominates(hours, other, driver)) return;
    std::erase_if(kept, [&](const Driver& other) { return dominates(hours, driver, other); });
    kept.push_back(driver);
  }

  const Hours& hours;
  Drivers& kept;
};

}  // namespace

void extend(const Hours& hours, std::span<const Driver> drivers, const Call& call, Drivers& kept) {
  Undominated sink{hours, kept};
  Leg leg(hours, call, sink);
  for (const Driver& driver : drivers) leg.from(driver);
}

void extend_back(const Hours& hours, std::span<const Driver> drivers, const Call& call, Drivers& kept) {
  Undominated sink{hours, kept};
  for (const Driver& driver : drivers) Leg<Undominated, true>(hours, call, sink).from(driver);
}

void TruckNetwork::derive() {
  least_times = times;
  if (hours.any())
    for (Time& time : least_times) time = hours.least_time(time);
  twins.assign(hours.approach ? size : 0, false);
  for (int from = 1; from < std::ssize(twins); ++from)
    for (int to = 1; to < size; ++to) twins[from] |= from != to && time(from, to) == 0;
}

bool TruckNetwork::advance(std::span<const Driver> drivers, int from, int to, Drivers& next) const {
  next.clear();
  extend(hours, drivers, call(from, to), next);
  return !next.empty();
}

bool TruckNetwork::retreat(std::span<const Driver> drivers, int from, int to, Drivers& next) const {
  next.clear();
  extend_back(hours, drivers, call_back(from, to), next);
  return !next.empty();
}

bool TruckNetwork::meet(std::span<const Driver> forward, std::span<const Driver> backward, int stop) const {
  for (const Driver& before : forward)
    for (const Driver& after : backward)
      if (joins(hours, before, after, service[stop])) return true;
  return false;
}

bool TruckNetwork::is_on_time(std::span<const int> stops) const {
  Drivers drivers, next;
  depart(drivers);
  int at = 0;
  for (const int stop : stops) {
    if (!advance(drivers, at, stop, next)) return false;
    drivers.swap(next), at = stop;
  }
  return advance(drivers, at, 0, next);
}

}  // namespace runcut::truck
