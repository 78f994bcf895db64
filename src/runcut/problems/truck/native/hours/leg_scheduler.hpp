// The resource extension function of truck routes: from a driver's state at one stop, a depth-first search
// for every worthwhile way to drive a leg and serve the customer at its end. Times are whole seconds.
//
// Driving on is never worse than stopping, until a limit or an allowance is reached. So a driver goes off
// duty only at such a point, on arrival, or on departure where a break is better taken there. The one
// exception is a stop just short of the customer, which splits the time to be waited into two periods.
//
// The calls run: from, leave, drive, then (stop, resume, drive) for each stop on the road, arrive, serve.
// `left` is always the driving that remains. driver_rules.hpp has the rules, and leg_off_duty.hpp the time
// off.
#pragma once

#include "leg_off_duty.hpp"
#include "leg_progress.hpp"

namespace runcut::truck {

// `Sink::take(driver)` gets the states after the service, some of them dominated. If `Sink::kTraced`, its
// `steps` then lead to that state. `Backward` needs plain rules, and a leg on the reversed clock.
// `Sink::State` is `DriverState`, or `TourState` for a sink that has `terms`.
template <class Sink, bool Backward = false>
class LegScheduler : OffDutyChoices<Sink, Backward> {
 public:
  using State = typename Sink::State;

  LegScheduler(const Hours& hours, const Leg& leg, Sink& sink) : Base(hours, leg, sink) {}

  // Gives the sink the states that `driver` can reach.
  void from(const State& driver) {
    if constexpr (kTour) {
      leave(driver);
    } else {
      if (!hours_.any()) return without_rules(driver);
      if (Backward || !leg_.first) return leave(driver);
      each_start(hours_, driver, driver.time - hours_.loading, leg_.closes,
                 [&](const State& at_home) { start_route(at_home); });
    }
  }

  // The same for the first leg of a tour, before which the driver has been at home.
  void begin_tour(const State& driver) { serve(driver); }

 private:
  using Base = OffDutyChoices<Sink, Backward>;
  using Base::after_waiting;
  using Base::hours_;
  using Base::is_hasty;
  using Base::kTour;
  using Base::leg_;
  using Base::pause;
  using Base::rest;
  using Base::sink_;
  using Base::stand_still;

  // Whether the driver has done any work on the route before this leg.
  bool has_worked() const { return !leg_.first || (!Backward && hours_.loading > 0); }

  Step service_step(const State& driver) const {
    return {Step::kService, leg_.service, driver, kUnlimited, leg_.opens, leg_.closes};
  }

  void without_rules(const State& driver) {
    const State there{.time = driver.time + leg_.drive};
    if (there.time > leg_.closes) return;
    const State served{.time = std::max(there.time, leg_.opens) + leg_.service};
    const auto drive_and_serve = [&] {
      with_step(sink_, {Step::kDrive, leg_.drive, driver},
                [&] { with_step(sink_, service_step(there), [&] { sink_.take(served); }); });
    };
    if (!Sink::kTraced || !leg_.first || hours_.loading == 0) return drive_and_serve();
    with_step(sink_, {Step::kLoading, hours_.loading, {.time = driver.time - hours_.loading}},
              drive_and_serve);
  }

  // Loads the truck, and leaves. Loading has no window of its own, so it moves with the
  // shift's start.
  void start_route(const State& driver) {
    if (hours_.loading == 0) return leave(driver);
    State next = driver;
    next.time += hours_.loading;
    next.shift += hours_.loading;
    if (hours_.elapsed_clock) next.clock += hours_.loading;
    add_work(hours_, next, hours_.loading);
    add_to_week(hours_, next, hours_.loading);
    if (has_worked_too_long(hours_, next)) return;
    with_step(sink_, {Step::kLoading, hours_.loading, driver}, [&] { leave(next); });
  }

  // A pause before leaving can pay if the service has begun a break, or if the drive calls for working time
  // breaks.
  void leave(const State& driver) {
    if (leg_.drive == 0) return arrive(driver);
    if (!hours_.plain) {
      const bool break_begun = hours_.service_is_break && driver.clock > 0 &&
                               driver.owed < hours_.break_length &&
                               !(is_hasty() && driver.clock + leg_.drive <= hours_.break_after);
      if (has_worked() && (break_begun || owes_work_breaks(hours_, driver, leg_.drive)))
        pause(driver, [&](const State& next) { resume(next, leg_.drive); });
    }
    // On a tour, a route's first work keeps the depot's window, so no time off may come before it.
    drive(driver, leg_.drive, !kTour || has_worked());
    if constexpr (kTour)  // A rest after loading is no night away.
      if (driver.place == TourState::kYard && has_worked() && sink_.terms.night_cost > 0)
        rest(driver, [&](const State& next) { resume(next, leg_.drive); });
  }

  // Drives as far as the rules allow. Unless `may_stop`, the driver has just been off duty and must move
  // first.
  void drive(const State& driver, Time left, bool may_stop) {
    if (driver.time > leg_.closes - left) return;
    const Time most = std::min(left, most_driving(hours_, driver));
    const Time least = may_stop ? 0 : 1;
    if (most > 0)
      drive_for(driver, most,
                [&](const State& next) { most < left ? stop(next, left - most, true) : arrive(next); });
    else if (may_stop)
      stop(driver, left, has_worked());
    if (hours_.plain) return;
    stop_at_allowances(driver, left, least, most);  // These come second, as driving on often rules them out.
    const Time until_near = left - hours_.approach;
    if (hours_.approach && least <= until_near && until_near <= most) stop_short(driver, until_near);
  }

  void drive_for(const State& driver, Time length, auto&& then) {
    State next = driver;
    add_driving(hours_, next, length);
    if constexpr (kTour) time_driving(hours_, sink_.terms, next, length);
    with_step(sink_, {Step::kDrive, length, driver}, [&] { then(next); });
  }

  // To drive beyond one of these points uses up an extension or a reduced rest, or calls for more breaks.
  void stop_at_allowances(const State& driver, Time left, Time least, Time most) {
    const auto stop_after = [&](Time length, bool may_pause) {
      if (least <= length && length < most)
        drive_for(driver, length, [&](const State& next) { stop(next, left - length, may_pause); });
    };
    if (hours_.extensions) stop_after(hours_.max_driving - driver.driving, false);
    for (const auto& [work, needed] : hours_.work_breaks)
      if (driver.pause < needed) stop_after(work - driver.shift_work, driver.shift_work == 0 && work > 0);
    if (hours_.rest_deadline == kUnlimited) return;
    stop_after(hours_.span_before(hours_.rest) - driver.shift, false);
    if (driver.reduced_rests < hours_.reduced_rests)
      stop_after(hours_.span_before(hours_.reduced_rest) - driver.shift, false);
    if (driver.rest_begun) stop_after(hours_.span_before(hours_.second_rest_part) - driver.shift, false);
  }

  // A break or rest here lets the pause on arrival count towards the next one, which pays if it fills a wait.
  void stop_short(const State& driver, Time length) {
    if (leg_.last || driver.time + length >= leg_.opens) return;
    const auto go_on = [&](const State& near) {
      if (near.time + hours_.approach >= leg_.opens || hours_.approach > most_driving(hours_, near)) return;
      drive_for(near, hours_.approach,
                [&](const State& there) { pause(there, [&](const State& ready) { serve(ready); }, true); });
    };
    drive_for(driver, length, [&](const State& near) {
      if (near.driving > 0 || has_worked()) {
        if (hours_.first_break_part != kUnlimited) pause(near, go_on);
        rest(near, go_on);
      }
    });
  }

  // Goes off duty on the road.
  void stop(const State& driver, Time left, bool may_pause) {
    const auto go_on = [&](const State& next) { resume(next, left); };
    if (may_pause && driver.driving < driving_limit(hours_, driver)) pause(driver, go_on);
    rest(driver, go_on, left > hours_.longest_driving());
  }

  // Under plain rules, states are worth comparing on the road only if several more stops lie ahead.
  void resume(const State& driver, Time left) {
    if (driver.time > leg_.closes - left) return;
    const bool compares =
        !hours_.plain ||
        left > 2 * std::int64_t{std::min({hours_.max_driving, hours_.driving_window, hours_.break_after})};
    const auto no_worse = [&](const State& a, const State& b) {
      if constexpr (kTour)
        return no_worse_in_every_way(sink_.terms, a, b);
      else
        return no_worse_in_every_way(a, b);
    };
    if (compares && !progress_.admit(hours_, driver, left, no_worse)) return;
    drive(driver, left, false);
  }

  void arrive(const State& driver) {
    if (driver.time > leg_.closes) return;
    if (leg_.last) return end_route(driver);
    const auto then_serve = [&](const State& next) { serve(next); };
    const bool served = serve(hours_.plain ? driver : after_waiting(driver));
    // With no wait to fill, time off is as well taken after the service.
    if (served && (hours_.plain || is_hasty()) && driver.time >= leg_.opens && !(kTour && leg_.begins_route))
      return;
    if (kTour && leg_.at_depot && !leg_.begins_route && driver.time >= leg_.opens)
      return;  // The route is over.
    // A break that goes on into a route is made up between the routes, where it is not paid.
    const bool makes_up = kTour && leg_.begins_route && hours_.service_is_break;
    if (has_worked() || leg_.drive > 0) pause(driver, then_serve, !makes_up);
    rest(driver, then_serve);
  }

  void end_route(const State& driver) {
    if (Backward && hours_.loading > 0) {
      const auto then_load = [&](const State& next) { end_with_loading(next); };
      then_load(driver);
      pause(driver, then_load, true);
      return rest(driver, then_load);
    }
    if (may_end(hours_, driver)) sink_.take(driver);
  }

  // Backwards, the loading comes last, and counts towards each clock that a drive has started.
  void end_with_loading(const State& driver) {
    if (driver.time > leg_.closes) return;
    const auto fits = [&](Time elapsed, Time due, Time limit) {
      return limit == kUnlimited || std::max(elapsed, driver.time - due) + hours_.loading <= limit;
    };
    if (driver.driving > 0 && !fits(driver.shift, driver.shift_due, hours_.driving_window)) return;
    if (hours_.elapsed_clock && driver.clock > 0 && !fits(driver.clock, driver.clock_due, hours_.break_after))
      return;
    sink_.take(driver);
  }

  // Runs a clock of elapsed time through the wait and the service. The wait counts only as far as the clock's
  // start cannot be put off, and this window then limits how far it can be put off later.
  void run_clock(Time& elapsed, Time& due) const {
    elapsed = std::max(elapsed, leg_.opens - due);
    due = std::min(due, leg_.closes - elapsed);
    elapsed += leg_.service;
  }

  // Gives the sink the state after the service. False if the service is late or breaks a rule.
  bool serve(const State& driver) {
    if (driver.time > leg_.closes) return false;
    State next = driver;
    next.time = std::max(driver.time, leg_.opens) + leg_.service;
    if constexpr (kTour) {
      if (leg_.begins_route) next.place = TourState::kYard;
      time_service(hours_, sink_.terms, next, leg_.opens, leg_.closes, leg_.service);
      if (!leg_.at_depot) next.place = TourState::kRoad;
    }
    // Plain limits bar only driving. So backwards a clock starts with the first drive, and then bars service
    // too.
    if (!Backward || driver.driving > 0) run_clock(next.shift, next.shift_due);
    if (hours_.elapsed_clock && (!Backward || driver.clock > 0)) run_clock(next.clock, next.clock_due);
    if constexpr (Backward) {
      if (next.shift > hours_.driving_window || next.clock > hours_.break_after) return false;
    } else if (!hours_.plain) {
      add_work(hours_, next, leg_.service);
      if (hours_.weekly_rest_after != kUnlimited) run_clock(next.since_weekly, next.weekly_due);
      next.colocated = leg_.colocated;
      if (has_worked_too_long(hours_, next)) return false;
      if (hours_.service_is_break) stand_still(next, next.time - driver.time, next.shift - driver.shift);
    }
    forget_unused_shift(hours_, next);
    if constexpr (!Backward) {
      forget_excess(hours_, next);
      if (!hours_.plain) forget_slack(hours_, next, leg_.horizon);
    }
    with_step(sink_, service_step(driver), [&] { sink_.take(next); });
    return true;
  }

  LegProgress<State> progress_;
};

}  // namespace runcut::truck
