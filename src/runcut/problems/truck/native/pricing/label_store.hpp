// Labels, and the store of those at one node in one direction.
//
// A label stands for a path from the depot, up to the end of the service at its node. It is in two parts, so
// that scans read only the small one.
#pragma once

#include "prices.hpp"
#include "pricing_graph.hpp"

namespace runcut::truck {

// The part of a label that most comparisons end on.
struct LabelKey {
  double cost;              // Reduced.
  std::uint64_t penalties;  // As in `Memory`.
  std::int64_t load;
  std::uint32_t seen;  // As in `Memory`.
  Time moment;         // See `PricingGraph`.
};

// Where a label is stored.
struct Origin {
  std::int32_t node = -1;
  std::int32_t label = -1;
};

struct Label {
  DriverState driver;
  Origin parent;
  std::int32_t discrepancies = 0;  // The path's arcs that are not good ones; see `Effort`.
};

// Labels come bucket by bucket, and are filed by load in runs of rising cost. Later and fuller ones have
// earned more, so a search for labels that are early, light and cheap enough ends after a few runs.
class LabelStore {
 public:
  // A label's tier is its load shifted right by `load_shift`, or the last.
  LabelStore(int time_shift, int load_shift, int tiers)
      : time_shift_(time_shift), load_shift_(load_shift), tiers_(tiers), least_(tiers, kClosed) {}

  int size() const { return static_cast<int>(keys.size()); }
  int size_after(int bucket) const { return sizes_after_[bucket]; }
  std::size_t tiers() const { return tiers_.size(); }
  std::size_t tier_of(std::int64_t load) const {
    return std::min<std::size_t>(load >> load_shift_, tiers_.size() - 1);
  }

  // Adds a label to the current bucket. `onward` has the nodes that it is to be extended to.
  void add(const LabelKey& key, const Label& label, NodeMask onward) {
    const std::size_t first = tier_of(key.load);
    Tier& tier = tiers_[first];
    const int end = static_cast<int>(tier.keys.size());
    if (tier.runs.empty() || tier.runs.back().bucket < bucket() || key.cost < tier.keys.back().cost)
      tier.runs.push_back(
          {end, end, bucket(), std::min(key.cost, tier.runs.empty() ? kClosed : tier.runs.back().least)});
    ++tier.runs.back().last;
    tier.keys.push_back(key);
    tier.labels.push_back(size());
    for (double& least : std::span(least_).last(tiers_.size() - first)) least = std::min(least, key.cost);
    keys.push_back(key);
    labels.push_back(label);
    successors.push_back(onward);
  }

  void end_bucket() {
    sizes_after_.push_back(size());
    for (const Tier& tier : tiers_) {
      runs_after_.push_back(static_cast<int>(tier.runs.size()));
      least_.push_back(least_[least_.size() - tiers_.size()]);
    }
  }

  // A lower bound on the cost of the labels that are no later and no heavier than this.
  double least(Time moment, std::int64_t load) const {
    return moment < 0 || load < 0 ? kClosed : least_[row_of(moment) + tier_of(load)];
  }

  // Whether a label that is no dearer, later or heavier passes the test, which may lower `cost` as it goes.
  bool any(const double& cost, Time moment, std::int64_t load, std::uint64_t& work, auto&& test) const {
    if (moment < 0 || load < 0) return false;
    const std::size_t row = row_of(moment);
    for (std::size_t t = tier_of(load) + 1; t-- > 0 && least_[row + t] <= cost;) {
      const Tier& tier = tiers_[t];
      int run = row < runs_after_.size() ? runs_after_[row + t] : static_cast<int>(tier.runs.size());
      while (run-- > 0 && tier.runs[run].least <= cost) {
        const int first = tier.runs[run].first;
        const int last = tier.runs[run].last;
        int k = first;
        for (; k < last && tier.keys[k].cost <= cost; ++k) {
          const LabelKey& key = tier.keys[k];
          if (key.moment <= moment && key.load <= load && test(key, tier.labels[k])) {
            work += k - first + 1;
            return true;
          }
        }
        work += k - first + 1;
      }
    }
    return false;
  }

  std::vector<LabelKey> keys;
  std::vector<Label> labels;
  std::vector<NodeMask> successors;  // By label. Towards any other node, an earlier label is as good.

 private:
  struct Run {
    int first, last, bucket;
    double least;  // Of this run and all before it.
  };

  struct Tier {
    std::vector<LabelKey> keys;
    std::vector<int> labels;
    std::vector<Run> runs;
  };

  int bucket() const { return static_cast<int>(sizes_after_.size()); }
  std::size_t row_of(Time moment) const { return std::min(moment >> time_shift_, bucket()) * tiers_.size(); }

  int time_shift_, load_shift_;
  std::vector<Tier> tiers_;
  std::vector<int> sizes_after_;
  std::vector<int> runs_after_;  // By bucket and tier,
  std::vector<double> least_;    // as is this, which takes in the buckets and tiers before.
};

}  // namespace runcut::truck
