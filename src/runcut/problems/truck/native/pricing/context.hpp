// What one call of pricing works with: the graph, the duals, how thorough it is to be, and when it must stop.
#pragma once

#include <optional>

#include "deadline.hpp"
#include "label_store.hpp"

namespace runcut::truck {

// Labels are filed in up to 2^kTierBits tiers of load. `Effort::per_bucket` counts them in bands of tiers.
inline constexpr int kTierBits = 5;
inline constexpr int kTiersInBand = 4;
inline constexpr std::int64_t kAnyLoad = std::numeric_limits<std::int64_t>::max();

// The heuristics of a search. Only an exhaustive search, which uses none, gives a bound.
struct Effort {
  bool weighs_load = true;  // If not, an exhaustive search ignores capacity, and any other only keeps to it.
  bool by_driver = true;    // Labels are compared by cost and time, and also by their drivers' states,
  bool by_memory = true;    // and by the neighbours and penalties that they remember.
  int per_bucket = 0;       // Most labels at a node in a bucket and a band of loads; 0 for all.
  int good_arcs = 0;        // Limited discrepancy: so many cheapest arcs out of and into a node; 0 for all.
  int discrepancies = 0;    // Most other arcs in a label.

  // If set, a sketch goes first, and `good_arcs` applies to that alone. The search then keeps only the labels
  // that the sketch can complete to within this reduced cost of its own best route.
  std::optional<double> margin = {};

  bool exhaustive() const { return by_driver && by_memory && !per_bucket && !good_arcs && !margin; }
};

// Limits on a search's time, labels and work. Work is counted by the search in steps of about equal time, so
// that a run limited by work can be repeated. It has a cache line to itself, since two threads may each write
// to one.
class alignas(64) WorkLimit {
 public:
  WorkLimit(const Deadline& deadline, std::size_t most_labels, double most_work)
      : deadline_(deadline), most_labels_(most_labels), most_work_(most_work) {}

  bool spent() {
    constexpr std::uint64_t kWorkBetweenLooks = 20'000;  // To read the clock costs more than a step.
    if (work >= next_look_) {
      next_look_ = work + kWorkBetweenLooks;
      spent_ |= deadline_.passed() || work > most_work_;
    }
    spent_ |= labels > most_labels_;
    return spent_;
  }

  // For another thread, until it is given back.
  WorkLimit lend_half() {
    const std::size_t lent = most_labels_ / 2;
    most_labels_ -= lent;
    return {deadline_, lent, most_work_ - double(work)};
  }
  void take_back(const WorkLimit& half) {
    work += half.work;
    labels += half.labels;
    most_labels_ += half.most_labels_;
    spent_ |= half.spent_;
  }

  std::uint64_t work = 0;
  std::size_t labels = 0;

 private:
  const Deadline& deadline_;
  std::size_t most_labels_;
  double most_work_;
  std::uint64_t next_look_ = 0;
  bool spent_ = false;
};

struct PricingContext {
  const PricingGraph& graph;
  const Prices& prices;
  const Hours& hours;  // The network's, or the relaxed ones.
  Effort effort;
  WorkLimit& limit;
  bool two_cores = false;

  LabelStore empty_store() const {
    const std::int64_t most = graph.network.capacity;
    const int shift = std::max<int>(0, std::bit_width<std::uint64_t>(most) - kTierBits);
    return {graph.shift, shift, effort.weighs_load ? static_cast<int>(most >> shift) + 1 : 1};
  }

  // To ignore capacity only adds routes, so a bound still holds.
  std::int64_t capacity() const {
    return effort.weighs_load || !effort.exhaustive() ? graph.network.capacity : kAnyLoad;
  }
};

}  // namespace runcut::truck
