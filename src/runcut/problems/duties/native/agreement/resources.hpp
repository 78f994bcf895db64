// The resources of a label, and their extension functions: the agreement kernel's statement of the duty
// rules.
//
// A duty is built by these steps, each of which refuses what would break a rule:
//
//   begin -> [board -> do_node ... -> leave -> transfer] ... -> board -> do_node ... -> leave_for_home ->
//   finish
//
// Legs may come before the first bus, in a gap and after the last bus; each takes a `transfer` and a
// `do_node`. Times are in seconds. A stretch is the time since the last break, or since the duty's start.
#pragma once

#include <optional>
#include <utility>

#include "agreement/network.hpp"

namespace runcut::duties::agreement {

enum Phase : std::int32_t { kBeforeFirstBus, kWorking, kGoingHome };

// The mark that a break has in the plan. A gap between two pieces holds at most one marked break.
enum Mark : std::int32_t { kUnmarked, kLong, kSplit };

// What the rules need to know of a partial duty.
//
// Less is better in every resource, which is why some are negated, and why a rule with both a least and a
// most has two. (Dominance has two exceptions, for standby and for a cap on long breaks.) A resource that no
// rule in force needs has the same value in all labels, and one whose rule is met is reset, so that neither
// stands in the way of dominance.
struct Resources {
  Seconds minus_start = 0;
  Seconds stretch = 0;
  std::int32_t changes = 0;                  // Of bus.
  std::int32_t pieces = 0, pieces_owed = 0;  // Those begun, and those still needed for the least number.
  std::int32_t longs = 0, longs_owed = 0;    // Likewise for long breaks.

  // When the present piece and portion may end; -kFar where there is no such limit, or no longer one.
  Seconds minus_piece_latest_end = -kFar, piece_earliest_end = -kFar;
  Seconds minus_portion_latest_end = -kFar, portion_earliest_end = -kFar;

  Seconds minus_long_total = 0;
  Seconds minus_unpaid = 0;       // Without the long breaks that `Rules::deducts_longs` is about.
  Seconds minus_break_total = 0;  // For the least share of breaks.

  std::int8_t walked = 0;            // Since the last bus.
  std::int8_t lacks_long_trip = 0;   // See `Rules::needs_grade`.
  std::int8_t lacks_break = 0;       // The present gap must still get one.
  std::int8_t several_portions = 0;  // Then the last portion too has a least length.

  // Labels are compared only if they agree in all of the rest.
  std::int8_t phase = kBeforeFirstBus;
  std::int8_t owed_mark = kUnmarked;  // A gap's mark is chosen when it begins, and is owed until it is taken.
  std::int8_t new_portion = 0;        // The next piece opens a portion.
  std::int8_t split = 0;              // The split break is taken or owed.

  Seconds start() const { return -minus_start; }
  Seconds long_total() const { return -minus_long_total; }
  // The last four fields as one number, below 64.
  std::int32_t situation() const { return phase | owed_mark << 2 | new_portion << 4 | split << 5; }
};

// Of a complete duty, standby included.
struct Timing {
  Seconds start, end, effective;
};

// A step that returns false is illegal, and leaves the resources in no useful state.
class Extension {
 public:
  explicit Extension(Rules& rules) : rules_(rules) {}

  // Starts a duty that reaches its first node at `arrival`. If that is too late a start, standby comes first.
  std::optional<Resources> begin(Seconds arrival, const DepotTransfer& way) const {
    const Seconds start = std::min(arrival - way.total, rules_.latest_start);
    if (start < rules_.earliest_start) return {};
    return Resources{.minus_start = -start,
                     .stretch = way.stretch,
                     .pieces_owed = rules_.min_pieces,
                     .longs_owed = rules_.min_longs,
                     .walked = way.walks,
                     .lacks_long_trip = rules_.needs_grade >= 0,
                     .new_portion = rules_.has_portions()};
  }

  // Opens a piece with this task. `other_bus` says that the driver's last task was not of its block.
  bool board(Resources& r, const Node& task, bool other_bus) const {
    if (r.phase == kGoingHome || r.owed_mark || r.lacks_break) return false;
    if (rules_.max_changes < kFar) {
      r.changes += other_bus && r.phase == kWorking;
      if (r.changes > rules_.max_changes) return false;
    }
    if (rules_.max_pieces < kFar) {
      ++r.pieces;
      if (r.pieces > rules_.max_pieces) return false;
    }
    r.phase = kWorking;
    r.walked = 0;
    r.pieces_owed = std::max(0, r.pieces_owed - 1);
    r.minus_piece_latest_end = minus_latest_end(task.start, rules_.max_piece);
    r.piece_earliest_end = earliest_end(task.start, rules_.min_piece);
    if (r.new_portion) {
      r.minus_portion_latest_end = minus_latest_end(task.start, rules_.max_portion);
      r.portion_earliest_end = earliest_end(task.start, rules_.min_portion);
    }
    r.new_portion = 0;
    return true;
  }

  // Goes from the start of a task or a leg to its end.
  bool do_node(Resources& r, const Node& node) const {
    // Where a break may have no length, there is one before every node at a place that allows it.
    if (rules_.transfers.min_break() == 0 && rules_.transfers.allows_break(node.origin)) r.stretch = 0;
    if (node.is_break(rules_)) {
      r.stretch = 0;
      add_break_time(r, node.end - node.start);
    } else if (!add_to_stretch(r, node.end - node.start)) {
      return false;
    }
    if (node.is_task()) {
      if (node.end > -r.minus_piece_latest_end || node.end > -r.minus_portion_latest_end) return false;
      if (node.grade > rules_.max_grade) return false;
      if (r.piece_earliest_end <= node.end) r.piece_earliest_end = -kFar;
      if (r.portion_earliest_end <= node.end) r.portion_earliest_end = -kFar;
      if (node.grade > rules_.needs_grade) r.lacks_long_trip = 0;
    }
    return node.end + rules_.sign_off <= deadline(r);
  }

  // Ends a piece, for a gap that will hold a break with this mark. A marked break also ends the portion.
  bool leave(Resources& r, Mark mark) const {
    if (r.piece_earliest_end > -kFar || r.pieces >= rules_.max_pieces) return false;
    r.minus_piece_latest_end = -kFar;
    r.owed_mark = mark;
    r.lacks_break = rules_.breaks_in_gaps;
    if (mark == kUnmarked) return true;

    if (r.portion_earliest_end > -kFar) return false;
    if (mark == kLong) {
      if (r.longs >= rules_.max_longs) return false;
      r.longs += rules_.max_longs < kFar;
      r.longs_owed = std::max(0, r.longs_owed - 1);
    } else {
      if (r.split >= rules_.splits) return false;
      r.split = 1;
    }
    r.minus_portion_latest_end = -kFar;
    r.new_portion = rules_.has_portions();
    r.several_portions = rules_.min_portion > 0;
    return true;
  }

  // Ends the last piece, once every least number and length is met. Only what `finish` needs is kept.
  bool leave_for_home(Resources& r) const {
    if (r.piece_earliest_end > -kFar || (r.several_portions && r.portion_earliest_end > -kFar)) return false;
    if (r.pieces_owed || r.longs_owed || r.split < rules_.splits || r.lacks_long_trip) return false;
    if (r.long_total() < rules_.min_long_total) return false;
    r = {.minus_start = r.minus_start,
         .stretch = r.stretch,
         .minus_long_total = r.minus_long_total,
         .minus_unpaid = r.minus_unpaid,
         .minus_break_total = r.minus_break_total,
         .phase = kGoingHome};
    return true;
  }

  // Spends the `gap` between two nodes, which is long enough for the direct transfer. It calls
  // `then(resources, journey, took_mark)` for each way to do so that is worth having. `journey` indexes
  // `Transfers::journeys`, or is -1 for no break. An owed break may be taken now, or be left for after a leg.
  void transfer(Resources r, Place from, Place to, Seconds gap, auto&& then) const {
    if (rules_.on_foot && from != to) {
      if (r.walked) return;
      r.walked = 1;
    }
    // If break time counts for something, less travel is worth having as well as a shorter stretch.
    const bool sums_breaks = r.phase == kWorking && (rules_.break_millionths || !rules_.shorts_paid);
    const bool wants_break = rules_.needs_breaks() || sums_breaks || r.owed_mark || r.lacks_break;
    Seconds least_stretch = kFar;  // Of the journeys taken so far,
    Seconds its_travel = kFar;     // and the travel of the one that has it.
    if (gap >= rules_.transfers.min_break() && wants_break) {
      for (int index = -1; const Journey& journey : rules_.transfers.journeys(from, to)) {
        ++index;
        if (journey.total > gap) break;
        if (r.stretch + journey.before > rules_.max_stretch()) continue;
        const Seconds stretch = rules_.needs_breaks() ? journey.after : 0;
        if (stretch < least_stretch) {
          least_stretch = stretch;
          its_travel = journey.travel;
        } else if (!sums_breaks || journey.travel >= its_travel) {
          continue;
        }
        Resources next = r;
        next.stretch = stretch;
        next.lacks_break = 0;
        if (sums_breaks) add_break_time(next, gap - journey.travel);
        if (sums_breaks && !rules_.shorts_paid) next.minus_unpaid -= gap - journey.travel;
        then(next, index, false);
        const Seconds longest_break = gap - journey.total + rules_.transfers.min_break();
        if (r.owed_mark && take_marked_break(next, longest_break)) then(next, index, true);
      }
    }
    if (least_stretch == kFar && add_to_stretch(r, gap)) then(r, -1, false);
  }

  Seconds unpaid(const Resources& r) const {
    return -r.minus_unpaid + (rules_.deducts_longs() ? r.long_total() : 0);
  }

  // The effective time up to `now`.
  Seconds worked(const Resources& r, Seconds now) const { return now - r.start() - unpaid(r); }

  // The duty cannot end later than this, even with all the unpaid time that it may still get.
  Seconds deadline(const Resources& r) const {
    std::int64_t longest = rules_.max_duration;
    // Unpaid short breaks have no cap, so with them the limit on effective time says nothing until the end.
    if (rules_.max_effective < kFar && (rules_.shorts_paid || r.phase == kGoingHome)) {
      longest = std::min(longest, rules_.max_effective + unpaid(r) + most_unpaid_to_come(r));
    }
    return std::min<Seconds>(rules_.latest_end, r.start() + longest);
  }

  // Completes a duty that has signed off at `end`. It gets the least standby that the rules call for, or as
  // much more as they allow towards an effective time of `aim`. Standby comes last as far as the latest end
  // lets it.
  std::optional<Timing> finish(const Resources& r, Seconds end, Seconds aim) const {
    const Seconds longest = std::min(rules_.max_duration, rules_.latest_end - rules_.earliest_start);
    const Seconds shortest = std::max(std::max(end, rules_.earliest_end) - r.start(), rules_.min_duration);
    const Seconds least_effective = shortest - unpaid(r);
    std::int64_t most_effective = std::min(rules_.max_effective, longest - unpaid(r));
    if (rules_.break_millionths) {
      most_effective = std::min(most_effective, -r.minus_break_total * kMillion / rules_.break_millionths);
    }
    if (end > rules_.latest_end || least_effective > most_effective) return {};
    const Seconds effective = std::clamp<Seconds>(aim, least_effective, most_effective);
    const Seconds duration = effective + unpaid(r);
    const Seconds start = std::min(r.start(), rules_.latest_end - duration);
    return Timing{start, start + duration, effective};
  }

 private:
  static constexpr std::int64_t kMillion = 1'000'000;

  static Seconds minus_latest_end(Seconds start, Seconds most) { return most < kFar ? -start - most : -kFar; }
  static Seconds earliest_end(Seconds start, Seconds least) { return least > 0 ? start + least : -kFar; }

  bool add_to_stretch(Resources& r, Seconds time) const {
    if (!rules_.needs_breaks()) return true;
    r.stretch += time;
    return r.stretch <= rules_.max_stretch();
  }

  // The total stops at what is enough for the longest duty, so that labels beyond that are alike.
  void add_break_time(Resources& r, Seconds time) const {
    if (!rules_.break_millionths) return;
    const auto enough =
        static_cast<Seconds>(std::int64_t{rules_.max_duration} * rules_.break_millionths / kMillion) + 1;
    r.minus_break_total = std::max(r.minus_break_total - time, -enough);
  }

  // From marked breaks.
  std::int64_t most_unpaid_to_come(const Resources& r) const {
    if (r.phase == kGoingHome) return 0;
    std::int64_t most = 0;
    if (r.split < rules_.splits || r.owed_mark == kSplit) most += rules_.max_split;
    if (rules_.deducts_longs()) {
      const std::int64_t longs_left = rules_.max_longs - r.longs + (r.owed_mark == kLong);
      most += std::min<std::int64_t>(rules_.max_long_total - r.long_total(), rules_.max_long * longs_left);
    }
    return most;
  }

  // A marked break may be shorter than the time that is `available`, so it is counted at the most that it can
  // be, and the total of long breaks stops where more would be illegal or of no use.
  bool take_marked_break(Resources& r, Seconds available) const {
    const bool is_long = std::exchange(r.owed_mark, kUnmarked) == kLong;
    const Seconds length = std::min(available, is_long ? rules_.max_long : rules_.max_split);
    if (length < (is_long ? rules_.min_long : rules_.min_split)) return false;
    if (is_long) {
      const Seconds useful_total = rules_.deducts_longs() ? rules_.max_long_total : rules_.min_long_total;
      r.minus_long_total = std::max(r.minus_long_total - length, -useful_total);
    } else if (rules_.shorts_paid) {  // Otherwise `transfer` has deducted the whole gap.
      r.minus_unpaid -= length;
    }
    return true;
  }

  Rules& rules_;
};

}  // namespace runcut::duties::agreement
