#include "schedule.hpp"

#include <numeric>

#include "beam.hpp"
#include "split_breaks.hpp"

namespace runcut::truck {
namespace {

// A route of a few stops can afford all its states. A longer one starts with a few, and gets more if it must.
constexpr std::size_t kFewStops = 4, kFewStates = 4, kAllStates = std::size_t{1} << 30;

struct Way {
  Driver driver;
  std::size_t parent;
  std::vector<Step> steps;
};

struct Ways {
  static constexpr bool kTraced = true;

  void take(const Driver& driver) {
    // At the depot only the time counts, and there the states need not be comparable.
    const auto better = [&](const Driver& a, const Driver& b) {
      return last ? a.time <= b.time : dominates(hours, a, b);
    };
    if (std::ranges::any_of(kept, [&](const Way& way) { return better(way.driver, driver); })) return;
    std::erase_if(kept, [&](const Way& way) { return better(driver, way.driver); });
    kept.push_back({driver, parent, steps});
  }

  const Hours& hours;
  bool last;
  std::vector<Way> kept = {};
  std::vector<Step> steps = {};
  std::size_t parent = 0;
};

struct Lag {  // start[later] >= start[earlier] + least
  std::size_t earlier, later;
  std::int64_t least;
};

struct Width {
  std::size_t states;
  bool exceeded = false;
};

void thin(const Hours& hours, std::vector<Way>& ways, Width& width) {
  if (ways.size() <= width.states) return;
  width.exceeded = true;
  Drivers drivers;
  for (const Way& way : ways) drivers.push_back(way.driver);
  Beam beam(hours, width.states);
  std::vector<Way> kept;
  for (const int index : beam.choose(drivers)) kept.push_back(std::move(ways[index]));
  ways = std::move(kept);
}

struct Span {  // That a route must keep within.
  Time leaves, returns;
};

std::optional<std::vector<Work>> find_work(const TruckNetwork& network, const Hours& hours,
                                           const Stops& stops, Span span, Width& width) {
  Driver first = network.first_driver();
  first.time = std::max(first.time, span.leaves + hours.loading);
  std::vector<std::vector<Way>> layers{{{first, 0, {}}}};
  const auto stop_at = [&](std::size_t k) { return 0 < k && k <= stops.size() ? stops[k - 1] : 0; };
  // To know the latest starts saves following drivers who are bound to be late.
  std::vector<Call> calls(stops.size() + 1);
  Time latest = span.returns;
  for (std::size_t k = calls.size(); k-- > 0;) {
    Call& call = calls[k] = network.call(stop_at(k), stop_at(k + 1));
    call.closes = std::min(call.closes, latest - call.service);
    if (call.closes < std::max(call.opens, call.drive)) return std::nullopt;
    latest = call.closes - call.drive;
  }
  for (std::size_t k = 0; k <= stops.size(); ++k) {
    Ways ways{hours, k == stops.size()};
    Leg leg(hours, calls[k], ways);
    for (; ways.parent < layers[k].size(); ++ways.parent) leg.from(layers[k][ways.parent].driver);
    if (ways.kept.empty()) return std::nullopt;
    thin(hours, ways.kept, width);
    layers.push_back(std::move(ways.kept));
  }
  std::vector<Work> work;
  for (std::size_t k = layers.size() - 1, index = 0; k > 0; index = layers[k--][index].parent) {
    const std::vector<Step>& steps = layers[k][index].steps;
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
      if (step->kind == Step::kPause || step->kind == Step::kRest)
        work.back().off = *step;
      else if (step->kind == Step::kLoading)
        work.push_back({*step, 0, {}});
      else if (step->kind == Step::kDrive ? step->length > 0 : stop_at(k) > 0)
        work.push_back({*step, stop_at(k), {}});
    }
  }
  std::ranges::reverse(work);
  return work;
}

// The last shift may end with any rest that is still open to the driver; the one with most room will do.
Time last_span(const Hours& hours, const Driver& driver) {
  return hours.span_before(
      std::min({hours.rest, driver.rest_begun ? hours.second_rest_part : kUnlimited,
                driver.reduced_rests < hours.reduced_rests ? hours.reduced_rest : kUnlimited}));
}

std::vector<Lag> lags_of(const Hours& hours, const std::vector<Work>& work) {
  std::vector<Lag> lags;
  std::size_t shift = 0, clock = 0, last_drive = work.size();
  for (std::size_t k = 0; k < work.size(); ++k) {
    const Step& step = work[k].step;
    const auto ends_within = [&](std::size_t anchor, Time limit) {
      if (limit != kUnlimited && anchor != k) lags.push_back({k, anchor, step.length - limit});
    };
    if (k > 0) lags.push_back({k - 1, k, work[k - 1].step.length + (work[k].off ? work[k].off->length : 0)});
    if (begins_shift(work, k)) shift = k, last_drive = work.size();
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

// Moves starts later, or else earlier, until every lag holds. The labels have shown that this ends.
void settle(const std::vector<Lag>& lags, Starts& starts, bool later) {
  for (std::size_t pass = 0, moved = 1; moved && pass <= starts.size(); ++pass) {
    moved = 0;
    for (const Lag& lag : lags)
      if (const std::int64_t lack = starts[lag.earlier] + lag.least - starts[lag.later]; lack > 0) {
        later ? starts[lag.later] += lack : starts[lag.earlier] -= lack;
        ++moved;
      }
  }
}

Starts starts_of(const TruckNetwork& network, const std::vector<Work>& work) {
  const std::vector<Lag> lags = lags_of(network.hours, work);
  Starts early(work.size()), late(work.size(), kUnlimited);
  for (std::size_t k = 0; k < work.size(); ++k) {
    const bool service = work[k].step.kind == Step::kService;
    early[k] = std::max(work[k].step.before.time, service ? network.opens[work[k].stop] : 0);
    if (service) late[k] = network.closes[work[k].stop];
  }
  settle(lags, early, true);
  for (std::size_t k = 0; k < work.size(); ++k)
    if (k + 1 == work.size() || begins_shift(work, k + 1)) late[k] = early[k];
  settle(lags, late, false);
  for (std::size_t k = 0; k < work.size(); ++k)
    if (begins_shift(work, k)) early[k] = late[k];
  settle(lags, early, true);
  return early;
}

const char* name_of_gap(const Hours& hours, const std::optional<Step>& off) {
  if (!off) return "wait";
  return off->kind == Step::kRest || off->length >= hours.first_rest_part ? "rest" : "break";
}

std::optional<std::vector<Activity>> soonest(const TruckNetwork& network, const Hours& hours,
                                             const Stops& stops, Span span, Width& width) {
  auto work = find_work(network, hours, stops, span, width);
  if (!work) return std::nullopt;
  Starts starts = starts_of(network, *work);
  SplitBreaks(hours, *work, starts).keep_first_parts();
  std::vector<Activity> activities;
  for (std::size_t k = 0; k < work->size(); ++k) {
    const auto& [step, stop, off] = (*work)[k];
    const Time start = starts[k], free = k ? std::get<2>(activities.back()) : start;
    if (free < start) activities.emplace_back(name_of_gap(network.hours, off), free, start, stop);
    activities.emplace_back(step.kind == Step::kDrive ? "drive" : "service", start, start + step.length,
                            stop);
  }
  return activities;
}

}  // namespace

std::optional<std::vector<Activity>> schedule(const TruckNetwork& network, const Stops& stops) {
  // To stop just short of a customer is legal but odd. So it is a last resort, and then from well away.
  Hours hours = network.hours;
  std::optional<std::vector<Activity>> best;
  Width width{hours.plain || stops.size() <= kFewStops ? kAllStates : kFewStates};
  for (;; width = {4 * width.states}) {
    for (const Time approach : {0, 15 * 60, 60, 1}) {
      hours.approach = approach;
      best = soonest(network, hours, stops, {0, network.closes[0]}, width);
      if (best || !network.hours.approach) break;
    }
    if (best || !width.exceeded) break;
  }
  if (!best || best->empty()) return best;
  const auto start = [](const auto& activities) { return std::get<1>(activities->front()); };
  const auto end = [](const auto& activities) { return std::get<2>(activities->back()); };
  // Most schedules cannot leave any later, so each new best is first asked for one second more.
  Time too_late = std::min(end(best), network.closes[stops[0]]) + 1;
  for (bool halve = false; start(best) + 1 < too_late;) {
    const Time trial = halve ? std::midpoint(start(best), too_late) : start(best) + 1;
    auto later = soonest(network, hours, stops, {trial, end(best)}, width);
    halve = !halve || !later;
    if (later)
      best = std::move(later);
    else
      too_late = trial;
  }
  return best;
}

}  // namespace runcut::truck
