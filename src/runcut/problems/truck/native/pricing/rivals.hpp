// The labels of one node that may yet dominate another, laid out for a quick first test.
#pragma once

#include "shelf.hpp"

namespace runcut::truck {

// Four resources in a word, rounded down, so that one subtraction compares them all.
class Gauge {
 public:
  Gauge(Time span, std::int64_t capacity) : time_shift_(shift_for(span)), load_shift_(shift_for(capacity)) {}

  std::uint64_t of(Time moment, std::int64_t load, Time driving, Time shift) const {
    return field(moment, time_shift_) | field(load, load_shift_) << 16 | field(driving, time_shift_) << 32 |
           field(shift, time_shift_) << 48;
  }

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

struct Rival {
  double cost;
  std::uint64_t tolls, gauge;
  std::uint32_t seen;
  std::int32_t label;
};

// Filed by tier of load, each with its cheapest last: that is where most new labels go.
class Rivals {
 public:
  explicit Rivals(std::size_t tiers) : tiers_(tiers), least_(tiers, kClosed) {}

  void add(std::size_t tier, const Rival& rival) {
    std::vector<Rival>& rivals = tiers_[tier];
    rivals.insert(std::ranges::lower_bound(rivals, rival.cost, std::greater(), &Rival::cost), rival);
    for (; tier < least_.size() && rival.cost < least_[tier]; ++tier) least_[tier] = rival.cost;
  }

  // Whether one that is no dearer, in this tier or a lower one, passes the test.
  bool any(std::size_t tier, double cost, std::uint64_t& work, auto&& test) const {
    for (++tier; tier-- > 0 && least_[tier] <= cost;) {
      const auto cheapest = tiers_[tier].rbegin(), end = tiers_[tier].rend();
      auto rival = cheapest;
      while (rival != end && rival->cost <= cost && !test(*rival)) ++rival;
      work += 2 + (rival - cheapest) / 2;
      if (rival != end && rival->cost <= cost) return true;
    }
    return false;
  }

  // Only for those that a cheaper one is about to replace.
  void drop(std::size_t tier, auto&& test) { std::erase_if(tiers_[tier], test); }

  // Offers each to `take(tier, rival)`, the lightest and cheapest first, and drops those that it takes.
  void hand_over(auto&& take) {
    double least = kClosed;
    for (std::size_t tier = 0; tier < tiers_.size(); ++tier) {
      std::vector<Rival>& rivals = tiers_[tier];
      auto kept = rivals.rbegin();
      for (auto rival = kept; rival != rivals.rend(); ++rival)
        if (!take(tier, *rival)) *kept++ = *rival;
      rivals.erase(rivals.begin(), kept.base());
      least_[tier] = least = std::min(least, rivals.empty() ? kClosed : rivals.back().cost);
    }
  }

 private:
  std::vector<std::vector<Rival>> tiers_;
  std::vector<double> least_;  // Of each tier and those below it.
};

}  // namespace runcut::truck
