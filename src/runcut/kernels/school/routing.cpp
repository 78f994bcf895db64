#include "school/routing.hpp"

#include <algorithm>
#include <numeric>

namespace runcut::school {

double Routing::length() const { return std::accumulate(lengths_.begin(), lengths_.end(), 0.0); }

int Routing::idle_bus() {
  const int bus = int(std::ranges::find_if(routes_, &Stops::empty) - routes_.begin());
  if (bus == int(routes_.size())) {
    routes_.emplace_back();
    lengths_.push_back(0);
    seating.serve(bus, {});
  }
  return bus;
}

void Routing::lay(int bus, const Stops& route) {
  for (int stop : routes_[bus])
    if (visits_[stop].bus == bus) visits_[stop].bus = kClosed;
  in_use_ += int(!route.empty()) - int(!routes_[bus].empty());
  routes_[bus] = route;
  lengths_[bus] = catchment.length(route);
  Visit visit{bus};
  for (int stop : route) {
    visit.after = visit.place + 1 < int(route.size()) ? route[visit.place + 1] : 0;
    visit.captives += catchment.captive[stop];
    if (visit.before)
      visit.lopsided += catchment.cost(stop, visit.before) - catchment.cost(visit.before, stop);
    visits_[stop] = visit;
    visit.before = stop, ++visit.place;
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
  while (!catchment.allows(draft_)) draft_.erase(draft_.begin());
  set(bus, draft_);
}

void Routing::undo(Mark mark) {
  for (; logged_ > mark.routes; --logged_) lay(log_[logged_ - 1].first, log_[logged_ - 1].second);
  seating.undo(mark.seats);
}

void Routing::disturbed(Stops& stops) const {
  stops.clear();
  for (auto entry = log_.begin(); entry != log_.begin() + logged_; ++entry) {
    const auto& [bus, old] = *entry;
    if (std::any_of(log_.begin(), entry, [&](const auto& earlier) { return earlier.first == entry->first; }))
      continue;
    for (int stop : routes_[bus]) {
      const auto was = std::ranges::find(old, stop);
      if (was == old.end() || visits_[stop].before != (was == old.begin() ? 0 : was[-1]) ||
          visits_[stop].after != (was + 1 == old.end() ? 0 : was[1]))
        stops.push_back(stop);
    }
  }
}

}  // namespace runcut::school
