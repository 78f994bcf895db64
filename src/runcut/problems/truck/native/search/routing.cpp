#include "search/routing.hpp"

namespace runcut::truck_search {

Routing::Routing(const Territory& territory, const Routes& routes)
    : territory(territory),
      network_(territory.network),
      nodes_(network_.size),
      visits_(nodes_),
      saved_visits_(nodes_),
      routes_(1),
      saved_routes_(1) {
  for (const Stops& stops : routes) {
    const int truck = idle_truck();
    replace({start(truck), stops, end(truck)});
    commit();
  }
  for (const int customer : territory.customers)
    if (!is_routed(customer)) waiting.push_back(customer);
  commit();
}

int Routing::idle_truck() {
  for (int truck = trucks(); in_use_ < trucks() && truck--;)
    if (!route(truck).size) return truck;
  const int truck = trucks();
  const Visit depot{start(truck), end(truck), truck, network_.opens[0], network_.closes[0]};
  for (auto* visits : {&visits_, &saved_visits_}) visits->insert(visits->end(), 2, depot);
  for (auto* routes : {&routes_, &saved_routes_}) routes->push_back({0, network_.capacity, mark_of(0, 0)});
  return truck;
}

void Routing::copy(Stretch stretch, Stops& stops) const {
  for (int at = visits_[stretch.last].after; at != stretch.first; at = visits_[at].after) stops.push_back(at);
}

void Routing::write(Routes& routes) const {
  routes.resize(in_use_);
  auto stops = routes.begin();
  for (int truck = 0; truck < trucks(); ++truck)
    if (route(truck).size) stops->clear(), copy(truck, *stops++);
}

// Over the legs of a splice. `whole` is the sum for the route of `last` as it stands.
auto Routing::sum(const Splice& splice, auto whole, auto&& of_leg) const {
  const auto along = [&](int from, int to) {
    decltype(whole) part = 0;
    for (; from != to; from = visits_[from].after) part += of_leg(node(from), node(visits_[from].after));
    return part;
  };
  const int head = visits_[splice.last].truck, tail = visits_[splice.first].truck;
  auto total = head == tail ? whole - along(splice.last, splice.first)
                            : along(start(head), splice.last) + along(splice.first, end(tail));
  int at = node(splice.last);
  for (const int stop : splice.middle) total += of_leg(at, stop), at = stop;
  return total + of_leg(at, node(splice.first));
}

bool Routing::fits(const Splice& splice) const {
  Time time = visits_[splice.last].leaves;
  int at = node(splice.last);
  for (const int stop : splice.middle) {
    time += network_.least_time(at, stop);
    if (time > network_.closes[stop]) return false;
    time = std::max(time, network_.opens[stop]) + network_.service[stop], at = stop;
  }
  if (at == node(splice.first)) return true;  // The truck stays at the depot.
  if (time + network_.least_time(at, node(splice.first)) > visits_[splice.first].latest) return false;
  const std::int64_t load = network_.capacity - route(visits_[splice.last].truck).room;
  return sum(splice, load, [&](int, int to) { return network_.demand[to]; }) <= network_.capacity;
}

Mark Routing::mark(const Splice& splice) const {
  return sum(splice, route(visits_[splice.last].truck).mark, mark_of);
}

void Routing::replace(const Splice& splice) {
  empty({splice.last, splice.first});
  fill(splice);
}

void Routing::exchange(Stretch one, Stretch other) {
  one_.clear(), copy(one, one_), empty(one);
  other_.clear(), copy(other, other_), empty(other);
  fill({one.last, other_, one.first});
  fill({other.last, one_, other.first});
}

void Routing::remove(int last, int count, Stops& removed) {
  for (;; count = 1) {
    int first = visits_[last].after;
    for (; count-- && !is_depot(first); first = visits_[first].after) removed.push_back(first);
    replace({last, {}, first});
    const int late = first_late(first);
    if (is_depot(late)) return;
    last = visits_[late].before;
  }
}

// Leaves the route open, for `fill` to close.
void Routing::empty(Stretch stretch) {
  const int truck = visits_[stretch.last].truck;
  if (std::ranges::find(changed_, truck) == changed_.end()) changed_.push_back(truck);
  Route& route = routes_[truck + 1];
  in_use_ -= route.size > 0;
  for (int at = stretch.last;;) {
    const int next = visits_[at].after;
    length_ -= visits_[at].leg, route.mark -= mark_of(node(at), node(next));
    if (next == stretch.first) break;
    visits_[next].truck = -1, --route.size, route.room += network_.demand[next];
    at = next;
  }
}

void Routing::fill(const Splice& splice) {
  const int truck = visits_[splice.last].truck;
  Route& route = routes_[truck + 1];
  int at = splice.last;
  const auto join = [&](int next) {
    Visit& visit = visits_[at];
    const int from = node(at), to = node(next);
    visit.after = next, visits_[next].before = at;
    visit.leg = network_.cost(from, to), visit.drive = from == to ? 0 : network_.least_time(from, to);
    length_ += visit.leg, route.mark += mark_of(from, to);
    at = next;
  };
  for (const int stop : splice.middle) {
    join(stop);
    Visit& visit = visits_[stop];
    visit.truck = truck, visit.leaves = -1, visit.latest = -2;  // No true times, so `retime` goes past.
    ++route.size, route.room -= network_.demand[stop];
  }
  joins_.push_back(at);
  join(splice.first);
  in_use_ += route.size > 0;
  retime(splice.last, splice.first);
  work += 40 + route.size;
}

// A change in the times dies out at the first wait. The limits keep a late route's times from overflowing.
void Routing::retime(int last, int first) {
  Visit* const visits = visits_.data();
  const Time *opens = network_.opens.data(), *closes = network_.closes.data();
  const Time* service = network_.service.data();
  const int nodes = nodes_;

  Time time = visits[last].leaves + visits[last].drive;
  for (int at = visits[last].after; at < nodes; at = visits[at].after) {
    time = std::max(std::min(time, truck::kUnlimited), opens[at]) + service[at];
    if (std::exchange(visits[at].leaves, time) == time) break;
    time += visits[at].drive;
  }
  time = visits[first].latest;
  for (int at = visits[first].before; at < nodes; at = visits[at].before) {
    time = std::min(closes[at], std::max(time - visits[at].drive - service[at], -1));
    if (std::exchange(visits[at].latest, time) == time) break;
  }
}

// The first customer who is late, or the last one if the return is; the depot if the route is on time.
int Routing::first_late(int from) const {
  const auto arrival = [&](int visit) {
    const Visit& before = visits_[visits_[visit].before];
    return before.leaves + before.drive;
  };
  if (arrival(from) <= visits_[from].latest) return nodes_;
  for (; !is_depot(from); from = visits_[from].after)
    if (arrival(from) > network_.closes[from]) return from;
  return visits_[from].before;
}

namespace {

void copy_chain(const std::vector<Visit>& from, int start, std::vector<Visit>& to) {
  for (int at = start; at != start + 1; at = from[at].after) to[at] = from[at];
  to[start + 1] = from[start + 1];
}

}  // namespace

void Routing::commit() {
  for (const int truck : changed_) {
    if (is_as_committed(truck)) continue;
    copy_chain(visits_, start(truck), saved_visits_);
    saved_routes_[truck + 1] = routes_[truck + 1];
  }
  changed_.clear(), joins_.clear();
  saved_waiting_ = waiting, saved_in_use_ = in_use_, saved_length_ = length_;
}

void Routing::undo() {
  for (const int truck : changed_) {
    copy_chain(saved_visits_, start(truck), visits_);
    routes_[truck + 1] = saved_routes_[truck + 1];
  }
  changed_.clear(), joins_.clear();
  waiting = saved_waiting_, in_use_ = saved_in_use_, length_ = saved_length_;
  for (const int customer : waiting) visits_[customer].truck = -1;
}

}  // namespace runcut::truck_search
