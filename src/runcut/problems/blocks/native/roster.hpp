// Blocks that are being changed, with what is needed to cost a change quickly.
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

struct Chain {
  int fleet = kNoBus;
  std::vector<std::int32_t> rows;
  std::vector<Front> ahead, behind;  // After each trip; `ahead` ends with the depot.
  double cost = 0;
  bool fined = false;

  int size() const { return int(rows.size()); }
  int bus() const { return rows.empty() ? kNoBus : fleet; }
};

// A chain that might be: the first trips of one, some others, and the last trips of one.
struct Draft {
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

class Roster {
 public:
  Roster(const Network& network, Quotas buses, double left_out)
      : net(network), steps(network), quotas(std::move(buses)), penalty(left_out), place(network.rows) {}

  double cost(const Draft& draft) {
    const int size = draft.size(), fleet = draft.fleet;
    if (draft.bus() == kNoBus) {
      for (int k = 1; k < size; ++k)
        if (draft[k - 1] >= draft[k]) return kNever;
      return penalty * size;
    }
    int k = draft.head.fleet == fleet ? draft.head_end : 0;
    const int known = draft.tail.fleet == fleet ? size - draft.tail.size() + draft.tail_begin : size;
    Front front = k ? draft.head.ahead[k - 1] : kStart;
    auto node = k ? steps.node(fleet, draft[k - 1]) : net.source(fleet);
    for (;; ++k) {
      const auto next = k < size ? steps.node(fleet, draft[k]) : net.sink(fleet);
      front = steps.extend(front, node, next, false, fine), node = next, ++work;
      if (front.empty()) return kNever;
      if (k == size) return front.cheapest().cost;
      if (k >= known) return joined(front, draft.tail.behind[draft.tail_begin + k - known], fine);
    }
  }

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
    chain.fleet = fleet, chain.rows = std::move(rows);
    quotas.take(chain.bus(), 1);
    for (int k = 0; k < chain.size(); ++k) place[chain.rows[k]] = {number, k};
    refresh(chain, head, tail);
  }

  // The fronts of the first `head` and the last `tail` trips still hold.
  void refresh(Chain& chain, int head = 0, int tail = 0) {
    const int size = chain.size(), fleet = chain.fleet;
    chain.cost = penalty * size, chain.fined = false;
    if (chain.bus() == kNoBus) return;
    const auto node = [&](int k) {
      return k < 0 ? net.source(fleet) : k < size ? steps.node(fleet, chain.rows[k]) : net.sink(fleet);
    };
    chain.ahead.resize(size + 1);
    for (int k = head; k <= size; ++k)
      chain.ahead[k] = steps.extend(k ? chain.ahead[k - 1] : kStart, node(k - 1), node(k), false, fine);
    auto& behind = chain.behind;
    behind.erase(behind.begin(), behind.end() - tail);
    behind.insert(behind.begin(), size - tail, Front());
    for (int k = size - tail - 1; k >= 0; --k)
      behind[k] = steps.extend(k + 1 < size ? behind[k + 1] : kStart, node(k), node(k + 1), true, fine);
    work += 2 * size - head - tail;
    chain.cost = chain.ahead[size].empty() ? kNever : chain.ahead[size].cheapest().cost;
    chain.fined = chain.ahead[size].empty() || chain.ahead[size].cheapest().fined;
  }

  // Whether the quotas allow two chains to become two others.
  bool allows(int one, int other, int new_one, int new_other) {
    if (std::minmax(one, other) == std::minmax(new_one, new_other)) return true;
    const auto change = [&](int sign) {
      quotas.take(one, -sign), quotas.take(other, -sign), quotas.take(new_one, sign),
          quotas.take(new_other, sign);
    };
    change(1);
    const bool kept = quotas.kept();
    change(-1);
    return kept;
  }

  // Those that have a bus and need no fine.
  std::vector<Block> blocks() const {
    std::vector<Block> all;
    for (const Chain& chain : chains) {
      if (chain.bus() == kNoBus || chain.fined) continue;
      Block block{chain.fleet, chain.rows, std::vector<std::int32_t>(chain.size() + 1), chain.cost};
      const Option* option = &chain.ahead.back().cheapest();
      for (int k = chain.size(); k >= 0; --k) {
        block.ways[k] = option->way;
        if (k) option = chain.ahead[k - 1].begin() + option->parent;
      }
      all.push_back(std::move(block));
    }
    return all;
  }

  static constexpr double kProhibitive = 1e30;
  const Network& net;
  const Steps steps;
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
// home.
inline void schedule(Roster& roster, std::span<const std::int32_t> rows) {
  const Chain none;
  for (const auto& row : rows) {
    double least = 1e-10 * Roster::kProhibitive;
    int best = -1, best_fleet = kNoBus, latest = -1;
    const auto consider = [&](int number, const Chain& chain, int fleet) {
      const double cost = roster.cost({fleet, chain, chain.size(), {&row, 1}, none, 0}) - chain.cost;
      const int last = chain.rows.empty() ? -1 : chain.rows.back();
      if (cost < least - 1e-9 || (cost < least + 1e-9 && last > latest))
        least = cost, best = number, best_fleet = fleet, latest = last;
    };
    const int count = std::ssize(roster.chains);
    for (int number = 0; number < count; ++number)
      consider(number, roster.chains[number], roster.chains[number].fleet);
    for (int fleet = 0; fleet < roster.net.fleets(); ++fleet)
      if (roster.allows(kNoBus, kNoBus, kNoBus, fleet)) consider(count, none, fleet);
    if (best < 0) continue;
    auto longer = best < count ? roster.chains[best].rows : none.rows;
    longer.push_back(row);
    roster.set(best, best_fleet, std::move(longer));
  }
}

}  // namespace runcut::blocks
