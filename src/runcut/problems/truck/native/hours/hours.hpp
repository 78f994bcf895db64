// A rule set for drivers' hours, as the numbers that the scheduler works with. All times are whole seconds.
//
// A rule set is *plain* if it has only a daily rest, limits on a shift's driving and on its length, and one
// kind of break. Plain rules can be scheduled backwards as well as forwards, and a rest makes every driver
// equal. `relaxed()` turns any rule set into a plain one that allows at least the same schedules.
//
// `scheduler_of` fills this in from the config. docs/hours.md says what each rule means.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace runcut::truck {

using Time = std::int32_t;

// A rule that is off has this limit. Times stay below half of it, so sums of two do not overflow.
inline constexpr Time kUnlimited = (1 << 30) - 1;
inline constexpr Time kWeek = 7 * 24 * 3600;

struct Hours {
  // The shift, which is the time between two daily rests.
  Time rest = kUnlimited;            // The length of a daily rest. Unlimited means that no rule is in force.
  Time max_driving = kUnlimited;     // In a shift.
  Time driving_window = kUnlimited;  // No driving this long after the shift's start.
  Time rest_deadline = kUnlimited;   // The rest is complete this long after the shift's start.

  // The break from driving.
  Time break_length = kUnlimited;
  Time break_after = kUnlimited;       // No driving once the break clock has run this long.
  bool elapsed_clock = false;          // The break clock counts all time, and not only driving.
  bool service_is_break = false;       // Any unbroken time without driving counts as a break.
  Time first_break_part = kUnlimited;  // These two, in this order, make a break too.
  Time second_break_part = kUnlimited;

  // Exceptions to the shift's limits.
  Time extended_driving = 0;  // Replaces `max_driving` in `extensions` shifts of a week.
  int extensions = 0;
  Time reduced_rest = kUnlimited;  // Replaces `rest` up to `reduced_rests` times between weekly rests.
  int reduced_rests = 0;
  Time first_rest_part = kUnlimited;  // These two, in this order, make a rest too.
  Time second_rest_part = kUnlimited;

  // Totals that survive a daily rest.
  Time weekly_driving = kUnlimited;     // In a calendar week.
  Time cycle = kUnlimited;              // No driving after this much work since the last weekly rest.
  Time weekly_rest = kUnlimited;        // It restarts the cycle and the count of reduced rests.
  Time weekly_rest_after = kUnlimited;  // No work this long after the end of the last weekly rest.

  // Working time, which is driving, service and loading.
  Time max_work = kUnlimited;                    // Without a piece of break.
  Time work_piece = kUnlimited;                  // Breaks from work count in whole pieces of this length.
  std::vector<std::array<Time, 2>> work_breaks;  // More work than the first needs the second in breaks.
  Time loading = 0;  // Work at the depot before each route. The depot's `opens` is the earliest end of it.

  // For bounds: a first part of a break is kept through any wait, even where no schedule could keep it.
  bool keeps_any_first_part = false;

  // The driver at the start.
  Time home_since = 0;                  // The driver is off duty from then until the route starts.
  Time week_end = kUnlimited;           // Of the first week. Unlimited if no week ends within the horizon.
  Time weekly_rest_ended = kUnlimited;  // Unlimited if it lasts until the driver's first work.
  Time week_driving_done = 0;
  Time on_duty_done = 0;
  int extensions_done = 0;
  int reduced_rests_done = 0;

  // Set by derive().
  bool plain = true;
  Time most_pause = 0;  // The most time in breaks that `work_breaks` asks of a shift.
  // A driver may stop this much driving short of a customer, to split one wait into two periods off duty.
  // It is 0 where no rule makes that useful.
  Time approach = 0;
  bool can_shorten_periods = false;  // Whether split_breaks.hpp keeps all the other rules, at these numbers.
  std::vector<Time> pauses;  // The lengths of off-duty periods, short of a rest, that can make a difference.

  bool any() const { return rest != kUnlimited; }
  Time longest_driving() const { return extensions ? std::max(max_driving, extended_driving) : max_driving; }
  Time shortest_break() const { return std::min(break_length, second_break_part); }
  Time shortest_rest() const {
    return std::min({rest, reduced_rests ? reduced_rest : kUnlimited, second_rest_part});
  }
  // How long after a shift's start a rest of this length may begin.
  Time span_before(Time length) const {
    return rest_deadline == kUnlimited ? kUnlimited : rest_deadline - length;
  }

  // Turns off the rules that cannot bind, and fills in the derived fields. Call it after any change of a
  // rule.
  void derive();

  // A lower bound on the time that so much driving takes, with the breaks and rests that a rested driver
  // needs.
  Time least_time(Time driving) const;

  // Plain rules that allow every schedule that these do. Every rest may be the shortest kind, every shift
  // extended and every break the shortest kind, and the weekly totals and working time rules are dropped. So
  // is the break, if service counts as one. A route that is late under the result is late under these rules.
  Hours relaxed() const;
};

}  // namespace runcut::truck
