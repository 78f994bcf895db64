// Every change is made by emptying a stretch of a route and filling it again.
#include "search/working_plan.hpp"

namespace runcut::truck_search {

WorkingPlan::WorkingPlan(const SearchData& data, const Routes& routes, TourMeter* meter,
                         std::span<const int> taken)
    : data(data),
      network_(data.network),
      fleet_(data.fleet ? &*data.fleet : nullptr),
      meter_(meter),
      nodes_(network_.size),
      first_start_(fleet_ && fleet_->has_reloads ? 2 * nodes_ : nodes_),
      visits_(first_start_),
      saved_visits_(first_start_),
      routes_(1),
      saved_routes_(1) {
  if (fleet_) {
    for (const TruckKind& kind : fleet_->kinds) spare_.push_back(kind.count);
    for (const int kind : taken) --spare_[kind];
    fleet_visits_.resize(first_start_);
    for (int node = 0; node < nodes_; ++node) fleet_visits_[node].node = node;
  }
  for (const Stops& stops : routes) {
    const int truck = idle_truck();
    if (fleet_)
      rewrite(truck, kind_of(stops), tour_of(stops), meter_->measure_given(kind_of(stops), tour_of(stops)));
    else
      replace({start(truck), stops, end(truck)});
    commit();
  }
  for (const int customer : data.customers)
    if (is_routed(customer))
      continue;
    else if (fleet_ && fleet_->is_optional(customer))
      decline(customer);
    else
      waiting.push_back(customer);
  commit();
}

int WorkingPlan::idle_truck() {
  for (int truck = trucks() - 1; in_use_ < trucks() && truck >= 0; --truck)
    if (!route(truck).size) return truck;
  const int truck = trucks();
  const Visit depot{start(truck), end(truck), truck, network_.opens[0], network_.closes[0]};
  for (auto* visits : {&visits_, &saved_visits_}) visits->insert(visits->end(), 2, depot);
  for (auto* routes : {&routes_, &saved_routes_}) routes->push_back({0, network_.capacity, leg_hash(0, 0)});
  if (fleet_) {
    for (auto* tours : {&tours_, &saved_tours_}) tours->emplace_back();
    fleet_visits_.resize(visits_.size());
    sum_up_routes(truck);
  }
  return truck;
}

void WorkingPlan::copy(Stretch stretch, Stops& stops) const {
  for (int at = visits_[stretch.last].after; at != stretch.first; at = visits_[at].after) stops.push_back(at);
}

void WorkingPlan::write(int truck, Stops& stops) const {
  stops.clear();
  if (!fleet_) return copy(truck, stops);
  lay_out(truck, stops);
  if (!stops.empty() && kind_number(truck)) stops.insert(stops.begin(), -kind_number(truck));
}

void WorkingPlan::write(Routes& routes) const {
  routes.resize(in_use_);
  auto stops = routes.begin();
  for (int truck = 0; truck < trucks(); ++truck)
    if (route(truck).size) write(truck, *stops++);
}

// The sum of `of_leg` over the route that a splice makes. `whole` is that sum for the route of `last` as it
// stands.
auto WorkingPlan::sum(const Splice& splice, auto whole, auto&& of_leg) const {
  const auto along = [&](int from, int to) {
    decltype(whole) part = 0;
    for (; from != to; from = visits_[from].after) part += of_leg(node(from), node(visits_[from].after));
    return part;
  };
  const int head = visits_[splice.last].truck;
  const int tail = visits_[splice.first].truck;
  auto total = head == tail ? whole - along(splice.last, splice.first)
                            : along(start(head), splice.last) + along(splice.first, end(tail));
  int at = node(splice.last);
  for (const int stop : splice.middle) {
    total += of_leg(at, stop);
    at = stop;
  }
  return total + of_leg(at, node(splice.first));
}

bool WorkingPlan::fits(const Splice& splice) const {
  Time time = visits_[splice.last].leaves;
  int at = node(splice.last);
  for (const int stop : splice.middle) {
    time += network_.least_time(at, stop);
    if (time > network_.closes[stop]) return false;
    time = std::max(time, network_.opens[stop]) + network_.service[stop];
    at = stop;
  }
  if (at == node(splice.first)) return true;  // The truck stays at the depot.
  if (time + network_.least_time(at, node(splice.first)) > visits_[splice.first].latest) return false;
  const std::int64_t load = network_.capacity - route(visits_[splice.last].truck).room;
  return sum(splice, load, [&](int, int to) { return network_.demand[to]; }) <= network_.capacity;
}

RouteHash WorkingPlan::hash(const Splice& splice) const {
  return sum(splice, route(visits_[splice.last].truck).hash, leg_hash);
}

void WorkingPlan::replace(const Splice& splice) {
  empty({splice.last, splice.first});
  fill(splice);
}

void WorkingPlan::exchange(Stretch one, Stretch other) {
  one_.clear();
  copy(one, one_);
  empty(one);
  other_.clear();
  copy(other, other_);
  empty(other);
  fill({one.last, other_, one.first});
  fill({other.last, one_, other.first});
}

void WorkingPlan::remove(int last, int count, Stops& removed) {
  if (fleet_) return remove_from_tour(last, count, removed);
  for (;; count = 1) {
    int first = visits_[last].after;
    for (int taken = 0; taken < count && !is_depot(first); ++taken) {
      removed.push_back(first);
      first = visits_[first].after;
    }
    replace({last, {}, first});
    const int late = first_late(first);
    if (is_depot(late)) return;
    last = visits_[late].before;
  }
}

// Leaves the route open, for `fill` to close.
void WorkingPlan::empty(Stretch stretch) {
  const int truck = visits_[stretch.last].truck;
  if (std::ranges::find(changed_, truck) == changed_.end()) changed_.push_back(truck);
  Route& route = routes_[truck + 1];
  in_use_ -= route.size > 0;
  for (int at = stretch.last;;) {
    const int next = visits_[at].after;
    length_ -= visits_[at].leg_cost;
    route.hash -= leg_hash(node(at), node(next));
    if (next == stretch.first) break;
    visits_[next].truck = -1;
    --route.size;
    route.room += network_.demand[next];
    at = next;
  }
}

void WorkingPlan::fill(const Splice& splice) {
  const int truck = visits_[splice.last].truck;
  Route& route = routes_[truck + 1];
  int at = splice.last;
  const auto join = [&](int next) {
    Visit& visit = visits_[at];
    const int from = node(at);
    const int to = node(next);
    visit.after = next;
    visits_[next].before = at;
    visit.leg_cost = network_.cost(from, to);
    visit.drive = from == to ? 0 : network_.least_time(from, to);
    length_ += visit.leg_cost;
    route.hash += leg_hash(from, to);
    at = next;
  };
  for (const int stop : splice.middle) {
    join(stop);
    Visit& visit = visits_[stop];
    visit.truck = truck;
    visit.leaves = -1;  // These are no true times, so `retime` cannot stop here.
    visit.latest = -2;
    ++route.size;
    route.room -= network_.demand[stop];
  }
  joins_.push_back(at);
  join(splice.first);
  in_use_ += route.size > 0;
  retime(splice.last, splice.first);
  work += 40 + route.size;
}

// A change in the times dies out at the first wait. The limits keep a late route's times from overflowing.
void WorkingPlan::retime(int last, int first) {
  Visit* const visits = visits_.data();
  const Time* opens = network_.opens.data();
  const Time* closes = network_.closes.data();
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
int WorkingPlan::first_late(int from) const {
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

void WorkingPlan::commit() {
  if (fleet_) commit_tours();
  for (const int truck : changed_) {
    if (is_as_committed(truck)) continue;
    copy_chain(visits_, start(truck), saved_visits_);
    saved_routes_[truck + 1] = routes_[truck + 1];
  }
  changed_.clear();
  joins_.clear();
  saved_waiting_ = waiting;
  saved_in_use_ = in_use_;
  saved_length_ = length_;
}

void WorkingPlan::undo() {
  if (fleet_) undo_tours();
  for (const int truck : changed_) {
    copy_chain(saved_visits_, start(truck), visits_);
    routes_[truck + 1] = saved_routes_[truck + 1];
    if (fleet_) sum_up_routes(truck);
  }
  changed_.clear();
  joins_.clear();
  waiting = saved_waiting_;
  in_use_ = saved_in_use_;
  length_ = saved_length_;
  for (const int customer : waiting) visits_[customer].truck = -1;
}

}  // namespace runcut::truck_search
