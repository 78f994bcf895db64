// The moves of the local search. Each tests its gain in distance first, as the test of seats takes a flow.
#include "search/descent.hpp"

#include <algorithm>

namespace runcut::school {

namespace {

// A stop is tried with this many of its nearest. More would find more moves, and slow every repair.
constexpr int kNeighbours = 12;
constexpr int kNoBus = -1;

}  // namespace

void Descent::run(const Deadline& deadline) {
  routing_.disturbed(queue_);
  random_.shuffle(queue_);
  while (!queue_.empty() && !deadline.passed()) {
    const int stop = queue_.back();
    queue_.pop_back();
    if (!routing_.is_open(stop)) continue;
    routing_.focus_on(stop);
    const auto visit = routing_.visit(stop);
    bool moved = replace(stop);
    if (!moved && visit.after && routing_.in_use() < data_.limits.most_buses)
      moved = cross(stop, routing_.idle_bus(), 0);
    const Stops& near = data_.near[stop];
    for (int k = 0; !moved && k < std::min(int(near.size()), kNeighbours + 1); ++k) {
      const int other = near[k];
      const auto there = routing_.visit(other);
      routing_.seating.work += 30;
      if (!routing_.is_open(other)) {
        moved = pass_through(stop, other);
      } else if (there.bus == visit.bus) {
        moved = other != stop && reorder(stop, other);
      } else {
        moved = cross(stop, there.bus, there.place) || cross(other, visit.bus, visit.place) ||
                exchange(stop, other);
      }
      if (moved) revisit(other);
    }
    if (moved)
      for (int touched : {visit.before, visit.after, stop}) revisit(touched);
  }
}

void Descent::revisit(int stop) {
  if (stop && std::ranges::find(queue_, stop) == queue_.end()) queue_.push_back(stop);
}

// Closes the stop, and if its students need one, opens it or another wherever that is cheaper.
bool Descent::replace(int stop) {
  const auto& visit = routing_.visit(stop);
  const double saving = cost(visit.before, stop) + cost(stop, visit.after) - cost(visit.before, visit.after);
  if (!gains(-saving)) return false;
  const int waiting = routing_.seating.waiting_count();
  const double length = routing_.length();
  const auto mark = routing_.mark();
  routing_.close(stop);
  routing_.seating.fill();
  if (const double saved = length - routing_.length(); gains(-saved)) {
    if (routing_.seating.waiting_count() > waiting) {
      if (const int opened = inserter_.open_one(stop, waiting, saved - data_.tolerance)) {
        revisit(opened);
        return true;
      }
    } else if (routing_.in_use() >= data_.limits.least_buses) {
      return true;
    }
  }
  routing_.undo(mark);
  return false;
}

// Where distances break the triangle inequality, a further stop can shorten a route.
bool Descent::pass_through(int stop, int closed) {
  const auto visit = routing_.visit(stop);
  for (int side : {0, 1}) {
    const int from = side ? stop : visit.before, to = side ? visit.after : stop;
    if (!gains(cost(from, closed) + cost(closed, to) - cost(from, to))) continue;
    first_ = routing_.routes()[visit.bus];
    first_.insert(first_.begin() + visit.place + side, closed);
    if (adopt(visit.bus, kNoBus)) return true;
  }
  return false;
}

// Reverses a stretch of a route so that the two stops follow each other.
bool Descent::reorder(int stop, int other) {
  if (routing_.visit(stop).place > routing_.visit(other).place) std::swap(stop, other);
  const auto reverse = [&](int first, int last) {
    const auto &from = routing_.visit(first), &to = routing_.visit(last);
    if (!gains(cost(from.before, last) + cost(first, to.after) - cost(from.before, first) -
               cost(last, to.after) + to.reversal_cost - from.reversal_cost))
      return false;
    first_ = routing_.routes()[from.bus];
    std::reverse(first_.begin() + from.place, first_.begin() + to.place + 1);
    return adopt(from.bus, kNoBus);
  };
  return reverse(routing_.visit(stop).after, other) || reverse(stop, routing_.visit(other).before) ||
         reverse(stop, other);
}

// Two stops on different routes take each other's places.
bool Descent::exchange(int stop, int other) {
  const auto here = routing_.visit(stop), there = routing_.visit(other);
  const auto change = [&](const Routing::Visit& at, int leaving, int coming) {
    return cost(at.before, coming) + cost(coming, at.after) - cost(at.before, leaving) -
           cost(leaving, at.after);
  };
  if (!gains(change(here, stop, other) + change(there, other, stop))) return false;
  first_ = routing_.routes()[here.bus];
  second_ = routing_.routes()[there.bus];
  std::swap(first_[here.place], second_[there.place]);
  return adopt(here.bus, there.bus);
}

// After the stop, its bus goes on with another route from `place`, and that route's bus takes the rest.
bool Descent::cross(int stop, int bus, int place) {
  const auto here = routing_.visit(stop);
  const Stops &own = routing_.routes()[here.bus], &other = routing_.routes()[bus];
  const int before = place ? other[place - 1] : 0, next = other.empty() ? 0 : other[place];
  if (!gains(cost(stop, next) + cost(before, here.after) - cost(stop, here.after) - cost(before, next)))
    return false;
  first_.assign(own.begin(), own.begin() + here.place + 1);
  first_.insert(first_.end(), other.begin() + place, other.end());
  second_.assign(other.begin(), other.begin() + place);
  second_.insert(second_.end(), own.begin() + here.place + 1, own.end());
  return adopt(here.bus, bus);
}

// A quick test that saves most flows: has one of the drafts more students with no other bus than it has
// seats?
bool Descent::overloads(int bus, int other_bus) {
  const int most = data_.limits.capacity + routing_.seating.waiting_count();
  const Word* tied = routing_.seating.tied_to(bus, other_bus);
  for (const Stops* route : {&second_, &first_}) {
    stranded_.assign(tied, tied + data_.words);
    for (int stop : *route)
      for (auto [at, bits] : data_.reach[stop]) stranded_[at] &= ~bits;
    int students = 0;
    for (Word word : stranded_)
      if (word) students += count(word);
    if (students > most) return true;
  }
  return false;
}

// Gives the buses the drafted routes, if they are legal and seat as many students.
bool Descent::adopt(int bus, int other_bus) {
  const auto& limits = data_.limits;
  const int waiting = routing_.seating.waiting_count();
  if (!data_.allows(first_)) return false;
  if (other_bus != kNoBus) {
    if (!data_.allows(second_)) return false;
    const std::int64_t fewer = routing_.in_use() - 1;
    if (second_.empty() && (fewer < limits.least_buses || fewer * limits.capacity < data_.students - waiting))
      return false;
  }
  if (other_bus != kNoBus && overloads(bus, other_bus)) return false;
  const auto mark = routing_.mark();
  routing_.set(bus, first_);
  if (other_bus != kNoBus) routing_.set(other_bus, second_);
  if (routing_.seating.fill_but(waiting)) return true;
  routing_.undo(mark);
  return false;
}

}  // namespace runcut::school
