// What follows from a fleet's data, so that the search can skip the features that are not in use.
#include "search/fleet.hpp"

namespace runcut::truck_search {
namespace {

// Whether `other` could take a customer for whom `kind` lacks the room or the skills.
bool is_upgrade(const TruckKind& kind, const TruckKind& other) {
  return other.depot == kind.depot && (other.capacity[0] > kind.capacity[0] ||
                                       !std::ranges::equal(other.serves, kind.serves, std::less_equal{}));
}

bool has_same_prices(const TruckKind& one, const TruckKind& other) {
  return one.fixed_cost == other.fixed_cost && one.distance_cost == other.distance_cost &&
         one.time_cost == other.time_cost && one.capacity == other.capacity;
}

}  // namespace

void Fleet::derive() {
  has_releases = std::ranges::any_of(release, [](Time time) { return time > 0; });
  has_pickups = std::ranges::any_of(pickup, [](std::int64_t load) { return load > 0; });
  has_optional =
      std::any_of(penalty.begin() + 1, penalty.end(), [](double cost) { return std::isfinite(cost); });
  std::vector<double> largest(delivery.size() / release.size(), 1);
  least_distance_cost = kinds.empty() ? 0 : kinds[0].distance_cost;
  least_fixed_cost = kinds.empty() ? 0 : kinds[0].fixed_cost;
  served_by.assign(release.size(), 0);
  for (int number = 0; number < std::ssize(kinds); ++number) {
    TruckKind& kind = kinds[number];
    for (std::size_t node = 0; node < served_by.size(); ++node)
      if (kind.serves[node]) served_by[node] |= kind_bit(number);
    for (int other = 0; other < std::ssize(kinds); ++other)
      if (is_upgrade(kind, kinds[other])) kind.upgrades.push_back(other);
    has_prices_by_kind |= !has_same_prices(kind, kinds[0]);
    least_fixed_cost = std::min(least_fixed_cost, kind.fixed_cost);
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
