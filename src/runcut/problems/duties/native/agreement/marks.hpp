// The long and split breaks that a duty has taken, in a few stages that err in the duty's favour.
#pragma once

#include "agreement/tally.hpp"

namespace runcut::crew {

// Of long breaks there are none, a shorter or a longer one, or more. Each stage comes before and after the
// split.
class Marks {
 public:
  struct Stage {
    Seconds least_long = 0, most_long = 0;  // In all.
    Seconds most_unpaid = 0;
    bool complete = false, may_long = false, may_split = false;
    // No mark can follow, so tables go by the duty's very deadline. Before, they go by that of its duration.
    bool last = false;
  };

  struct Step {
    int stage = -1;  // Negative if the break will not do.
    Seconds unpaid = 0, sooner = 0;
  };

  explicit Marks(const Contract& c)
      : c_(c),
        longest_(std::min({c.max_long, c.max_duration,
                           c.deducts_longs() ? c.max_long_total : std::max(c.min_long, c.min_long_total)})),
        lengths_(c.max_longs < 2 || c.max_longs >= kFar ? 0
                 : c.deducts_longs()                    ? 2
                                                        : 1),
        step_(std::max(0, longest_ - c.min_long) / std::max(1, lengths_) + 1),
        longs_(c.max_longs ? 2 + lengths_ : 1) {
    for (int k = 0; k < longs_ * (1 + c.splits); ++k) {
      Stage& s = stages_.emplace_back();
      const int longs = k % longs_;
      const bool split = k >= longs_;
      if (longs > lengths_) {
        s = {.most_long = c.max_long_total, .complete = true, .may_long = c.max_longs > 2};
      } else {
        if (longs) s.least_long = c.min_long + (longs - 1) * step_, s.most_long = s.least_long + step_ - 1;
        s.complete = c.min_longs <= (longs > 0) && s.most_long >= c.min_long_total;
        s.may_long = c.max_longs > 0;
      }
      s.may_split = c.splits && !split, s.complete &= !s.may_split;
      s.last = k && !s.may_long && !s.may_split;
      s.most_unpaid = (c.deducts_longs() ? s.most_long : 0) + (split ? c.max_split : 0);
    }
  }

  int size() const { return static_cast<int>(stages_.size()); }
  const Stage& operator[](int stage) const { return stages_[stage]; }
  bool allows(int stage, int mark) const {
    return mark == kLong ? stages_[stage].may_long : stages_[stage].may_split;
  }

  // Before the break that is owed.
  int stage(const Tally& t) const {
    const int longs = t.longs - (t.owed == kLong), split = t.split && t.owed != kSplit ? longs_ : 0;
    if (c_.max_longs >= kFar) return split + !(c_.min_longs && t.longs_owed == c_.min_longs);
    return split + (!longs ? 0 : longs == 1 ? after_first(-t.less_long) : longs_ - 1);
  }

  // The least that a marked break lasts, and the length beyond which more is of no use.
  Seconds shortest(int mark) const { return mark == kLong ? c_.min_long : c_.min_split; }
  Seconds longest(int mark) const {
    const Seconds most = mark == kLong    ? longest_
                         : c_.shorts_paid ? std::min(c_.max_split, c_.max_duration)
                                          : 0;
    return std::max(shortest(mark), most);
  }

  // By how much a duty that has this much unpaid time must end before its duration is up.
  Seconds sooner(Seconds unpaid) const {
    return c_.shorts_paid ? std::max(0, c_.max_duration - c_.max_effective - unpaid) : 0;
  }
  Seconds sooner_if_last(int stage) const {
    return stages_[stage].last ? 0 : sooner(stages_[stage].most_unpaid);
  }

  Step take(int stage, int mark, Seconds at_hand) const {
    if (at_hand < shortest(mark)) return {};
    const Stage& s = stages_[stage];
    const Seconds length = std::min(at_hand, longest(mark));
    Step step{stage + longs_, c_.shorts_paid ? length : 0};
    if (mark == kLong) {
      const int longs = stage % longs_;
      step.stage = stage - longs + (longs ? longs_ - 1 : after_first(length));
      step.unpaid = c_.deducts_longs() ? std::min(length, c_.max_long_total - s.least_long) : 0;
      if (!stages_[step.stage].may_long && s.most_long + length < c_.min_long_total) return {};
    }
    if (stages_[step.stage].last) step.sooner = sooner(s.most_unpaid + step.unpaid);
    return step;
  }

 private:
  int after_first(Seconds length) const { return 1 + (lengths_ > 1 && length >= c_.min_long + step_); }

  const Contract& c_;
  Seconds longest_;
  int lengths_;  // Of a first long break, that are told apart.
  Seconds step_;
  int longs_;
  std::vector<Stage> stages_;
};

}  // namespace runcut::crew
