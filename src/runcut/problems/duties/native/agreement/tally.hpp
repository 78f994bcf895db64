// What the rules need to know of a duty so far, and how each step changes it.
#pragma once

#include <optional>
#include <utility>

#include "agreement/stints.hpp"

namespace runcut::crew {

enum Phase : std::int32_t { kComing, kWorking, kGoing };
enum Mark : std::int32_t { kUnmarked, kLong, kSplit };

// Less is better in every number, so a rule with both a least and a most has two. One that no rule in force
// needs stays the same in all tallies.
struct Tally {
  Seconds earliness = 0;  // Minus the start.
  Seconds stretch = 0;
  std::int32_t changes = 0, pieces = 0, pieces_owed = 0, longs = 0, longs_owed = 0;
  Seconds piece_haste = -kFar, piece_ready = -kFar;  // Minus the latest end, and the earliest.
  Seconds portion_haste = -kFar, portion_ready = -kFar;
  Seconds less_long = 0, less_unpaid = 0,
          less_rest = 0;  // Minus sums of breaks; the second has no long ones.
  std::int8_t walked = 0, lacks_long_trip = 0, lacks_break = 0, parted = 0;

  // Tallies compare only if these are the same. A gap's mark is chosen when it begins.
  std::int8_t phase = kComing, owed = kUnmarked, new_portion = 0, split = 0;

  Seconds start() const { return -earliness; }
  std::int32_t situation() const { return phase | owed << 2 | new_portion << 4 | split << 5; }
};

struct Timing {
  Seconds start, end, effective;
};

// Each step says whether it is legal.
class Steps {
 public:
  explicit Steps(Contract& contract) : c_(contract) {}

  std::optional<Tally> begin(Seconds arrival, const Way& way) const {
    const Seconds start = std::min(arrival - way.total, c_.latest_start);
    if (start < c_.earliest_start) return {};
    return Tally{.earliness = -start,
                 .stretch = way.stretch,
                 .pieces_owed = c_.min_pieces,
                 .longs_owed = c_.min_longs,
                 .walked = way.walks,
                 .lacks_long_trip = c_.needs_grade >= 0,
                 .new_portion = c_.has_portions()};
  }

  bool board(Tally& t, const Stint& task, bool change) const {
    if (t.phase == kGoing || t.owed || t.lacks_break) return false;
    if (c_.max_changes < kFar && (t.changes += change && t.phase == kWorking) > c_.max_changes) return false;
    if (c_.max_pieces < kFar && ++t.pieces > c_.max_pieces) return false;
    t.phase = kWorking, t.walked = 0, t.pieces_owed = std::max(0, t.pieces_owed - 1);
    open(t.piece_haste, t.piece_ready, task.start, c_.min_piece, c_.max_piece);
    if (t.new_portion) open(t.portion_haste, t.portion_ready, task.start, c_.min_portion, c_.max_portion);
    t.new_portion = 0;
    return true;
  }

  // A break of no length, where that will do.
  bool rests_before(const Stint& stint) const {
    return c_.transfers.min_break() == 0 && c_.transfers.allows_break(stint.origin);
  }

  bool spend(Tally& t, const Stint& stint) const {
    if (rests_before(stint)) t.stretch = 0;
    if (stint.is_break(c_))
      t.stretch = 0, add_rest(t, stint.end - stint.start);
    else if (!tire(t, stint.end - stint.start))
      return false;
    if (stint.is_task()) {
      if (stint.end > -t.piece_haste || stint.end > -t.portion_haste || stint.grade > c_.max_grade)
        return false;
      if (t.piece_ready <= stint.end) t.piece_ready = -kFar;
      if (t.portion_ready <= stint.end) t.portion_ready = -kFar;
      if (stint.grade > c_.needs_grade) t.lacks_long_trip = 0;
    }
    return stint.end + c_.sign_off <= deadline(t);
  }

  // For a gap that will hold this mark.
  bool leave(Tally& t, Mark mark) const {
    if (t.piece_ready > -kFar || t.pieces >= c_.max_pieces) return false;
    t.piece_haste = -kFar, t.owed = mark, t.lacks_break = c_.breaks_in_gaps;
    if (mark == kUnmarked) return true;
    if (t.portion_ready > -kFar || (mark == kLong ? t.longs >= c_.max_longs : t.split >= c_.splits))
      return false;
    if (mark == kLong) t.longs += c_.max_longs < kFar, t.longs_owed = std::max(0, t.longs_owed - 1);
    t.split |= mark == kSplit;
    t.portion_haste = -kFar, t.new_portion = c_.has_portions(), t.parted = c_.min_portion > 0;
    return true;
  }

  bool leave_for_home(Tally& t) const {
    if (t.piece_ready > -kFar || (t.parted && t.portion_ready > -kFar) || t.pieces_owed || t.longs_owed ||
        t.split < c_.splits || t.lacks_long_trip || -t.less_long < c_.min_long_total)
      return false;
    t = {.earliness = t.earliness,
         .stretch = t.stretch,
         .less_long = t.less_long,
         .less_unpaid = t.less_unpaid,
         .less_rest = t.less_rest,
         .phase = kGoing};
    return true;
  }

  // Calls `then(tally, journey, marked)` for each worthwhile way to spend the time between two stints.
  void transfer(Tally t, Place from, Place to, Seconds gap, auto&& then) const {
    if (c_.on_foot && from != to && std::exchange(t.walked, 1)) return;
    const bool sums = t.phase == kWorking && (c_.break_millionths || !c_.shorts_paid);
    Seconds freshest = kFar, straightest = kFar;  // Of one journey that was taken.
    if (gap >= c_.transfers.min_break() && (c_.needs_breaks() || sums || t.owed || t.lacks_break)) {
      for (int index = -1; const Journey& j : c_.transfers.journeys(from, to)) {
        ++index;
        if (j.total > gap) break;
        const Seconds after = c_.needs_breaks() ? j.after : 0;
        if (t.stretch + j.before > c_.max_stretch() ||
            (after >= freshest && !(sums && j.travel < straightest)))
          continue;
        if (after < freshest) freshest = after, straightest = j.travel;
        Tally next = t;
        next.stretch = after, next.lacks_break = 0;
        if (sums) add_rest(next, gap - j.travel);
        if (sums && !c_.shorts_paid) next.less_unpaid -= gap - j.travel;
        then(next, index, false);
        if (t.owed && pay_mark(next, gap - j.total + c_.transfers.min_break())) then(next, index, true);
      }
    }
    if (freshest == kFar && tire(t, gap)) then(t, -1, false);
  }

  Seconds unpaid(const Tally& t) const { return -t.less_unpaid - (c_.deducts_longs() ? t.less_long : 0); }

  // The duty cannot end later, even with all the unpaid time that it may still get.
  Seconds deadline(const Tally& t) const {
    std::int64_t most = c_.max_duration;
    if (c_.max_effective < kFar && (c_.shorts_paid || t.phase == kGoing)) {
      std::int64_t more = 0;
      if (t.phase != kGoing && (t.split < c_.splits || t.owed == kSplit)) more += c_.max_split;
      if (t.phase != kGoing && c_.deducts_longs())
        more +=
            std::min<std::int64_t>(c_.max_long_total + t.less_long,
                                   std::int64_t{c_.max_long} * (c_.max_longs - t.longs + (t.owed == kLong)));
      most = std::min(most, c_.max_effective + unpaid(t) + more);
    }
    return std::min<Seconds>(c_.latest_end, t.start() + most);
  }

  // With the least stand-by that the rules call for, or as much more as brings the effective time up to
  // `aim`.
  std::optional<Timing> finish(const Tally& t, Seconds end, Seconds aim = 0) const {
    std::int64_t most =
        std::min(c_.max_effective, std::min(c_.max_duration, c_.latest_end - c_.earliest_start) - unpaid(t));
    if (c_.break_millionths)
      most = std::min(most, -t.less_rest * std::int64_t{1'000'000} / c_.break_millionths);
    const Seconds least = std::max(std::max(end, c_.earliest_end) - t.start(), c_.min_duration) - unpaid(t);
    if (end > c_.latest_end || least > most) return {};
    const Seconds effective = std::clamp<Seconds>(aim, least, most), duration = effective + unpaid(t);
    const Seconds start = std::min(t.start(), c_.latest_end - duration);
    return Timing{start, start + duration, effective};
  }

 private:
  static void open(Seconds& haste, Seconds& ready, Seconds start, Seconds least, Seconds most) {
    haste = most < kFar ? -start - most : -kFar;
    ready = least > 0 ? start + least : -kFar;
  }

  bool tire(Tally& t, Seconds time) const {
    return !c_.needs_breaks() || (t.stretch += time) <= c_.max_stretch();
  }

  void add_rest(Tally& t, Seconds time) const {
    const auto enough = static_cast<Seconds>(std::int64_t{c_.max_duration} * c_.break_millionths / 1'000'000);
    if (c_.break_millionths) t.less_rest = std::max(t.less_rest - time, -enough - 1);
  }

  // A marked break may be shorter than the time at hand, so the sum of long ones is the most that can be had.
  bool pay_mark(Tally& t, Seconds at_hand) const {
    const bool is_long = std::exchange(t.owed, kUnmarked) == kLong;
    const Seconds length = std::min(at_hand, is_long ? c_.max_long : c_.max_split);
    if (length < (is_long ? c_.min_long : c_.min_split)) return false;
    if (is_long)
      t.less_long =
          std::max(t.less_long - length, -(c_.deducts_longs() ? c_.max_long_total : c_.min_long_total));
    else if (c_.shorts_paid)
      t.less_unpaid -= length;
    return true;
  }

  Contract& c_;
};

}  // namespace runcut::crew
