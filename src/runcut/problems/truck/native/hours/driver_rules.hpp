// The rules on hours, as functions of one driver state: how far a driver may go, and what driving, service
// and time off do to the state. Times are whole seconds. leg_scheduler.hpp chooses among these steps.
#pragma once

#include "driver_state.hpp"

namespace runcut::truck {

// Whether the shift lacks working time breaks, or would after `more_work`.
inline bool owes_work_breaks(const Hours& hours, const DriverState& driver, Time more_work = 0) {
  for (const auto& [work, pause] : hours.work_breaks)
    if (driver.shift_work + more_work > work && driver.pause < pause) return true;
  return false;
}

// How long the shift may yet be when work ends, given the rests still open to the driver.
inline Time longest_shift(const Hours& hours, const DriverState& driver) {
  if (hours.rest_deadline == kUnlimited) return kUnlimited;
  Time rest = driver.reduced_rests < hours.reduced_rests ? hours.reduced_rest : hours.rest;
  if (hours.first_rest_part != kUnlimited)
    rest = std::min(rest, hours.second_rest_part + (driver.rest_begun ? 0 : hours.first_rest_part));
  return hours.rest_deadline - rest;
}

// The most driving in this shift, with an extension if one is left.
inline Time driving_limit(const Hours& hours, const DriverState& driver) {
  return driver.extensions < hours.extensions ? hours.extended_driving : hours.max_driving;
}

// How long the driver may drive on without a stop. Every limit that bars driving is here.
inline Time most_driving(const Hours& hours, const DriverState& driver) {
  const Time most = std::min({driving_limit(hours, driver) - driver.driving,
                              hours.driving_window - driver.shift, hours.break_after - driver.clock});
  if (hours.plain) return most;
  return std::min({most, longest_shift(hours, driver) - driver.shift, hours.max_work - driver.work,
                   hours.weekly_driving - driver.week_driving, hours.cycle - driver.on_duty,
                   hours.weekly_rest_after - driver.since_weekly});
}

// Whether the driver is past a limit that bars all work, and not only driving.
inline bool has_worked_too_long(const Hours& hours, const DriverState& driver) {
  return driver.work > hours.max_work || driver.shift > longest_shift(hours, driver) ||
         driver.since_weekly > hours.weekly_rest_after;
}

// Counts any time, on duty or off, towards the next weekly rest.
inline void add_to_week(const Hours& hours, DriverState& driver, Time length) {
  if (hours.weekly_rest_after != kUnlimited) driver.since_weekly += length;
}

inline void restart_after_weekly_rest(DriverState& driver) {
  driver.on_duty = driver.reduced_rests = driver.since_weekly = 0;
  driver.weekly_due = kUnlimited;
}

// Whether the next weekly rest may fall due before `horizon`.
inline bool may_need_weekly_rest(const Hours& hours, const DriverState& driver, Time horizon) {
  return driver.since_weekly + horizon - driver.time > hours.weekly_rest_after;
}

// Counts driving, service or loading. A total whose rule is off stays 0, so that it keeps no states apart.
inline void add_work(const Hours& hours, DriverState& driver, Time length) {
  if (hours.max_work != kUnlimited) driver.work += length;
  if (driver.pause < hours.most_pause) driver.shift_work += length;
  if (hours.cycle != kUnlimited) driver.on_duty = std::min(driver.on_duty + length, hours.cycle);
}

inline void add_driving(const Hours& hours, DriverState& driver, Time length) {
  driver.time += length;
  driver.driving += length;
  driver.shift += length;
  if (hours.break_after != kUnlimited) driver.clock += length;
  if (hours.plain || length <= 0) return;
  add_work(hours, driver, length);
  add_to_week(hours, driver, length);
  if (hours.weekly_driving != kUnlimited) driver.week_driving += length;
  if (hours.service_is_break) driver.owed = driver.owed_shift = hours.break_length;
}

// Counts a period off duty towards the working time breaks and a split rest.
inline void credit_pause(const Hours& hours, DriverState& driver, Time length) {
  if (length >= hours.work_piece) {
    driver.work = 0;
    driver.pause = std::min(hours.most_pause, driver.pause + length / hours.work_piece * hours.work_piece);
    if (driver.pause == hours.most_pause) driver.shift_work = 0;
  }
  driver.rest_begun |= length >= hours.first_rest_part;
}

inline void restart_break_clock(DriverState& driver) {
  driver.clock = 0;
  driver.clock_due = kUnlimited;
}

// Where service counts as a break: counts `length` without driving, of which `of_shift` lengthened the shift.
inline void credit_standstill(DriverState& driver, Time length, Time of_shift) {
  driver.owed = std::max(0, driver.owed - length);
  driver.owed_shift = std::max(0, driver.owed_shift - of_shift);
  if (driver.owed_shift == 0) restart_break_clock(driver);
}

// Calls `then(length, is_reduced)` for each kind of daily rest that may begin now.
inline void each_rest(const Hours& hours, const DriverState& driver, auto&& then) {
  if (owes_work_breaks(hours, driver)) return;
  const Time full = driver.rest_begun ? std::min(hours.rest, hours.second_rest_part) : hours.rest;
  if (driver.shift <= hours.span_before(full)) then(full, false);
  if (driver.reduced_rests < hours.reduced_rests && hours.reduced_rest < full &&
      driver.shift <= hours.span_before(hours.reduced_rest))
    then(hours.reduced_rest, true);
}

// The last shift must leave room for its rest, like any other.
inline bool may_end(const Hours& hours, const DriverState& driver) {
  bool has_rest = hours.plain;
  if (!has_rest) each_rest(hours, driver, [&](Time, bool) { has_rest = true; });
  return has_rest;
}

// The driver at the end of a daily rest. The fields named here survive it, and all others start afresh.
// What weekly rests and new weeks change is left to the caller.
inline DriverState rested(const Hours& hours, const DriverState& driver, Time length) {
  DriverState next{
      .time = driver.time + length,
      .owed = hours.service_is_break ? 0 : hours.break_length,
      .week_driving = driver.week_driving,
      .week_end = driver.week_end,
      .on_duty = driver.on_duty,
      .extensions = static_cast<std::int16_t>(driver.extensions + (driver.driving > hours.max_driving)),
      .reduced_rests = driver.reduced_rests};
  if (hours.weekly_rest_after == kUnlimited) return next;
  next.since_weekly = driver.since_weekly + length;
  next.weekly_due = driver.weekly_due;
  // A shift that was counted in one calendar week must not be put off into the next.
  if (driver.week_end != kUnlimited && driver.time <= driver.week_end)
    next.weekly_due = std::min(next.weekly_due, driver.week_end - driver.since_weekly);
  return next;
}

// The driver before any route, at `time`: rested, with the totals of `hours.start`.
inline DriverState first_driver(const Hours& hours, Time time) {
  return {.time = time,
          .owed = hours.service_is_break ? 0 : hours.break_length,
          .week_driving = hours.weekly_driving == kUnlimited ? 0 : hours.week_driving_done,
          .week_end = hours.week_end,
          .on_duty = hours.cycle == kUnlimited ? 0 : hours.on_duty_done,
          .weekly_due = hours.weekly_rest_ended,
          .extensions = static_cast<std::int16_t>(hours.extensions_done),
          .reduced_rests = static_cast<std::int16_t>(hours.reduced_rests_done)};
}

// For time off that took the driver from `before` to `next`, in a later week. A shift that ran into the new
// week counts in full in both, which is safe but not exact.
inline void begin_week(const Hours& hours, const DriverState& before, DriverState& next) {
  const Time carried = before.time > before.week_end ? before.driving : 0;
  next.week_driving = hours.weekly_driving == kUnlimited ? 0 : carried;
  next.extensions = carried > hours.max_driving;
  next.week_end += ((next.time - next.week_end) / kWeek + 1) * kWeek;
}

// The driver who has not started the route before `time`.
inline DriverState at_home_until(const Hours& hours, const DriverState& driver, Time time) {
  DriverState next = driver;
  next.time = time;
  if (next.weekly_due != kUnlimited) next.since_weekly = time - next.weekly_due;
  if (time - hours.home_since >= hours.weekly_rest) restart_after_weekly_rest(next);
  if (time >= driver.week_end) begin_week(hours, driver, next);
  return next;
}

// Calls `then(state)` for each useful time from `soonest` to `latest` at which to begin the first route.
// Earlier work stops counting for a driver who stays at home for a weekly rest, or until the week ends.
inline void each_start(const Hours& hours, const DriverState& driver, Time soonest, Time latest,
                       auto&& then) {
  then(at_home_until(hours, driver, soonest));
  if (hours.plain) return;
  const Time restarted = hours.home_since + hours.weekly_rest;
  if (driver.on_duty > 0 || driver.reduced_rests > 0 || driver.weekly_due != kUnlimited)
    if (soonest < restarted && restarted <= latest) then(at_home_until(hours, driver, restarted));
  if (soonest < driver.week_end && driver.week_end <= latest)
    then(at_home_until(hours, driver, driver.week_end));
}

// The functions below give one value to states that differ in no way that counts, so that more are dominated.

inline void forget_unused_shift(const Hours& hours, DriverState& driver) {
  if (hours.driving_window == kUnlimited && hours.rest_deadline == kUnlimited && !hours.service_is_break) {
    driver.shift = 0;
    driver.shift_due = kUnlimited;
  }
}

// Forward states only. Of a driver who must rest or break before driving on, it does not matter how overdue
// that is.
inline void forget_excess(const Hours& hours, DriverState& driver) {
  constexpr Time kLongAgo = -kUnlimited / 2;
  if (hours.plain && (driver.driving >= hours.max_driving || driver.shift >= hours.driving_window)) {
    driver.driving = std::max(driver.driving, hours.max_driving == kUnlimited ? 0 : hours.max_driving);
    if (hours.driving_window != kUnlimited) {
      driver.shift = hours.driving_window;
      driver.shift_due = kLongAgo;
    }
    if (hours.break_after != kUnlimited) driver.clock = hours.break_after;
  }
  if (hours.elapsed_clock && driver.clock >= hours.break_after) {
    driver.clock = hours.break_after;
    driver.clock_due = kLongAgo;
  }
}

// Totals that cannot reach their limit before `horizon` are raised to the highest value of which that is
// true.
inline void forget_slack(const Hours& hours, DriverState& driver, Time horizon) {
  const Time left = std::max(0, horizon - driver.time);
  if (hours.cycle != kUnlimited) driver.on_duty = std::max(driver.on_duty, hours.cycle - left);
  if (hours.weekly_rest_after != kUnlimited && !may_need_weekly_rest(hours, driver, horizon)) {
    driver.weekly_due = horizon - hours.weekly_rest_after;
    driver.since_weekly = driver.time - driver.weekly_due;
  }
  if (hours.weekly_driving == kUnlimited) return;
  const std::int64_t shifts = left / (std::int64_t{hours.longest_driving()} + hours.shortest_rest());
  const Time most =
      std::min<std::int64_t>(left - shifts * hours.shortest_rest(), (shifts + 1) * hours.longest_driving());
  driver.week_driving = std::max(driver.week_driving, hours.weekly_driving - most);
}

}  // namespace runcut::truck
