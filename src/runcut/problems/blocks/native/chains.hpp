// A set of blocks under local search, and the concurrent scheduler (the greedy method) that builds one.
//
// Each chain of trips caches its labels from both ends of the day (fronts.hpp). A candidate made of the start
// of one chain and the end of another is therefore costed in time proportional to the trips between the two
// parts, as long as the fleet stays the same. Every change goes through `ChainSet::set`, which keeps those
// labels, the quotas and each row's place up to date. Units are those of network.hpp.
#pragma once

#include "fronts.hpp"

namespace runcut::blocks {

inline constexpr int kNoBus = -1;  // The fleet of the trips that are left out.

// The buses that are left in each group of fleets, such as a depot's or a type's.
struct Quotas {
  std::span<const std::uint8_t> members;  // By fleet and group.
  std::vector<std::int32_t> spare;

  void take(int fleet, int buses) {
    for (std::size_t group = 0; fleet != kNoBus && group < spare.size(); ++group)
      spare[group] -= buses * members[fleet * spare.size() + group];
  }
  bool kept() const {
    return std::ranges::all_of(spare, [](auto left) { return left >= 0; });
  }
};

// The trips of one bus in order, or with the fleet kNoBus some trips that are left out. It is `fined` if its
// cheapest way of running them lacks energy, and is then no legal block.
struct Chain {
  int fleet = kNoBus;
  std::vector<std::int32_t> rows;
  std::vector<Front> forward, backward;  // After each trip; `forward` ends with the depot.
  double cost = 0;
  bool fined = false;

  int size() const { return int(rows.size()); }
  int bus() const { return rows.empty() ? kNoBus : fleet; }
};

// A candidate chain, not yet copied: the trips of `head` before `head_end`, then `middle`, then those of
// `tail` from `tail_begin` on.
struct Splice {
  int fleet;
  const Chain& head;
  int head_end;
  std::span<const std::int32_t> middle;
  const Chain& tail;
  int tail_begin;

  int size() const { return head_end + int(middle.size()) + tail.size() - tail_begin; }
  int bus() const { return size() ? fleet : kNoBus; }
  std::int32_t operator[](int k) const {
    if (k < head_end) return head.rows[k];
    k -= head_end;
    return k < std::ssize(middle) ? middle[k] : tail.rows[tail_begin + k - middle.size()];
  }
  std::vector<std::int32_t> rows() const {
    std::vector<std::int32_t> all(size());
    for (int k = 0; k < size(); ++k) all[k] = (*this)[k];
    return all;
  }
};

// Chains that share no row. `left_out` is the penalty for each trip that has no bus.
class ChainSet {
 public:
  ChainSet(const Network& network, Quotas buses, double left_out)
      : net(network),
        connections(network),
        quotas(std::move(buses)),
        penalty(left_out),
        place(network.rows) {}

  // The cost with fines, or kNever if the fleet has no path through these trips.
  double cost(const Splice& splice) {
    const int size = splice.size(), fleet = splice.fleet;
    if (splice.bus() == kNoBus) {
      for (int k = 1; k < size; ++k)
        if (splice[k - 1] >= splice[k]) return kNever;
      return penalty * size;
    }
    int k = splice.head.fleet == fleet ? splice.head_end : 0;
    const int known = splice.tail.fleet == fleet ? size - splice.tail.size() + splice.tail_begin : size;
    Front front = k ? splice.head.forward[k - 1] : kStart;
    auto node = k ? connections.node(fleet, splice[k - 1]) : net.source(fleet);
    for (;; ++k) {
      const auto next = k < size ? connections.node(fleet, splice[k]) : net.sink(fleet);
      front = connections.extend(front, node, next, false, fine);
      node = next;
      ++work;
      if (front.empty()) return kNever;
      if (k == size) return front.cheapest().cost;
      if (k >= known) return joined(front, splice.tail.backward[splice.tail_begin + k - known], fine);
    }
  }

  // Replaces the chain of that number, or adds one if the number is the next free one.
  void set(int number, int fleet, std::vector<std::int32_t> rows) {
    if (number == std::ssize(chains)) chains.emplace_back();
    Chain& chain = chains[number];
    quotas.take(chain.bus(), -1);
    const bool same = fleet == chain.fleet;
    const int head = same ? std::ranges::mismatch(rows, chain.rows).in1 - rows.begin() : 0;
    const int tail =
        same ? std::mismatch(rows.rbegin(), rows.rend(), chain.rows.rbegin(), chain.rows.rend()).first -
                   rows.rbegin()
             : 0;
    chain.fleet = fleet;
    chain.rows = std::move(rows);
    quotas.take(chain.bus(), 1);
    for (int k = 0; k < chain.size(); ++k) place[chain.rows[k]] = {number, k};
    refresh(chain, head, tail);
  }

  // Recomputes the labels and the cost. Those of the first `head` and the last `tail` trips still hold.
  void refresh(Chain& chain, int head = 0, int tail = 0) {
    const int size = chain.size(), fleet = chain.fleet;
    chain.cost = penalty * size;
    chain.fined = false;
    if (chain.bus() == kNoBus) return;
    const auto node = [&](int k) {
      return k < 0 ? net.source(fleet) : k < size ? connections.node(fleet, chain.rows[k]) : net.sink(fleet);
    };
    chain.forward.resize(size + 1);
    for (int k = head; k <= size; ++k)
      chain.forward[k] =
          connections.extend(k ? chain.forward[k - 1] : kStart, node(k - 1), node(k), false, fine);
    auto& backward = chain.backward;
    backward.erase(backward.begin(), backward.end() - tail);
    backward.insert(backward.begin(), size - tail, Front());
    for (int k = size - tail - 1; k >= 0; --k)
      backward[k] =
          connections.extend(k + 1 < size ? backward[k + 1] : kStart, node(k), node(k + 1), true, fine);
    work += 2 * size - head - tail;
    chain.cost = chain.forward[size].empty() ? kNever : chain.forward[size].cheapest().cost;
    chain.fined = chain.forward[size].empty() || chain.forward[size].cheapest().fined;
  }

  // Whether the quotas allow buses of the fleets `new_one` and `new_other` in place of `one` and `other`.
  bool allows(int one, int other, int new_one, int new_other) {
    if (std::minmax(one, other) == std::minmax(new_one, new_other)) return true;
    const auto change = [&](int sign) {
      quotas.take(one, -sign);
      quotas.take(other, -sign);
      quotas.take(new_one, sign);
      quotas.take(new_other, sign);
    };
    change(1);
    const bool kept = quotas.kept();
    change(-1);
    return kept;
  }

  // The legal blocks: the chains that have a bus and pay no fine.
  std::vector<Block> blocks() const {
    std::vector<Block> all;
    for (const Chain& chain : chains) {
      if (chain.bus() == kNoBus || chain.fined) continue;
      Block block{chain.fleet, chain.rows, std::vector<std::int32_t>(chain.size() + 1), chain.cost};
      const Option* option = &chain.forward.back().cheapest();
      for (int k = chain.size(); k >= 0; --k) {
        block.ways[k] = option->way;
        if (k) option = chain.forward[k - 1].begin() + option->parent;
      }
      all.push_back(std::move(block));
    }
    return all;
  }

  static constexpr double kProhibitive = 1e30;
  const Network& net;
  const Connections connections;
  Quotas quotas;
  double penalty;              // For each trip that is left out.
  double fine = kProhibitive;  // For a full battery's worth of missing energy.
  std::vector<Chain> chains;
  std::vector<std::pair<int, int>> place;  // Each row's chain, and its position there.
  std::uint64_t work = 0;

 private:
  static inline const Front kStart{Option{}};
};

// The concurrent scheduler: each trip in turn goes to the bus that takes it most cheaply and can still get
// home. The `state` must have no chains yet.
inline void schedule(ChainSet& state, std::span<const std::int32_t> rows) {
  const Chain none;
  // By chain, its fleet and the first node that an arc leads to from its last trip. Most buses are still on a
  // trip, and this tells so without reading their labels.
  std::vector<std::pair<int, std::int32_t>> free_from;
  for (const auto& row : rows) {
    double least = 1e-10 * ChainSet::kProhibitive;
    int best = -1, best_fleet = kNoBus, latest = -1;
    const auto consider = [&](int number, const Chain& chain, int fleet) {
      const double cost = state.cost({fleet, chain, chain.size(), {&row, 1}, none, 0}) - chain.cost;
      const int last = chain.rows.empty() ? -1 : chain.rows.back();
      if (cost < least - 1e-9 || (cost < least + 1e-9 && last > latest)) {
        least = cost;
        best = number;
        best_fleet = fleet;
        latest = last;
      }
    };
    const int count = std::ssize(state.chains);
    for (int number = 0; number < count; ++number)
      if (const auto [fleet, first] = free_from[number]; state.connections.node(fleet, row) >= first)
        consider(number, state.chains[number], fleet);
    for (int fleet = 0; fleet < state.net.fleets(); ++fleet)
      if (state.allows(kNoBus, kNoBus, kNoBus, fleet)) consider(count, none, fleet);
    if (best < 0) continue;
    auto longer = best < count ? state.chains[best].rows : none.rows;
    longer.push_back(row);
    state.set(best, best_fleet, std::move(longer));
    free_from.resize(state.chains.size());
    free_from[best] = {best_fleet, state.net.head[state.net.out[state.connections.node(best_fleet, row)]]};
  }
}

}  // namespace runcut::blocks
