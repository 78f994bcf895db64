// The full schedule of a route: when each drive, service, break, rest and wait starts and ends, in seconds.
#pragma once

#include "network.hpp"
#include "work.hpp"

namespace runcut::truck {

// Nothing if the route is late. The schedule ends as early as any can without stopping short of a customer,
// and leaves as late as that allows. Unless the rules are plain or the stops few, that is among the schedules
// that a `StateSelector` keeps.
std::optional<std::vector<Activity>> schedule(const TruckNetwork& network, const Stops& stops);

}  // namespace runcut::truck
