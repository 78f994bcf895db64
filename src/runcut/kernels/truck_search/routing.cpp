#include "truck_search/routing.hpp"

namespace runcut::truck_search {

Routing::Routing(const Territory& territory, const Routes& routes)
    : territory(territory), where_(territory.network.size) {
  routes_.reserve(territory.network.size + 1);  // So that references to routes last.
  for (const Stops& stops : routes) {
    replace(idle_truck(), 0, stops, 1);
    commit();
  }
  for (const int customer : territory.customers)
    if (!is_routed(customer)) waiting.push_back(customer);
  commit();
}

int Routing::idle_truck() {
  for (int truck = trucks(); in_use_ < trucks() && truck--;)
    if (!routes_[truck].size()) return truck;
  const Visit depot{.leaves = territory.network.opens[0], .latest = territory.network.closes[0]};
  routes_.push_back({{depot, depot}});
  return trucks() - 1;
}

void Routing::write(Routes& routes) const {
  routes.resize(in_use_);
  auto stops = routes.begin();
  for (const Route& route : routes_)
    if (route.size()) stops->clear(), route.copy(1, route.size() + 1, *stops++);
}

void Routing::replace(int truck, int last, std::span<const int> middle, int first) {
  save(truck);
  const TruckNetwork& network = territory.network;
  Route& route = routes_[truck];
  std::vector<Visit>& visits = route.visits;
  in_use_ -= route.size() > 0;

  double change = 0;
  for (int place = last; place < first; ++place) change -= visits[place].leg;
  for (int place = last + 1; place < first; ++place)
    if (Place& where = where_[visits[place].node]; where.truck == truck) where = {};
  const Mark old_mark = visits[first].mark;
  const std::int64_t old_load = visits[first - 1].load;

  const int joined = last + 1 + int(middle.size());
  if (joined > first)
    visits.insert(visits.begin() + first, joined - first, Visit{});
  else
    visits.erase(visits.begin() + joined, visits.begin() + first);
  for (int place = last; place < joined; ++place) {
    Visit &from = visits[place], &to = visits[place + 1];
    if (place + 1 < joined) {
      to.node = middle[place - last];
      to.load = from.load + network.demand[to.node];
    }
    from.leg = network.cost(from.node, to.node);
    from.drive = from.node == to.node ? 0 : network.least_time(from.node, to.node);
    to.mark = from.mark + mark_of(from.node, to.node);
    change += from.leg;
  }

  const int end = route.size() + 1;
  const Mark more_mark = visits[joined].mark - old_mark;
  const std::int64_t more_load = visits[joined - 1].load - old_load;
  visits[joined].mark = old_mark;
  for (int place = joined; place <= end; ++place)
    visits[place].mark += more_mark, visits[place].load += more_load;
  for (int place = last + 1; place < end; ++place) where_[visits[place].node] = {truck, place};

  // A change in the times dies out at the first wait. The limits keep a late route's times from overflowing.
  for (int place = last + 1; place < end; ++place) {
    Visit& visit = visits[place];
    const Time arrives = std::min(visits[place - 1].leaves + visits[place - 1].drive, truck::kUnlimited);
    const Time leaves = std::max(arrives, network.opens[visit.node]) + network.service[visit.node];
    if (place >= joined && leaves == visit.leaves) break;
    visit.leaves = leaves;
  }
  for (int place = joined - 1; place > 0; --place) {
    Visit& visit = visits[place];
    const Time needed = visits[place + 1].latest - visit.drive - network.service[visit.node];
    const Time latest = std::min(network.closes[visit.node], std::max(needed, -1));
    if (place <= last && latest == visit.latest) break;
    visit.latest = latest;
  }

  length_ += change;
  in_use_ += route.size() > 0;
  work += 20 + end;
}

void Routing::remove(int truck, int place, int count, Stops& removed) {
  Route& route = routes_[truck];
  for (; place; count = 1) {
    route.copy(place, place + count, removed);
    replace(truck, place - 1, {}, place + count);
    place = first_late(route, place);
  }
}

// The first customer who is late, or the last one if the return is; 0 if the route is on time.
int Routing::first_late(const Route& route, int from) const {
  const auto arrival = [&](int place) {
    return route.visits[place - 1].leaves + route.visits[place - 1].drive;
  };
  if (arrival(from) <= route.visits[from].latest) return 0;
  for (int place = from; place < route.size(); ++place)
    if (arrival(place) > territory.network.closes[route.node(place)]) return place;
  return route.size();
}

void Routing::save(int truck) {
  if (std::ranges::find(changed_, truck) != changed_.end()) return;
  if (saved_.size() == changed_.size()) saved_.emplace_back();
  saved_[changed_.size()] = routes_[truck];
  changed_.push_back(truck);
}

void Routing::commit() {
  changed_.clear();
  saved_waiting_ = waiting, saved_in_use_ = in_use_, saved_length_ = length_;
}

void Routing::undo() {
  for (std::size_t k = 0; k < changed_.size(); ++k) {
    Route& route = routes_[changed_[k]];
    std::swap(route, saved_[k]);
    for (int place = 1; place <= route.size(); ++place) where_[route.node(place)] = {changed_[k], place};
  }
  changed_.clear();
  waiting = saved_waiting_, in_use_ = saved_in_use_, length_ = saved_length_;
  for (const int customer : waiting) where_[customer] = {};
}

}  // namespace runcut::truck_search
