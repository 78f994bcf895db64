// Labelling along a fixed chain of trips, for the local search: which way between each two trips is cheapest,
// given the energy that the bus has. A front is the set of labels at one trip. Units are those of
// network.hpp.
//
// Missing energy is allowed at a penalty, the fine, in cost per full battery, so the search can pass through
// illegal blocks. A front keeps only a few labels, so its cost may be above the true least; a chain that it
// finds free of fines is always legal. Walking backward, a label's energy is minus what the rest of the day
// needs.
#pragma once

#include <array>

#include "labelling.hpp"
#include "network.hpp"

namespace runcut::blocks {

// A label: one way to have run the chain so far. `parent` is its position in the front before.
struct Option {
  double cost;  // Fines included.
  double energy;
  std::int32_t way;
  std::int8_t parent;
  bool fined;
};

// Up to kMost labels at one trip, none of which could be had more cheaply from another by paying the fine.
class Front {
 public:
  Front() = default;
  explicit Front(const Option& only) : size_(1) { options_[0] = only; }

  const Option* begin() const { return options_.data(); }
  const Option* end() const { return options_.data() + size_; }
  bool empty() const { return size_ == 0; }
  const Option& cheapest() const { return *std::ranges::min_element(*this, {}, &Option::cost); }

  void add(const Option& option, double fine) {
    const auto beats = [&](const Option& a, const Option& b) {
      const double matched = a.cost + fine * std::max(0.0, b.energy - a.energy);
      return a.fined && !b.fined ? matched < b.cost - 1e-6 : matched <= b.cost;
    };
    int kept = 0;
    for (const Option& other : *this)
      if (beats(other, option)) return;
    for (const Option& other : *this)
      if (!beats(option, other)) options_[kept++] = other;
    size_ = kept;
    if (size_ < kMost) {
      options_[size_++] = option;
    } else {  // The cheapest and the fullest stay.
      std::ranges::sort(options_, {}, &Option::cost);
      options_[kMost / 2] = option;
    }
  }

 private:
  static constexpr int kMost = 6;
  std::array<Option, kMost> options_;
  int size_ = 0;
};

// Looks up the ways between two nodes, through the depot's time line too.
class Connections {
 public:
  explicit Connections(const Network& network)
      : net_(network), nodes_(network.fleets() * std::size_t(network.rows), -1), line_(network.row.size()) {
    for (int fleet = 0; fleet < net_.fleets(); ++fleet) {
      const auto sink = net_.sink(fleet);
      for (auto node = net_.source(fleet) + 1; node < sink; ++node) {
        const bool trip = net_.row[node] >= 0;
        if (trip) nodes_[fleet * std::size_t(net_.rows) + net_.row[node]] = node;
        for (auto a = net_.out[node]; a < net_.out[node + 1]; ++a) {
          const auto head = net_.head[a];
          if (net_.row[head] >= 0) {
            if (!trip) line_[head].exit = a;
          } else if (!trip) {
            line_[head].charged = line_[node].charged + net_.charge(a).gain;
          } else if (head != sink) {
            line_[node].entries[line_[node].entries[0] >= 0] = a;
          }
        }
      }
    }
  }

  // -1 if the fleet does not serve the trip.
  std::int32_t node(int fleet, std::int32_t row) const {
    return nodes_[fleet * std::size_t(net_.rows) + row];
  }

  // Calls visit(cost, charge, way) for each way from the node `tail` to the node `head`.
  void between(std::int32_t tail, std::int32_t head, auto&& visit) const {
    if (tail < 0 || head <= tail) return;
    auto a = net_.out[tail];
    const auto end = net_.out[tail + 1];
    // A binary search, without branches, for the first arc to `head`.
    for (auto left = end - a; left > 1; left -= left / 2)
      a += net_.head[a + left / 2 - 1] < head ? left / 2 : 0;
    for (; a < end && net_.head[a] == head; ++a) visit(net_.cost[a], net_.charge(a), net_.way[a]);
    const auto exit = line_[head].exit;
    if (exit < 0) return;
    for (const auto entry : line_[tail].entries) {
      if (entry < 0 || net_.head[entry] > net_.tail[exit]) continue;
      const Charge wait{0, line_[net_.tail[exit]].charged - line_[net_.head[entry]].charged, 1};
      const Charge in = net_.charge(entry).then(wait), out = net_.charge(exit);
      if (in.cap >= out.need - kLeeway)
        visit(net_.cost[entry] + net_.cost[exit], in.then(out), net_.way[exit]);
    }
  }

  bool linked(std::int32_t tail, std::int32_t head) const {
    bool found = false;
    between(tail, head, [&](auto&&...) { found = true; });
    return found;
  }

  // Carries a front from `tail` to `head`, or if `backward` from `head` to `tail`.
  Front extend(const Front& front, std::int32_t tail, std::int32_t head, bool backward, double fine) const {
    Front next;
    between(tail, head, [&](double cost, Charge charge, std::int32_t way) {
      if (backward) charge = charge.reversed();
      for (const Option& option : front) {
        const double missing = charge.need - option.energy > kLeeway ? charge.need - option.energy : 0;
        next.add({option.cost + cost + fine * missing, charge.after(option.energy + missing), way,
                  std::int8_t(&option - front.begin()), option.fined || missing > 0},
                 fine);
      }
    });
    return next;
  }

 private:
  // By node, how it meets its depot's time line. A trip has `entries`, its arcs onto the line, and an `exit`,
  // the arc from the line to it; each is -1 if there is none.
  struct Line {
    std::array<std::int32_t, 2> entries{-1, -1};  // Of a trip: without a recharge and with one.
    std::int32_t exit = -1;
    double charged = 0;  // At a node of the line: all that a bus could have taken since its start.
  };

  const Network& net_;
  std::vector<std::int32_t> nodes_;
  std::vector<Line> line_;
};

// The least cost of a whole day, from the forward and the backward front at one trip.
inline double joined(const Front& start, const Front& rest, double fine) {
  double least = kNever;
  for (const Option& a : start)
    for (const Option& b : rest) {
      const double missing = -b.energy - a.energy;
      least = std::min(least, a.cost + b.cost + (missing > kLeeway ? fine * missing : 0));
    }
  return least;
}

}  // namespace runcut::blocks
