// The free drivers who are worth bringing to a stint.
#pragma once

#include "crew/pricing.hpp"

namespace runcut::crew {

// An exhaustive search takes all that may beat the cutoff, and any other the most promising of each kind.
class Shortlist {
 public:
  explicit Shortlist(const Effort& effort)
      : effort_(effort), most_(kPerKept * effort.per_class), below_(effort.cutoff) {}

  double below(int kind) const { return std::min(below_, kinds_[kind].below); }

  void offer(int kind, double promise, int label) {
    if (!(promise < below(kind))) return;
    below_ = std::min(below_, effort_.worth_keeping(promise));
    Kind& own = kinds_[kind];
    if (own.entries.empty()) used_.push_back(kind);
    own.entries.push_back({promise, label});
    if (own.entries.size() == 2 * most_) thin(own);
  }

  void drain(auto&& take) {
    for (const int kind : used_) {
      Kind& own = kinds_[kind];
      if (most_ && own.entries.size() > most_) thin(own);
      for (const auto& [promise, label] : own.entries)
        if (promise < below_) take(label);
      own.entries.clear(), own.below = kNever;
    }
    used_.clear(), below_ = effort_.cutoff;
  }

 private:
  static constexpr int kPerKept = 3, kKinds = 6 * Prospects::kLevels * 3 * 2;

  struct Kind {
    std::vector<std::pair<double, int>> entries;
    double below = kNever;
  };

  void thin(Kind& kind) const {
    std::ranges::nth_element(kind.entries, kind.entries.begin() + most_);
    kind.below = kind.entries[most_].first;
    kind.entries.resize(most_);
  }

  const Effort& effort_;
  std::size_t most_;
  double below_;
  std::array<Kind, kKinds> kinds_;
  std::vector<int> used_;
};

}  // namespace runcut::crew
