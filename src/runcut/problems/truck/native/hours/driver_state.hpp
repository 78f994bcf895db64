// The state of a driver: all that the rules need to know of the route so far. Times are whole seconds.
//
// A break or rest is first taken as short as it may be, and is drawn out later to absorb waiting. So one
// state stands for many schedules: at any time t from `time` on, the shift began at min(shift_due, t -
// shift), and likewise the break clock if it counts elapsed time. A backward state is the same on a clock
// that runs the other way, so its `time` is negative.
//
// driver_rules.hpp changes a state, and driver_dominance.hpp compares two. A new field needs a line in both.
#pragma once

#include "hours.hpp"

namespace runcut::truck {

struct DriverState {
  Time time = 0;                // The earliest time at which the work so far can be done.
  Time driving = 0;             // In this shift.
  Time shift = 0;               // The least time since the shift began.
  Time shift_due = kUnlimited;  // The latest start of the shift that keeps the windows so far.
  Time clock = 0;               // The break clock: driving, or the least elapsed time, since a break or rest.
  Time clock_due = kUnlimited;  // As `shift_due`, for a break clock that counts elapsed time.

  // The fields below are unused under plain rules.
  Time owed = 0;        // The time off that the next break still needs.
  Time owed_shift = 0;  // The same in shift time, which is more if some waiting so far was absorbed.
  Time work = 0;        // Since the last piece of break.
  Time shift_work = 0;  // In this shift; 0 once `pause` meets every working time rule.
  Time pause = 0;       // The whole pieces of break in this shift, up to `Hours::most_pause`.
  Time week_driving = 0;
  Time week_end = kUnlimited;  // Of the week that `week_driving` and `extensions` count in.
  Time on_duty = 0;            // Work since the last weekly rest, up to `Hours::cycle`.
  Time since_weekly = 0;       // As `shift` and `shift_due`, from the end of the last weekly rest.
  Time weekly_due = kUnlimited;
  std::int16_t extensions = 0;        // In the earlier shifts of this week.
  std::int16_t reduced_rests = 0;     // Since the last weekly rest.
  bool rest_begun = false;            // The first part of a split rest has been taken.
  bool may_have_begun_break = false;  // By a wait. Kept only where periods off duty cannot be shortened.
  bool colocated = false;  // The next service may follow with no driving, so no wait can be split before it.
};

}  // namespace runcut::truck
