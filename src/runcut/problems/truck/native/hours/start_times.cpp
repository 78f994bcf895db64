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

// `shift` and `clock` are the work with which the shift and the break clock last started.
std::vector<Lag> lags_of(const Hours& hours, const std::vector<Work>& work) {
  std::vector<Lag> lags;
  std::size_t shift = 0;
  std::size_t clock = 0;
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
    }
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

}  // namespace

Starts starts_of(const TruckNetwork& network, const std::vector<Work>& work) {
  const std::vector<Lag> lags = lags_of(network.hours, work);
  Starts early(work.size()), late(work.size(), kUnlimited);
  for (std::size_t k = 0; k < work.size(); ++k) {
    const bool service = work[k].step.kind == Step::kService;
    early[k] = std::max(work[k].step.before.time, service ? network.opens[work[k].stop] : 0);
    if (service) late[k] = network.closes[work[k].stop];
  }
  enforce(lags, early, true);
  for (std::size_t k = 0; k < work.size(); ++k)
    if (k + 1 == work.size() || begins_shift(work, k + 1)) late[k] = early[k];
  enforce(lags, late, false);
  for (std::size_t k = 0; k < work.size(); ++k)
    if (begins_shift(work, k)) early[k] = late[k];
  enforce(lags, early, true);
  return early;
}

}  // namespace runcut::truck
