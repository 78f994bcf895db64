// What the rules need to know of a driver who has just served a customer.
#pragma once

#include "hours.hpp"

namespace runcut::truck {

// A rest or break is first taken as short as it may be, and is drawn out later to absorb waiting. So one
// state stands for many: at any time t from `time` on, the shift began at min(shift_due, t - shift), and
// likewise the break clock if it counts elapsed time. A backward state is the same on a clock that runs the
// other way.
struct Driver {
  Time time = 0;
  Time driving = 0;  // In this shift.
  Time shift = 0, shift_due = kUnlimited;
  Time clock = 0, clock_due = kUnlimited;

  // The rest is unused under plain rules.
  Time owed = 0;        // What the next break still needs.
  Time owed_shift = 0;  // The same in shift time, which is more if some waiting so far was absorbed.
  Time work = 0;        // Since the last piece of break.
  Time shift_work = 0, pause = 0;
  Time week_driving = 0, week_end = kUnlimited, on_duty = 0;
  std::int16_t extensions = 0, reduced_rests = 0;  // In earlier shifts.
  bool rest_begun = false;                         // The first part of a split rest has been taken.
  bool may_have_begun_break = false;  // By a wait. Kept only where periods off duty cannot be shortened.
  bool at_twin = false;  // The next service may follow with no driving, so no wait can be parted before it.
};

inline bool owes_work_breaks(const Hours& hours, const Driver& driver, Time more_work = 0) {
  for (const auto& [work, pause] : hours.work_breaks)
    if (driver.shift_work + more_work > work && driver.pause < pause) return true;
  return false;
}

// The driver at the end of a rest, less what weekly rests and new weeks change.
inline Driver rested(const Hours& hours, const Driver& driver, Time length) {
  return {.time = driver.time + length,
          .owed = hours.service_is_break ? 0 : hours.break_length,
          .week_driving = driver.week_driving,
          .week_end = driver.week_end,
          .on_duty = driver.on_duty,
          .extensions = static_cast<std::int16_t>(driver.extensions + (driver.driving > hours.max_driving)),
          .reduced_rests = driver.reduced_rests};
}

// To hold the first part of a break (a lower `owed`) is no worse only because the labels never lose it to a
// longer wait. split_breaks.hpp makes that true of the written schedule.
inline bool no_worse_in_every_way(const Driver& a, const Driver& b) {
  return a.time <= b.time && a.driving <= b.driving && a.shift <= b.shift && a.clock <= b.clock &&
         a.shift_due >= b.shift_due && a.clock_due >= b.clock_due && a.owed <= b.owed &&
         a.owed_shift <= b.owed_shift && a.work <= b.work && a.shift_work <= b.shift_work &&
         a.pause >= b.pause && a.week_driving <= b.week_driving && a.week_end <= b.week_end &&
         a.on_duty <= b.on_duty && a.extensions <= b.extensions && a.reduced_rests <= b.reduced_rests &&
         a.rest_begun >= b.rest_begun && a.may_have_begun_break <= b.may_have_begun_break;
}

// Whether `a` can do all that `b` can, if need be after a break or a rest.
inline bool dominates(const Hours& hours, const Driver& a, const Driver& b) {
  if (a.time > b.time) return false;
  const Time after_rest = a.time + hours.rest;
  if (!hours.plain)  // Totals and counters survive a rest, and a rest forfeits the breaks taken so far.
    return no_worse_in_every_way(a, b) ||
           (after_rest <= b.time && !b.at_twin && a.shift <= hours.span_before(hours.rest) &&
            !owes_work_breaks(hours, a) && no_worse_in_every_way(rested(hours, a, hours.rest), b));
  if (after_rest <= b.time || !hours.any()) return true;
  // A due time matters only for delays too short for a rest.
  if (a.driving > b.driving || a.shift > b.shift || a.shift_due < std::min(b.shift_due, after_rest - b.shift))
    return false;
  return (a.clock <= b.clock && a.clock_due >= std::min(b.clock_due, after_rest - b.clock)) ||
         (a.time + hours.break_length <= b.time && a.shift + hours.break_length <= b.shift);
}

// Whether a forward and a backward state, which both include one service, make a schedule under plain rules.
// Either may have displaced another on the strength of a break or rest, so one may go between them.
inline bool joins(const Hours& hours, const Driver& forward, const Driver& backward, Time service) {
  const std::int64_t latest = service - backward.time;  // For the service to end.
  if (forward.time > latest) return false;
  if (!hours.any() || backward.driving == 0 || forward.time + hours.rest <= latest) return true;
  if (forward.driving + backward.driving > hours.max_driving) return false;

  std::int64_t from = forward.time, to = latest;
  const auto within = [&](std::int64_t limit, std::int64_t before, std::int64_t began, std::int64_t after,
                          std::int64_t ends) {
    if (limit == kUnlimited) return true;
    from = std::max(from, before - ends - limit);
    to = std::min(to, limit + began + service - after);
    return before + after - service <= limit && -ends - began <= limit && from <= to;
  };
  const auto shift_fits = [&](Time gap) {
    return within(hours.driving_window, forward.shift + gap, forward.shift_due, backward.shift,
                  backward.shift_due);
  };
  if (!shift_fits(0)) return false;
  if (backward.clock == 0 ||
      (hours.elapsed_clock
           ? within(hours.break_after, forward.clock, forward.clock_due, backward.clock, backward.clock_due)
           : forward.clock + backward.clock <= hours.break_after))
    return true;
  from = forward.time + hours.break_length, to = latest;
  return from <= to && shift_fits(hours.break_length);
}

}  // namespace runcut::truck
