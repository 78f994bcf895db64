// Builds the difference constraints of a route, and solves them.
#include "start_times.hpp"

namespace runcut::truck {
namespace {

struct Lag {  // start[later] >= start[earlier] + least
  std::size_t earlier, later;
  std::int64_t least;
};

// The last shift may end with any rest that is still open to the driver; the one with most room will do.
Time last_span(const Hours& hours, const DriverState& driver) {
  return hours.span_before(
      std::min({hours.rest, driver.rest_begun ? hours.second_rest_part : kUnlimited,
                driver.reduced_rests < hours.reduced_rests ? hours.reduced_rest : kUnlimited}));
}

// `shift`, `clock`, `week` and `route` are the work with which each of those last started. A week that began
// before any work needs no lag: no start here is later than in the states, which kept its limit.
std::vector<Lag> lags_of(const Hours& hours, const std::vector<Work>& work, Time max_duration) {
  std::vector<Lag> lags;
  std::size_t shift = 0;
  std::size_t clock = 0;
  std::size_t route = 0;
  std::optional<std::size_t> week;
  std::size_t last_drive = work.size();
  for (std::size_t k = 0; k < work.size(); ++k) {
    const Step& step = work[k].step;
    const auto ends_within = [&](std::size_t anchor, Time limit) {
      if (limit != kUnlimited && anchor != k) lags.push_back({k, anchor, step.length - limit});
    };
    if (k > 0) lags.push_back({k - 1, k, work[k - 1].step.length + (work[k].off ? work[k].off->length : 0)});
    if (begins_shift(work, k)) {
      shift = k;
      last_drive = work.size();
      if (step.before.since_weekly == 0 && step.before.weekly_due == kUnlimited) week = k;
    }
    if (work[k].begins_route) route = k;
    if (week) ends_within(*week, hours.weekly_rest_after);
    ends_within(route, max_duration);
    const bool after_break = step.before.clock == 0 && step.before.clock_due == kUnlimited;
    if (after_break) clock = k;
    if (step.kind == Step::kDrive) {
      ends_within(shift, hours.driving_window);
      if (hours.elapsed_clock) ends_within(clock, hours.break_after);
      if (hours.service_is_break && after_break && last_drive < k)
        lags.push_back({last_drive, k, work[last_drive].step.length + hours.break_length});
      last_drive = k;
    }
    if (k + 1 == work.size())
      ends_within(shift, last_span(hours, step.before));
    else if (begins_shift(work, k + 1))
      ends_within(shift, work[k + 1].off->span);
  }
  return lags;
}

// Moves starts later, or else earlier, until every lag holds. The driver states have shown that this ends.
void enforce(const std::vector<Lag>& lags, Starts& starts, bool later) {
  bool moved = true;
  for (std::size_t pass = 0; moved && pass <= starts.size(); ++pass) {
    moved = false;
    for (const Lag& lag : lags) {
      const std::int64_t lack = starts[lag.earlier] + lag.least - starts[lag.later];
      if (lack <= 0) continue;
      if (later)
        starts[lag.later] += lack;
      else
        starts[lag.earlier] -= lack;
      moved = true;
    }
  }
}

// The latest start of work `k`. A shift that the states counted in one week stays in it, and so does one
// before a weekly rest that is due at a fixed time.
std::int64_t latest_start(const Hours& hours, const std::vector<Work>& work, std::size_t k) {
  const Step& step = work[k].step;
  std::int64_t latest = step.closes;
  if (k + 1 == work.size() || !begins_shift(work, k + 1)) return latest;
  const DriverState& tired = work[k + 1].off->before;
  std::int64_t week_end = tired.week_end;
  while (week_end < tired.time) week_end += kWeek;
  latest = std::min(latest, week_end - step.length);
  return std::min(latest, std::int64_t{tired.weekly_due} + hours.weekly_rest_after - step.length);
}

}  // namespace

Starts starts_of(const Hours& hours, const std::vector<Work>& work, Time max_duration, bool puts_off) {
  const std::vector<Lag> lags = lags_of(hours, work, max_duration);
  Starts early(work.size());
  for (std::size_t k = 0; k < work.size(); ++k)
    early[k] = std::max(work[k].step.before.time, work[k].step.opens);
  enforce(lags, early, true);

  // Starts each stretch of work as late as its end allows.
  const auto shorten = [&](auto&& begins) {
    Starts late(work.size());
    for (std::size_t k = 0; k < work.size(); ++k)
      late[k] = k + 1 == work.size() || (begins(k + 1) && !puts_off)
                    ? early[k]
                    : std::max(early[k], latest_start(hours, work, k));
    enforce(lags, late, false);
    for (std::size_t k = 0; k < work.size(); ++k)
      if (begins(k)) early[k] = late[k];
    enforce(lags, early, true);
  };
  if (!work.empty() && work[0].begins_route) shorten([&](std::size_t k) { return work[k].begins_route; });
  shorten([&](std::size_t k) { return work[k].begins_route || begins_shift(work, k); });
  return early;
}

}  // namespace runcut::truck
