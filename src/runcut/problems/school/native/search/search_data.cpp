// Builds the search's lists of near stops, and numbers the students along a tour of the stops.
#include "search/search_data.hpp"

#include <algorithm>
#include <numeric>

namespace runcut::school {

namespace {

// A stable sort that first deals the stops into as many bins by their distance, and so compares few.
Stops nearest_first(const Stops& stops, const std::vector<double>& apart) {
  const double scale = double(stops.size()) / (std::ranges::max(apart) + 1e-100);
  const auto bin = [&](int stop) { return std::min(std::size_t(apart[stop] * scale), stops.size()); };
  std::vector<int> ends(stops.size() + 2);
  for (int stop : stops) ++ends[bin(stop) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  Stops sorted(stops.size());
  for (int stop : stops) sorted[ends[bin(stop)]++] = stop;
  for (int first = 0; int end : std::span(ends).first(stops.size() + 1)) {
    if (end - first > 1)
      std::ranges::sort(&sorted[first], sorted.data() + end, {},
                        [&](int stop) { return std::pair(apart[stop], stop); });
    first = end;
  }
  return sorted;
}

// Each stop's place in a nearest-neighbour tour.
std::vector<int> tour_ranks(const SearchData& data) {
  std::vector<int> rank(data.nodes, 0);
  for (int at = 0, placed = 1;; ++placed) {
    const auto next = std::ranges::find_if(data.near[at], [&](int stop) { return !rank[stop]; });
    if (next == data.near[at].end()) return rank;
    rank[at = *next] = placed;
  }
}

}  // namespace

SearchData::SearchData(std::span<const double> matrix, std::span<const bool> groups,
                       std::span<const std::int32_t> sizes, std::vector<Stops> routes, Limits given)
    : nodes(int(routes.size())),
      limits(given),
      costs(matrix.begin(), matrix.end()),
      minimal_routes(std::move(routes)),
      near(nodes),
      reach(nodes),
      captive(nodes, 0),
      tolerance(1e-10 * (1 + std::ranges::max(matrix))) {
  Stops usable;
  for (int stop = 1; stop < nodes; ++stop)
    if (!minimal_routes[stop].empty()) usable.push_back(stop);
  std::vector<double> apart(nodes);
  for (int node = 0; node < nodes; ++node) {
    for (int stop : usable) apart[stop] = cost(node, stop) + cost(stop, node);
    near[node] = nearest_first(usable, apart);
  }

  const auto rank = tour_ranks(*this);
  std::vector<Stops> stops(sizes.size());
  std::vector<double> place(sizes.size(), 0);
  for (std::size_t group = 0; group < sizes.size(); ++group) {
    const auto row = groups.subspan(group * nodes, nodes);
    for (auto at = row.begin(); (at = std::find(at, row.end(), true)) != row.end(); ++at)
      if (const int stop = int(at - row.begin()); stop && !minimal_routes[stop].empty())
        stops[group].push_back(stop);
    std::ranges::stable_sort(stops[group], {}, [&](int stop) { return cost(0, stop) + cost(stop, 0); });
    if (stops[group].empty()) continue;
    // Not the mean alone, which is nowhere near a group that lies between two passes of the tour.
    place[group] = rank[std::ranges::min(stops[group], {}, [&](int stop) { return rank[stop]; })];
    for (int stop : stops[group]) place[group] += double(rank[stop]) / double(stops[group].size()) / nodes;
  }
  std::vector<int> order(sizes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int group) { return place[group]; });

  for (int group : order) {
    if (stops[group].empty()) continue;
    if (stops[group].size() == 1) captive[stops[group][0]] += sizes[group];
    for (int member = 0; member < sizes[group]; ++member, ++students) {
      innermost_stop.push_back(stops[group][0]);
      for (int stop : stops[group]) {
        if (reach[stop].empty() || reach[stop].back().at != students / 64)
          reach[stop].push_back({students / 64, 0});
        reach[stop].back().bits |= Word(1) << students % 64;
      }
    }
  }
  words = students / 64 + 1;
}

double SearchData::length(const Stops& route) const {
  double total = 0;
  int last = 0;
  for (int stop : route) {
    total += cost(last, stop);
    last = stop;
  }
  return total + cost(last, 0);
}

bool SearchData::allows(const Stops& route) const {
  if (int(route.size()) > limits.most_stops) return false;
  double ride = 0;
  for (std::size_t k = 0; k < route.size(); ++k)
    ride += cost(route[k], k + 1 < route.size() ? route[k + 1] : 0);
  return ride <= limits.longest_ride;
}

}  // namespace runcut::school
