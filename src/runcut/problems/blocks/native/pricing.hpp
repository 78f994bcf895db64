// Pricing: the block of least reduced cost through each trip and each arc. It is a shortest path with one
// resource, energy, on an acyclic network, solved by labelling from both ends of the day.
//
// It takes a network (network.hpp) and one round's duals (`Prices`). `blocks` gives new columns for the
// master, and `through` the reduced costs by which arcs are dropped. Costs are in the problem's unit. Energy
// is a share of what a bus may use between charges. A forward label's energy is what is left once the node's
// trip has been run, from 0 to 1. A backward label's is minus what the rest of the day needs, from -1 to 0.
// So more is better on both sides, and two labels at a node make a legal block if their energies sum to 0 or
// more.
//
// First come shortest paths that ignore energy. They are the answer for diesel fleets, and for electric ones
// they are completion bounds that drop every arc and label that cannot end below the cutoff. A label
// dominates another if it costs no more and has no less energy; that is exact, as an arc never leaves a
// fuller bus with less. Forward and backward labels are then joined at each trip.
//
// The least reduced cost is a proof only if `exhaustive()`: no labels were thinned to one for each level of
// energy, and neither the deadline nor the limit on labels stopped the search. If energy is ignored, it is
// still a lower bound, but the blocks may lack energy.
#pragma once

#include <array>
#include <cmath>
#include <unordered_set>

#include "labelling.hpp"
#include "network.hpp"

namespace runcut::blocks {

// The reduced cost of an arc is `cost_weight` times its cost, plus its `extra`, less the `earnings` (duals)
// of its head. A block also earns those of its fleet's source. Only blocks whose reduced cost is below
// `cutoff` are sought.
struct Prices {
  std::span<const double> earnings;  // By node; minus infinity closes it.
  double cost_weight;
  std::span<const double> extra;  // By the caller's arcs, or empty; infinity closes one.
  double cutoff;
  // Above 0, energy is cut into so many equal bands, and a node keeps one label in each. 0 keeps all labels
  // that are not dominated, and -1 ignores energy.
  int energy_levels;
  std::size_t max_labels;  // In one direction, over all fleets. The search stops once it holds more.
};

inline double reduced_cost(const Network& net, const Prices& prices, std::int32_t arc) {
  const double cost = prices.cost_weight * net.cost[arc] - prices.earnings[net.head[arc]];
  return prices.extra.empty() ? cost : cost + prices.extra[net.id[arc]];
}

// A whole block: its reduced cost, and the positions of its forward and its backward label.
struct Join {
  double cost = kNever;
  std::int32_t forward = -1, backward = -1;
};

// Follows the parents of two joined labels out to both ends of the day.
Block trace(const Network& net, const Join& join, int fleet, const auto& forward, const auto& backward) {
  std::vector<std::int32_t> arcs;
  const auto follow = [&](const auto& labels, std::int32_t k) {
    for (; labels[k].arc >= 0; k = labels[k].parent) arcs.push_back(labels[k].arc);
  };
  follow(forward, join.forward);
  std::ranges::reverse(arcs);
  follow(backward, join.backward);
  Block block{fleet, {}, {}, 0};
  for (const auto a : arcs) {
    block.cost += net.cost[a];
    if (const auto row = net.row[net.head[a]]; row >= 0) {
      block.rows.push_back(row);
      block.ways.push_back(net.way[a]);
    }
  }
  block.ways.push_back(net.way[arcs.back()]);
  return block;
}

// The result of `Pricing::blocks`, from the joins below the cutoff, each with its fleet, and from their
// labels.
std::pair<std::vector<Block>, double> best_blocks(const Network& net, std::vector<std::pair<Join, int>> joins,
                                                  const auto& forward, const auto& backward, int most_per_row,
                                                  std::size_t most, double cutoff) {
  std::ranges::stable_sort(joins, {}, [](const auto& entry) { return entry.first.cost; });
  std::vector<Block> found;
  std::unordered_set<std::uint64_t> seen;
  Spread spread(net.rows, most_per_row);
  for (const auto& [best, fleet] : joins) {
    if (found.size() >= most) break;
    Block block = trace(net, best, fleet, forward, backward);
    std::uint64_t hash = fleet + 1;
    for (auto row : block.rows) hash = (hash ^ hash >> 29) * 0x9e3779b97f4a7c15 + row;
    if (seen.insert(hash).second && spread.take(block.rows)) found.push_back(std::move(block));
  }
  return {found, joins.empty() ? cutoff : joins[0].first.cost};
}

// The constructor does the labelling, and the methods read results from the labels.
class Pricing {
 public:
  Pricing(const Network& network, const Prices& prices, const Deadline& deadline)
      : net_(network), prices_(prices), deadline_(deadline) {
    for (Side& side : sides_) {
      side.least.assign(net_.row.size(), kNever);
      side.arc.assign(net_.row.size(), -1);
      side.range.resize(net_.row.size());
    }
    for (int fleet = 0; fleet < net_.fleets() && !stopped_; ++fleet) {
      ignore_energy(fleet);
      if (net_.electric[fleet] && prices_.energy_levels >= 0) {
        label<kForward>(fleet);
        label<kBackward>(fleet);
      } else {
        adopt<kForward>(fleet);
        adopt<kBackward>(fleet);
      }
    }
  }

  bool exhaustive() const { return !stopped_ && !thinned_; }
  std::uint64_t work() const { return work_; }

  // The cheapest block through each trip in each fleet, if it is below the cutoff: the cheapest first, at
  // most `most` in all, and at most `most_per_row` with any one trip. With them comes the least reduced cost,
  // or the cutoff if there is no such block.
  std::pair<std::vector<Block>, double> blocks(int most_per_row, std::size_t most) const {
    std::vector<std::pair<Join, int>> joins;
    for (int fleet = 0; fleet < net_.fleets(); ++fleet)
      for (auto node = net_.source(fleet); node < net_.sink(fleet); ++node)
        if (net_.row[node] >= 0)
          if (const Join best = join(node, node, 0, {-kNever, 0, kNever}); best.cost < prices_.cutoff)
            joins.emplace_back(best, fleet);
    return best_blocks(net_, std::move(joins), sides_[kForward].labels, sides_[kBackward].labels,
                       most_per_row, most, prices_.cutoff);
  }

  // The reduced cost of the cheapest block through each of the caller's arcs; at or over the cutoff,
  // infinity.
  void through(std::span<double> costs) const {
    for (std::int32_t a = 0; a < std::ssize(net_.id); ++a) {
      const double cost =
          is_live(a) ? join(net_.tail[a], net_.head[a], reduced(a), net_.charge(a)).cost : kNever;
      costs[net_.id[a]] = cost < prices_.cutoff ? cost : kNever;
    }
  }

 private:
  // An exact search also cuts energy into bands, kFineLevels of them, but only to speed up its test of
  // dominance. Their number does not change the result.
  static constexpr int kForward = 0, kBackward = 1, kFineLevels = 128;

  // `arc` is the arc that made the label, and `parent` the position of the label that it extends. Both are -1
  // at the end of the day from which a side starts.
  struct Label {
    double cost, energy;
    std::int32_t arc, parent;
  };
  // The labels of one direction. A node's labels rise in both cost and energy. Forward ones count the node's
  // earnings, and backward ones do not.
  struct Side {
    std::vector<double> least;      // No label at the node is cheaper.
    std::vector<std::int32_t> arc;  // By node: the arc of its shortest path that ignores energy, or -1.
    std::vector<Label> labels;
    std::vector<std::pair<std::int32_t, std::int32_t>> range;  // By node: where its labels begin and end.
  };

  double reduced(std::int32_t a) const { return reduced_cost(net_, prices_, a); }
  // Whether the completion bounds leave room for a block through this arc.
  bool is_live(std::int32_t a) const {
    return sides_[kForward].least[net_.tail[a]] + reduced(a) + sides_[kBackward].least[net_.head[a]] <
           prices_.cutoff;
  }

  // Shortest paths, which are the answer for diesel buses and a bound for the others.
  void ignore_energy(int fleet) {
    auto& [forward, backward] = sides_;
    const auto source = net_.source(fleet), sink = net_.sink(fleet);
    forward.least[source] = -prices_.earnings[source];
    backward.least[sink] = 0;
    for (auto node = source; node < sink; ++node) {
      const double here = forward.least[node];
      if (here == kNever) continue;
      for (auto a = net_.out[node]; a < net_.out[node + 1]; ++a)
        if (const double cost = here + reduced(a); cost < forward.least[net_.head[a]]) {
          forward.least[net_.head[a]] = cost;
          forward.arc[net_.head[a]] = a;
        }
      work_ += net_.out[node + 1] - net_.out[node];
    }
    for (auto node = sink - 1; node >= source; --node) {
      if (forward.least[node] == kNever) continue;
      double least = kNever;
      for (auto a = net_.out[node]; a < net_.out[node + 1]; ++a)
        if (const double cost = reduced(a) + backward.least[net_.head[a]]; cost < least) {
          least = cost;
          backward.arc[node] = a;
        }
      backward.least[node] = least;
    }
  }

  // The end of an arc from which a search in this direction crosses it.
  template <int Way>
  std::int32_t from(std::int32_t arc) const {
    return Way == kForward ? net_.tail[arc] : net_.head[arc];
  }

  // Turns the shortest paths into one label for each node.
  template <int Way>
  void adopt(int fleet) {
    Side& side = sides_[Way];
    const std::int32_t shift = std::ssize(side.labels) - net_.source(fleet);
    for (auto node = net_.source(fleet); node <= net_.sink(fleet); ++node) {
      const auto arc = side.arc[node];
      side.labels.push_back({side.least[node], 0, arc, arc < 0 ? -1 : shift + from<Way>(arc)});
      side.range[node] = {shift + node, shift + node + 1};
    }
  }

  // Labels the nodes of a fleet in topological order, or backward in its reverse.
  template <int Way>
  void label(int fleet) {
    Side& side = sides_[Way];
    const auto source = net_.source(fleet), sink = net_.sink(fleet);
    std::vector<std::vector<std::int32_t>> arcs(sink - source + 1);
    for (auto a = net_.out[source]; a < net_.out[sink]; ++a)
      if (is_live(a)) arcs[from<1 - Way>(a) - source].push_back(a);

    for (auto step = 0; step <= sink - source; ++step) {
      stopped_ =
          stopped_ || side.labels.size() > prices_.max_labels || (step % 16 == 0 && deadline_.passed());
      if (stopped_) return;
      const auto node = Way == kForward ? source + step : sink - step;
      const std::int32_t begin = std::ssize(side.labels);
      if (step == 0) {
        side.labels.push_back({side.least[node], 0, -1, -1});
      } else if (!arcs[node - source].empty()) {
        extend<Way>(arcs[node - source], prices_.cutoff - sides_[1 - Way].least[node]);
        keep_best<Way>(node);
      }
      side.range[node] = {begin, std::ssize(side.labels)};
      side.least[node] = begin < std::ssize(side.labels) ? side.labels[begin].cost : kNever;
    }
  }

  int levels() const { return prices_.energy_levels ? prices_.energy_levels : kFineLevels; }
  // The band of an energy. Adding `Way` moves a backward label's energy into the range from 0 to 1.
  template <int Way>
  int level(double energy) const {
    return std::clamp(int((energy + Way) * levels()), 0, levels() - 1);
  }

  // Fills `offered_` with the labels that these arcs bring to a node for less than `limit`. Most labels are
  // dominated by one on a higher level of energy, which the table `to_beat_` shows at once.
  template <int Way>
  void extend(std::span<const std::int32_t> arcs, double limit) {
    const Side& side = sides_[Way];
    offered_.clear();
    to_beat_.assign(levels(), limit);
    if (prices_.energy_levels) {
      offered_.assign(levels(), {kNever, 0, -1, -1});
      thinned_ = true;
    }
    for (const auto a : arcs) {
      const Charge charge = Way == kForward ? net_.charge(a) : net_.charge(a).reversed();
      const double cost = reduced(a);
      const auto [begin, end] = side.range[from<Way>(a)];
      work_ += 4;
      if (begin == end) continue;
      const double dominated_from = to_beat_[level<Way>(charge.after(side.labels[end - 1].energy))];
      for (auto k = begin; k < end && side.labels[k].cost + cost < dominated_from; ++k, ++work_) {
        if (side.labels[k].energy < charge.need - kLeeway) continue;
        const Label next{side.labels[k].cost + cost, charge.after(side.labels[k].energy), a, k};
        if (int at = level<Way>(next.energy); next.cost < to_beat_[at]) {
          if (!prices_.energy_levels) {
            offered_.push_back(next);
          } else if (precedes(next, offered_[at])) {
            offered_[at] = next;
          }
          while (at-- > 0 && next.cost < to_beat_[at]) to_beat_[at] = next.cost;
        }
        if (next.energy == charge.cap) break;
      }
    }
  }

  static bool precedes(const Label& a, const Label& b) {
    return a.cost != b.cost ? a.cost < b.cost : a.energy > b.energy;
  }

  // Stores those of `offered_` that are not dominated. A backward label must also fit some forward one.
  template <int Way>
  void keep_best(std::int32_t node) {
    std::erase_if(offered_,
                  [&](const Label& label) { return label.cost >= to_beat_[level<Way>(label.energy)]; });
    std::ranges::sort(offered_, [](const Label& a, const Label& b) { return precedes(a, b); });
    work_ += 10 * offered_.size();
    const Side& forward = sides_[kForward];
    // The cheapest start of the day that leaves enough for a backward label.
    auto [begin, start] = forward.range[node];
    const auto end = start;
    double most = -kNever;
    for (const Label& label : offered_) {
      if (label.energy <= most + 1e-14) continue;
      most = label.energy;
      if constexpr (Way == kBackward) {
        while (start > begin && forward.labels[start - 1].energy + label.energy >= -kLeeway) --start;
        if (start == end || forward.labels[start].cost + label.cost >= prices_.cutoff) continue;
      }
      sides_[Way].labels.push_back(label);
    }
  }

  // The cheapest pair of a forward label at `tail` and a backward one at `head` that has the energy for what
  // lies between them, whose reduced cost and energy map are given.
  Join join(std::int32_t tail, std::int32_t head, double cost, const Charge& charge) const {
    const auto& [forward, backward] = sides_;
    const auto [first, last] = backward.range[head];
    Join best;
    auto rest = last;
    for (auto k = forward.range[tail].first; k < forward.range[tail].second && rest > first; ++k) {
      const Label& start = forward.labels[k];
      if (start.energy < charge.need - kLeeway) continue;
      while (rest > first && charge.after(start.energy) + backward.labels[rest - 1].energy >= -kLeeway)
        --rest;
      if (rest < last && start.cost + cost + backward.labels[rest].cost < best.cost)
        best = {start.cost + cost + backward.labels[rest].cost, k, rest};
    }
    return best;
  }

  const Network& net_;
  const Prices prices_;
  const Deadline& deadline_;
  std::array<Side, 2> sides_;
  std::vector<Label> offered_;
  std::vector<double> to_beat_;  // By level: the least cost on any higher one.
  std::uint64_t work_ = 0;
  bool stopped_ = false, thinned_ = false;
};

}  // namespace runcut::blocks
