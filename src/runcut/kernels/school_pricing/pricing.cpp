// Labelling with memories that grow until the cheapest labels are true routes.
#include "pricing.hpp"

#include <set>

#include "labels.hpp"

namespace runcut::school_pricing {
namespace {

constexpr std::size_t kPathsPerNode = 4, kPathsJudged = 600, kPathsLearnt = 8;

bool contains(const Ints& items, int item) { return std::ranges::find(items, item) != items.end(); }

// Makes a path remember the stop at `from` until it comes to the one at `to`.
bool remember(const Route& path, std::size_t from, std::size_t to, Memories& memories) {
  bool grown = false;
  for (std::size_t at = from + 1; at < to; ++at)
    if (!contains(memories[path[at]], path[from])) memories[path[at]].push_back(path[from]), grown = true;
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

template <std::size_t Nodes>
Found search(const Prices& prices, Memories& memories, Effort effort, const Deadline& deadline) {
  using Model = Labels<Nodes>;
  const bool exact = !effort.neighbours && !effort.labels_per_node;
  const Outlook outlook(prices);
  Pickups pickups(prices);
  Found found{.routes = {}, .work = outlook.work};
  if (exact) found.bound = outlook.least_route(std::reduce(prices.most.begin(), prices.most.end()));

  for (bool grown = true; grown && found.routes.empty();) {
    std::vector<typename Model::Stops> known(memories.size());
    for (std::size_t node = 0; node < known.size(); ++node) {
      for (int stop : memories[node]) known[node].set(stop);
      if (!exact) known[node].set();
    }
    Model model(prices, outlook, std::move(known), effort, deadline);
    Labelling<Model> labelling(model,
                               {effort.cutoff, effort.labels_per_node, effort.max_labels, kPathsPerNode});
    labelling.run(deadline);
    found.work += model.work() + labelling.work();
    effort.max_work -= model.work();

    const auto& endings = labelling.endings();
    const bool exhaustive = exact && labelling.exhaustive() && !model.gave_up();
    if (exhaustive) found.bound = std::max(found.bound, endings.empty() ? effort.cutoff : endings[0].cost);
    std::vector<Route> false_paths;
    for (std::size_t k = 0; k < std::min(endings.size(), kPathsJudged); ++k) {
      Route path;
      for (int id = endings[k].label; id >= 0; id = labelling.label(id).parent)
        path.push_back(model.stop_of(labelling.label(id).node));
      std::ranges::reverse(path);
      if (const double cost = pickups.reduced_cost(path); cost < effort.cutoff) {
        found.routes.push_back({cost, std::move(path)});
      } else if (false_paths.size() < kPathsLearnt) {
        false_paths.push_back(std::move(path));
      }
    }
    grown = false;
    if (exhaustive && found.routes.empty())
      for (const Route& path : false_paths) grown |= learn(prices, path, memories);
  }
  found.work += pickups.work;
  return found;
}

}  // namespace

Found label(const Prices& prices, Memories& memories, const Effort& effort, const Deadline& deadline) {
  const int nodes = prices.district.nodes;
  return (nodes <= 64    ? search<64>
          : nodes <= 128 ? search<128>
                         : search<kMostNodes>)(prices, memories, effort, deadline);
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
