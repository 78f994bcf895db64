// Writes a schedule in four steps: label the route while recording each state's steps, trace back the state
// that returns first, give its work start times (start_times.hpp), and keep first parts of breaks from
// growing into whole ones (split_breaks.hpp). A bisection then repeats these for the latest departure.
#include "schedule.hpp"

#include <numeric>

#include "leg_scheduler.hpp"
#include "split_breaks.hpp"
#include "start_times.hpp"
#include "state_selector.hpp"

namespace runcut::truck {
namespace {

// A route of a few stops can afford all its states. A longer one starts with a few, and gets more if it must.
constexpr std::size_t kFewStops = 4;
constexpr std::size_t kFewStates = 4;
constexpr std::size_t kAllStates = std::size_t{1} << 30;

// A state after a stop, with the steps that lead to it from state `parent` of the stop before.
struct TracedState {
  DriverState driver;
  std::size_t parent;
  std::vector<Step> steps;
};

// A sink for `LegScheduler`.
struct TracedStates {
  using State = DriverState;
  static constexpr bool kTraced = true;

  void take(const DriverState& driver) {
    // At the depot only the time counts, and there the states need not be comparable.
    const auto better = [&](const DriverState& a, const DriverState& b) {
      return last ? a.time <= b.time : dominates(hours, a, b);
    };
    if (std::ranges::any_of(kept, [&](const TracedState& state) { return better(state.driver, driver); }))
      return;
    std::erase_if(kept, [&](const TracedState& state) { return better(driver, state.driver); });
    kept.push_back({driver, parent, steps});
  }

  const Hours& hours;
  bool last;
  std::vector<TracedState> kept = {};
  std::vector<Step> steps = {};
  std::size_t parent = 0;
};

// The most states to keep at a stop, and whether any were dropped for that.
struct StateLimit {
  std::size_t states;
  bool exceeded = false;
};

void thin(const Hours& hours, std::vector<TracedState>& states, StateLimit& width) {
  if (states.size() <= width.states) return;
  width.exceeded = true;
  DriverStates drivers;
  for (const TracedState& state : states) drivers.push_back(state.driver);
  StateSelector selector(hours, width.states);
  std::vector<TracedState> kept;
  for (const int index : selector.choose(drivers)) kept.push_back(std::move(states[index]));
  states = std::move(kept);
}

struct Span {  // That a route must keep within.
  Time leaves, returns;
};

using Layers = std::vector<std::vector<TracedState>>;  // The states at the depot, after each stop, and back
                                                       // at the depot.

// The node at a position of the route, which has the depot at both ends.
int node_at(const Stops& stops, std::size_t k) { return 0 < k && k <= stops.size() ? stops[k - 1] : 0; }

// The route's legs, with windows cut to what a return by `latest` allows; none if it allows nothing.
// That saves following drivers who are bound to be late.
std::vector<Leg> tightened_legs(const TruckNetwork& network, const Stops& stops, Time latest) {
  std::vector<Leg> legs(stops.size() + 1);
  for (std::size_t k = legs.size(); k-- > 0;) {
    Leg& leg = legs[k] = network.leg(node_at(stops, k), node_at(stops, k + 1));
    leg.closes = std::min(leg.closes, latest - leg.service);
    if (leg.closes < std::max(leg.opens, leg.drive)) return {};
    latest = leg.closes - leg.drive;
  }
  return legs;
}

// The work that leads to the one state of the last layer.
std::vector<Work> trace_back(const Layers& layers, const Stops& stops) {
  std::vector<Work> work;
  for (std::size_t k = layers.size() - 1, index = 0; k > 0; index = layers[k--][index].parent)
    trace_steps(layers[k][index].steps, node_at(stops, k), work);
  std::erase_if(work, [](const Work& piece) { return piece.step.kind == Step::kService && piece.stop == 0; });
  std::ranges::reverse(work);
  return work;
}

// The work of the schedule that returns first, if there is one.
std::optional<std::vector<Work>> find_work(const TruckNetwork& network, const Hours& hours,
                                           const Stops& stops, Span span, StateLimit& width) {
  const std::vector<Leg> legs = tightened_legs(network, stops, span.returns);
  if (legs.empty()) return std::nullopt;
  DriverState first = network.first_driver();
  first.time = std::max(first.time, span.leaves + hours.loading);
  Layers layers{{{first, 0, {}}}};
  for (std::size_t k = 0; k <= stops.size(); ++k) {
    TracedStates states{hours, k == stops.size()};
    LegScheduler scheduler(hours, legs[k], states);
    for (; states.parent < layers[k].size(); ++states.parent) scheduler.from(layers[k][states.parent].driver);
    if (states.kept.empty()) return std::nullopt;
    thin(hours, states.kept, width);
    layers.push_back(std::move(states.kept));
  }
  return trace_back(layers, stops);
}

const char* name_of_gap(const Hours& hours, const std::optional<Step>& off) {
  if (!off) return "wait";
  return off->kind == Step::kRest || off->length >= hours.first_rest_part ? "rest" : "break";
}

// The schedule within `span` that returns first, if there is one.
std::optional<std::vector<Activity>> soonest(const TruckNetwork& network, const Hours& hours,
                                             const Stops& stops, Span span, StateLimit& width) {
  auto work = find_work(network, hours, stops, span, width);
  if (!work) return std::nullopt;
  Starts starts = starts_of(network.hours, *work);
  SplitBreaks(hours, *work, starts).keep_first_parts();
  std::vector<Activity> activities;
  for (std::size_t k = 0; k < work->size(); ++k) {
    const auto& [step, stop, off, begins_route] = (*work)[k];
    const Time start = starts[k];
    const Time free = k ? std::get<2>(activities.back()) : start;
    if (free < start) activities.emplace_back(name_of_gap(network.hours, off), free, start, stop);
    activities.emplace_back(step.kind == Step::kDrive ? "drive" : "service", start, start + step.length,
                            stop);
  }
  return activities;
}

// Any schedule that returns first. It leaves `hours.approach` and `width` at the values that found it.
// To stop just short of a customer is legal but odd. So it is a last resort, and then from well away.
std::optional<std::vector<Activity>> first_schedule(const TruckNetwork& network, Hours& hours,
                                                    const Stops& stops, StateLimit& width) {
  for (;; width = {4 * width.states}) {
    for (const Time approach : {0, 15 * 60, 60, 1}) {
      hours.approach = approach;
      if (auto found = soonest(network, hours, stops, {0, network.closes[0]}, width)) return found;
      if (!network.hours.approach) break;
    }
    if (!width.exceeded) return std::nullopt;
  }
}

}  // namespace

std::optional<std::vector<Activity>> schedule(const TruckNetwork& network, const Stops& stops) {
  Hours hours = network.hours;
  StateLimit width{hours.plain || stops.size() <= kFewStops ? kAllStates : kFewStates};
  auto best = first_schedule(network, hours, stops, width);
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
