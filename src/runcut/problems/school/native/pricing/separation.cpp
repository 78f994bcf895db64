#include "separation.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <string>
#include <unordered_set>

#include "max_flow.hpp"

namespace runcut::school_pricing {
namespace {

constexpr double kShort = 1e-3;  // Buses.
constexpr std::size_t kMostSeeds = 100, kMostClimbs = 60;
constexpr std::size_t kMostFlips =
    1'000'000;  // In growing, and again in climbing; it binds on large problems.

// By group: the routes that reach it.
std::vector<Ints> routes_of_groups(const District& district, const std::vector<Route>& routes) {
  std::vector<Ints> reaching(district.groups());
  for (int route = 0; route < std::ssize(routes); ++route)
    for (int stop : routes[route])
      for (int group : district.groups_at[stop])
        if (reaching[group].empty() || reaching[group].back() != route) reaching[group].push_back(route);
  return reaching;
}

// A set of stops and the students who have no stop outside it. Unused stops cost nothing, so it has them all.
struct Area {
  Area(const District& district, const std::vector<bool>& used)
      : district(&district),
        inside(district.nodes),
        gains(district.nodes),
        outside(district.groups()),
        sums(district.groups()) {
    for (int group = 0; group < district.groups(); ++group) {
      for (int stop : district.stops_of[group])
        if (used[stop]) ++outside[group], sums[group] += stop;
      count(group, 1);
    }
  }

  // Calls `on_group(group, students)` for each group that a flip would bring in, or with a minus take out.
  void each_change(int stop, auto on_group) const {
    if (!gains[stop]) return;
    for (int group : district->groups_at[stop])
      if (outside[group] == !inside[stop])
        on_group(group, (inside[stop] ? -1 : 1) * district->students[group]);
  }

  void flip(int stop) {
    const int by = inside[stop] ? -1 : 1;
    inside[stop] += by;
    for (int group : district->groups_at[stop])
      count(group, -1), outside[group] -= by, sums[group] -= by * stop, count(group, 1);
  }

  int buses_for(int riders) const { return (riders + district->capacity - 1) / district->capacity; }
  int buses() const { return buses_for(students); }
  double seats_for(int riders) const { return static_cast<double>(riders) / district->capacity; }

  const District* district;
  Ints inside, gains;  // By used stop; a gain is what a flip would add to the students.
  Ints outside,
      sums;  // By group: the number of its used stops outside, and their sum, which names a lone one.
  int students = 0;

 private:
  void count(int group, int sign) {
    if (outside[group] > 1) return;
    const int riders = sign * district->students[group];
    if (outside[group]) return void(gains[sums[group]] += riders);
    students += riders;
    for (int stop : district->stops_of[group]) gains[stop] -= riders;
  }
};

// Each kind of set has a shortfall and a pressure as they would be after flipping a stop; 0 stands for none.
struct Reached : Area {
  void flip(int stop) { reached = reached_after(stop), Area::flip(stop); }

  double shortfall(int stop = 0) const {
    const int riders = students + gains[stop], buses = buses_for(riders);
    return riders ? buses - supply(reached_after(stop), riders - (buses - 1) * district->capacity) : -1;
  }
  double pressure(int stop) const {
    return seats_for(students + gains[stop]) - supply(reached_after(stop), 1);
  }

  const Ints& reached_after(int stop) const {
    draft = reached;
    each_change(stop, [&](int group, int riders) {
      for (int route : (*reaching)[group]) draft[route] += riders;
    });
    return draft;
  }

  double supply(const Ints& riders, int seats) const {
    double sum = 0;
    for (std::size_t route = 0; route < values.size(); ++route)
      sum += values[route] * std::min(riders[route], seats);
    return sum / seats;
  }

  Ints cut() const {
    Ints groups;
    for (int group = 0; group < district->groups(); ++group)
      if (!outside[group]) groups.push_back(group);
    return groups;
  }

  const std::vector<Ints>* reaching;
  std::span<const double> values;
  Ints reached;  // By route.
  mutable Ints draft = {};
};

struct Entered : Area {
  void flip(int stop) { entries = entries_after(stop), Area::flip(stop); }

  double shortfall(int stop = 0) const {
    const int riders = students + gains[stop];
    return riders ? buses_for(riders) - entries_after(stop) : -1;
  }
  double pressure(int stop) const { return seats_for(students + gains[stop]) - entries_after(stop); }

  double entries_after(int stop) const {
    double change = 0;
    for (const auto& [other, in, out] : (*links)[stop]) change += inside[other] ? -out : in;
    return entries + (inside[stop] ? -change : change);
  }

  // An unused stop is left out unless its students need it, which keeps the cut tight for other flows.
  Ints cut() const {
    Ints needed = inside, stops;
    for (int group = 0; group < district->groups(); ++group)
      if (!outside[group])
        for (int stop : district->stops_of[group]) needed[stop] = 1;
    for (int stop = 1; stop < district->nodes; ++stop)
      if (needed[stop]) stops.push_back(stop);
    return stops;
  }

  struct Link {
    int other;
    double in, out;
  };
  const std::vector<std::vector<Link>>* links;
  double entries = 0;
};

// Flips one stop at a time for as long as the shortfall grows.
template <class Set>
void climb(Set set, const Ints& used, std::size_t most_steps, std::set<Ints>& found) {
  for (std::size_t step = 0; step < most_steps; ++step) {
    double best = set.shortfall() + 1e-9;
    int choice = 0;
    for (int stop : used)
      if (const double shortfall = set.shortfall(stop); shortfall > best) best = shortfall, choice = stop;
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
        if (const double pressure = set.pressure(stop); pressure > best) best = pressure, choice = stop;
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
std::set<Ints> tightest(const District& district, const std::vector<bool>& used) {
  std::vector<Ints> sets(district.groups());
  for (int group = 0; group < district.groups(); ++group)
    for (int stop : district.stops_of[group])
      if (used[stop]) sets[group].push_back(stop);
  std::ranges::stable_sort(sets, {}, &Ints::size);
  std::set<Ints> seeds;
  for (const Ints& stops : sets)
    if (seeds.size() < kMostSeeds) seeds.insert(stops);
  return seeds;
}

}  // namespace

std::vector<Ints> unseated(const District& district, const std::vector<Route>& routes,
                           std::span<const double> values) {
  const int groups = district.groups(), source = groups + routes.size(), sink = source + 1;
  const std::vector<Ints> reaching = routes_of_groups(district, routes);
  MaxFlow flow(sink + 1);
  for (int group = 0; group < groups; ++group) {
    flow.add(source, group, district.students[group]);
    for (int route : reaching[group])
      flow.add(group, groups + route, values[route] * district.students[group]);
  }
  for (std::size_t route = 0; route < routes.size(); ++route)
    flow.add(groups + route, sink, values[route] * district.capacity);
  if (flow.solve(source, sink) > std::reduce(district.students.begin(), district.students.end()) - 1e-4)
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

std::vector<Ints> underserved(const District& district, const std::vector<Route>& routes,
                              std::span<const double> values) {
  std::vector<bool> used(district.nodes);
  for (const Route& route : routes)
    for (int stop : route) used[stop] = true;
  const std::vector<Ints> reaching = routes_of_groups(district, routes);
  std::set<Ints> seeds = tightest(district, used);
  seeds.insert(routes.begin(), routes.end());
  return search(Reached{{district, used}, &reaching, values, Ints(routes.size())}, used, seeds);
}

std::vector<Ints> underentered(const District& district, const Table& flow) {
  const int nodes = district.nodes;
  std::vector<bool> used(nodes);
  std::vector<std::vector<Entered::Link>> links(nodes);
  // Arcs are reversed, so that the source's side of a cut is the set of stops and the sink is the school.
  const int source = nodes + district.groups();
  MaxFlow arcs(source + 1);
  for (int to = 1; to < nodes; ++to)
    for (int from = 0; from < nodes; ++from) {
      if (from == to || flow[from][to] + flow[to][from] == 0) continue;
      used[to] = true;
      links[to].push_back({from, flow[from][to], flow[to][from]});
      arcs.add(to, from, flow[from][to]);
    }
  const auto stops_with_source = [&](MaxFlow& network) {
    network.solve(source, 0);
    Ints stops;
    for (int stop = 1; stop < nodes; ++stop)
      if (network.with_source(stop)) stops.push_back(stop);
    return stops;
  };

  std::set<Ints> seeds;
  for (const Ints& stops : tightest(district, used)) {
    MaxFlow network = arcs;
    for (int stop : stops) network.add(source, stop, MaxFlow::kAny);
    seeds.insert(stops_with_source(network));
  }
  for (double demand : {1.0, 1.1}) {  // Overrated demand finds the sets that are short only after rounding.
    MaxFlow network = arcs;
    for (int group = 0; group < district.groups(); ++group) {
      network.add(source, nodes + group, demand * district.students[group] / district.capacity);
      for (int stop : district.stops_of[group]) network.add(nodes + group, stop, MaxFlow::kAny);
    }
    seeds.insert(stops_with_source(network));
  }
  return search(Entered{{district, used}, &links}, used, seeds);
}

}  // namespace runcut::school_pricing
