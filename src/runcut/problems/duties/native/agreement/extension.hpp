// The resource extension functions: the agreement kernel's statement of the duty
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

#include "agreement/resources.hpp"

namespace runcut::duties::agreement {

// Of a complete duty, standby included.
struct Timing {
  Seconds start, end, effective;
};

// A step that returns false is illegal, and leaves the resources in no useful state.
class Extension {
 public:
  explicit Extension(Rules& rules) : rules_(rules) {}

  // Starts a duty with this node. If that is too late a start, standby comes first.
  std::optional<Resources> begin(const Node& first, const DepotTransfer& way) const {
    const Seconds wait = way.saves_pull_out ? 0 : first.wait_before(rules_);
    Resources r{.minus_start = -std::min(first.start - wait - way.total, rules_.latest_start),
                .pieces_owed = rules_.min_pieces,
                .longs_owed = rules_.min_longs,
                .lacks_trip = rules_.breaks_between_trips != 0,
                .walked = way.walks,
                .lacks_long_trip = rules_.needs_grade >= 0,
                .new_portion = rules_.has_portions()};
    if (r.start() < rules_.earliest_start || !add_to_stretch(r, way.stretch + wait)) return {};
    return r;
  }

  // Opens a piece with this task. `other_bus` says that the driver's last task was not of its block.
  bool board(Resources& r, const Node& task, bool other_bus) const {
    if (r.phase == kGoingHome || r.owed_mark || r.lacks_break) return false;
    if (task.start > -r.minus_gap_latest_end) return false;
    r.minus_gap_latest_end = -kFar;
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
    const bool may_break = allows_break(r);
    if (rules_.transfers.min_break() == 0 && may_break && rules_.transfers.allows_break(node.origin) &&
        !node.wait_before(rules_)) {
      r.stretch = 0;
    }
    if (may_break && node.is_break(rules_)) {
      pass_break(r, node.end - node.start, 0);
      add_break_time(r, node.end - node.start);
    } else if (!add_to_stretch(r, node.end - node.start)) {
      return false;
    }
    if (rules_.max_driving < kFar && node.is_driven()) {
      r.driving += node.end - node.start;
      if (r.driving > rules_.max_driving) return false;
    }
    if (rules_.breaks_between_trips && node.role == kTrip) {
      r.lacks_trip = 0;
      r.owes_trip = 0;
      r.stretch_if_no_trip = r.stretch;
      r.minus_break_total_if_no_trip = r.minus_break_total;
    }
    if (node.end > -r.minus_gap_latest_end) return false;
    if (node.is_task()) {
      if (node.end > -r.minus_piece_latest_end || node.end > -r.minus_portion_latest_end) return false;
      if (node.grade > rules_.max_grade) return false;
      if (r.piece_earliest_end <= node.end) r.piece_earliest_end = -kFar;
      if (r.portion_earliest_end <= node.end) r.portion_earliest_end = -kFar;
      if (node.grade > rules_.needs_grade) r.lacks_long_trip = 0;
    }
    return node.end + rules_.sign_off <= deadline(r);
  }

  // Ends a piece `now`, for a gap that will hold a break with this mark. A marked break also ends the
  // portion.
  bool leave(Resources& r, Seconds now, Mark mark) const {
    if (r.piece_earliest_end > -kFar || r.pieces >= rules_.max_pieces) return false;
    r.minus_piece_latest_end = -kFar;
    r.owed_mark = mark;
    r.lacks_break = rules_.breaks_in_gaps;
    r.minus_gap_latest_end = minus_latest_end(now, rules_.max_gap);
    if (mark || r.lacks_break) {
      if (r.lacks_trip) return false;
      owe_trip(r);
    }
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
    if (r.long_total() < rules_.min_long_total || r.owes_trip) return false;
    if (rules_.breaks_between_trips) {
      r.stretch = r.stretch_if_no_trip;
      r.minus_break_total = r.minus_break_total_if_no_trip;
      if (r.stretch > rules_.max_stretch()) return false;
    }
    r = {.minus_start = r.minus_start,
         .stretch = r.stretch,
         .minus_long_total = r.minus_long_total,
         .minus_unpaid = r.minus_unpaid,
         .minus_break_total = r.minus_break_total,
         .unpaid_night = r.unpaid_night,
         .phase = kGoingHome};
    return true;
  }

  // Spends the time between two nodes, which is long enough for the direct transfer. It calls
  // `then(resources, journey, took_mark)` for each way to do so that is worth having. `journey` is -1 for no
  // break, and else indexes `Rules::journeys_with` the mark that was taken, or `Transfers::journeys`. A
  // marked break that is owed may be left for after a leg.
  void transfer(Resources r, const Node& last, const Node& next, auto&& then) const {
    const Seconds wait = next.wait_before(rules_);
    const Interval gap{last.destination, next.origin, last.end, next.start - wait};
    if (wait && gap.length() < rules_.transfers.time(gap.from, gap.to)) return;
    if (rules_.on_foot && gap.from != gap.to) {
      if (r.walked) return;
      r.walked = 1;
    }
    const auto arrive = [&](Resources& arrived, int journey, bool took_mark) {
      if (add_to_stretch(arrived, wait)) then(arrived, journey, took_mark);
    };
    const bool may_break = allows_break(r) && gap.length() >= rules_.transfers.min_break();
    if (r.owed_mark) {
      if (may_break) with_marked_break(r, gap, arrive);
      if (next.is_task() || next.role == kInward) return;
    }
    const bool wants_break = rules_.needs_breaks() || sums_breaks(r) || r.lacks_break;
    const bool took_break = may_break && wants_break && with_short_breaks(r, gap, arrive);
    // A break is never worse than none, unless it is unpaid and so commits the duty to another trip.
    const bool break_commits = rules_.breaks_between_trips && !rules_.shorts_paid && !r.owes_trip;
    if ((!took_break || break_commits) && add_to_stretch(r, gap.length())) arrive(r, -1, false);
  }

  // A lower bound on the effective time in the night up to `now`. Each unpaid break is counted where it has
  // the most night time. All of them can lie so at once, but in the cases below, in which the caller gives a
  // duty that is returned its true cost:
  //   - long breaks have a cap on their total, and one of them could span a whole daytime;
  //   - short breaks are unpaid, and the night begins or ends in a transfer that has several;
  //   - a split at its longest has waits beside it, which the limit on the stretch keeps to one side.
  Seconds night(const Resources& r, Seconds now) const {
    return rules_.premiums.night.within(r.start(), now) - r.unpaid_night;
  }

  // The part of `Resources::unpaid_night` that is in long breaks with a cap on their total.
  Seconds long_breaks_at_night(const Resources& r) const {
    return std::min(r.long_night, rules_.max_long_total - r.long_day);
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
  // lets it, unless some of it earlier leaves less night time.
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
    const Seconds earliest = std::max(rules_.earliest_start, std::max(end, rules_.earliest_end) - duration);
    const Seconds latest = std::min(r.start(), rules_.latest_end - duration);
    const Seconds start = rules_.premiums.night.start_with_least(earliest, latest, duration);
    return Timing{start, start + duration, effective};
  }

 private:
  static constexpr std::int64_t kMillion = 1'000'000;

  static Seconds minus_latest_end(Seconds start, Seconds most) { return most < kFar ? -start - most : -kFar; }
  static Seconds earliest_end(Seconds start, Seconds least) { return least > 0 ? start + least : -kFar; }

  // The time that a transfer has.
  struct Interval {
    Place from, to;
    Seconds start, end;

    Seconds length() const { return end - start; }
  };

  // Picks the journeys that are worth having, from a list that has the quickest first.
  struct JourneyFilter {
    bool travel_matters;
    Seconds least_stretch = kFar;  // Of the journeys taken so far,
    Seconds its_travel = kFar;     // and the travel of the one that has it.

    bool takes(Seconds stretch, Seconds travel) {
      if (stretch >= least_stretch) return travel_matters && travel < its_travel;
      least_stretch = stretch;
      its_travel = travel;
      return true;
    }
  };

  bool allows_break(const Resources& r) const {
    return !rules_.breaks_between_trips || (!r.lacks_trip && r.phase == kWorking);
  }

  // Whether the time in the breaks of a transfer counts for something.
  bool sums_breaks(const Resources& r) const {
    return r.phase == kWorking && (rules_.break_millionths || !rules_.shorts_paid);
  }

  // False if no journey with a break is legal.
  bool with_short_breaks(const Resources& r, const Interval& gap, auto&& then) const {
    JourneyFilter filter{sums_breaks(r)};
    const bool clock_matters = !rules_.shorts_paid && is_at_night(gap);
    for (int index = -1; const Journey& journey : rules_.transfers.journeys(gap.from, gap.to)) {
      ++index;
      if (journey.total > gap.length()) break;
      if (r.stretch + journey.before > rules_.max_stretch()) continue;
      if (!filter.takes(rules_.needs_breaks() ? journey.after : 0, journey.travel) && !clock_matters)
        continue;
      Resources next = r;
      make_journey(next, gap, journey, gap.length() - journey.travel, journey.after);
      then(next, index, false);
    }
    return filter.least_stretch < kFar;
  }

  void with_marked_break(const Resources& r, const Interval& gap, auto&& then) const {
    const bool is_long = r.owed_mark == kLong;
    const Seconds shortest = is_long ? rules_.min_long : rules_.min_split;
    const Seconds longest = is_long ? rules_.max_long : rules_.max_split;
    if (std::min(gap.length(), longest) < shortest) return;
    JourneyFilter filter{sums_breaks(r)};
    const bool clock_matters = is_at_night(gap);
    for (int index = -1; const MarkedJourney& journey : rules_.journeys_with(r.owed_mark, gap.from, gap.to)) {
      ++index;
      const Seconds available = gap.length() - journey.lead - journey.trail;
      if (available < shortest) break;
      const Seconds stretch_left = rules_.max_stretch() - r.stretch - journey.before;
      if (stretch_left < 0) continue;
      // A wait beside the break comes before it as far as the stretch allows.
      const Seconds length = std::min(available, longest);
      const Seconds wait = journey.rests_spare_time ? 0 : available - length;
      const Seconds stretch = rules_.needs_breaks() ? journey.after + std::max(0, wait - stretch_left) : 0;
      if (stretch > rules_.max_stretch()) continue;
      if (!filter.takes(stretch, journey.travel + wait) && !clock_matters) continue;
      Resources next = r;
      make_journey(next, gap, journey, gap.length() - journey.travel - wait, stretch);
      count_marked_break(next, length, gap.start + journey.lead, gap.end - journey.trail);
      then(next, index, true);
    }
  }

  bool is_at_night(const Interval& gap) const { return rules_.premiums.night.within(gap.start, gap.end) > 0; }

  // Spends the gap on a journey that has so much `rest` in breaks, and ends with this stretch.
  void make_journey(Resources& r, const Interval& gap, const Journey& journey, Seconds rest,
                    Seconds stretch) const {
    pass_break(r, gap.length(), stretch);
    r.lacks_break = 0;
    if (!sums_breaks(r)) return;
    add_break_time(r, rest);
    if (rules_.shorts_paid) return;
    r.minus_unpaid -= rest;
    r.unpaid_night +=
        std::min(rest, rules_.premiums.night.within(gap.start + journey.before, gap.end - journey.after));
    owe_trip(r);
  }

  // Spends a `time` that holds a break, and ends with this stretch.
  void pass_break(Resources& r, Seconds time, Seconds stretch) const {
    if (!rules_.needs_breaks()) return;
    r.stretch = stretch;
    add_to_stretch_if_no_trip(r, time);
  }

  bool add_to_stretch(Resources& r, Seconds time) const {
    if (!rules_.needs_breaks()) return true;
    r.stretch += time;
    add_to_stretch_if_no_trip(r, time);
    return r.stretch <= rules_.max_stretch();
  }

  // All labels that are over the limit are alike.
  void add_to_stretch_if_no_trip(Resources& r, Seconds time) const {
    if (!rules_.breaks_between_trips || r.phase == kGoingHome) return;
    r.stretch_if_no_trip = std::min(r.stretch_if_no_trip + time, rules_.max_stretch() + 1);
  }

  void owe_trip(Resources& r) const {
    if (!rules_.breaks_between_trips) return;
    r.owes_trip = 1;
    r.stretch_if_no_trip = rules_.max_stretch() + 1;
    r.minus_break_total_if_no_trip = 0;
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

  // Counts the break that was owed, which lies between two times and can have this `length`. That is the most
  // that it can be, and the total of long breaks stops where more would be illegal or of no use.
  void count_marked_break(Resources& r, Seconds length, Seconds from, Seconds to) const {
    const bool is_long = std::exchange(r.owed_mark, kUnmarked) == kLong;
    if (is_long) {
      const Seconds useful_total = rules_.deducts_longs() ? rules_.max_long_total : rules_.min_long_total;
      r.minus_long_total = std::max(r.minus_long_total - length, -useful_total);
      if (!rules_.deducts_longs()) return;
      length = std::min(length, rules_.max_long_total);
    } else {
      if (!rules_.shorts_paid) return;  // `make_journey` has deducted it.
      r.minus_unpaid -= length;
    }
    const Seconds at_night = rules_.premiums.night.most_within(from, to - length, length);
    if (is_long && rules_.premiums.night && rules_.max_long_total < kFar) {
      r.unpaid_night -= long_breaks_at_night(r);
      r.long_night += at_night;
      r.long_day += std::max(0, rules_.min_long - at_night);
      r.unpaid_night += long_breaks_at_night(r);
    } else {
      r.unpaid_night += at_night;
    }
  }

  Rules& rules_;
};

}  // namespace runcut::duties::agreement
