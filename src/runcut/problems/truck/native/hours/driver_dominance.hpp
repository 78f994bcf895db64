// Compares driver states at one stop: whether one makes another needless, and whether a forward and a
// backward one make a schedule together.
//
// State `a` dominates `b` if every way to finish the route from `b` is open to `a`. The scheduler, the search
// and pricing all drop dominated states, so a wrong "yes" here loses legal routes and makes bounds invalid.
// A wrong "no" only costs time.
#pragma once

#include "driver_rules.hpp"

namespace runcut::truck {

// `a` has used no more of any limit and earned no less of any credit, so it can wait and then copy `b`.
// To hold the first part of a break (a lower `owed`) is no worse only because a state never loses it to a
// longer wait. split_breaks.hpp makes that true of the written schedule.
inline bool no_worse_in_every_way(const DriverState& a, const DriverState& b) {
  return a.time <= b.time && a.driving <= b.driving && a.shift <= b.shift && a.clock <= b.clock &&
         a.shift_due >= b.shift_due && a.clock_due >= b.clock_due && a.owed <= b.owed &&
         a.owed_shift <= b.owed_shift && a.work <= b.work && a.shift_work <= b.shift_work &&
         a.pause >= b.pause && a.week_driving <= b.week_driving && a.week_end <= b.week_end &&
         a.on_duty <= b.on_duty && a.since_weekly <= b.since_weekly && a.weekly_due >= b.weekly_due &&
         a.extensions <= b.extensions && a.reduced_rests <= b.reduced_rests && a.rest_begun >= b.rest_begun &&
         a.may_have_begun_break <= b.may_have_begun_break;
}

// `a` may begin a full rest now, and end it by the time of `b`.
inline bool may_rest_before(const Hours& hours, const DriverState& a, const DriverState& b) {
  return a.time + hours.rest <= b.time && !b.colocated && a.shift <= hours.span_before(hours.rest) &&
         !owes_work_breaks(hours, a);
}

// `a` may rest, and is then still no worse. The comparison must be made again, as totals and
// counters survive a rest, and a rest forfeits the breaks taken so far.
inline bool no_worse_after_rest(const Hours& hours, const DriverState& a, const DriverState& b) {
  return may_rest_before(hours, a, b) && no_worse_in_every_way(rested(hours, a, hours.rest), b);
}

// Whether `a` can do all that `b` can, if need be after a break or a rest.
inline bool dominates(const Hours& hours, const DriverState& a, const DriverState& b) {
  if (a.time > b.time) return false;
  if (!hours.plain) return no_worse_in_every_way(a, b) || no_worse_after_rest(hours, a, b);

  // Under plain rules nothing survives a rest, so to be a whole rest earlier is enough.
  const Time after_rest = a.time + hours.rest;
  if (after_rest <= b.time || !hours.any()) return true;
  // A due time matters only for delays too short for a rest, as `a` would spend a longer one resting.
  if (a.driving > b.driving || a.shift > b.shift || a.shift_due < std::min(b.shift_due, after_rest - b.shift))
    return false;
  // The break clock is no worse, or there is time in the shift to restart it.
  return (a.clock <= b.clock && a.clock_due >= std::min(b.clock_due, after_rest - b.clock)) ||
         (a.time + hours.break_length <= b.time && a.shift + hours.break_length <= b.shift);
}

// Whether a forward and a backward state, which both include one `service`, make a schedule under plain
// rules. Either may have displaced another on the strength of a break or rest, so one may go between them.
inline bool joins(const Hours& hours, const DriverState& forward, const DriverState& backward, Time service) {
  const std::int64_t latest = service - backward.time;  // For the service to end.
  if (forward.time > latest) return false;
  if (!hours.any() || backward.driving == 0 || forward.time + hours.rest <= latest) return true;
  if (forward.driving + backward.driving > hours.max_driving) return false;

  // With no rest between them, the two halves share a shift. Each limit on elapsed time narrows the range of
  // times at which the service may end.
  std::int64_t from = forward.time;
  std::int64_t to = latest;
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
  const auto break_clock_fits = [&] {
    if (!hours.elapsed_clock) return forward.clock + backward.clock <= hours.break_after;
    return within(hours.break_after, forward.clock, forward.clock_due, backward.clock, backward.clock_due);
  };
  if (!shift_fits(0)) return false;
  if (backward.clock == 0 || break_clock_fits()) return true;

  // A break must go between them.
  from = forward.time + hours.break_length;
  to = latest;
  return from <= to && shift_fits(hours.break_length);
}

}  // namespace runcut::truck
