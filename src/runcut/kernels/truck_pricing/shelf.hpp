// The labels of one node in one direction, laid out for dominance and for merging.
#pragma once

#include "prices.hpp"
#include "roads.hpp"

namespace runcut::truck {

// The part of a label that most comparisons end on.
struct Key {
  double cost;
  std::uint64_t tolls;
  std::int64_t load;
  std::uint32_t seen;
  Time moment;
};

struct Origin {
  std::int32_t node = -1, label = -1;
};

struct Label {
  Driver driver;
  Origin parent;
  std::int32_t detours = 0;
};

// Labels come bucket by bucket, in runs of rising cost. Later ones have earned more, so a search for labels
// that are both early and cheap enough ends after a few runs.
class Shelf {
 public:
  explicit Shelf(int shift) : shift_(shift) {}

  int size() const { return static_cast<int>(keys.size()); }
  int size_after(int bucket) const {
    const int runs = runs_after_[bucket];
    return runs ? runs_[runs - 1].last : 0;
  }

  void add(const Key& key, const Label& label) {
    const bool new_bucket = !runs_after_.empty() && runs_after_.back() == static_cast<int>(runs_.size());
    if (runs_.empty() || new_bucket || key.cost < keys.back().cost)
      runs_.push_back({size(), size(), runs_.empty() ? key.cost : std::min(key.cost, runs_.back().least)});
    ++runs_.back().last;
    keys.push_back(key);
    labels.push_back(label);
  }

  void end_bucket() { runs_after_.push_back(static_cast<int>(runs_.size())); }

  // No label of this moment or earlier is cheaper.
  double least(Time moment) const {
    const int runs = runs_until(moment);
    return runs ? runs_[runs - 1].least : kClosed;
  }

  // Whether a label that is no dearer and no later passes the test, which may lower `cost` as it goes.
  bool any(const double& cost, Time moment, std::uint64_t& work, auto&& test) const {
    for (int run = runs_until(moment); run-- > 0 && runs_[run].least <= cost;) {
      const auto [first, last, least] = runs_[run];
      int k = first;
      for (; k < last && keys[k].cost <= cost; ++k)
        if (keys[k].moment <= moment && test(keys[k], k)) return work += k - first + 1, true;
      work += k - first + 1;
    }
    return false;
  }

  std::vector<Key> keys;
  std::vector<Label> labels;

 private:
  struct Run {
    int first, last;
    double least;  // Of this run and all before it.
  };

  int runs_until(Time moment) const {
    if (moment < 0) return 0;
    const std::size_t bucket = moment >> shift_;
    return bucket < runs_after_.size() ? runs_after_[bucket] : static_cast<int>(runs_.size());
  }

  int shift_;
  std::vector<Run> runs_;
  std::vector<int> runs_after_;
};

}  // namespace runcut::truck
