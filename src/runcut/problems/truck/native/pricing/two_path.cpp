#include "two_path.hpp"

#include <cmath>
#include <set>
#include <unordered_map>

namespace runcut::truck {
namespace {

constexpr std::size_t kMostTested = 16;
constexpr int kMostSteps = 20'000;
constexpr double kWorthAdding = 0.05;

// A search for one order that is on time. The legs from and to the depot are as short as any way is, and the
// rules are plain, under which less work never does harm; so no route through other customers can do better.
struct Tour {
  bool exists(std::uint32_t left, int at, const Drivers& drivers) {
    const TruckNetwork& network = roads.network;
    if (++steps > kMostSteps) return true;
    const Time moment = std::ranges::min(drivers, {}, &Driver::time).time - network.opens[0];
    for (std::size_t k = 0; k < customers.size(); ++k)
      if (left >> k & 1 && moment + roads.reach(at, customers[k]) > roads.latest[customers[k]]) return false;
    Drivers next;
    if (!left) return drive(drivers, at, 0, next);
    for (std::size_t k = 0; k < customers.size(); ++k) {
      if (!(left >> k & 1) || !drive(drivers, at, customers[k], next)) continue;
      Drivers& tried = failed[std::uint64_t{left} << 8 | k];
      std::erase_if(next, [&](const Driver& driver) {
        return std::ranges::any_of(tried,
                                   [&](const Driver& old) { return dominates(roads.relaxed, old, driver); });
      });
      tried.insert(tried.end(), next.begin(), next.end());
      if (!next.empty() && exists(left ^ 1u << k, customers[k], next)) return true;
    }
    return false;
  }

  bool drive(const Drivers& drivers, int from, int to, Drivers& next) const {
    Call call = roads.network.call(from, to);
    if (from == 0 || to == 0) call.drive = drives[from * roads.size() + to];
    next.clear();
    extend(roads.relaxed, drivers, call, next);
    return !next.empty();
  }

  const Roads& roads;
  const std::vector<Time>& drives;
  const Stops& customers;
  std::unordered_map<std::uint64_t, Drivers> failed = {};
  int steps = 0;
};

}  // namespace

TruckCounter::TruckCounter(const Roads& roads) : roads_(roads) {}

bool TruckCounter::one_may_serve(const Stops& customers) {
  if (customers.size() > kMostTested) return true;
  if (drives_.empty()) drives_ = closure(roads_.network.times, roads_.size());
  const auto [verdict, is_new] = verdicts_.try_emplace(customers);
  if (is_new)
    verdict->second = Tour{roads_, drives_, customers}.exists((1u << customers.size()) - 1, 0,
                                                              {Driver{.time = roads_.network.opens[0]}});
  return verdict->second;
}

std::vector<std::tuple<double, Stops, int>> TruckCounter::underentered(std::span<const double> flow,
                                                                       bool by_hours, bool by_load) {
  const TruckNetwork& network = roads_.network;
  const int size = network.size;
  std::vector<std::tuple<double, Stops, int>> found;
  std::set<Stops> seen;
  for (int seed = 1; seed < size; ++seed) {
    std::vector<double> ties(size);
    Stops members;
    double entered = 0, load = 0;
    for (int node = seed; node > 0;) {
      entered += 1 - ties[node], load += network.demand[node];
      members.insert(std::ranges::upper_bound(members, node), node);
      if (!seen.insert(members).second) break;  // Another seed has grown on from here.
      int trucks = network.capacity ? static_cast<int>(std::ceil(load / network.capacity - 1e-9)) : 1;
      if (!by_load) trucks = std::min(trucks, 2);
      if (by_hours && trucks < 2 && 1 + 1e-6 < entered && entered < 2 - kWorthAdding &&
          !one_may_serve(members))
        trucks = 2;
      if (entered < trucks - kWorthAdding) found.emplace_back(trucks - entered, members, trucks);

      ties[node] = -kClosed;
      for (int other = 1; other < size; ++other)
        ties[other] += flow[node * size + other] + flow[other * size + node];
      node = std::max_element(ties.begin() + 1, ties.end()) - ties.begin();
      if (ties[node] < 1e-6) break;
    }
  }
  return found;
}

}  // namespace runcut::truck
