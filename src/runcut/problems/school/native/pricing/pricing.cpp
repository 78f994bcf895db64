// Route pricing by labelling, with decremental state-space relaxation: the labels' memories grow until the
// cheapest paths are true routes.
//
// A path's label never costs more than the route would, so every exhaustive round gives a lower bound,
// however small the memories are. Heuristic efforts remember every stop, and give none.
#include "pricing.hpp"

#include <set>

#include "labels.hpp"

namespace runcut::school_pricing {
namespace {

// These trade the time of a round against the number of rounds. None of them bears on the bound.
constexpr std::size_t kPathsPerNode = 4;   // Complete paths kept for each last node.
constexpr std::size_t kPathsJudged = 600;  // The cheapest paths of a round, whose true cost is worked out.
constexpr std::size_t kPathsLearnt = 8;    // False paths of a round that make the memories grow.
constexpr std::size_t kFirstMemory = 6;    // Stops in a memory at the start.
constexpr double kFirstTry =
    3e6;  // Steps for a first round, on top of twice those of the last exhaustive one.

bool contains(const Ints& items, int item) { return std::ranges::find(items, item) != items.end(); }

// Makes a path remember the stop at `from` until it comes to the one at `to`.
bool remember(const Route& path, std::size_t from, std::size_t to, Memories& memories) {
  bool grown = false;
  for (std::size_t at = from + 1; at < to; ++at)
    if (!contains(memories.at[path[at]], path[from])) {
      memories.at[path[at]].push_back(path[from]);
      grown = true;
    }
  return grown;
}

// Grows the memories against what made a path look too cheap: a cycle, students counted twice, or too many.
bool learn(const Prices& prices, const Route& path, Memories& memories) {
  for (std::size_t length = 2; length < path.size(); ++length)
    for (std::size_t from = 0; from + length < path.size(); ++from)
      if (path[from] == path[from + length]) return remember(path, from, from + length, memories);

  const Network& network = prices.network;
  StopSet stop_set(prices);
  for (int stop : path) stop_set.add(stop);
  const bool overfull = stop_set.charge() == kNever;
  bool grown = false;
  for (int group = 0; group < network.groups(); ++group) {
    bool counts = false;
    for (std::size_t cut = 0; cut < prices.cuts; ++cut)
      counts = counts || (prices.worth[group][cut] > 0 && stop_set.reached(cut) < prices.most[cut]);
    if (!counts && !overfull) continue;
    std::vector<std::size_t> calls;
    for (std::size_t at = 0; at < path.size(); ++at)
      if (contains(network.stops_of[group], path[at])) calls.push_back(at);
    const bool confined = overfull && calls.size() == network.stops_of[group].size();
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

// One run of the labelling. With no `memories`, a label remembers all its stops.
template <std::size_t Nodes>
Round run(const Prices& prices, const CompletionBounds& completion, const Memories* memories,
          const Effort& effort, const Deadline& deadline) {
  using Model = Labels<Nodes>;
  std::vector<typename Model::Stops> known(prices.network.nodes);
  for (std::size_t node = 0; node < known.size(); ++node) {
    if (!memories) {
      known[node].set();
    } else {
      for (int stop : memories->at[node]) known[node].set(stop);
    }
  }
  Model model(prices, completion, std::move(known), effort, deadline);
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
Memories first_memories(const Network& network) {
  Memories memories{std::vector<Ints>(network.nodes)};
  for (int node = 1; node < network.nodes; ++node) {
    Ints& memory = memories.at[node];
    for (int stop = 1; stop < network.nodes; ++stop)
      if (stop != node && network.captive[stop]) memory.push_back(stop);
    std::ranges::stable_sort(memory, {}, [&](int stop) { return network.distance[stop][node]; });
    memory.resize(std::min(memory.size(), kFirstMemory));
  }
  return memories;
}

Found label(const Prices& prices, Memories& memories, const Effort& effort, const Deadline& deadline) {
  const int nodes = prices.network.nodes;
  const auto search = nodes <= 64 ? run<64> : nodes <= 128 ? run<128> : run<kMostNodes>;
  const bool exact = !effort.neighbours && !effort.labels_per_node;
  const CompletionBounds completion(prices);
  StopSet stop_set(prices);
  Found found{.routes = {}, .work = completion.work};
  if (exact) found.bound = completion.least_route();

  // With no path below its cutoff, a round proves only that cutoff, and the Lagrangian bound multiplies it by
  // the number of buses. So a negative cutoff is moved to a hundredth of itself.
  Effort attempt = effort;
  attempt.cutoff = std::max(effort.cutoff, effort.cutoff / 100);
  // A false path is one whose label costs less than its true reduced cost. They multiply fast, so the work of
  // a round is limited at first, and the memories grow from the false paths that it has met.
  double round_work = exact ? kFirstTry + 2 * memories.last_work : kNever;
  while (found.work < effort.max_work && !deadline.passed()) {
    attempt.max_work = std::min(round_work, effort.max_work - found.work);
    Round round = search(prices, completion, exact ? &memories : nullptr, attempt, deadline);
    found.work += round.work;
    if (exact && round.exhaustive) {
      found.bound = std::max(found.bound, round.paths.empty() ? attempt.cutoff : round.paths[0].cost);
      memories.last_work = round.work;
    }

    std::vector<Route> false_paths;
    for (auto& [label_cost, path] : round.paths) {
      if (const double cost = stop_set.reduced_cost(path); cost < effort.cutoff) {
        found.routes.push_back({cost, std::move(path)});
      } else if (cost > label_cost + 1e-9 && false_paths.size() < kPathsLearnt) {
        false_paths.push_back(std::move(path));
      }
    }
    if (!exact || !found.routes.empty()) break;
    bool grown = false;
    for (const Route& path : false_paths) grown |= learn(prices, path, memories);
    if (!grown && (round.exhaustive || round.work < attempt.max_work)) break;
    if (!round.exhaustive) round_work *= grown ? 1.2 : 6;
  }
  found.work += stop_set.work;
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
