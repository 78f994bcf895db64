// Labels are extended outward in the order of their loads. See prizes.hpp.
#include "bounds/prizes.hpp"

#include <algorithm>
#include <bitset>
#include <numeric>

namespace runcut::school_bounds {
namespace {

using Nodes = std::bitset<kMostNodes>;
constexpr int kRemembered = 8;  // The size of a stop's neighbourhood, as is usual for ng-routes.
constexpr double kGain = 1e-6;  // A route must beat its price by more than the LP's tolerance.

struct Label {
  double prize, seconds;
  Nodes memory;
  int node, parent;
};

std::vector<Nodes> neighbourhoods(std::span<const double> seconds, int nodes) {
  std::vector<Nodes> near(nodes);
  std::vector<int> stops(nodes - 1);
  std::iota(stops.begin(), stops.end(), 1);
  for (int node = 1; node < nodes; ++node) {
    std::ranges::sort(stops, {}, [&](int other) { return std::pair(seconds[other * nodes + node], other); });
    for (int rank = 0; rank < std::min(kRemembered, nodes - 1); ++rank) near[node].set(stops[rank]);
  }
  return near;
}

}  // namespace

Collected collect(const Catchment& catchment, std::span<const double> prizes, std::span<const double> prices,
                  bool is_quick, std::int64_t most_work, const Deadline& deadline) {
  const int nodes = int(prizes.size()), anchors = int(prices.size());
  const std::vector<Nodes> near = neighbourhoods(catchment.seconds, nodes);
  // A path that is too long for its own outer stop could still start farther out, if travel is not metric.
  const double longest = std::ranges::max(catchment.rooms);
  Collected result;
  std::vector<Label> settled;
  std::vector<std::vector<Label>> waiting((catchment.capacity + 1) * nodes);  // By load and node.
  std::vector<std::vector<Label>> kept(nodes);
  const auto dominates = [&](const Label& one, const Label& other) {
    return one.prize >= other.prize && one.seconds <= other.seconds &&
           (is_quick || (one.memory & ~other.memory).none());
  };
  // Adds a label to those of its load and node, unless one of them dominates it.
  const auto offer = [&](std::vector<Label>& rivals, const Label& label) {
    result.work += 2 + std::ssize(rivals);
    if (std::ranges::any_of(rivals, [&](const Label& rival) { return dominates(rival, label); })) return;
    std::erase_if(rivals, [&](const Label& rival) { return dominates(label, rival); });
    rivals.push_back(label);
  };

  waiting[0].push_back({0, 0, {}, 0, -1});
  for (int cell = 0; cell < std::ssize(waiting); ++cell) {
    const int load = cell / nodes, node = cell % nodes;
    std::vector<Label>& labels = waiting[cell];
    if (labels.empty()) continue;
    if (result.work > most_work || deadline.passed()) return result;
    std::erase_if(labels, [&](const Label& label) {
      const auto& lighter = kept[node];
      const auto rival = std::find_if(lighter.rbegin(), lighter.rend(),
                                      [&](const Label& other) { return dominates(other, label); });
      result.work += rival - lighter.rbegin();
      return rival != lighter.rend();
    });
    if (is_quick && labels.size() > 2) {
      const Label richest = std::ranges::max(labels, {}, &Label::prize);
      labels = {richest,
                std::ranges::max(labels, {}, [](const Label& own) { return own.prize / own.seconds; })};
    }
    for (const Label& label : labels) {
      const int number = int(settled.size());
      settled.push_back(label);
      kept[node].push_back(label);
      kept[node].back().parent = number;  // Here it is the label's own number.
      for (int next = 1; next < nodes; ++next) {
        const double seconds = label.seconds + catchment.seconds[next * nodes + node];
        const int heavier = load + catchment.loads[next];
        if (heavier > catchment.capacity || seconds > longest || label.memory[next]) continue;
        Label longer{label.prize + prizes[next], seconds, label.memory & near[next], next, number};
        longer.memory.set(next);
        offer(waiting[heavier * nodes + next], longer);
      }
    }
    labels = {};
  }

  result.most.assign(anchors, 0);
  for (int node = 1; node < nodes; ++node) {
    // What is left of the labels, by their seconds, has rising prizes.
    auto& front = kept[node];
    std::ranges::stable_sort(front, {}, &Label::seconds);
    std::size_t size = 0;
    for (const Label& label : front)
      if (!size || label.prize > front[size - 1].prize) front[size++] = label;
    front.resize(size);
    double best_gain = kGain;
    int best_anchor = -1, best_label = -1;
    for (int anchor = 0; anchor < anchors; ++anchor) {
      const auto after =
          std::ranges::upper_bound(front, catchment.rooms[anchor * nodes + node], {}, &Label::seconds);
      if (after == front.begin()) continue;
      result.most[anchor] = std::max(result.most[anchor], after[-1].prize);
      if (after[-1].prize - prices[anchor] <= best_gain) continue;
      best_gain = after[-1].prize - prices[anchor];
      best_anchor = anchor;
      best_label = after[-1].parent;
    }
    if (best_anchor < 0) continue;
    auto& route = result.routes.emplace_back(Collected::Route{best_anchor, {}});
    for (int at = best_label; settled[at].node; at = settled[at].parent)
      route.stops.push_back(settled[at].node);
  }
  if (is_quick) result.most.clear();
  return result;
}

}  // namespace runcut::school_bounds
