// Grows a set from each customer, always by the one that has most flow to and from it.
#include "two_path.hpp"

#include <cmath>
#include <set>
#include <unordered_map>

namespace runcut::truck {
namespace {

// The test for one truck takes exponential time. Beyond so many customers or calls, it assumes that one will
// do.
constexpr std::size_t kMostTested = 16;
constexpr int kMostSteps = 20'000;
constexpr double kWorthAdding = 0.05;  // The least shortfall, in trucks, for which a cut is worth a row.

// A search for one order that is on time. The legs from and to the depot are as short as any way is, and the
// rules are plain, under which less work never does harm; so no route through other customers can do better.
struct TourSearch {
  // `left` has a bit for each of `customers` who is still to be served.
  bool exists(std::uint32_t left, int at, const DriverStates& drivers) {
    const TruckNetwork& network = graph.network;
    if (++steps > kMostSteps) return true;
    const Time moment = std::ranges::min(drivers, {}, &DriverState::time).time - network.opens[0];
    for (std::size_t k = 0; k < customers.size(); ++k)
      if (left >> k & 1 && moment + graph.reach(at, customers[k]) > graph.latest[customers[k]]) return false;
    DriverStates next;
    if (!left) return drive(drivers, at, 0, next);
    for (std::size_t k = 0; k < customers.size(); ++k) {
      if (!(left >> k & 1) || !drive(drivers, at, customers[k], next)) continue;
      DriverStates& tried = failed[std::uint64_t{left} << 8 | k];
      std::erase_if(next, [&](const DriverState& driver) {
        return std::ranges::any_of(
            tried, [&](const DriverState& old) { return dominates(graph.relaxed, old, driver); });
      });
      tried.insert(tried.end(), next.begin(), next.end());
      if (!next.empty() && exists(left ^ 1u << k, customers[k], next)) return true;
    }
    return false;
  }

  bool drive(const DriverStates& drivers, int from, int to, DriverStates& next) const {
    Leg leg = graph.network.leg(from, to);
    if (from == 0 || to == 0) leg.drive = drives[from * graph.size() + to];
    next.clear();
    extend(graph.relaxed, drivers, leg, next);
    return !next.empty();
  }

  const PricingGraph& graph;
  const std::vector<Time>& drives;
  const Stops& customers;
  std::unordered_map<std::uint64_t, DriverStates> failed = {};
  int steps = 0;
};

}  // namespace

TruckCounter::TruckCounter(const PricingGraph& graph) : graph_(graph) {}

bool TruckCounter::one_may_serve(const Stops& customers) {
  if (customers.size() > kMostTested) return true;
  if (drives_.empty()) drives_ = closure(graph_.network.times, graph_.size());
  const auto [verdict, is_new] = verdicts_.try_emplace(customers);
  if (is_new)
    verdict->second = TourSearch{graph_, drives_, customers}.exists(
        (1u << customers.size()) - 1, 0, {DriverState{.time = graph_.network.opens[0]}});
  return verdict->second;
}

std::vector<std::tuple<double, Stops, int>> TruckCounter::underentered(std::span<const double> flow,
                                                                       bool by_hours, bool by_load) {
  const TruckNetwork& network = graph_.network;
  const int size = network.size;
  std::vector<std::tuple<double, Stops, int>> found;
  std::set<Stops> seen;
  for (int seed = 1; seed < size; ++seed) {
    std::vector<double> flow_with_set(size);
    Stops members;
    double entered = 0;
    double load = 0;
    for (int node = seed; node > 0;) {
      entered += 1 - flow_with_set[node];
      load += network.demand[node];
      members.insert(std::ranges::upper_bound(members, node), node);
      if (!seen.insert(members).second) break;  // Another seed has grown on from here.
      int trucks = network.capacity ? static_cast<int>(std::ceil(load / network.capacity - 1e-9)) : 1;
      if (!by_load) trucks = std::min(trucks, 2);
      if (by_hours && trucks < 2 && 1 + 1e-6 < entered && entered < 2 - kWorthAdding &&
          !one_may_serve(members))
        trucks = 2;
      if (entered < trucks - kWorthAdding) found.emplace_back(trucks - entered, members, trucks);

      flow_with_set[node] = -kClosed;
      for (int other = 1; other < size; ++other)
        flow_with_set[other] += flow[node * size + other] + flow[other * size + node];
      node = std::max_element(flow_with_set.begin() + 1, flow_with_set.end()) - flow_with_set.begin();
      if (flow_with_set[node] < 1e-6) break;
    }
  }
  return found;
}

}  // namespace runcut::truck
