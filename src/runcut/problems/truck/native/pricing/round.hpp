// What one search for routes works with.
#pragma once

#include "deadline.hpp"
#include "shelf.hpp"

namespace runcut::truck {

inline constexpr int kTierBits = 5, kTiersInBand = 4;
inline constexpr std::int64_t kAnyLoad = std::numeric_limits<std::int64_t>::max();

struct Effort {
  bool weighs_load = true;  // If not, an exhaustive search ignores capacity, and any other only keeps to it.
  bool by_driver = true;    // Labels are compared by cost and time, and also by their drivers' states,
  bool by_memory = true;    // and by the neighbours and tolls that they remember.
  int per_bucket = 0;       // Most labels at a node in a bucket and a band of loads; 0 for all.
  int good_arcs = 0;        // Limited discrepancy: so many cheapest arcs out of and into a node; 0 for all.
  int detours = 0;          // Most other arcs in a label.

  bool exhaustive() const { return by_driver && by_memory && !per_bucket && !good_arcs; }
};

// A line of the cache to itself, since two threads may each be writing to one.
class alignas(64) Allowance {
 public:
  Allowance(const Deadline& deadline, std::size_t most_labels, double most_work)
      : deadline_(deadline), most_labels_(most_labels), most_work_(most_work) {}

  bool spent() {
    if (work >= next_look_) next_look_ = work + 20'000, spent_ |= deadline_.passed() || work > most_work_;
    return spent_ |= labels > most_labels_;
  }

  // For another thread, until it is given back.
  Allowance lend_half() {
    const std::size_t lent = most_labels_ / 2;
    most_labels_ -= lent;
    return {deadline_, lent, most_work_ - double(work)};
  }
  void take_back(const Allowance& half) {
    work += half.work, labels += half.labels, most_labels_ += half.most_labels_, spent_ |= half.spent_;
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

struct Round {
  const Roads& roads;
  const Prices& prices;
  const Hours& hours;  // The network's, or the relaxed ones.
  Effort effort;
  Allowance& allowance;
  bool two_cores = false;

  Shelf empty_shelf() const {
    const std::int64_t most = roads.network.capacity;
    const int shift = std::max<int>(0, std::bit_width<std::uint64_t>(most) - kTierBits);
    return {roads.shift, shift, effort.weighs_load ? static_cast<int>(most >> shift) + 1 : 1};
  }

  std::int64_t capacity() const {
    return effort.weighs_load || !effort.exhaustive() ? roads.network.capacity : kAnyLoad;
  }
};

}  // namespace runcut::truck
