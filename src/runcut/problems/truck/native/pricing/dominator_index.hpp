// The labels of one node that may yet dominate another, sorted by load and cost for a quick first test.
// dominance.hpp has the rules; nothing here drops a label by itself.
#pragma once

#include "label_store.hpp"

namespace runcut::truck {

// Four resources in a word, rounded down, so that one subtraction compares them all.
class ResourcePacker {
 public:
  ResourcePacker(Time span, std::int64_t capacity)
      : time_shift_(shift_for(span)), load_shift_(shift_for(capacity)) {}

  std::uint64_t of(Time moment, std::int64_t load, Time driving, Time shift) const {
    return field(moment, time_shift_) | field(load, load_shift_) << 16 | field(driving, time_shift_) << 32 |
           field(shift, time_shift_) << 48;
  }

  // Whether no field of `some` is above that of `most`. Each field's top bit catches the borrow if one is.
  static bool is_within(std::uint64_t some, std::uint64_t most) {
    constexpr std::uint64_t kBorrows = 0x8000'8000'8000'8000;
    return (((most | kBorrows) - some) & kBorrows) == kBorrows;
  }

 private:
  static int shift_for(std::uint64_t most) { return std::max<int>(0, std::bit_width(most) - 15); }
  static std::uint64_t field(std::int64_t value, int shift) {
    return std::clamp<std::int64_t>(value >> shift, 0, 0x7fff);
  }

  int time_shift_, load_shift_;
};

// What the first test needs of a label, and its index in the node's store.
struct Dominator {
  double cost;
  std::uint64_t penalties, packed;
  std::uint32_t seen;
  std::int32_t label;
};

// Filed by tier of load, each with its cheapest last: that is where most new labels go.
class DominatorIndex {
 public:
  explicit DominatorIndex(std::size_t tiers) : tiers_(tiers), least_(tiers, kClosed) {}

  void add(std::size_t tier, const Dominator& dominator) {
    std::vector<Dominator>& dominators = tiers_[tier];
    dominators.insert(std::ranges::lower_bound(dominators, dominator.cost, std::greater(), &Dominator::cost),
                      dominator);
    for (; tier < least_.size() && dominator.cost < least_[tier]; ++tier) least_[tier] = dominator.cost;
  }

  // Whether one that is no dearer, in this tier or a lower one, passes the test.
  bool any(std::size_t tier, double cost, std::uint64_t& work, auto&& test) const {
    for (++tier; tier-- > 0 && least_[tier] <= cost;) {
      const auto cheapest = tiers_[tier].rbegin();
      const auto end = tiers_[tier].rend();
      auto dominator = cheapest;
      while (dominator != end && dominator->cost <= cost && !test(*dominator)) ++dominator;
      work += 2 + (dominator - cheapest) / 2;
      if (dominator != end && dominator->cost <= cost) return true;
    }
    return false;
  }

  // Only for those that a cheaper one is about to replace.
  void drop(std::size_t tier, auto&& test) { std::erase_if(tiers_[tier], test); }

  // Offers each to `take(tier, dominator)`, the lightest and cheapest first, and drops those that it takes.
  void hand_over(auto&& take) {
    double least = kClosed;
    for (std::size_t tier = 0; tier < tiers_.size(); ++tier) {
      std::vector<Dominator>& dominators = tiers_[tier];
      auto kept = dominators.rbegin();
      for (auto dominator = kept; dominator != dominators.rend(); ++dominator)
        if (!take(tier, *dominator)) *kept++ = *dominator;
      dominators.erase(dominators.begin(), kept.base());
      least = std::min(least, dominators.empty() ? kClosed : dominators.back().cost);
      least_[tier] = least;
    }
  }

 private:
  std::vector<std::vector<Dominator>> tiers_;
  std::vector<double> least_;  // Of each tier and those below it.
};

}  // namespace runcut::truck
