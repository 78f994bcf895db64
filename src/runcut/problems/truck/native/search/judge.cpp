#include "search/judge.hpp"

namespace runcut::truck_search {

using truck::Driver;
using truck::Drivers;

namespace {

constexpr int kWorkPerState = 50, kWideBeam = 64;

enum Verdict : Mark { kIllegal, kPlausible, kLegal };

// To stop just short of a customer multiplies the states and seldom helps, so a narrow beam never does.
truck::Hours rules_for_beam(truck::Hours hours, int width) {
  if (width < kWideBeam) hours.approach = 0;
  return hours;
}

// Small problems, such as those of the tests, should not pay for large tables.
int bits_for(const Territory& territory, bool needed, int most) {
  return needed ? std::min(most, int(territory.customers.size()) + 4) : 1;
}

}  // namespace

Judge::Judge(const Territory& territory, int beam_width)
    : network_(territory.network),
      in_force_(network_.hours.any()),
      plain_(network_.hours.relaxed()),
      full_(rules_for_beam(network_.hours, beam_width)),
      beam_(full_, beam_width),
      verdicts_(std::size_t{1} << bits_for(territory, plain_.any(), network_.hours.plain ? 18 : 20)),
      beginnings_(bits_for(territory, plain_.any(), 14)),
      endings_(bits_for(territory, plain_.any(), 14)),
      full_beginnings_(bits_for(territory, !network_.hours.plain, 14)) {
  network_.depart(full_start_);
  network_.finish(finish_);
  plain_start_ = {truck::rested(plain_, Driver{.time = network_.opens[0]}, 0)};
}

// `lay_out` adds the route's customers to `stops_`, and gives the place at which states are to meet.
bool Judge::recall(Mark mark, auto&& lay_out) {
  if (mark == mark_of(0, 0)) return true;  // The truck stays at the depot.
  work += 10;
  Mark& entry = verdicts_[mark >> 2 & (verdicts_.size() - 1)];
  const bool known = entry >> 2 == mark >> 2;
  Mark verdict = entry & 3;
  if (known && (verdict != kPlausible || hopeful)) return verdict != kIllegal;

  stops_.assign(1, 0);
  const int pivot = std::max(1, int(lay_out()));
  stops_.push_back(0);
  marks_.assign(stops_.size(), 0);
  for (std::size_t place = 1; place < stops_.size(); ++place)
    marks_[place] = marks_[place - 1] + mark_of(stops_[place - 1], stops_[place]);

  if (!known) verdict = !keeps_plain_hours(pivot) ? kIllegal : network_.hours.plain ? kLegal : kPlausible;
  if (verdict == kPlausible && !hopeful) verdict = keeps_full_hours() ? kLegal : kIllegal;
  entry = (mark & ~Mark{3}) | verdict;
  return verdict != kIllegal;
}

bool Judge::recall(const Routing& routing, const Splice& splice) {
  return recall(routing.mark(splice), [&] {
    const Visit &last = routing[splice.last], &first = routing[splice.first];
    routing.copy({routing.start(last.truck), last.after}, stops_);
    stops_.insert(stops_.end(), splice.middle.begin(), splice.middle.end());
    const auto pivot = stops_.size() - 1;
    routing.copy({first.before, routing.end(first.truck)}, stops_);
    return pivot;
  });
}

bool Judge::keeps_hours(const Routing& routing, int truck) {
  const Route& route = routing.route(truck);
  return !in_force_ || recall(route.mark, [&] { return routing.copy(truck, stops_), route.size / 2; });
}

bool Judge::is_on_time(const Stops& stops) {
  if (!in_force_) return network_.is_on_time(stops);
  hopeful = false;
  Mark mark = 0;
  int at = 0;
  for (const int stop : stops) mark += mark_of(at, stop), at = stop;
  return recall(mark + mark_of(at, 0), [&] {
    stops_.insert(stops_.end(), stops.begin(), stops.end());
    return stops.size();
  });
}

const Drivers& Judge::forward(Memory& memory, const Drivers& start, int place, auto&& extend) {
  int known = place;
  const Drivers* drivers = nullptr;
  while (known > 0 && !(drivers = memory.find(marks_[known]))) --known;
  if (!drivers) drivers = &start;
  for (; known < place && !drivers->empty(); ++known) {
    next_.clear();
    extend(*drivers, network_.call(stops_[known], stops_[known + 1]));
    drivers = memory.keep(marks_[known + 1], next_);
  }
  return *drivers;
}

bool Judge::keeps_plain_hours(int pivot) {
  const Drivers& before =
      forward(beginnings_, plain_start_, pivot, [&](const Drivers& drivers, truck::Call call) {
        work += std::ssize(drivers) * kWorkPerState;
        truck::extend(plain_, drivers, call, next_);
      });
  if (before.empty()) return false;
  for (const Driver& after : backward(pivot))
    for (const Driver& driver : before)
      if (truck::joins(plain_, driver, after, network_.service[stops_[pivot]])) return true;
  return false;
}

// These rules run only forwards.
bool Judge::keeps_full_hours() {
  const auto extend = [&](const Drivers& drivers, truck::Call call) {
    work += beam_.extend(drivers, call, next_);
  };
  return !forward(full_beginnings_, full_start_, int(stops_.size()) - 1, extend).empty();
}

const Drivers& Judge::backward(int place) {
  const int end = int(stops_.size()) - 1;
  int known = place;
  const Drivers* drivers = nullptr;
  while (known < end && !(drivers = endings_.find(marks_[end] - marks_[known]))) ++known;
  if (!drivers) drivers = &finish_;
  for (; known > place && !drivers->empty(); --known) {
    work += std::ssize(*drivers) * kWorkPerState;
    next_.clear();
    truck::extend_back(plain_, *drivers, network_.call_back(stops_[known], stops_[known - 1]), next_);
    drivers = endings_.keep(marks_[end] - marks_[known - 1], next_);
  }
  return *drivers;
}

}  // namespace runcut::truck_search
