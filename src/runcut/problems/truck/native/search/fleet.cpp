// What follows from a fleet's data, so that the search can skip the features that are not in use.
#include "search/fleet.hpp"

namespace runcut::truck_search {

void Fleet::derive() {
  has_releases = std::ranges::any_of(release, [](Time time) { return time > 0; });
  has_pickups = std::ranges::any_of(pickup, [](std::int64_t load) { return load > 0; });
  has_optional =
      std::any_of(penalty.begin() + 1, penalty.end(), [](double cost) { return std::isfinite(cost); });
  std::vector<double> largest(delivery.size() / release.size(), 1);
  least_distance_cost = kinds.empty() ? 0 : kinds[0].distance_cost;
  for (const TruckKind& kind : kinds) {
    has_reloads |= kind.max_routes > 1;
    has_time_costs |= kind.time_cost > 0 || kind.night_cost > 0;
    least_distance_cost = std::min(least_distance_cost, kind.distance_cost);
    for (std::size_t dimension = 0; dimension < largest.size(); ++dimension)
      largest[dimension] = std::max(largest[dimension], double(kind.capacity[dimension]));
  }
  load_weights.clear();
  for (const double capacity : largest) load_weights.push_back(largest[0] / capacity);
}

void drop_empty_routes(Stops& tour) {
  std::size_t kept = 0;
  for (const int stop : tour)
    if (stop != kReload || (kept && tour[kept - 1] != kReload)) tour[kept++] = stop;
  tour.resize(kept - (kept && tour[kept - 1] == kReload));
}

}  // namespace runcut::truck_search
