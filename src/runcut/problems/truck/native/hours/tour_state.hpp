// The state of a driver on a tour, which is all the routes of one truck. Times are whole seconds.
//
// It adds two stopwatches to `DriverState`: one for the paid time since the route's start or its last rest,
// and one for the whole route. Each is like the shift's clock: it holds the least elapsed time and the latest
// start, and both can be had together with the earliest `time`. So no schedule of a state is cheaper than the
// state says, and none trades cost against time.
//
// Clocks on a tour overlap: a shift may span two routes, and a route two weeks. To start one clock later
// moves work that another limits. So where a limit stops applying, `keep_by` hands its deadline to the other
// clocks.
#pragma once

#include "driver_dominance.hpp"

namespace runcut::truck {

// What a tour's time costs, and how long a route may take.
struct TourTerms {
  Time max_duration = kUnlimited;
  double paid_cost = 0;  // Of a second.
  double night_cost = 0;
  double away_cost = 0;  // Of a second on a route, rests included. It only breaks ties.

  bool is_priced() const { return paid_cost > 0 || night_cost > 0; }
  bool times_routes() const { return max_duration != kUnlimited || away_cost > 0; }
};

struct Stopwatch {
  Time elapsed = 0;       // The least time since its start.
  Time due = kUnlimited;  // Its latest start.
  Time owed = 0;          // As `DriverState::owed_shift`, in this stopwatch's time.

  void pass(Time length) {
    elapsed += length;
    owed = std::max(0, owed - length);
  }
  // The present moment cannot be put off beyond `deadline`.
  void keep_by(Time deadline) { due = std::min(due, deadline - elapsed); }
  // The part of a wait until `time` that a later start cannot absorb.
  Time wait_until(Time time) const { return std::max(0, time - due - elapsed); }
};

struct TourState : DriverState {
  // Between routes; at the depot once a route has begun; or after its first drive or service.
  enum Place : std::int8_t { kHome, kYard, kRoad };

  Stopwatch paid = {};   // It runs only if the terms are priced.
  Stopwatch route = {};  // It runs only if the terms time routes.
  Time paid_before = 0;  // Before `paid` started.
  Time away_before = 0;  // On earlier routes.
  Time paused = 0;       // The pause just taken, which a wait may lengthen.
  std::int16_t nights = 0;
  Place place = kHome;
};

// Calls `change(stopwatch)` for each one that runs.
inline void each_stopwatch(const TourTerms& terms, TourState& driver, auto&& change) {
  if (driver.place == TourState::kHome) return;
  if (terms.is_priced()) change(driver.paid);
  if (terms.times_routes()) change(driver.route);
}

inline double cost_of(const TourTerms& terms, const TourState& driver) {
  return terms.paid_cost * (driver.paid_before + driver.paid.elapsed) + terms.night_cost * driver.nights +
         terms.away_cost * (driver.away_before + driver.route.elapsed);
}

// Work goes on after the last pause and a `wait`. A period off duty that is as long as a rest is priced as
// one, whatever the rules make of it.
inline void end_period(const Hours& hours, const TourTerms& terms, TourState& driver, Time wait) {
  const Time period = driver.paused + wait;
  driver.paused = 0;
  if (!terms.is_priced() || period < hours.shortest_rest()) return;
  driver.paid_before -= period;
  driver.nights += driver.place == TourState::kRoad;
}

// After `add_driving`. The drive must still end within the limits on elapsed time if a stopwatch starts
// later.
inline void time_driving(const Hours& hours, const TourTerms& terms, TourState& driver, Time length) {
  if (length == 0) return;
  end_period(hours, terms, driver, 0);
  driver.place = TourState::kRoad;
  each_stopwatch(terms, driver, [&](Stopwatch& watch) {
    watch.elapsed += length;
    if (hours.service_is_break) watch.owed = hours.break_length;
    if (hours.driving_window != kUnlimited && driver.shift_due != kUnlimited)
      watch.keep_by(driver.shift_due + hours.driving_window);
    if (hours.elapsed_clock && driver.clock_due != kUnlimited)
      watch.keep_by(driver.clock_due + hours.break_after);
  });
}

inline void time_pause(const TourTerms& terms, TourState& driver, Time length) {
  if (driver.place != TourState::kHome) driver.paused += length;
  each_stopwatch(terms, driver, [&](Stopwatch& watch) { watch.pass(length); });
}

// Where service counts as a break: the pause lasts until `driver.time`, and completes the break on each
// stopwatch.
inline void time_rest_of_break(const TourTerms& terms, TourState& driver) {
  const Time paid = driver.paid.elapsed;
  each_stopwatch(terms, driver,
                 [&](Stopwatch& watch) { watch.pass(std::max(watch.owed, watch.wait_until(driver.time))); });
  driver.paused += driver.paid.elapsed - paid;
}

// For a rest of `length` that took the driver from `before` to `next`, and had to begin within `span` of the
// shift's start.
inline void time_rest(const Hours& hours, const TourTerms& terms, const TourState& before, TourState& next,
                      Time length, Time span) {
  next.paid_before += before.paid.elapsed;
  next.paid = {};
  next.paused = 0;
  next.nights += before.place == TourState::kRoad;
  if (before.place == TourState::kHome || !terms.times_routes()) return;
  if (span != kUnlimited && before.shift_due != kUnlimited) next.route.keep_by(before.shift_due + span);
  if (before.weekly_due != kUnlimited) next.route.keep_by(before.weekly_due + hours.weekly_rest_after);
  if (before.week_end != kUnlimited && before.time <= before.week_end) next.route.keep_by(before.week_end);
  next.route.pass(length);
}

// Runs the stopwatches through the wait for a window, and the service in it.
inline void time_service(const Hours& hours, const TourTerms& terms, TourState& driver, Time opens,
                         Time closes, Time service) {
  end_period(hours, terms, driver, driver.paid.wait_until(opens));
  each_stopwatch(terms, driver, [&](Stopwatch& watch) {
    watch.pass(watch.wait_until(opens));
    watch.keep_by(closes);
    watch.pass(service);
  });
}

// Stops the stopwatches. The clocks that run on can be put off only as far as the route's limit allows.
inline void time_return(const Hours& hours, const TourTerms& terms, TourState& driver) {
  if (terms.max_duration != kUnlimited) {
    const Time deadline = driver.route.due + terms.max_duration;
    if (driver.shift_due != kUnlimited)
      driver.shift_due = std::min(driver.shift_due, deadline - driver.shift);
    if (hours.elapsed_clock) driver.clock_due = std::min(driver.clock_due, deadline - driver.clock);
    if (driver.weekly_due != kUnlimited)
      driver.weekly_due = std::min(driver.weekly_due, deadline - driver.since_weekly);
  }
  driver.paid_before += driver.paid.elapsed;
  driver.away_before += driver.route.elapsed;
  driver.paid = driver.route = {};
  driver.place = TourState::kHome;
}

// `a` can copy `b` for no more. Its cost is compared both as it stands, and after a wait so long that the
// stopwatches of both start at their latest; any other wait lies between the two.
inline bool no_worse_in_every_way(const TourTerms& terms, const TourState& a, const TourState& b) {
  if (!no_worse_in_every_way(a, b)) return false;
  if (a.paid.owed > b.paid.owed || a.route.owed > b.route.owed) return false;
  if (a.route.elapsed > b.route.elapsed || a.route.due < b.route.due) return false;
  const double saved = cost_of(terms, b) - cost_of(terms, a);
  const double more_wait = double(b.paid.due) + b.paid.elapsed - a.paid.due - a.paid.elapsed;
  return saved >= 0 && saved >= terms.paid_cost * more_wait;
}

// Whether `a` can do all that `b` can for no more, if need be after a rest.
inline bool dominates(const Hours& hours, const TourTerms& terms, const TourState& a, const TourState& b) {
  if (a.time > b.time) return false;
  if (no_worse_in_every_way(terms, a, b)) return true;
  if (!may_rest_before(hours, a, b)) return false;
  TourState after = a;
  static_cast<DriverState&>(after) = rested(hours, a, hours.rest);
  time_rest(hours, terms, a, after, hours.rest, hours.span_before(hours.rest));
  return no_worse_in_every_way(terms, after, b);
}

}  // namespace runcut::truck
