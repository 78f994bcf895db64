// Duties as a few pieces of work, for the annealing of trading.hpp. A duty's duration, and the seconds by
// which it breaks the basic limits (its excess), take constant time for each piece.
//
// Off the bus, breaks fall only where a driver leaves or boards one. So a duty with no excess here is legal,
// though a legal duty may show some.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "basic/layout.hpp"

namespace runcut::duties::basic {

struct Pieces {
  static constexpr int kMost = 14;
  int count = 0;
  std::array<Piece, kMost> at;
};

struct Measure {
  Seconds duration = 0, excess = 0;
};

class DutyMeasurer {
 public:
  // The excess that each change of bus too many counts as. It steers the search, and bears on no rule.
  static constexpr Seconds kExcessPerChange = 2400;

  DutyMeasurer(const Rules& rules, const Layout& layout)
      : rules_(rules), tasks_(layout.tasks), rests_(tasks_.size()), limit_(rules.transfers.max_stretch()) {
    const auto& tasks = layout.tasks;
    const auto count = std::int32_t(tasks.size());
    for (std::int32_t k = 0, last = -1, excess = 0; k < count; ++k) {
      if (!layout.chained[k]) last = -1;
      if (rules.needs_breaks() && rules.rests(tasks[k])) {
        if (last >= 0) excess += over(tasks[k].start - tasks[last].end);
        last = k;
      }
      rests_[k] = {last, count, excess};
    }
    for (std::int32_t k = count - 1, next = count; k >= 0; --k) {
      if (rests_[k].last == k) next = k;
      rests_[k].next = next;
    }
  }

  // The pieces are in order and do not overlap.
  Measure measure(const Pieces& duty) const {
    const Transfers& transfers = rules_.transfers;
    const Seconds pause = transfers.min_break();
    const Task* last = &tasks_[duty.at[0].first];
    const Seconds begins = last->start, lead = std::min(transfers.time(rules_.depot, last->origin), kDay);
    Seconds stretch = lead, duration = lead, excess = 0;
    bool first_stretch = true;
    int changes = 0;

    const auto take_break = [&](Seconds after) {
      if (first_stretch && after > limit_ && lead > 0) {  // Then a break before the first bus helps.
        excess += over(lead);
        duration += pause;
        after -= lead;
      }
      first_stretch = false;
      excess += over(after);
    };

    for (int k = 0; k < duty.count; ++k) {
      const auto [from, to] = duty.at[k];
      const Task& first = tasks_[from];
      if (k > 0) {
        const Seconds travel = std::min(transfers.time(last->destination, first.origin), kDay);
        const Seconds gap = first.start - last->end;
        changes += first.block != last->block;
        excess += 2 * std::max(0, travel - gap);
        if (gap < travel + pause) {
          stretch += gap;
        } else if (stretch + travel <= limit_) {
          take_break(stretch + travel);
          stretch = 0;
        } else {
          take_break(stretch);
          excess += over(travel);
          stretch = gap >= travel + 2 * pause ? 0 : travel;
        }
      }
      last = &tasks_[to];
      if (const std::int32_t rest = rests_[from].next; rest <= to) {
        take_break(stretch + tasks_[rest].start - first.start);
        excess += rests_[to].excess - rests_[rest].excess;
        stretch = last->end - tasks_[rests_[to].last].end;
      } else {
        stretch += last->end - first.start;
      }
    }

    const Seconds home = std::min(transfers.time(last->destination, rules_.depot), kDay);
    if (stretch + home > limit_ && home > 0) {
      take_break(stretch);
      excess += over(home);
      duration += pause;
    } else {
      take_break(stretch + home);
    }
    duration += last->end - begins + home;
    excess += std::max(0, duration - rules_.max_duration);
    if (rules_.max_changes >= 0) excess += kExcessPerChange * std::max(0, changes - rules_.max_changes);
    return {duration, excess};
  }

 private:
  static constexpr Seconds kDay = 1 << 21;  // Longer than any duty.

  struct Rests {
    std::int32_t last, next;  // The nearest stands that are long enough for a break.
    Seconds excess;           // Between such stands, summed up to here.
  };

  Seconds over(Seconds stretch) const { return std::max(0, stretch - limit_); }

  const Rules& rules_;
  std::span<const Task> tasks_;
  std::vector<Rests> rests_;
  Seconds limit_;
};

}  // namespace runcut::duties::basic
