// A rule set for drivers' hours, in seconds.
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
  Time rest = kUnlimited, max_driving = kUnlimited, driving_window = kUnlimited;
  Time break_length = kUnlimited, break_after = kUnlimited;
  bool elapsed_clock = false, service_is_break = false;
  Time first_break_part = kUnlimited, second_break_part = kUnlimited;
  Time extended_driving = 0, reduced_rest = kUnlimited;
  int extensions = 0, reduced_rests = 0;
  Time first_rest_part = kUnlimited, second_rest_part = kUnlimited, rest_deadline = kUnlimited;
  Time weekly_driving = kUnlimited, cycle = kUnlimited, weekly_rest = kUnlimited;
  Time max_work = kUnlimited, work_piece = kUnlimited;
  std::vector<std::array<Time, 2>> work_breaks;  // More work than the first needs the second in breaks.
  Time loading = 0;  // Work at the depot before each route. The depot's `opens` is the earliest end of it.
  // For bounds: a first part of a break is kept through any wait, even where no schedule could keep it.
  bool keeps_any_first_part = false;

  // The driver at the start, who is off duty from `home_since`. `week_end` is unlimited if no week ends
  // within the horizon.
  Time home_since = 0;
  Time week_end = kUnlimited, week_driving_done = 0, on_duty_done = 0;
  int extensions_done = 0, reduced_rests_done = 0;

  // Set by derive().
  bool plain = true;    // Only a shift's driving, its window and one kind of break: these run backwards too.
  Time most_pause = 0;  // The most breaks that the working time rules ask of a shift.
  Time approach = 0;    // The driving between two periods off duty that share one wait; 0 if that is no use.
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

  void derive();
  Time least_time(Time driving) const;  // With the breaks and rests that even a rested driver needs.
  Hours relaxed() const;                // Plain rules that allow every schedule that these do.
};

}  // namespace runcut::truck
