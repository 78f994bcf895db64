// Separates seat cuts exactly by a minimum cut, and rounded cuts by local search over sets of stops. See
// separation.hpp.
#include "separation.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <string>
#include <unordered_set>

#include "areas.hpp"
#include "max_flow.hpp"

namespace runcut::school_pricing {
namespace {

constexpr double kShort = 1e-3;  // The least shortfall that is reported, in buses.
// These trade the time of a call against the cuts that it finds.
constexpr std::size_t kMostSeeds = 100;  // Sets from the groups' own stops to grow from.
constexpr std::size_t kMostClimbs = 60;  // Grown sets to climb from.
constexpr std::size_t kMostFlips =
    1'000'000;  // In growing, and again in climbing; it binds on large problems.

// By group: the routes that reach it.
std::vector<Ints> routes_of_groups(const Network& network, const std::vector<Route>& routes) {
  std::vector<Ints> reaching(network.groups());
  for (int route = 0; route < std::ssize(routes); ++route)
    for (int stop : routes[route])
      for (int group : network.groups_at[stop])
        if (reaching[group].empty() || reaching[group].back() != route) reaching[group].push_back(route);
  return reaching;
}

// Flips one stop at a time for as long as the shortfall grows.
template <class Set>
void climb(Set set, const Ints& used, std::size_t most_steps, std::set<Ints>& found) {
  for (std::size_t step = 0; step < most_steps; ++step) {
    double best = set.shortfall() + 1e-9;
    int choice = 0;
    for (int stop : used)
      if (const double shortfall = set.shortfall(stop); shortfall > best) {
        best = shortfall;
        choice = stop;
      }
    if (!choice) break;
    set.flip(choice);
  }
  if (set.shortfall() > kShort) found.insert(set.cut());
}

// Grows each seed by the stop that brings the most students for the least supply, and climbs from the most
// promising sets on the way.
template <class Set>
std::vector<Ints> search(const Set& empty, const std::vector<bool>& is_used, const std::set<Ints>& seeds) {
  Ints used;
  for (int stop = 1; stop < std::ssize(is_used); ++stop)
    if (is_used[stop]) used.push_back(stop);
  std::set<Ints> found;
  std::unordered_set<std::string> seen;
  std::multimap<double, Set> starts;
  const std::size_t most_steps = 1 + kMostFlips / (1 + used.size() * seeds.size());
  for (const Ints& seed : seeds) {
    Set set = empty;
    for (int stop : seed)
      if (is_used[stop]) set.flip(stop);
    // The sets that one seed grows into are much alike, so it has one start for each number of buses.
    std::map<int, std::pair<double, Set>> best_by_buses;
    for (std::size_t step = 0; step < most_steps && seen.emplace(set.inside.begin(), set.inside.end()).second;
         ++step) {
      const double shortfall = set.shortfall();
      const double merit = shortfall > 0 ? shortfall / std::sqrt(set.buses()) : shortfall;
      if (const auto rival = best_by_buses.find(set.buses());
          rival == best_by_buses.end() || rival->second.first < merit)
        best_by_buses.insert_or_assign(set.buses(), std::pair(merit, set));
      double best = -MaxFlow::kAny;
      int choice = 0;
      for (int stop : used) {
        if (set.inside[stop]) continue;
        if (const double unrounded_shortfall = set.unrounded_shortfall(stop); unrounded_shortfall > best) {
          best = unrounded_shortfall;
          choice = stop;
        }
      }
      if (choice) set.flip(choice);
    }
    for (auto& [buses, start] : best_by_buses) starts.insert(std::move(start));
    while (starts.size() > kMostClimbs) starts.erase(starts.begin());
  }
  for (const auto& [merit, set] : starts) climb(set, used, most_steps, found);
  return {found.begin(), found.end()};
}

// The used stops of the groups that have the fewest.
std::set<Ints> narrowest_reaches(const Network& network, const std::vector<bool>& used) {
  std::vector<Ints> sets(network.groups());
  for (int group = 0; group < network.groups(); ++group)
    for (int stop : network.stops_of[group])
      if (used[stop]) sets[group].push_back(stop);
  std::ranges::stable_sort(sets, {}, &Ints::size);
  std::set<Ints> seeds;
  for (const Ints& stops : sets)
    if (seeds.size() < kMostSeeds) seeds.insert(stops);
  return seeds;
}

}  // namespace

std::vector<Ints> unseated(const Network& network, const std::vector<Route>& routes,
                           std::span<const double> values) {
  const int groups = network.groups(), source = groups + routes.size(), sink = source + 1;
  const std::vector<Ints> reaching = routes_of_groups(network, routes);
  MaxFlow flow(sink + 1);
  for (int group = 0; group < groups; ++group) {
    flow.add(source, group, network.students[group]);
    for (int route : reaching[group])
      flow.add(group, groups + route, values[route] * network.students[group]);
  }
  for (std::size_t route = 0; route < routes.size(); ++route)
    flow.add(groups + route, sink, values[route] * network.capacity);
  if (flow.solve(source, sink) > std::reduce(network.students.begin(), network.students.end()) - 1e-4)
    return {};

  // Groups that compete for no full bus are short of seats each on their own, which gives more cuts.
  Ints part(groups), first(routes.size(), -1);
  std::iota(part.begin(), part.end(), 0);
  const auto root = [&](int group) {
    while (part[group] != group) group = part[group] = part[part[group]];
    return group;
  };
  for (int group = 0; group < groups; ++group)
    for (int route : reaching[group])
      if (flow.with_source(group) && flow.with_source(groups + route)) {
        if (first[route] < 0) first[route] = group;
        part[root(group)] = root(first[route]);
      }
  std::vector<Ints> sets(groups);
  for (int group = 0; group < groups; ++group)
    if (flow.with_source(group)) sets[root(group)].push_back(group);
  std::erase_if(sets, [](const Ints& set) { return set.empty(); });
  return sets;
}

std::vector<Ints> underserved(const Network& network, const std::vector<Route>& routes,
                              std::span<const double> values) {
  std::vector<bool> used(network.nodes);
  for (const Route& route : routes)
    for (int stop : route) used[stop] = true;
  const std::vector<Ints> reaching = routes_of_groups(network, routes);
  std::set<Ints> seeds = narrowest_reaches(network, used);
  seeds.insert(routes.begin(), routes.end());
  return search(Reached{{network, used}, &reaching, values, Ints(routes.size())}, used, seeds);
}

std::vector<Ints> underentered(const Network& network, const Table& flow) {
  const int nodes = network.nodes;
  std::vector<bool> used(nodes);
  std::vector<std::vector<Entered::Link>> links(nodes);
  // Arcs are reversed, so that the source's side of a cut is the set of stops and the sink is the school.
  const int source = nodes + network.groups();
  MaxFlow arcs(source + 1);
  for (int to = 1; to < nodes; ++to)
    for (int from = 0; from < nodes; ++from) {
      if (from == to || flow[from][to] + flow[to][from] == 0) continue;
      used[to] = true;
      links[to].push_back({from, flow[from][to], flow[to][from]});
      arcs.add(to, from, flow[from][to]);
    }
  const auto stops_with_source = [&](MaxFlow& graph) {
    graph.solve(source, 0);
    Ints stops;
    for (int stop = 1; stop < nodes; ++stop)
      if (graph.with_source(stop)) stops.push_back(stop);
    return stops;
  };

  std::set<Ints> seeds;
  for (const Ints& stops : narrowest_reaches(network, used)) {
    MaxFlow graph = arcs;
    for (int stop : stops) graph.add(source, stop, MaxFlow::kAny);
    seeds.insert(stops_with_source(graph));
  }
  for (double demand : {1.0, 1.1}) {  // Overrated demand finds the sets that are short only after rounding.
    MaxFlow graph = arcs;
    for (int group = 0; group < network.groups(); ++group) {
      graph.add(source, nodes + group, demand * network.students[group] / network.capacity);
      for (int stop : network.stops_of[group]) graph.add(nodes + group, stop, MaxFlow::kAny);
    }
    seeds.insert(stops_with_source(graph));
  }
  return search(Entered{{network, used}, &links}, used, seeds);
}

}  // namespace runcut::school_pricing
