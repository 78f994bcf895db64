#include "listing.hpp"

#include <bitset>
#include <unordered_map>

namespace runcut::truck {
namespace {

constexpr int kRichLabel = 8;  // So many times slower is a label under rules that are not plain.

using Visited = std::bitset<kMostListedCustomers + 1>;

struct Partial {
  Visited visited;
  Key key;
  Driver driver;
  double length;
  int node, parent;
  int rival = -1;  // The next with the same customers and the same last one.
  bool beaten = false;
};

class Lister {
 public:
  Lister(const Round& round, const Side<true>& backward, double below, std::span<const std::uint8_t> arcs)
      : round_(round),
        network_(round.roads.network),
        forward_(round, network_.hours),
        completion_(round, backward, network_.hours.plain, below),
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
    std::vector<Partial> level{{{}, forward_.shelf(0).keys[0], forward_.shelf(0).labels[0].driver, 0, 0, -1}};
    while (!level.empty()) {
      for (const Partial& partial : level) {
        if (partial.beaten) continue;
        if (trail_.size() + next_.size() > most || round_.allowance.spent()) return std::nullopt;
        trail_.push_back({partial.node, partial.parent});
        if (partial.node) close(partial);
        for (const int to : onward_[partial.node]) extend_to(partial, to);
      }
      level = std::exchange(next_, {});
      rivals_.clear();
    }
    return written();
  }

 private:
  struct Ending {
    double length;
    int last;
  };

  int latest() const { return static_cast<int>(trail_.size()) - 1; }

  void close(const Partial& partial) {
    if (!(partial.key.cost + forward_.arc(partial.node, 0) < completion_.below)) return;
    forward_.drive(partial.driver, partial.node, 0, [&](const Driver&, Time) {
      const Ending ending{partial.length + lengths_[partial.node * network_.size], latest()};
      const auto [known, is_new] = endings_.try_emplace(partial.visited, ending);
      if (ending.length < known->second.length) known->second = ending;
    });
  }

  void extend_to(const Partial& partial, int to) {
    round_.allowance.work += 4;
    const std::int64_t load = partial.key.load + network_.demand[to];
    Arrival arrival;
    if (partial.visited[to] || load > network_.capacity ||
        !forward_.carry(partial.node, partial.key, to, 0, completion_, arrival))
      return;
    for (const int other : round_.prices.neighbours(to))
      if (partial.visited[other]) arrival.memory.seen |= round_.prices.bit(to, other);
    Memory memory = arrival.memory;
    const double cost = arrival.cost + round_.prices.visit(to, memory);
    const double length = partial.length + lengths_[partial.node * network_.size + to];
    forward_.drive(partial.driver, partial.node, to, [&](const Driver& driver, Time moment) {
      if (completion_.accepts(arrival, driver, moment))
        add({Visited(partial.visited).set(to),
             {cost, memory.tolls, load, 0, moment},
             driver,
             length,
             to,
             latest()});
    });
  }

  void add(Partial partial) {
    round_.allowance.work += 50;
    const auto beats = [&](const Partial& a, const Partial& b) {
      return a.length <= b.length && a.node == b.node && a.visited == b.visited &&
             dominates(network_.hours, a.driver, b.driver);
    };
    const std::uint64_t hash = std::hash<Visited>()(partial.visited) ^ scramble(partial.node);
    int& first = rivals_.try_emplace(hash, -1).first->second;
    for (int k = first; k >= 0; k = next_[k].rival)
      if (beats(next_[k], partial)) return;
    for (int* link = &first; *link >= 0;) {
      Partial& rival = next_[*link];
      rival.beaten = beats(partial, rival);
      rival.beaten ? void(*link = rival.rival) : void(link = &rival.rival);
    }
    partial.rival = std::exchange(first, static_cast<int>(next_.size()));
    next_.push_back(partial);
  }

  RouteList written() const {
    std::vector<int> lasts;
    for (const auto& [visited, ending] : endings_) lasts.push_back(ending.last);
    std::ranges::sort(lasts);
    RouteList list;
    Stops stops;
    for (int at : lasts) {
      for (stops.clear(); at > 0; at = trail_[at].label) stops.push_back(trail_[at].node);
      std::ranges::reverse(stops);
      list.add(stops);
    }
    return list;
  }

  const Round& round_;
  const TruckNetwork& network_;
  const Side<false> forward_;  // It only lends its rules.
  const Completion<false> completion_;
  std::vector<std::vector<int>> onward_;
  std::vector<double> lengths_;
  std::vector<Origin> trail_;
  std::vector<Partial> next_;
  std::unordered_map<std::uint64_t, int> rivals_;
  std::unordered_map<Visited, Ending> endings_;
};

}  // namespace

std::optional<RouteList> list_routes(const Round& round, const Side<true>& backward, double below,
                                     std::span<const std::uint8_t> arcs, std::size_t most) {
  if (round.roads.size() > kMostListedCustomers + 1) return std::nullopt;
  return Lister(round, backward, below, arcs).run(round.roads.network.hours.plain ? most : most / kRichLabel);
}

}  // namespace runcut::truck
