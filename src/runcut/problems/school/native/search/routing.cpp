// Changes to routes, and the log that takes them back. See routing.hpp.
#include "search/routing.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace runcut::school {
namespace {

// With full buses, a search for a seat can visit every bus, which made one repair on 2,000 stops take
// seconds. Above this many stops it keeps to a focus, and may then miss a move. A smaller problem has few
// more buses than a focus would hold.
constexpr int kManyStops = 200;
constexpr int kNearStops = 16;     // A focus starts from the buses of this many open stops.
constexpr int kBusesInFocus = 40;  // It grows until it has at least this many buses, or none is left to add.

}  // namespace

double Routing::length() const { return std::accumulate(lengths_.begin(), lengths_.end(), 0.0); }

int Routing::idle_bus() {
  const int bus = int(std::ranges::find_if(routes_, &Stops::empty) - routes_.begin());
  if (bus == int(routes_.size())) {
    routes_.emplace_back();
    lengths_.push_back(0);
    seating.serve(bus, {});
  }
  seating.use(bus);
  return bus;
}

bool Routing::is_large() const { return data.nodes - 1 > kManyStops; }

void Routing::focus_on(int stop) {
  if (!is_large()) return;
  draft_.clear();
  for (int other : data.near[stop]) {
    if (is_open(other)) draft_.push_back(visits_[other].bus);
    if (draft_.size() == kNearStops) break;
  }
  seating.focus(stop, draft_, kBusesInFocus);
}

// Gives the bus this route, with no entry in the log and no change to the seating.
void Routing::lay(int bus, const Stops& route) {
  for (int stop : routes_[bus])
    if (visits_[stop].bus == bus) visits_[stop].bus = kClosed;
  in_use_ += int(!route.empty()) - int(!routes_[bus].empty());
  routes_[bus] = route;
  lengths_[bus] = data.length(route);
  Visit visit{bus};
  for (int stop : route) {
    visit.after = visit.place + 1 < int(route.size()) ? route[visit.place + 1] : 0;
    if (visit.before) visit.reversal_cost += data.cost(stop, visit.before) - data.cost(visit.before, stop);
    visits_[stop] = visit;
    visit.before = stop;
    ++visit.place;
  }
  seating.work += 20 + 8 * route.size();
}

void Routing::set(int bus, const Stops& route) {
  if (logged_ == log_.size()) log_.emplace_back();
  log_[logged_].first = bus;
  log_[logged_++].second = routes_[bus];
  lay(bus, route);
  seating.serve(bus, route);
}

void Routing::insert(int stop, int bus, int place) {
  draft_ = routes_[bus];
  draft_.insert(draft_.begin() + place, stop);
  set(bus, draft_);
}

void Routing::close(int stop) {
  const int bus = visits_[stop].bus;
  draft_ = routes_[bus];
  draft_.erase(draft_.begin() + visits_[stop].place);
  while (!data.allows(draft_)) draft_.erase(draft_.begin());
  set(bus, draft_);
}

void Routing::undo(Mark mark) {
  for (; logged_ > mark.routes; --logged_) lay(log_[logged_ - 1].first, log_[logged_ - 1].second);
  seating.undo(mark.seats);
}

void Routing::commit() {
  for (; logged_; --logged_) {
    const auto& [bus, old] = log_[logged_ - 1];
    for (const Stops* route : {&old, &std::as_const(routes_[bus])})
      for (int stop : *route) committed_[stop] = neighbours(stop);
  }
  seating.commit();
}

void Routing::disturbed(Stops& stops) const {
  stops.clear();
  for (const Stops& route : routes_)
    for (int stop : route)
      if (neighbours(stop) != committed_[stop]) stops.push_back(stop);
}

std::pair<int, int> Routing::neighbours(int stop) const {
  if (!is_open(stop)) return {kClosed, kClosed};
  return std::minmax(visits_[stop].before, visits_[stop].after);
}

}  // namespace runcut::school
