// Labels, and the choice of those at a node that are worth keeping.
//
// Label A dominates label B at the same node if every way to complete B also completes A, legally and at no
// higher a reduced cost. Dropping B then loses no best duty. The test is sufficient for that, by three
// arguments:
//
//   Rules.    A is no worse in any resource, and each step of extension.hpp keeps that so. A limit of A's
//   that
//             falls after B's deadline cannot stop any completion of B, so it is not compared. If the two
//             last had different buses, A must have a change to spare, as B might go back to its own.
//   Pay.      The same completion adds the same node costs and the same time worked to both. If A has worked
//             no more, it must be no dearer with the saving that is certain. If it has worked more, it must
//             be no dearer with the most that this can cost, and the limits on effective time must not bind.
//             If it began earlier, it is charged the most spread premium that this can add. Night time so far
//             is a cost like any other, unless standby may have to fill the time by which A began later.
//             pay.hpp states the properties of pay that this needs.
//   Unpaid    Less is not always better here. A cap on long breaks leaves less unpaid time for a label that
//   has time.     had more of them, so A is charged for what only B can still get. And a duty that is
//   lengthened
//             to its least duration has an effective time that depends on its unpaid time alone.
#pragma once

#include <tuple>

#include "agreement/effort.hpp"
#include "agreement/extension.hpp"

namespace runcut::duties::agreement {

// A partial duty, up to the end of a node.
struct Label {
  double cost;  // The sum of its nodes' prices. Pay is added when the duty ends.
  Resources resources;
  std::uint64_t branch_bits;  // Two for each open branch on a pair: which of its nodes the duty has.
  std::int32_t block;         // Of its last task; -1 before the first and on the way home.
  std::int32_t node;
  std::int32_t parent;  // The label that it extends, or -1.
  std::int32_t link;    // How it came to the node; see `Duty` in pricing.hpp.
  double bound = 0;     // No duty that goes on from here has a lower reduced cost.
};

// Collects the labels that reach one node, and passes on those that survive dominance and the beam.
class Frontier {
 public:
  Frontier(const Rules& rules, const Extension& extension, const Pay& pay, const Effort& effort)
      : rules_(rules),
        extension_(extension),
        pay_(pay),
        least_pay_(pay.lower_bound()),
        effort_(effort),
        standby_matters_(!pay.is_free_up_to(rules.min_duration) || rules.min_duration > rules.max_effective ||
                         rules.break_millionths) {}

  // `now` is the end of the label's node. A bound `is_tight` if it charges the whole of pay (last_piece.hpp).
  void offer(const Label& label, double bound, bool is_tight, Seconds now) {
    now_ = now;
    Candidate& candidate = candidates_.emplace_back(describe(label));
    candidate.bound = bound;
    candidate.is_tight = is_tight;
    candidate.label = static_cast<int>(offered_.size());
    offered_.emplace_back(label).bound = bound;
  }

  // For two labels at one place at the time `now`. No labels may be on offer.
  bool dominates(const Label& one, const Label& other, Seconds now) {
    now_ = now;
    return one.resources.situation() == other.resources.situation() &&
           dominates(describe(one), one, describe(other), other);
  }

  // Appends the labels that are kept to `labels`, forgets all that were offered, and returns the work done.
  std::uint64_t keep(std::vector<Label>& labels) {
    std::uint64_t work = 10 * candidates_.size();
    drop_unpromising();
    // In an exhaustive search, a label can be dominated only by one that comes before it, ties apart.
    std::ranges::sort(candidates_, {}, [&](const Candidate& c) {
      const double rank = effort_.beam_width ? c.bound : c.certain_cost;
      return std::tuple(c.label_class, rank, -c.deadline, c.stretch, c.label);
    });
    kept_.clear();
    for (const Candidate& candidate : candidates_) {
      if (!kept_.empty() && kept_[0].label_class != candidate.label_class) kept_.clear();
      if (effort_.beam_width && std::ssize(kept_) == effort_.beam_width) continue;
      // The dearest so far are the likeliest to be no worse in every other way.
      const auto better = std::find_if(kept_.rbegin(), kept_.rend(), [&](const Candidate& other) {
        return dominates(other, offered_[other.label], candidate, offered_[candidate.label]);
      });
      work += better - kept_.rbegin();
      if (better != kept_.rend()) continue;
      kept_.push_back(candidate);
      labels.push_back(offered_[candidate.label]);
    }
    offered_.clear();
    candidates_.clear();
    return work;
  }

 private:
  // What sorting and the first tests need of a label, kept small for speed.
  struct Candidate {
    double certain_cost;  // Its nodes, its night time, and `Pay::certain_cost`.
    double bound = 0;
    short label_class;
    bool is_tight = false;
    int label = 0;  // Its index in `offered_`.
    Seconds worked, deadline, stretch;
    Seconds long_time_left;
  };

  static constexpr double kTolerance = 1e-11;  // Costs that differ only by rounding count as equal.

  double cost_with_night(const Label& label) const {
    if (!rules_.premiums.night) return label.cost;
    return label.cost + pay_.for_night(extension_.night(label.resources, now_));
  }

  Candidate describe(const Label& label) const {
    const Resources& r = label.resources;
    const Seconds worked = extension_.worked(r, now_);
    return {.certain_cost = cost_with_night(label) + pay_.certain_cost(worked),
            .label_class = static_cast<short>(class_of(r)),
            .worked = worked,
            .deadline = extension_.deadline(r),
            .stretch = r.stretch,
            .long_time_left = long_time_left(r)};
  }

  // Tight bounds are higher than others, so each kind is compared with its own.
  void drop_unpromising() {
    std::array best{kNever, kNever};
    for (const Candidate& c : candidates_) best[c.is_tight] = std::min(best[c.is_tight], c.bound);
    const std::array most{effort_.worth_keeping(best[0], least_pay_),
                          effort_.worth_keeping(best[1], least_pay_)};
    std::erase_if(candidates_, [&](const Candidate& c) { return c.bound > most[c.is_tight]; });
  }

  // Only labels of one class are compared. Bounds are loosest where much is left open, and such labels would
  // fill a beam, so a beam has finer classes.
  int class_of(const Resources& r) const {
    if (!effort_.beam_width) return r.situation();
    const bool owes =
        r.longs_owed || r.pieces_owed || r.lacks_long_trip || r.long_total() < rules_.min_long_total;
    return r.situation() | (owes && r.phase == kWorking) << 6 | std::min(r.changes, 2) << 7 |
           std::min(r.pieces, 3) << 9;
  }

  // What the cap on the total of unpaid long breaks still allows; 0 if there is no cap or no such break to
  // come.
  Seconds long_time_left(const Resources& r) const {
    const bool is_capped = rules_.deducts_longs() && rules_.max_long_total < kFar;
    if (!is_capped || r.phase == kGoingHome) return 0;
    return r.longs < rules_.max_longs || r.owed_mark == kLong ? rules_.max_long_total - r.long_total() : 0;
  }

  bool dominates(const Candidate& a, const Label& one, const Candidate& b, const Label& other) const {
    // Most pairs fail one of these three tests, which are joined with no branch between them.
    const bool break_due_sooner =
        a.stretch > b.stretch && now_ + rules_.max_stretch() - a.stretch < b.deadline;
    if ((a.deadline < b.deadline) | break_due_sooner | (a.certain_cost > b.certain_cost + kTolerance))
      return false;
    return is_no_more_restricted(one, other, b.deadline) && ends_no_dearer(a, one, b, other);
  }

  // All resources but the deadline, the stretch and the unpaid time. `deadline` is that of `other`.
  bool is_no_more_restricted(const Label& one, const Label& other, Seconds deadline) const {
    if (one.branch_bits != other.branch_bits) return false;
    const Resources& a = one.resources;
    const Resources& b = other.resources;
    const int spare_change = one.block != other.block && rules_.max_changes < kFar;
    const Seconds time_left = deadline - now_;
    return a.changes + spare_change <= b.changes &&
           a.driving <= std::max(b.driving, rules_.max_driving - time_left) &&
           a.minus_gap_latest_end <= std::max(b.minus_gap_latest_end, -deadline) &&
           a.stretch_if_no_trip <= std::max(b.stretch_if_no_trip, rules_.max_stretch() - time_left) &&
           a.minus_break_total_if_no_trip <= b.minus_break_total_if_no_trip && a.lacks_trip <= b.lacks_trip &&
           a.owes_trip <= b.owes_trip &&
           a.minus_portion_latest_end <= std::max(b.minus_portion_latest_end, -deadline) &&
           a.portion_earliest_end <= b.portion_earliest_end &&
           a.minus_piece_latest_end <= std::max(b.minus_piece_latest_end, -deadline) &&
           a.piece_earliest_end <= b.piece_earliest_end && a.pieces <= b.pieces &&
           a.pieces_owed <= b.pieces_owed && a.longs <= b.longs && a.longs_owed <= b.longs_owed &&
           a.minus_break_total <= b.minus_break_total &&
           a.minus_long_total <= std::max(b.minus_long_total, -rules_.min_long_total) &&
           a.walked <= b.walked && a.lacks_long_trip <= b.lacks_long_trip && a.lacks_break <= b.lacks_break &&
           a.several_portions <= b.several_portions;
  }

  // Whether `a` ends no dearer than `b`, and within the limits on effective time whenever `b` does.
  bool ends_no_dearer(const Candidate& a, const Label& one, const Candidate& b, const Label& other) const {
    const Seconds unpaid_for_b_only = std::max(0, b.long_time_left - a.long_time_left);
    if (standby_matters_ && now_ - one.resources.start() < rules_.min_duration &&
        extension_.unpaid(one.resources) - unpaid_for_b_only < extension_.unpaid(other.resources)) {
      return false;
    }
    const Seconds worked = a.worked + unpaid_for_b_only;
    const double lead = cost_with_night(other) - cost_with_night(one) -
                        most_for_start(one, other, b.deadline) -
                        most_for_long_cap(one.resources, other.resources);
    if (worked <= b.worked)
      return pay_.certain_cost(worked) - pay_.certain_cost(b.worked) <= lead + kTolerance;
    if (rules_.break_millionths || now_ + rules_.max_effective - worked < b.deadline) return false;
    return pay_.most_for_time(worked - b.worked) <= lead + kTolerance;
  }

  // The most that `a` can lose of its lead in night time, once more long breaks bring it to the cap on their
  // total.
  double most_for_long_cap(const Resources& a, const Resources& b) const {
    const Seconds lead = extension_.long_breaks_at_night(a) - extension_.long_breaks_at_night(b);
    return pay_.for_night(lead - std::min(a.long_night - b.long_night, b.long_day - a.long_day));
  }

  // The most that `one` can lose in spread and night premiums by starting at another time than `other`.
  double most_for_start(const Label& one, const Label& other, Seconds deadline) const {
    const Seconds start = one.resources.start();
    const Seconds other_start = other.resources.start();
    if (start < other_start)
      return pay_.for_spread(deadline - start) - pay_.for_spread(deadline - other_start);
    const bool may_need_standby = now_ - start < rules_.min_duration;
    return may_need_standby ? pay_.for_night(rules_.premiums.night.within(other_start, start)) : 0;
  }

  const Rules& rules_;
  const Extension& extension_;
  const Pay pay_;
  const LinearPay least_pay_;
  const Effort& effort_;
  const bool
      standby_matters_;  // Whether standby up to the least duration can cost something or break a rule.
  Seconds now_ = 0;
  std::vector<Label> offered_;
  std::vector<Candidate> candidates_;
  std::vector<Candidate> kept_;  // Of the present class.
};

}  // namespace runcut::duties::agreement
