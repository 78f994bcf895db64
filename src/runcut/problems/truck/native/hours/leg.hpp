// Every worthwhile way to drive one leg and serve the customer at its end.
//
// Driving on is never worse than stopping, until a limit or an allowance is reached. So a driver goes off
// duty only at such a point, on arrival, or on departure where a break is better taken there. The one
// exception is a stop just short of the customer, which parts the time to be waited into two periods.
#pragma once

#include "driver.hpp"

namespace runcut::truck {

struct Call {
  Time drive, opens, closes, service;
  Time horizon;
  bool first, last;       // Of the route.
  bool twin = false;      // Another customer is no drive away from this one.
  Time longest_wait = 0;  // No driver waits longer for the window. A first wait is spent at home instead.
};

// What a schedule is rebuilt from. `before` is the state in which the step began.
struct Step {
  enum Kind { kDrive, kService, kLoading, kPause, kRest } kind;
  Time length;
  Driver before;
  Time span = kUnlimited;  // For a rest: how long after the shift's start it had to begin.
};

// `Sink::take(driver)` gets the states after the service. If `Sink::kTraced`, its `steps` then lead to that
// state. `Backward` needs plain rules, and a call on the reversed clock.
template <class Sink, bool Backward = false>
class Leg {
 public:
  Leg(const Hours& hours, const Call& call, Sink& sink) : h_(hours), call_(call), sink_(sink) {}

  void from(const Driver& driver) {
    if (!h_.any()) return without_rules(driver);
    if (Backward || !call_.first) return leave(driver);
    const Time soonest = driver.time - h_.loading;
    load_and_leave(at_home_until(driver, soonest));
    if (h_.plain) return;
    // Earlier work stops counting for a driver who stays at home long enough.
    const Time restarted = h_.home_since + h_.weekly_rest;
    if (driver.on_duty > 0 || driver.reduced_rests > 0)
      if (soonest < restarted && restarted <= call_.closes) load_and_leave(at_home_until(driver, restarted));
    if (soonest < driver.week_end && driver.week_end <= call_.closes)
      load_and_leave(at_home_until(driver, driver.week_end));
  }

 private:
  // Whether the driver has done any work on the route before this leg.
  bool has_worked() const { return !call_.first || (!Backward && h_.loading > 0); }

  // Loading has no window of its own, so it moves with the start of the shift.
  void load_and_leave(const Driver& d) {
    if (h_.loading == 0) return leave(d);
    Driver next = d;
    next.time += h_.loading;
    next.shift += h_.loading;
    if (h_.elapsed_clock) next.clock += h_.loading;
    add_work(next, h_.loading);
    if (next.work > h_.max_work || next.shift > longest_shift(next)) return;
    step({Step::kLoading, h_.loading, d}, [&] { leave(next); });
  }

  // Backwards, the loading comes last, and counts towards each clock that a drive has started.
  void end_with_loading(const Driver& d) {
    if (d.time > call_.closes) return;
    const auto fits = [&](Time elapsed, Time due, Time limit) {
      return limit == kUnlimited || std::max(elapsed, d.time - due) + h_.loading <= limit;
    };
    if (d.driving > 0 && !fits(d.shift, d.shift_due, h_.driving_window)) return;
    if (h_.elapsed_clock && d.clock > 0 && !fits(d.clock, d.clock_due, h_.break_after)) return;
    sink_.take(d);
  }

  Driver at_home_until(const Driver& d, Time time) const {
    Driver next = d;
    next.time = time;
    if (time - h_.home_since >= h_.weekly_rest) next.on_duty = next.reduced_rests = 0;
    if (time >= d.week_end) begin_week(d, next);
    return next;
  }

  void leave(const Driver& driver) {
    if (call_.drive == 0) return arrive(driver);
    if (!h_.plain) {
      const bool credit = h_.service_is_break && driver.clock > 0 && driver.owed < h_.break_length;
      if (has_worked() && (credit || owes_work_breaks(h_, driver, call_.drive)))
        pause(driver, [&](const Driver& next) { resume(next, call_.drive); });
    }
    drive(driver, call_.drive, true);
  }

  struct Seen {
    Driver driver;
    Time left;
  };

  static std::vector<Seen>& seen() {
    static thread_local std::vector<Seen> states;
    return states;
  }

  void step(const Step& taken, auto&& then) {
    if constexpr (Sink::kTraced) sink_.steps.push_back(taken);
    then();
    if constexpr (Sink::kTraced) sink_.steps.pop_back();
  }

  void without_rules(const Driver& driver) {
    const Driver there{.time = driver.time + call_.drive};
    if (there.time > call_.closes) return;
    const Driver served{.time = std::max(there.time, call_.opens) + call_.service};
    const auto drive_and_serve = [&] {
      step({Step::kDrive, call_.drive, driver},
           [&] { step({Step::kService, call_.service, there}, [&] { sink_.take(served); }); });
    };
    if (!Sink::kTraced || !call_.first || h_.loading == 0) return drive_and_serve();
    step({Step::kLoading, h_.loading, {.time = driver.time - h_.loading}}, drive_and_serve);
  }

  // How long the shift may yet be when work ends, given the rests still open to the driver.
  Time longest_shift(const Driver& d) const {
    if (h_.rest_deadline == kUnlimited) return kUnlimited;
    Time rest = d.reduced_rests < h_.reduced_rests ? h_.reduced_rest : h_.rest;
    if (h_.first_rest_part != kUnlimited)
      rest = std::min(rest, h_.second_rest_part + (d.rest_begun ? 0 : h_.first_rest_part));
    return h_.rest_deadline - rest;
  }

  Time driving_limit(const Driver& d) const {
    return d.extensions < h_.extensions ? h_.extended_driving : h_.max_driving;
  }

  Time most_driving(const Driver& d) const {
    const Time most =
        std::min({driving_limit(d) - d.driving, h_.driving_window - d.shift, h_.break_after - d.clock});
    if (h_.plain) return most;
    return std::min({most, longest_shift(d) - d.shift, h_.max_work - d.work,
                     h_.weekly_driving - d.week_driving, h_.cycle - d.on_duty});
  }

  void drive(const Driver& d, Time left, bool may_stop) {
    if (d.time > call_.closes - left) return;
    const Time most = std::min(left, most_driving(d)), least = may_stop ? 0 : 1;
    if (most > 0)
      driven(d, most,
             [&](const Driver& next) { most < left ? stop(next, left - most, true) : arrive(next); });
    else if (may_stop)
      stop(d, left, has_worked());
    if (h_.plain) return;
    stop_at_allowances(d, left, least, most);  // These come second, as driving on often rules them out.
    if (const Time length = left - h_.approach; h_.approach && least <= length && length <= most)
      stop_short(d, length);
  }

  // To drive beyond one of these points uses up an extension or a reduced rest, or calls for more breaks.
  void stop_at_allowances(const Driver& d, Time left, Time least, Time most) {
    const auto after = [&](Time length, bool may_pause) {
      if (least <= length && length < most)
        driven(d, length, [&](const Driver& next) { stop(next, left - length, may_pause); });
    };
    if (h_.extensions) after(h_.max_driving - d.driving, false);
    for (const auto& [work, pause] : h_.work_breaks)
      if (d.pause < pause) after(work - d.shift_work, d.shift_work == 0 && work > 0);
    if (h_.rest_deadline == kUnlimited) return;
    after(h_.span_before(h_.rest) - d.shift, false);
    if (d.reduced_rests < h_.reduced_rests) after(h_.span_before(h_.reduced_rest) - d.shift, false);
    if (d.rest_begun) after(h_.span_before(h_.second_rest_part) - d.shift, false);
  }

  // A break or rest here lets the pause on arrival count towards the next one, which pays if it fills a wait.
  void stop_short(const Driver& d, Time length) {
    if (call_.last || d.time + length >= call_.opens) return;
    const auto go_on = [&](const Driver& near) {
      if (near.time + h_.approach >= call_.opens || h_.approach > most_driving(near)) return;
      driven(near, h_.approach,
             [&](const Driver& there) { pause(there, [&](const Driver& ready) { serve(ready); }, true); });
    };
    driven(d, length, [&](const Driver& near) {
      if (near.driving > 0 || has_worked()) {
        if (h_.first_break_part != kUnlimited) pause(near, go_on);
        rest(near, go_on);
      }
    });
  }

  void driven(const Driver& d, Time length, auto&& then) {
    Driver next = d;
    next.time += length, next.driving += length, next.shift += length;
    if (h_.break_after != kUnlimited) next.clock += length;
    if (!h_.plain && length > 0) {
      add_work(next, length);
      if (h_.weekly_driving != kUnlimited) next.week_driving += length;
      if (h_.service_is_break) next.owed = next.owed_shift = h_.break_length;
    }
    step({Step::kDrive, length, d}, [&] { then(next); });
  }

  void add_work(Driver& d, Time length) const {
    if (h_.max_work != kUnlimited) d.work += length;
    if (d.pause < h_.most_pause) d.shift_work += length;
    if (h_.cycle != kUnlimited) d.on_duty = std::min(d.on_duty + length, h_.cycle);
  }

  void stop(const Driver& d, Time left, bool may_pause) {
    const auto go_on = [&](const Driver& next) { resume(next, left); };
    if (may_pause && d.driving < driving_limit(d)) pause(d, go_on);
    rest(d, go_on, left > h_.longest_driving());
  }

  void resume(const Driver& d, Time left) {
    if (d.time > call_.closes - left) return;
    if (!h_.plain ||
        left > 2 * std::int64_t{std::min({h_.max_driving, h_.driving_window,
                                          h_.break_after})}) {  // Or the ways to stop would multiply.
      if (!cleared_) seen().clear(), cleared_ = true;
      const Seen here{d, left};
      for (const Seen& other : seen())
        if (leads(other, here)) return;
      std::erase_if(seen(), [&](const Seen& other) { return leads(here, other); });
      seen().push_back(here);
    }
    drive(d, left, false);
  }

  // A driver who is further on can take the other's stops where it stands, given a little road between them.
  bool leads(const Seen& a, const Seen& b) const {
    const Time lead = b.left - a.left;
    if (lead < 0 || a.driver.time - lead > b.driver.time) return false;
    if (lead == 0) return no_worse_in_every_way(a.driver, b.driver);
    if (h_.plain || a.left < 60) return false;
    Driver behind = a.driver;
    behind.time -= lead, behind.week_driving -= lead, behind.on_duty -= lead;
    return no_worse_in_every_way(behind, b.driver);
  }

  void arrive(const Driver& d) {
    if (d.time > call_.closes) return;
    if (Backward && call_.last && h_.loading > 0) {
      const auto then_load = [&](const Driver& next) { end_with_loading(next); };
      then_load(d);
      pause(d, then_load, true);
      return rest(d, then_load);
    }
    if (call_.last) {
      bool may_end = h_.plain;
      if (!may_end) each_rest(d, [&](Time, bool) { may_end = true; });
      if (may_end) sink_.take(d);
      return;
    }
    const auto then_serve = [&](const Driver& next) { serve(next); };
    // With no wait to fill, time off is as well taken after the service.
    if (serve(h_.plain ? d : after_waiting(d)) && h_.plain && d.time >= call_.opens) return;
    if (has_worked() || call_.drive > 0) pause(d, then_serve, true);
    rest(d, then_serve);
  }

  void pause(const Driver& d, auto&& then, bool arrived = false) {
    if (Backward && d.clock == 0) return;
    for (const Time length : h_.pauses) {
      Driver next = d;
      next.time += length, next.shift += length;
      if (next.time > call_.closes) return;
      const auto taken = [&](const Driver& result) {
        step({Step::kPause, length, d}, [&] { then(result); });
      };
      if (h_.elapsed_clock) next.clock += length;
      if (h_.plain) {
        next.clock = 0, next.clock_due = kUnlimited;
        return taken(next);
      }
      if (length >= h_.work_piece) {
        next.work = 0;
        next.pause = std::min(h_.most_pause, next.pause + length / h_.work_piece * h_.work_piece);
        if (next.pause == h_.most_pause) next.shift_work = 0;
      }
      next.rest_begun |= length >= h_.first_rest_part;
      h_.service_is_break ? make_up_break(next, length, arrived, taken)
                          : read_as_break(next, length, arrived, taken);
    }
  }

  // A pause that is long enough completes the break. The same time off duty, taken in two periods with a
  // drive between them, can instead leave the driver with a first part; but the first part of a rest must
  // stay whole.
  void read_as_break(Driver d, Time length, bool arrived, auto&& taken) {
    const bool whole = length >= d.owed;
    const bool stays_whole = h_.can_shorten_periods && length >= h_.first_rest_part;
    if (!whole || (length >= h_.first_break_part && d.clock < h_.break_after && !stays_whole)) {
      Driver begun = d;
      if (length >= h_.first_break_part) begun.owed = std::min(d.owed, h_.second_break_part);
      allow_for_period(begun, arrived ? std::max(length, longest_wait(d)) : length);
      taken(begun);
    }
    if (!whole) return;
    d.clock = 0;
    d.clock_due = kUnlimited;
    d.owed = h_.break_length;
    d.may_have_begun_break = false;
    taken(d);
  }

  // The first wait of a shift is spent in the rest before it. `shift_due` shows that, where it is kept.
  Time longest_wait(const Driver& d) const {
    const bool keeps_due = h_.rest_deadline != kUnlimited || h_.driving_window != kUnlimited;
    return keeps_due && d.shift_due == kUnlimited ? 0 : call_.longest_wait;
  }

  Driver after_waiting(Driver d) const {
    allow_for_period(d, longest_wait(d));
    return d;
  }

  // For a period off duty of at most `longest` that is not counted as a completed break. If it might be one
  // all the same, and split_breaks.hpp cannot shorten it, the driver is left with neither break nor first
  // part. That errs on the safe side, and does not depend on the driver's time, so to be earlier is never
  // worse.
  void allow_for_period(Driver& d, Time longest) const {
    if (longest < h_.first_break_part || h_.keeps_any_first_part) return;
    const bool cannot_halve_drive = d.driving == 1 && longest >= h_.break_length;
    if (h_.can_shorten_periods && call_.drive > 0 && !cannot_halve_drive) return;
    const bool may_be_second_part = h_.can_shorten_periods || d.may_have_begun_break;
    if (longest >= (may_be_second_part ? h_.shortest_break() : h_.break_length)) d.owed = h_.break_length;
    d.may_have_begun_break = !h_.can_shorten_periods;
  }

  // Where service counts too, a break is made up to its length just before driving goes on.
  void make_up_break(Driver d, Time length, bool arrived, auto&& taken) {
    stand(d, length, length);
    if (length > 0) taken(d);
    if (arrived || d.owed_shift == 0) return;
    d.time += d.owed, d.shift = std::max(d.shift + d.owed_shift, d.time - d.shift_due);
    stand(d, d.owed, d.owed_shift);
    taken(d);
  }

  void stand(Driver& d, Time length, Time of_shift) const {
    d.owed = std::max(0, d.owed - length), d.owed_shift = std::max(0, d.owed_shift - of_shift);
    if (d.owed_shift == 0) d.clock = 0, d.clock_due = kUnlimited;
  }

  // The kinds of rest that may begin now, as their length and whether they count as reduced.
  void each_rest(const Driver& d, auto&& then) const {
    if (owes_work_breaks(h_, d)) return;
    const Time full = d.rest_begun ? std::min(h_.rest, h_.second_rest_part) : h_.rest;
    if (d.shift <= h_.span_before(full)) then(full, false);
    if (d.reduced_rests < h_.reduced_rests && h_.reduced_rest < full &&
        d.shift <= h_.span_before(h_.reduced_rest))
      then(h_.reduced_rest, true);
  }

  // If `another` rest must follow on this leg, a long one can mostly be left until then.
  void rest(const Driver& d, auto&& then, bool another = false) {
    each_rest(d, [&](Time least, bool reduced) {
      const auto lasting = [&](Time length) {
        if (length > call_.closes - d.time) return;
        Driver next = rested(h_, d, length);
        next.reduced_rests += reduced;
        if (length >= h_.weekly_rest) next.on_duty = next.reduced_rests = 0;
        if (next.time >= d.week_end) begin_week(d, next);
        step({Step::kRest, length, d, h_.span_before(least)}, [&] { then(next); });
      };
      lasting(least);
      if (h_.plain) return;
      const Time shortest = d.reduced_rests < h_.reduced_rests ? std::min(least, h_.reduced_rest) : least;
      const bool restart_can_wait = another && shortest == h_.shortest_rest() &&
                                    d.on_duty <= h_.cycle - h_.longest_driving() &&
                                    (!h_.reduced_rests || d.reduced_rests + 1 < h_.reduced_rests);
      if (h_.weekly_rest > least && (d.on_duty > 0 || d.reduced_rests + reduced > 0) && !restart_can_wait)
        lasting(h_.weekly_rest);
      if (d.week_end == kUnlimited || d.week_end - d.time <= least) return;
      const bool week_can_wait = another && d.week_driving <= h_.weekly_driving - h_.longest_driving() &&
                                 d.week_end - d.time > least + h_.longest_driving();
      if (!week_can_wait) lasting(d.week_end - d.time);
    });
  }

  // A shift that runs into the new week counts in full in both, which is safe but not exact.
  void begin_week(const Driver& before, Driver& next) const {
    const Time carried = before.time > before.week_end ? before.driving : 0;
    next.week_driving = h_.weekly_driving == kUnlimited ? 0 : carried;
    next.extensions = carried > h_.max_driving;
    next.week_end += ((next.time - next.week_end) / kWeek + 1) * kWeek;
  }

  bool serve(const Driver& d) {
    if (d.time > call_.closes) return false;
    Driver next = d;
    next.time = std::max(d.time, call_.opens) + call_.service;
    const auto run = [&](Time& elapsed, Time& due) {
      elapsed = std::max(elapsed, call_.opens - due);
      due = std::min(due, call_.closes - elapsed);
      elapsed += call_.service;
    };
    // The limits bar only driving. So backwards a clock starts with the first drive, and then bars service
    // too.
    if (!Backward || d.driving > 0) run(next.shift, next.shift_due);
    if (h_.elapsed_clock && (!Backward || d.clock > 0)) run(next.clock, next.clock_due);
    if constexpr (Backward) {
      if (next.shift > h_.driving_window || next.clock > h_.break_after) return false;
    } else if (!h_.plain) {
      add_work(next, call_.service);
      next.at_twin = call_.twin;
      if (next.work > h_.max_work || next.shift > longest_shift(next)) return false;
      if (h_.service_is_break) stand(next, next.time - d.time, next.shift - d.shift);
    }
    forget_what_cannot_matter(next);
    step({Step::kService, call_.service, d}, [&] { sink_.take(next); });
    return true;
  }

  // States that differ in no way that counts should compare as equal.
  void forget_what_cannot_matter(Driver& d) const {
    constexpr Time kLongAgo = -kUnlimited / 2;
    if (h_.driving_window == kUnlimited && h_.rest_deadline == kUnlimited && !h_.service_is_break)
      d.shift = 0, d.shift_due = kUnlimited;
    if constexpr (Backward) return;
    if (h_.plain && (d.driving >= h_.max_driving || d.shift >= h_.driving_window)) {
      d.driving = std::max(d.driving, h_.max_driving == kUnlimited ? 0 : h_.max_driving);
      if (h_.driving_window != kUnlimited) d.shift = h_.driving_window, d.shift_due = kLongAgo;
      if (h_.break_after != kUnlimited) d.clock = h_.break_after;
    }
    if (h_.elapsed_clock && d.clock >= h_.break_after) d.clock = h_.break_after, d.clock_due = kLongAgo;
    if (h_.plain) return;
    const Time left = std::max(0, call_.horizon - d.time);
    if (h_.cycle != kUnlimited) d.on_duty = std::max(d.on_duty, h_.cycle - left);
    if (h_.weekly_driving != kUnlimited) {
      const std::int64_t shifts = left / (std::int64_t{h_.longest_driving()} + h_.shortest_rest());
      const Time most =
          std::min<std::int64_t>(left - shifts * h_.shortest_rest(), (shifts + 1) * h_.longest_driving());
      d.week_driving = std::max(d.week_driving, h_.weekly_driving - most);
    }
  }

  const Hours& h_;
  const Call call_;
  Sink& sink_;
  bool cleared_ = false;
};

}  // namespace runcut::truck
