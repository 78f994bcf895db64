// The network that every kernel of `blocks` works on: an acyclic graph for each fleet, in which a path from
// the source to the sink is a block. The Python class `Network` builds it.
//
// A row is a trip's position in the network, and its row in the master LP. A way says how an arc gets there:
// directly, through the depot, or by charging stations. Costs are in the problem's unit. Energy is a share of
// what a bus may use between charges, so it lies between 0 and 1.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace runcut::blocks {

inline constexpr double kLeeway = 1e-9;  // Of a full battery, for rounding.

// What an arc does to the energy on board. A bus may take the arc if it has at least `need`. It then ends
// with `gain` added, which is negative for driving, but with no more than `cap`.
struct Charge {
  double need, gain, cap;

  double after(double energy) const { return std::min(cap, energy + gain); }
  // The same map for a walk against the arcs, whose "energy" is minus what the rest of the day needs.
  Charge reversed() const { return {-cap, gain, -need}; }
  // The map of this arc followed by `next`.
  Charge then(const Charge& next) const {
    return {std::max(need, next.need - gain), gain + next.gain, std::min(cap + next.gain, next.cap)};
  }
};

// A path, as the kernels return it. The cost is the real one, with no duals in it.
struct Block {
  std::int32_t fleet;
  std::vector<std::int32_t> rows;
  std::vector<std::int32_t> ways;  // Of the arc into each trip, and of the last arc.
  double cost;
};

// A fleet has the nodes from first[fleet] up to first[fleet + 1], in topological order: its source, its trips
// and the time line of its depot, and its sink. Arcs are sorted by tail and then by head.
struct Network {
  using Ints = std::span<const std::int32_t>;

  Network(std::int32_t row_count, Ints firsts, Ints node_rows, Ints tails, Ints heads, Ints ways,
          std::span<const double> costs, std::span<const double> charges)
      : rows(row_count),
        first(firsts.begin(), firsts.end()),
        row(node_rows.begin(), node_rows.end()),
        id(tails.size()),
        electric(fleets()) {
    std::iota(id.begin(), id.end(), 0);
    sort_by(heads);
    sort_by(tails);
    for (auto* field : {&tail, &head, &way}) field->reserve(id.size());
    cost.reserve(id.size());
    for (std::size_t a : id) {
      tail.push_back(tails[a]);
      head.push_back(heads[a]);
      way.push_back(ways[a]);
      cost.push_back(costs[a]);
      if (!charges.empty()) charge_.push_back({charges[3 * a], charges[3 * a + 1], charges[3 * a + 2]});
    }
    for (int fleet = 0; fleet < fleets() && !charges.empty(); ++fleet)
      for (auto a = out[source(fleet)]; a < out[sink(fleet)] && !electric[fleet]; ++a)
        electric[fleet] = charge_[a].cap != 0 || charge_[a].need != 0;
  }

  int fleets() const { return int(first.size()) - 1; }
  std::int32_t source(int fleet) const { return first[fleet]; }
  std::int32_t sink(int fleet) const { return first[fleet + 1] - 1; }
  Charge charge(std::int32_t arc) const { return charge_.empty() ? Charge{} : charge_[arc]; }

  std::int32_t rows;
  std::vector<std::int32_t> first, row;           // A node that is no trip has the row -1.
  std::vector<std::int32_t> out;                  // Each node's first arc.
  std::vector<std::int32_t> id, tail, head, way;  // `id` is the caller's number for an arc.
  std::vector<double> cost;
  std::vector<char> electric;

 private:
  // A stable counting sort of the arcs by one of their ends. It leaves the first arc of each node in `out`.
  void sort_by(Ints nodes) {
    out.assign(row.size() + 1, 0);
    for (auto node : nodes) ++out[node + 1];
    std::partial_sum(out.begin(), out.end(), out.begin());
    std::vector<std::int32_t> next = out, sorted(id.size());
    for (auto a : id) sorted[next[nodes[a]]++] = a;
    id.swap(sorted);
  }

  std::vector<Charge> charge_;
};

}  // namespace runcut::blocks
