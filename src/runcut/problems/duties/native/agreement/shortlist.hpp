// The choice among the waiting drivers who could come to one node; see waiting_drivers.hpp.
#pragma once

#include "agreement/completion_bounds.hpp"
#include "agreement/effort.hpp"

namespace runcut::duties::agreement {

// The labels to be extended to one node. An exhaustive search takes all that it is offered, and a beam those
// with the lowest bounds in each class.
class Shortlist {
 public:
  static constexpr int kMarks = 3, kClasses = 2 * CompletionBounds::kLevels * kMarks * 2;

  explicit Shortlist(const Effort& effort) : most_(kPerBeamLabel * effort.beam_width) {}

  // Bounds are comparable only among drivers who have about as much left to do.
  static std::int8_t class_of(const BoundKey& driver) {
    const int by_stage_and_level = (driver.stage > 0) * CompletionBounds::kLevels + driver.level;
    return static_cast<std::int8_t>((by_stage_and_level * kMarks + driver.owed_mark) * 2 + driver.going_home);
  }

  // A label of this class needs a lower bound to get on the list.
  double threshold(int label_class) const { return classes_[label_class].threshold; }

  void offer(int label_class, double bound, int label) {
    Class& own = classes_[label_class];
    if (bound >= own.threshold) return;
    if (own.entries.empty()) used_.push_back(label_class);
    own.entries.push_back({bound, label});
    if (own.entries.size() == 2 * most_) thin(own);
  }

  // Calls `take(label)` for each label on the list, and empties it.
  void drain(auto&& take) {
    for (const int label_class : used_) {
      Class& own = classes_[label_class];
      if (most_ && own.entries.size() > most_) thin(own);
      for (const auto& [bound, label] : own.entries) take(label);
      own.entries.clear();
      own.threshold = kNever;
    }
    used_.clear();
  }

 private:
  // The list is longer than the beam is wide, as the rules and dominance have yet to remove some labels.
  static constexpr int kPerBeamLabel = 3;

  struct Class {
    std::vector<std::pair<double, int>> entries;  // A bound and a label.
    double threshold = kNever;                    // The lowest bound that has been thinned out.
  };

  void thin(Class& own) const {
    std::ranges::nth_element(own.entries, own.entries.begin() + most_);
    own.threshold = own.entries[most_].first;
    own.entries.resize(most_);
  }

  std::size_t most_;  // For each class; 0 for no limit.
  std::array<Class, kClasses> classes_;
  std::vector<int> used_;
};

}  // namespace runcut::duties::agreement
