// The long and split breaks that a duty has taken, reduced to a few stages for the completion bounds.
//
// A label knows the number and the total of its long breaks, which is too much to index a table by. A stage
// knows only whether the split has been taken, and whether the duty has had no long break, one, or more.
// Where long breaks are unpaid, a shorter first one and a longer first one are two stages. Whatever a stage
// leaves open is settled in the duty's favour, so every legal duty has a legal sequence of stages with at
// least as much unpaid time. Stage 0 is that of a duty that has just begun. Times are in seconds.
#pragma once

#include "agreement/resources.hpp"

namespace runcut::duties::agreement {

class BreakStages {
 public:
  struct Stage {
    Seconds least_long = 0, most_long = 0;  // The range of the total of the long breaks so far.
    Seconds most_unpaid = 0;                // From marked breaks so far.
    bool may_end = false;                   // The duty may have had all the marked breaks that it needs.
    bool may_long = false, may_split = false;
    // A marked break led here, and none can follow. The unpaid time is then known, so this stage's tables go
    // by the duty's true deadline. Those of other stages go by its start plus the longest duration.
    bool is_final = false;
  };

  // The effect of a marked break.
  struct Transition {
    int stage = -1;  // Negative if the break will not do.
    Seconds unpaid = 0;
    Seconds sooner = 0;  // On entering a final stage, by how much the deadline comes forward.
  };

  explicit BreakStages(const Rules& rules)
      : rules_(rules),
        longest_useful_(longest_useful_long(rules)),
        first_lengths_(first_lengths(rules)),
        length_step_(std::max(0, longest_useful_ - rules.min_long) / std::max(1, first_lengths_) + 1),
        long_stages_(rules.max_longs ? 2 + first_lengths_ : 1) {
    for (int number = 0; number < long_stages_ * (1 + rules.splits); ++number)
      stages_.push_back(describe(number));
  }

  int size() const { return static_cast<int>(stages_.size()); }
  const Stage& operator[](int stage) const { return stages_[stage]; }
  bool allows(int stage, int mark) const {
    return mark == kLong ? stages_[stage].may_long : stages_[stage].may_split;
  }

  // A label's stage, without the break that it owes.
  int stage_of(const Resources& r) const {
    const int split_offset = r.split && r.owed_mark != kSplit ? long_stages_ : 0;
    if (rules_.max_longs >= kFar) {  // Labels do not count their long breaks then, only those that they owe.
      const bool has_had_none = rules_.min_longs && r.longs_owed == rules_.min_longs;
      return split_offset + !has_had_none;
    }
    const int longs = r.longs - (r.owed_mark == kLong);
    if (longs == 0) return split_offset;
    return split_offset + (longs == 1 ? after_first_long(r.long_total()) : long_stages_ - 1);
  }

  // The least that a marked break lasts, and the length beyond which more is of no use.
  Seconds shortest(int mark) const { return mark == kLong ? rules_.min_long : rules_.min_split; }
  Seconds longest(int mark) const {
    if (mark == kLong) return std::max(rules_.min_long, longest_useful_);
    return std::max(rules_.min_split,
                    rules_.shorts_paid ? std::min(rules_.max_split, rules_.max_duration) : 0);
  }

  // By how much the limit on effective time ends a duty with so much unpaid time before its duration is up.
  Seconds sooner(Seconds unpaid) const {
    return rules_.shorts_paid ? std::max(0, rules_.max_duration - rules_.max_effective - unpaid) : 0;
  }
  // The same for a duty that takes no marked break after this stage. A final stage has counted it already.
  Seconds sooner_if_ending(int stage) const {
    return stages_[stage].is_final ? 0 : sooner(stages_[stage].most_unpaid);
  }

  // For a break with this mark, which may last as long as the time that is `available`.
  Transition take(int stage, int mark, Seconds available) const {
    if (available < shortest(mark)) return {};
    const Stage& before = stages_[stage];
    const Seconds length = std::min(available, longest(mark));
    Transition step{stage + long_stages_, rules_.shorts_paid ? length : 0};
    if (mark == kLong) {
      const int long_stage = stage % long_stages_;
      step.stage = stage - long_stage + (long_stage ? long_stages_ - 1 : after_first_long(length));
      step.unpaid = rules_.deducts_longs() ? std::min(length, rules_.max_long_total - before.least_long) : 0;
      if (!stages_[step.stage].may_long && before.most_long + length < rules_.min_long_total) return {};
    }
    if (stages_[step.stage].is_final) step.sooner = sooner(before.most_unpaid + step.unpaid);
    return step;
  }

 private:
  // A paid long break is of use only towards the least length and the least total.
  static Seconds longest_useful_long(const Rules& rules) {
    const Seconds useful =
        rules.deducts_longs() ? rules.max_long_total : std::max(rules.min_long, rules.min_long_total);
    return std::min({rules.max_long, rules.max_duration, useful});
  }

  // If a duty may have only one long break, or any number, there is no stage between the first and the last.
  static int first_lengths(const Rules& rules) {
    if (rules.max_longs < 2 || rules.max_longs >= kFar) return 0;
    return rules.deducts_longs() ? 2 : 1;
  }

  Stage describe(int number) const {
    const int long_stage = number % long_stages_;
    const bool after_split = number >= long_stages_;
    Stage stage;
    if (long_stage > first_lengths_) {
      stage = {.most_long = rules_.max_long_total, .may_end = true, .may_long = rules_.max_longs > 2};
    } else {
      if (long_stage > 0) {
        stage.least_long = rules_.min_long + (long_stage - 1) * length_step_;
        stage.most_long = stage.least_long + length_step_ - 1;
      }
      const int longs = long_stage > 0;
      stage.may_end = longs >= rules_.min_longs && stage.most_long >= rules_.min_long_total;
      stage.may_long = rules_.max_longs > 0;
    }
    stage.may_split = rules_.splits && !after_split;
    stage.may_end = stage.may_end && !stage.may_split;
    stage.is_final = number > 0 && !stage.may_long && !stage.may_split;
    stage.most_unpaid = (rules_.deducts_longs() ? stage.most_long : 0) + (after_split ? rules_.max_split : 0);
    return stage;
  }

  int after_first_long(Seconds length) const {
    return 1 + (first_lengths_ > 1 && length >= rules_.min_long + length_step_);
  }

  const Rules& rules_;
  Seconds longest_useful_;  // Of a long break.
  int first_lengths_;       // How many stages stand for exactly one long break.
  Seconds length_step_;     // The range of lengths that each of those covers.
  int long_stages_;         // The stages before the split. They come again after it.
  std::vector<Stage> stages_;
};

}  // namespace runcut::duties::agreement
