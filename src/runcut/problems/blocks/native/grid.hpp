// The network as the soft LP sees it: energy in whole levels, from 0 to `levels - 1`, and one node for each
// run of trips that a dive has tied together.
//
// Arcs that no legal block has are dropped first, by exact energy. Nodes with one way in are then contracted,
// and the rest are numbered so that the nodes of one trip in all fleets are neighbours, which lets one pass
// over the nodes set each trip's dual in turn.
#pragma once

#include <array>
#include <cmath>

#include "soft.hpp"

namespace runcut::blocks {

class Grid {
 public:
  struct Arc {
    std::int32_t tail, head, id;
    float cost;
    std::int16_t need = 0, gain = 0, cap = 0;
    bool plain = true;  // Neither the need nor the cap binds, so the arc only shifts the levels.
  };
  struct Node {
    std::int32_t row, fleet;  // The row is -1 unless it is counted.
  };

  Grid(const SoftProblem& problem, const SoftSettings& settings)
      : net_(problem.network), counted_(problem.counted), contracted_(net_.row.size()) {
    const std::vector<std::int32_t> live = live_arcs();
    contract(live);
    number_nodes();
    for (const auto a : live) {
      const Contracted &tail = contracted_[net_.tail[a]], &head = contracted_[net_.head[a]];
      if (head.host != net_.head[a]) continue;
      Arc arc{contracted_[tail.host].number, head.number, net_.id[a],
              float(tail.before.cost + net_.cost[a] + head.after.cost)};
      if (settings.levels > 1 && net_.electric[nodes[arc.head].fleet]) round(a, settings, arc);
      (problem.active[arc.id] ? out : idle).push_back(arc);
    }
    in = out;
    first_out = sort_by(out, &Arc::tail);
    first_in = sort_by(in, &Arc::head);
  }

  std::int32_t size() const { return std::int32_t(nodes.size()); }
  // Whether a node is the first of a row's.
  bool leads(std::int32_t node) const {
    return nodes[node].row >= 0 && nodes[node - 1].row != nodes[node].row;
  }

  std::vector<Node> nodes;                   // In topological order, with those of one row side by side.
  std::vector<std::int32_t> sources, sinks;  // By fleet.
  std::vector<Arc> out, in, idle;            // The active ones by tail and by head, and the others.
  std::vector<std::int32_t> first_out, first_in;

 private:
  // Some arcs in a row, as one.
  struct Stretch {
    Charge charge{0, 0, 1};
    double cost = 0;

    Stretch then(const Network& net, std::int32_t arc) const {
      return {charge.then(net.charge(arc)), cost + net.cost[arc]};
    }
  };
  // What becomes of a node of the network. Its `host` is the node that it is contracted into, or itself, and
  // `number` is its node in the grid. `ins` and `outs` count its live arcs.
  struct Contracted {
    std::int32_t ins = 0, outs = 0, host = 0, number = 0;
    bool in_run = false;
    Stretch before, after;  // Part of the arcs out of it, and of the arcs into it.
  };

  // Those that some block has, by the most energy that a bus can bring and the least that it needs. These are
  // not rounded, so a link with any flow can be tied.
  std::vector<std::int32_t> live_arcs() const {
    constexpr double kNone = -3;
    std::vector<double> most(contracted_.size(), kNone), spare = most;
    for (int fleet = 0; fleet < net_.fleets(); ++fleet)
      most[net_.source(fleet)] = spare[net_.sink(fleet)] = 0;
    const auto reach = [&](const Charge& charge, double energy) {
      return energy < charge.need - kLeeway ? kNone : charge.after(energy);
    };
    const auto arcs = std::int32_t(net_.id.size());
    for (auto a = 0; a < arcs; ++a)
      most[net_.head[a]] = std::max(most[net_.head[a]], reach(net_.charge(a), most[net_.tail[a]]));
    std::vector<std::int32_t> live;
    for (auto a = arcs - 1; a >= 0; --a) {
      const auto tail = net_.tail[a], head = net_.head[a];
      if (reach(net_.charge(a), most[tail]) + spare[head] < -kLeeway) continue;
      spare[tail] = std::max(spare[tail], reach(net_.charge(a).reversed(), spare[head]));
      live.push_back(a);
    }
    std::ranges::reverse(live);
    return live;
  }

  bool is_counted(std::int32_t node) const { return net_.row[node] >= 0 && counted_[net_.row[node]]; }

  // Merges a node that has one arc in, and no dual of its own, into an earlier node: its host. Sinks, and
  // nodes whose one arc comes from the source, stay. A run of tied trips becomes part of the arcs into its
  // first, so that its energy is rounded once. A wait becomes part of the arcs that follow it.
  void contract(const std::vector<std::int32_t>& live) {
    for (std::int32_t node = 0; Contracted& own : contracted_) {
      own.in_run = net_.row[node] >= 0;
      own.host = node++;
    }
    for (const auto a : live) {
      ++contracted_[net_.tail[a]].outs;
      ++contracted_[net_.head[a]].ins;
    }
    for (const auto a : live) {
      Contracted &tail = contracted_[net_.tail[a]], &head = contracted_[net_.head[a]];
      if (head.ins > 1 || head.outs == 0 || tail.ins == 0 || is_counted(net_.head[a])) continue;
      head.host = tail.host;
      head.in_run = head.in_run && tail.in_run && tail.outs == 1;
      if (head.in_run) {
        contracted_[head.host].after = contracted_[head.host].after.then(net_, a);
      } else {
        head.before = tail.before.then(net_, a);
      }
    }
  }

  void number_nodes() {
    std::vector<std::array<std::int32_t, 3>> order;  // A turn, which is odd for a row; a node; its fleet.
    for (int fleet = 0; fleet < net_.fleets(); ++fleet)
      for (std::int32_t node = net_.source(fleet), turn = 0; node <= net_.sink(fleet); ++node) {
        const bool end = node == net_.source(fleet) || node == net_.sink(fleet);
        if (!end && (contracted_[node].host != node || contracted_[node].ins == 0)) continue;
        if (is_counted(node)) turn = 2 * net_.row[node] + 2;
        order.push_back({turn - is_counted(node), node, fleet});
      }
    std::ranges::sort(order);
    for (const auto& [turn, node, fleet] : order) {
      contracted_[node].number = size();
      nodes.push_back({turn % 2 ? turn / 2 : -1, fleet});
    }
    for (int fleet = 0; fleet < net_.fleets(); ++fleet) {
      sources.push_back(contracted_[net_.source(fleet)].number);
      sinks.push_back(contracted_[net_.sink(fleet)].number);
    }
  }

  // Rounds an arc's energy to levels. Each head node adds an offset of its own before rounding down, the
  // fraction of its number times the golden ratio, so that the like trips of a route do not all err one way.
  // The arc into the sink is rounded up, so that a run which a bus can just manage still fits.
  void round(std::int32_t a, const SoftSettings& settings, Arc& arc) const {
    const Contracted &tail = contracted_[net_.tail[a]], &head = contracted_[net_.head[a]];
    const Charge charge = tail.before.charge.then(net_.charge(a)).then(head.after.charge);
    const double top = settings.levels - 1, turns = 0.6180339887 * net_.head[a];
    const double phase = head.outs == 0 ? 1 - 1e-6 : turns - double(std::int64_t(turns));
    const auto level = [&](double energy, double less) {
      return std::int16_t(int(std::clamp(energy * top + phase - less, -top - 1, top) + 1024) - 1024);
    };
    if (tail.ins == 0) {
      arc.gain = std::max<std::int16_t>(level(charge.after(0), 0), 0);
      return;
    }
    const double less = net_.row[net_.head[a]] >= 0 ? settings.energy_margin : 0;
    arc.gain = level(charge.gain, less);
    arc.cap = std::max<std::int16_t>(level(charge.cap, 0), 0);
    arc.need = std::int16_t(std::max({0, -arc.gain, -level(-charge.need, less)}));
    arc.plain = arc.need == std::max(-arc.gain, 0) && arc.cap >= top + arc.gain;
  }

  // Returns each node's first arc.
  std::vector<std::int32_t> sort_by(std::vector<Arc>& arcs, std::int32_t Arc::* end) const {
    std::vector<std::int32_t> first(size() + 1);
    for (const Arc& arc : arcs) ++first[arc.*end + 1];
    std::partial_sum(first.begin(), first.end(), first.begin());
    std::vector<Arc> sorted(arcs.size());
    for (auto next = first; const Arc& arc : arcs) sorted[next[arc.*end]++] = arc;
    arcs.swap(sorted);
    return first;
  }

  const Network& net_;
  const std::span<const std::uint8_t> counted_;
  std::vector<Contracted> contracted_;
};

}  // namespace runcut::blocks
