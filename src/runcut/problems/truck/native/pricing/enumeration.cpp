// Enumerates by forward labelling, one more customer at each level.
//
// Dominance by reduced cost would lose routes that an optimal plan needs. So a path gives way only to one
// that has the same customers and the same last one, is no longer, and has a dominating driver: any plan can
// swap them.
#include "enumeration.hpp"

#include <bitset>
#include <unordered_map>

namespace runcut::truck {
namespace {

constexpr int kFullLabelWeight = 8;  // A label under rules that are not plain counts as this many.

using Visited = std::bitset<kMostListedCustomers + 1>;

struct Path {
  Visited visited;
  LabelKey key;
  DriverState driver;
  double length;
  int node, parent;
  int next_alike = -1;  // The next with the same customers and the same last one.
  bool beaten = false;
};

class Enumerator {
 public:
  Enumerator(const PricingContext& context, const Labeller<true>& backward, double below,
             std::span<const std::uint8_t> arcs)
      : context_(context),
        network_(context.graph.network),
        forward_(context, network_.hours),
        completion_(context, backward, network_.hours.plain, below),
        onward_(network_.size),
        lengths_(network_.costs) {
    // Equally short routes must lose to the same one in every node of the tree, or each could drop the
    // other's.
    const double nudge = 1e-11 * (1 + std::ranges::max(lengths_));
    for (std::size_t arc = 0; arc < arcs.size(); ++arc) {
      lengths_[arc] += nudge * static_cast<double>(scramble(arc) >> 44) / (1 << 20);
      if (arcs[arc] && arc % network_.size) onward_[arc / network_.size].push_back(arc % network_.size);
    }
  }

  std::optional<RouteList> run(std::size_t most) {
    std::vector<Path> level{{{}, forward_.store(0).keys[0], forward_.store(0).labels[0].driver, 0, 0, -1}};
    while (!level.empty()) {
      for (const Path& path : level) {
        if (path.beaten) continue;
        if (trail_.size() + next_.size() > most || context_.limit.spent()) return std::nullopt;
        trail_.push_back({path.node, path.parent});
        if (path.node) close(path);
        for (const int to : onward_[path.node]) extend_to(path, to);
      }
      level = std::exchange(next_, {});
      first_alike_.clear();
    }
    return written();
  }

 private:
  struct Ending {
    double length;
    int last;
  };

  int latest() const { return static_cast<int>(trail_.size()) - 1; }

  void close(const Path& path) {
    if (!(path.key.cost + forward_.arc(path.node, 0) < completion_.below)) return;
    forward_.drive(path.driver, path.node, 0, [&](const DriverState&, Time) {
      const Ending ending{path.length + lengths_[path.node * network_.size], latest()};
      const auto [known, is_new] = endings_.try_emplace(path.visited, ending);
      if (ending.length < known->second.length) known->second = ending;
    });
  }

  void extend_to(const Path& path, int to) {
    context_.limit.work += 4;
    const std::int64_t load = path.key.load + network_.demand[to];
    Arrival arrival;
    if (path.visited[to] || load > network_.capacity ||
        !forward_.carry(path.node, path.key, to, 0, completion_, arrival))
      return;
    for (const int other : context_.prices.neighbours(to))
      if (path.visited[other]) arrival.memory.seen |= context_.prices.bit(to, other);
    Memory memory = arrival.memory;
    const double cost = arrival.cost + context_.prices.visit(to, memory);
    const double length = path.length + lengths_[path.node * network_.size + to];
    forward_.drive(path.driver, path.node, to, [&](const DriverState& driver, Time moment) {
      if (completion_.accepts(arrival, driver, moment))
        add({Visited(path.visited).set(to),
             {cost, memory.penalties, load, 0, moment},
             driver,
             length,
             to,
             latest()});
    });
  }

  void add(Path path) {
    context_.limit.work += 50;
    const auto beats = [&](const Path& a, const Path& b) {
      return a.length <= b.length && a.node == b.node && a.visited == b.visited &&
             dominates(network_.hours, a.driver, b.driver);
    };
    const std::uint64_t hash = std::hash<Visited>()(path.visited) ^ scramble(path.node);
    int& first = first_alike_.try_emplace(hash, -1).first->second;
    for (int k = first; k >= 0; k = next_[k].next_alike)
      if (beats(next_[k], path)) return;
    for (int* link = &first; *link >= 0;) {
      Path& alike = next_[*link];
      alike.beaten = beats(path, alike);
      if (alike.beaten)
        *link = alike.next_alike;
      else
        link = &alike.next_alike;
    }
    path.next_alike = std::exchange(first, static_cast<int>(next_.size()));
    next_.push_back(path);
  }

  RouteList written() const {
    std::vector<int> lasts;
    for (const auto& [visited, ending] : endings_) lasts.push_back(ending.last);
    std::ranges::sort(lasts);
    RouteList list;
    Stops stops;
    for (int at : lasts) {
      stops.clear();
      for (; at > 0; at = trail_[at].label) stops.push_back(trail_[at].node);
      std::ranges::reverse(stops);
      list.add(stops);
    }
    return list;
  }

  const PricingContext& context_;
  const TruckNetwork& network_;
  const Labeller<false> forward_;  // It is never advanced: only its `carry` and `drive` are used.
  const Completion<false> completion_;
  std::vector<std::vector<int>> onward_;
  std::vector<double> lengths_;
  std::vector<Origin> trail_;  // Each path that was extended: its last node, and its parent's index here.
  std::vector<Path> next_;
  std::unordered_map<std::uint64_t, int> first_alike_;
  std::unordered_map<Visited, Ending> endings_;
};

}  // namespace

std::optional<RouteList> list_routes(const PricingContext& context, const Labeller<true>& backward,
                                     double below, std::span<const std::uint8_t> arcs, std::size_t most) {
  if (context.graph.size() > kMostListedCustomers + 1) return std::nullopt;
  return Enumerator(context, backward, below, arcs)
      .run(context.graph.network.hours.plain ? most : most / kFullLabelWeight);
}

}  // namespace runcut::truck
