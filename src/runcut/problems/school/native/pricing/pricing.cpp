// Labelling with memories that grow until the cheapest labels are true routes.
#include "pricing.hpp"

#include <set>

#include "labels.hpp"

namespace runcut::school_pricing {
namespace {

constexpr std::size_t kPathsPerNode = 4, kPathsJudged = 600, kPathsLearnt = 8, kFirstMemory = 6;
constexpr double kFirstTry = 3e6;  // In steps of work.

bool contains(const Ints& items, int item) { return std::ranges::find(items, item) != items.end(); }

// Makes a path remember the stop at `from` until it comes to the one at `to`.
bool remember(const Route& path, std::size_t from, std::size_t to, Memories& memories) {
  bool grown = false;
  for (std::size_t at = from + 1; at < to; ++at)
    if (!contains(memories.at[path[at]], path[from]))
      memories.at[path[at]].push_back(path[from]), grown = true;
  return grown;
}

// Grows the memories against what made a path look too cheap: a cycle, students counted twice, or too many.
bool learn(const Prices& prices, const Route& path, Memories& memories) {
  for (std::size_t length = 2; length < path.size(); ++length)
    for (std::size_t from = 0; from + length < path.size(); ++from)
      if (path[from] == path[from + length]) return remember(path, from, from + length, memories);

  const District& district = prices.district;
  Pickups pickups(prices);
  for (int stop : path) pickups.add(stop);
  const bool overfull = pickups.charge() == kNever;
  bool grown = false;
  for (int group = 0; group < district.groups(); ++group) {
    bool counts = false;
    for (std::size_t cut = 0; cut < prices.cuts; ++cut)
      counts = counts || (prices.worth[group][cut] > 0 && pickups.reached(cut) < prices.most[cut]);
    if (!counts && !overfull) continue;
    std::vector<std::size_t> calls;
    for (std::size_t at = 0; at < path.size(); ++at)
      if (contains(district.stops_of[group], path[at])) calls.push_back(at);
    const bool confined = overfull && calls.size() == district.stops_of[group].size();
    for (std::size_t k = 1; k < calls.size() && (counts || confined); ++k)
      grown |= remember(path, calls[k - 1], confined ? calls.back() : calls[k], memories);
  }
  return grown;
}

struct Round {
  std::vector<PricedRoute> paths;  // The cheapest first, at the cost of their labels.
  bool exhaustive;
  std::uint64_t work;
};

template <std::size_t Nodes>
Round run(const Prices& prices, const Outlook& outlook, const Memories* memories, const Effort& effort,
          const Deadline& deadline) {
  using Model = Labels<Nodes>;
  std::vector<typename Model::Stops> known(prices.district.nodes);
  for (std::size_t node = 0; node < known.size(); ++node) {
    if (!memories) {
      known[node].set();
    } else {
      for (int stop : memories->at[node]) known[node].set(stop);
    }
  }
  Model model(prices, outlook, std::move(known), effort, deadline);
  Labelling<Model> labelling(model,
                             {effort.cutoff, effort.labels_per_node, effort.max_labels, kPathsPerNode});
  labelling.run(deadline);

  Round round{{}, labelling.exhaustive() && !model.gave_up(), model.work() + labelling.work()};
  for (const auto& ending : labelling.endings()) {
    if (round.paths.size() == kPathsJudged) break;
    Route path;
    for (int id = ending.label; id >= 0; id = labelling.label(id).parent)
      path.push_back(model.stop_of(labelling.label(id).node));
    std::ranges::reverse(path);
    round.paths.push_back({ending.cost, std::move(path)});
  }
  return round;
}

}  // namespace

// Stops with captive students tend to have the duals that make a cycle pay.
Memories first_memories(const District& district) {
  Memories memories{std::vector<Ints>(district.nodes)};
  for (int node = 1; node < district.nodes; ++node) {
    Ints& memory = memories.at[node];
    for (int stop = 1; stop < district.nodes; ++stop)
      if (stop != node && district.captive[stop]) memory.push_back(stop);
    std::ranges::stable_sort(memory, {}, [&](int stop) { return district.distance[stop][node]; });
    memory.resize(std::min(memory.size(), kFirstMemory));
  }
  return memories;
}

Found label(const Prices& prices, Memories& memories, const Effort& effort, const Deadline& deadline) {
  const int nodes = prices.district.nodes;
  const auto search = nodes <= 64 ? run<64> : nodes <= 128 ? run<128> : run<kMostNodes>;
  const bool exact = !effort.neighbours && !effort.labels_per_node;
  const Outlook outlook(prices);
  Pickups pickups(prices);
  Found found{.routes = {}, .work = outlook.work};
  if (exact) found.bound = outlook.least_route();

  // The bound counts once for each bus, so it is sought nearer to 0 than the routes are.
  Effort attempt = effort;
  attempt.cutoff = std::max(effort.cutoff, effort.cutoff / 100);
  // False paths multiply fast, so a round is cut short at first, to learn from those that it has met.
  double patience = exact ? kFirstTry + 2 * memories.last_work : kNever;
  while (found.work < effort.max_work && !deadline.passed()) {
    attempt.max_work = std::min(patience, effort.max_work - found.work);
    Round round = search(prices, outlook, exact ? &memories : nullptr, attempt, deadline);
    found.work += round.work;
    if (exact && round.exhaustive) {
      found.bound = std::max(found.bound, round.paths.empty() ? attempt.cutoff : round.paths[0].cost);
      memories.last_work = round.work;
    }

    std::vector<Route> false_paths;
    for (auto& [label_cost, path] : round.paths) {
      if (const double cost = pickups.reduced_cost(path); cost < effort.cutoff) {
        found.routes.push_back({cost, std::move(path)});
      } else if (cost > label_cost + 1e-9 && false_paths.size() < kPathsLearnt) {
        false_paths.push_back(std::move(path));
      }
    }
    if (!exact || !found.routes.empty()) break;
    bool grown = false;
    for (const Route& path : false_paths) grown |= learn(prices, path, memories);
    if (!grown && (round.exhaustive || round.work < attempt.max_work)) break;
    if (!round.exhaustive) patience *= grown ? 1.2 : 6;
  }
  found.work += pickups.work;
  return found;
}

std::vector<Route> pick(std::vector<PricedRoute> routes, int nodes, int per_stop) {
  std::ranges::stable_sort(routes, {}, &PricedRoute::cost);
  Spread spread(nodes, per_stop);
  std::set<Ints> seen;
  std::vector<Route> picked;
  for (PricedRoute& route : routes) {
    Ints stops = route.stops;
    std::ranges::sort(stops);
    if (seen.insert(stops).second && spread.take(stops)) picked.push_back(std::move(route.stops));
  }
  return picked;
}

}  // namespace runcut::school_pricing
