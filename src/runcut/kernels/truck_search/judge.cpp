#include "truck_search/judge.hpp"

namespace runcut::truck_search {

using truck::Driver;
using truck::Drivers;

namespace {

constexpr int kWorkPerPlainState = 30, kWorkPerFullState = 300;

// Small problems, such as those of the tests, should not pay for large tables.
int bits_for(const Territory& territory, bool needed, int most) {
  return needed ? std::min(most, int(territory.customers.size()) + 4) : 1;
}

}  // namespace

Judge::Judge(const Territory& territory)
    : network_(territory.network),
      plain_(network_.hours.relaxed()),
      verdicts_(std::size_t{1} << bits_for(territory, plain_.any(), network_.hours.plain ? 18 : 21)),
      beginnings_(bits_for(territory, plain_.any(), 14)),
      endings_(bits_for(territory, plain_.any(), 14)),
      full_beginnings_(bits_for(territory, !network_.hours.plain, 14)) {
  network_.depart(full_start_);
  network_.finish(finish_);
  plain_start_ = {truck::rested(plain_, Driver{.time = network_.opens[0]}, 0)};
}

bool Judge::fits(const Splice& splice) const {
  const Visit &last = splice.head.visits[splice.last], &first = splice.tail.visits[splice.first];
  std::int64_t load = last.load + splice.tail.load() - splice.tail.visits[splice.first - 1].load;
  Time time = last.leaves;
  int at = last.node;
  for (const int stop : splice.middle) {
    time += network_.least_time(at, stop);
    if (time > network_.closes[stop]) return false;
    time = std::max(time, network_.opens[stop]) + network_.service[stop];
    load += network_.demand[stop], at = stop;
  }
  if (at == first.node) return true;  // The truck stays at the depot.
  return load <= network_.capacity && time + network_.least_time(at, first.node) <= first.latest;
}

bool Judge::recall(const Splice& splice) {
  const Visit &last = splice.head.visits[splice.last], &first = splice.tail.visits[splice.first];
  Mark mark = last.mark + splice.tail.mark() - first.mark;
  int at = last.node;
  for (const int stop : splice.middle) mark += mark_of(at, stop), at = stop;
  if (at == first.node) return true;
  mark += mark_of(at, first.node);

  work += 10;
  Mark& verdict = verdicts_[mark >> 1 & (verdicts_.size() - 1)];
  if (verdict >> 1 == mark >> 1) return verdict & 1;
  lay_out(splice);
  const bool legal = keeps_plain_hours(std::max(1, splice.last + int(splice.middle.size()))) &&
                     (network_.hours.plain || keeps_full_hours(splice));
  verdict = (mark & ~Mark{1}) | legal;
  return legal;
}

void Judge::lay_out(const Splice& splice) {
  stops_.clear();
  splice.head.copy(0, splice.last + 1, stops_);
  stops_.insert(stops_.end(), splice.middle.begin(), splice.middle.end());
  splice.tail.copy(splice.first, splice.tail.size() + 2, stops_);
  marks_.assign(stops_.size(), 0);
  for (std::size_t place = 1; place < stops_.size(); ++place)
    marks_[place] = marks_[place - 1] + mark_of(stops_[place - 1], stops_[place]);
}

bool Judge::keeps_plain_hours(int pivot) {
  const Drivers& before = forward(plain_, beginnings_, plain_start_, pivot);
  if (before.empty()) return false;
  for (const Driver& after : backward(pivot))
    for (const Driver& driver : before)
      if (truck::joins(plain_, driver, after, network_.service[stops_[pivot]])) return true;
  return false;
}

// These rules run only forwards. A driver who is no worse off than on the tail's own route will finish too.
bool Judge::keeps_full_hours(const Splice& splice) {
  const int joined = splice.last + int(splice.middle.size()) + 1;
  for (int place = joined;; ++place) {
    const Drivers& drivers = forward(network_.hours, full_beginnings_, full_start_, place);
    if (drivers.empty() || stops_[place] == 0) return !drivers.empty();
    if (!splice.tail.checked) continue;
    const Drivers* old = full_beginnings_.find(splice.tail.visits[splice.first + place - joined].mark);
    if (old && network_.covers(drivers, *old)) return true;
  }
}

const Drivers& Judge::forward(const truck::Hours& hours, Memory& memory, const Drivers& start, int place) {
  int known = place;
  const Drivers* drivers = nullptr;
  while (known > 0 && !(drivers = memory.find(marks_[known]))) --known;
  if (!drivers) drivers = &start;
  for (; known < place && !drivers->empty(); ++known) {
    work += std::ssize(*drivers) * (hours.plain ? kWorkPerPlainState : kWorkPerFullState);
    next_.clear();
    truck::extend(hours, *drivers, network_.call(stops_[known], stops_[known + 1]), next_);
    drivers = memory.keep(marks_[known + 1], next_);
  }
  return *drivers;
}

const Drivers& Judge::backward(int place) {
  const int end = int(stops_.size()) - 1;
  int known = place;
  const Drivers* drivers = nullptr;
  while (known < end && !(drivers = endings_.find(marks_[end] - marks_[known]))) ++known;
  if (!drivers) drivers = &finish_;
  for (; known > place && !drivers->empty(); --known) {
    work += std::ssize(*drivers) * kWorkPerPlainState;
    next_.clear();
    truck::extend_back(plain_, *drivers, network_.call_back(stops_[known], stops_[known - 1]), next_);
    drivers = endings_.keep(marks_[end] - marks_[known - 1], next_);
  }
  return *drivers;
}

}  // namespace runcut::truck_search
