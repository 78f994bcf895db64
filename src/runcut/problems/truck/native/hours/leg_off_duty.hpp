// The pauses and rests that a driver can take at one point of a leg, and the state after each.
// leg_scheduler.hpp decides where to stop; this decides for how long, and what the time off counts as.
#pragma once

#include "leg.hpp"
#include "tour_state.hpp"

namespace runcut::truck {

// Calls `then()`. If the sink is traced, `taken` is the last of its steps meanwhile.
template <class Sink>
inline void with_step(Sink& sink, const Step& taken, auto&& then) {
  if constexpr (Sink::kTraced) sink.steps.push_back(taken);
  then();
  if constexpr (Sink::kTraced) sink.steps.pop_back();
}

// The base of `LegScheduler`, which describes the template's arguments.
template <class Sink, bool Backward>
class OffDutyChoices {
 protected:
  using State = typename Sink::State;
  static constexpr bool kTour = std::is_same_v<State, TourState>;

  OffDutyChoices(const Hours& hours, const Leg& leg, Sink& sink) : hours_(hours), leg_(leg), sink_(sink) {}

  bool is_hasty() const { return kTour && leg_.hasty; }

  // Calls `then(state)` after each useful pause. If the driver has `arrived`, a wait may lengthen the pause.
  void pause(const State& driver, auto&& then, bool arrived = false) {
    if (Backward && driver.clock == 0) return;
    for (const Time length : hours_.pauses) {
      State next = driver;
      next.time += length;
      next.shift += length;
      if (next.time > leg_.closes) return;
      const auto taken = [&](const State& result) {
        with_step(sink_, {Step::kPause, length, driver}, [&] { then(result); });
      };
      if (hours_.elapsed_clock) next.clock += length;
      if constexpr (kTour) time_pause(sink_.terms, next, length);
      if (hours_.plain) {
        restart_break_clock(next);
        return taken(next);
      }
      credit_pause(hours_, next, length);
      add_to_week(hours_, next, length);
      if (hours_.service_is_break)
        make_up_break(next, length, arrived, taken);
      else
        read_as_break(next, length, arrived, taken);
    }
  }

  // Calls `then(state)` after each useful rest: a daily one, a weekly one, and one until the week ends.
  // If `another` rest must follow on this leg, the long ones can mostly be left until then.
  void rest(const State& driver, auto&& then, bool another = false) {
    each_rest(hours_, driver, [&](Time least, bool reduced) {
      const auto rest_for = [&](Time length) {
        if (length > leg_.closes - driver.time) return;
        State next = driver;
        static_cast<DriverState&>(next) = rested(hours_, driver, length);
        if constexpr (kTour) time_rest(hours_, sink_.terms, driver, next, length, hours_.span_before(least));
        next.reduced_rests += reduced;
        if (length >= hours_.weekly_rest) restart_after_weekly_rest(next);
        if (next.time >= driver.week_end) begin_week(hours_, driver, next);
        with_step(sink_, {Step::kRest, length, driver, hours_.span_before(least)}, [&] { then(next); });
      };
      rest_for(least);
      if (hours_.plain) return;
      const bool frees_cycle = driver.on_duty > (is_hasty() ? hours_.cycle - leg_.work_ahead : 0);
      const bool restart_helps =
          hours_.weekly_rest > least && (frees_cycle || driver.reduced_rests + reduced > 0 ||
                                         may_need_weekly_rest(hours_, driver, leg_.horizon));
      if (restart_helps && !(another && restart_can_wait(driver, least))) rest_for(hours_.weekly_rest);
      if (driver.week_end == kUnlimited || driver.week_end - driver.time <= least) return;
      if (!(another && new_week_can_wait(driver, least))) rest_for(driver.week_end - driver.time);
    });
  }

  // The driver who takes no pause on arrival, but may have to wait for the window.
  State after_waiting(State driver) const {
    allow_for_period(driver, longest_wait(driver));
    return driver;
  }

  // Where service counts as a break: as `credit_standstill`, but the break is complete only if it is so
  // whichever clock starts at its latest.
  void stand_still(State& driver, Time length, Time of_shift) const {
    const Time clock = driver.clock;
    credit_standstill(driver, length, of_shift);
    if (stopwatches_owe(driver)) driver.clock = clock;
  }

  const Hours& hours_;
  const Leg leg_;
  Sink& sink_;

 private:
  static bool stopwatches_owe(const State& driver) {
    if constexpr (kTour) return driver.paid.owed > 0 || driver.route.owed > 0;
    return false;
  }

  // Whether a rest of `least` now, and one more shift, leave the cycle, the reduced rests and the days until
  // the weekly rest unspent.
  bool restart_can_wait(const State& driver, Time least) const {
    if (may_need_weekly_rest(hours_, driver, leg_.horizon) &&
        hours_.weekly_rest_after - driver.since_weekly - least < hours_.rest_deadline)
      return false;
    const bool may_reduce = driver.reduced_rests < hours_.reduced_rests;
    const Time shortest = may_reduce ? std::min(least, hours_.reduced_rest) : least;
    return shortest == hours_.shortest_rest() && driver.on_duty <= hours_.cycle - hours_.longest_driving() &&
           (!hours_.reduced_rests || driver.reduced_rests + 1 < hours_.reduced_rests);
  }

  // Whether a rest of `least` and one more shift's driving fit into this week and its limit.
  bool new_week_can_wait(const State& driver, Time least) const {
    return driver.week_driving <= hours_.weekly_driving - hours_.longest_driving() &&
           driver.week_end - driver.time > least + hours_.longest_driving();
  }

  // A pause that is long enough completes the break. The same time off duty, taken in two periods with a
  // drive between them, can instead leave the driver with a first part; but the first part of a rest must
  // stay whole.
  void read_as_break(State driver, Time length, bool arrived, auto&& taken) {
    const bool completes = length >= driver.owed;
    const bool stays_whole = hours_.can_shorten_periods && length >= hours_.first_rest_part;
    if (!completes ||
        (length >= hours_.first_break_part && driver.clock < hours_.break_after && !stays_whole)) {
      State begun = driver;
      if (length >= hours_.first_break_part) begun.owed = std::min(driver.owed, hours_.second_break_part);
      allow_for_period(begun, arrived ? std::max(length, longest_wait(driver)) : length);
      taken(begun);
    }
    if (!completes) return;
    restart_break_clock(driver);
    driver.owed = hours_.break_length;
    driver.may_have_begun_break = false;
    taken(driver);
  }

  // Where service counts too, a break is made up to its length just before driving goes on.
  void make_up_break(State driver, Time length, bool arrived, auto&& taken) {
    stand_still(driver, length, length);
    if (length > 0) taken(driver);
    if (arrived || (driver.owed_shift == 0 && !stopwatches_owe(driver))) return;
    driver.time += driver.owed;
    if constexpr (kTour) time_rest_of_break(sink_.terms, driver);
    add_to_week(hours_, driver, driver.owed_shift);
    driver.since_weekly = std::max(driver.since_weekly, driver.time - driver.weekly_due);
    driver.shift = std::max(driver.shift + driver.owed_shift, driver.time - driver.shift_due);
    credit_standstill(driver, driver.owed, driver.owed_shift);
    taken(driver);
  }

  // The first wait of a shift is spent in the rest before it. `shift_due` shows that, where it is kept.
  Time longest_wait(const State& driver) const {
    const bool keeps_due = hours_.rest_deadline != kUnlimited || hours_.driving_window != kUnlimited;
    return keeps_due && driver.shift_due == kUnlimited ? 0 : leg_.longest_wait;
  }

  // For a period off duty of at most `longest` that is not counted as a completed break. If it might be one
  // all the same, and split_breaks.hpp cannot shorten it, the driver is left with neither break nor first
  // part. That errs on the safe side, and does not depend on the driver's time, so to be earlier is never
  // worse.
  void allow_for_period(State& driver, Time longest) const {
    if (longest < hours_.first_break_part || hours_.keeps_any_first_part) return;
    const bool cannot_halve_drive =
        (driver.driving == 1 || (kTour && leg_.drive == 1)) && longest >= hours_.break_length;
    if (hours_.can_shorten_periods && leg_.drive > 0 && !cannot_halve_drive) return;
    const bool may_be_second_part = hours_.can_shorten_periods || driver.may_have_begun_break;
    if (longest >= (may_be_second_part ? hours_.shortest_break() : hours_.break_length))
      driver.owed = hours_.break_length;
    driver.may_have_begun_break = !hours_.can_shorten_periods;
  }
};

}  // namespace runcut::truck
