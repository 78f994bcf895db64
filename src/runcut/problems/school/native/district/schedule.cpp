// Keeps a schedule's loads, times and totals true as it changes. See schedule.hpp.
#include "district/schedule.hpp"

#include <algorithm>
#include <numeric>

namespace runcut::district {

template <class Item>
Item& Schedule::Log<Item>::edit(std::vector<Item>& items, int number) {
  if (has.size() < items.size()) has.resize(items.size());
  if (!has[number]) {
    has[number] = true;
    if (copies.size() == numbers.size()) copies.emplace_back();
    copies[numbers.size()] = items[number];
    numbers.push_back(number);
  }
  return items[number];
}

template <class Item>
void Schedule::Log<Item>::clear() {
  for (int number : numbers) has[number] = false;
  numbers.clear();
}

Schedule::Schedule(const Data& data)
    : data_(&data),
      routes_of_(data.services.size()),
      route_at_(data.riders_at.size(), kNone),
      node_of_(data.riders.size(), kNone),
      absent_(data.riders.size()),
      in_use_(data.types.size()),
      penalties_(data.riders.size()) {
  std::iota(absent_.begin(), absent_.end(), 0);
  place_in_absent_ = absent_;
  for (int rider : absent_)
    if (data.riders[rider].twin < rider) totals_.unserved += data.riders[rider].load.students();
  committed_ = totals_;
}

int Schedule::turn_of(int route) const {
  const auto& turns = buses_[routes_[route].bus].turns;
  return int(std::ranges::find(turns, route, &Turn::route) - turns.begin());
}

int Schedule::call_at(int route, int node) const {
  const auto& calls = routes_[route].calls;
  return int(std::ranges::find(calls, node, &Call::node) - calls.begin());
}

void Schedule::set_penalty(int rider, double penalty) {
  if (node_of_[rider] == kNone) totals_.penalty += penalty - penalties_[rider];
  committed_.penalty = totals_.penalty;
  penalties_[rider] = penalty;
}

Leg Schedule::link(const Route* before, const Route* after, int type) const {
  if (!before && !after) return {};
  const Service& first = service_of(before ? *before : *after);
  const Service& second = service_of(after ? *after : *before);
  const int from = before ? first.school : data_->home(type, second);
  const int to = after ? second.school : data_->home(type, first);
  if (after && !second.afternoon) return second.deadhead(from, after->outer());
  if (before && first.afternoon) return first.deadhead(to, before->outer());
  return data_->between_hubs(from, to);
}

bool Schedule::keeps_limits(const Route& route) const {
  const Rules& rules = data_->rules;
  const auto is_repeated = [&](const Call& call) { return calls_at_a_copy(route, call.node); };
  if (service_of(route).has_copies && std::ranges::any_of(route.calls, is_repeated)) return false;
  return route.ride <= rules.longest_ride_seconds && route.drive.km <= rules.longest_ride_km &&
         std::ssize(route.calls) <= rules.most_stops;
}

bool Schedule::calls_at_a_copy(const Route& route, int node) const {
  const Service& service = service_of(route);
  for (int step : {-1, 1})
    for (int copy = node + step; copy < service.nodes && service.places[copy] == service.places[node];
         copy += step)
      if (const int other = route_at(route.service, copy); other != kNone && &routes_[other] == &route)
        return true;
  return false;
}

int Schedule::idle_route(int service) {
  for (int route : routes_of_[service])
    if (routes_[route].calls.empty()) return route;
  routes_.emplace_back().service = service;
  return routes_of_[service].emplace_back(int(routes_.size()) - 1);
}

int Schedule::idle_bus() {
  for (int bus = 0; bus < std::ssize(buses_); ++bus)
    if (buses_[bus].turns.empty()) return bus;
  buses_.emplace_back();
  return int(buses_.size()) - 1;
}

void Schedule::set_calls(int route, std::span<const Call> calls, bool keeps_riders) {
  Route& own = route_log_.edit(routes_, route);
  const int first_node = service_of(own).first_node;
  for (const Call& call : own.calls)
    if (route_at_[first_node + call.node] == route) route_at_[first_node + call.node] = kNone;
  for (const Call& call : calls) route_at_[first_node + call.node] = route;
  for (const Call& call : own.calls) {
    if (keeps_riders || route_at_[first_node + call.node] != kNone) continue;
    for (int rider : data_->riders_at[first_node + call.node])
      if (node_of_[rider] == call.node) seat(rider, kNone);
  }
  own.calls.assign(calls.begin(), calls.end());
  for (std::size_t at = 0; at < calls.size(); ++at)
    own.calls[at].leg =
        service_of(own).legs_from(calls[at].node)[at + 1 < calls.size() ? calls[at + 1].node : 0];
  measure(route);
}

void Schedule::add_call(int route, int place, int node) {
  Route& own = route_log_.edit(routes_, route);
  const Service& service = service_of(own);
  const int next = place < std::ssize(own.calls) ? own.calls[place].node : 0;
  own.calls.insert(own.calls.begin() + place, {node, {}, service.legs_from(node)[next]});
  if (place) own.calls[place - 1].leg = service.legs_to(node)[own.calls[place - 1].node];
  route_at_[service.first_node + node] = route;
  measure(route);
}

void Schedule::remove_calls(int route, int first, int count) {
  Route& own = route_log_.edit(routes_, route);
  const Service& service = service_of(own);
  for (const Call& call : std::span(own.calls).subspan(first, count)) {
    route_at_[service.first_node + call.node] = kNone;
    for (int rider : data_->riders_at[service.first_node + call.node])
      if (node_of_[rider] == call.node) seat(rider, kNone);
  }
  own.calls.erase(own.calls.begin() + first, own.calls.begin() + first + count);
  const int next = first < std::ssize(own.calls) ? own.calls[first].node : 0;
  if (first) own.calls[first - 1].leg = service.legs_from(own.calls[first - 1].node)[next];
  measure(route);
}

void Schedule::board(int rider, int node) {
  const int route = route_at(data_->riders[rider].service, node);
  Call& call = route_log_.edit(routes_, route).calls[call_at(route, node)];
  call.load = call.load + data_->riders[rider].load;
  seat(rider, node);
  measure(route);
}

void Schedule::alight(int rider) {
  const int route = route_at(data_->riders[rider].service, node_of_[rider]);
  const int place = call_at(route, node_of_[rider]);
  Call& call = route_log_.edit(routes_, route).calls[place];
  call.load = call.load - data_->riders[rider].load;
  seat(rider, kNone);
  if (call.load.students()) return measure(route);
  remove_calls(route, place, 1);
}

void Schedule::set_day(int bus, std::span<const int> routes, int type) {
  Bus& own = bus_log_.edit(buses_, bus);
  count(own, -1);
  for (const Turn& turn : own.turns)
    if (routes_[turn.route].bus == bus && std::ranges::find(routes, turn.route) == routes.end())
      route_log_.edit(routes_, turn.route).bus = kNone;
  own.turns.clear();
  for (int route : routes) {
    own.turns.push_back({route});
    if (routes_[route].bus != bus) route_log_.edit(routes_, route).bus = bus;
  }
  own.type = type;
  time_day(bus);
}

void Schedule::set_type(int bus, int type) {
  Bus& own = bus_log_.edit(buses_, bus);
  count(own, -1);
  own.type = type;
  time_day(bus);
}

void Schedule::add_turn(int bus, int place, int route, int type) {
  Bus& own = bus_log_.edit(buses_, bus);
  count(own, -1);
  own.turns.insert(own.turns.begin() + place, {route});
  own.type = type;
  route_log_.edit(routes_, route).bus = bus;
  time_day(bus);
}

void Schedule::remove_turn(int route) {
  const int bus = routes_[route].bus;
  Bus& own = bus_log_.edit(buses_, bus);
  count(own, -1);
  own.turns.erase(own.turns.begin() + turn_of(route));
  route_log_.edit(routes_, route).bus = kNone;
  time_day(bus);
}

// Sums a route that has changed, and times its bus again.
void Schedule::measure(int route) {
  Route& own = routes_[route];
  Load load;
  Leg drive;
  for (const Call& call : own.calls) {
    load = load + call.load;
    drive = drive + call.leg;
  }
  const Rules& rules = data_->rules;
  drive.seconds += rules.stop_seconds * double(own.calls.size()) + rules.student_seconds * load.students();
  own.load = load;
  own.drive = drive;
  own.ride = own.calls.empty() ? 0 : drive.seconds - data_->dwell(own.calls.front().load);
  if (own.bus == kNone) return;
  if (own.calls.empty()) return remove_turn(route);
  set_type(own.bus, buses_[own.bus].type);
}

// A pass forward for the earliest times and one backward for the latest. The bus then counts in the totals.
void Schedule::time_day(int bus) {
  Bus& own = buses_[bus];
  const double unload = data_->rules.unload_seconds;
  own.driven = {};
  own.peak = {};
  own.first_late = kNone;
  if (own.turns.empty()) own.type = kNone;
  const Route* neighbour = nullptr;
  double clock = -kNever;
  for (Turn& turn : own.turns) {
    const Route& route = routes_[turn.route];
    const Service& service = service_of(route);
    const Leg empty = link(neighbour, &route, own.type);
    const double before_school = service.afternoon ? 0 : route.drive.seconds;
    const double at_school = std::max(service.earliest, clock + empty.seconds + before_school);
    const bool is_out_of_order = neighbour && service_of(*neighbour).afternoon && !service.afternoon;
    if (own.first_late == kNone && (at_school > service.latest + kRounding || is_out_of_order))
      own.first_late = int(&turn - own.turns.data());
    turn.anchor = neighbour ? service_of(*neighbour).school : data_->home(own.type, service);
    turn.allowance = service.afternoon ? -at_school - unload : -clock;
    turn.due = empty.seconds;  // Until the pass backward.
    turn.ready = clock = at_school + unload + route.drive.seconds - before_school;
    own.driven = own.driven + empty + route.drive;
    own.peak = {std::max(own.peak.seats, route.load.seats), std::max(own.peak.chairs, route.load.chairs)};
    neighbour = &route;
  }
  own.driven = own.driven + link(neighbour, nullptr, own.type);

  neighbour = nullptr;
  double next_due = kNever, end_by = kNever;
  for (auto turn = own.turns.rbegin(); turn != own.turns.rend(); ++turn) {
    const Route& route = routes_[turn->route];
    const Service& service = service_of(route);
    const double empty_seconds = turn->due;
    if (service.afternoon) {
      turn->anchor = neighbour ? service_of(*neighbour).school : data_->home(own.type, service);
      turn->allowance += next_due;
      turn->due = std::min(service.latest, end_by - route.drive.seconds - unload);
    } else {
      const double at_school = std::min(service.latest, end_by - unload);
      turn->allowance += at_school;
      turn->due = at_school - route.drive.seconds;
    }
    next_due = turn->due;
    end_by = next_due - empty_seconds;
    neighbour = &route;
  }
  count(own, 1);
}

void Schedule::count(const Bus& bus, int sign) {
  if (bus.turns.empty()) return;
  totals_.driven = sign > 0 ? totals_.driven + bus.driven : totals_.driven - bus.driven;
  totals_.fixed_cost += sign * data_->types[bus.type].fixed_cost;
  totals_.buses += sign;
  totals_.routes += sign * int(bus.turns.size());
  in_use_[bus.type] += sign;
}

// Gives a node to an absent rider, or kNone to one who has a node.
void Schedule::seat(int rider, int node) {
  const Rider& own = data_->riders[rider];
  const int sign = node == kNone ? 1 : -1;
  totals_.penalty += sign * penalties_[rider];
  if (own.twin == kNone || node_of_[own.twin] != kNone) totals_.unserved += sign * own.load.students();
  rider_log_.emplace_back(rider, node_of_[rider]);
  list_seat(rider, node);
}

void Schedule::list_seat(int rider, int node) {
  node_of_[rider] = node;
  if (node == kNone) {
    place_in_absent_[rider] = int(absent_.size());
    absent_.push_back(rider);
  } else {
    absent_[place_in_absent_[rider]] = absent_.back();
    place_in_absent_[absent_.back()] = place_in_absent_[rider];
    absent_.pop_back();
  }
}

void Schedule::map_calls(int route, int value) {
  const int first_node = service_of(routes_[route]).first_node;
  for (const Call& call : routes_[route].calls) route_at_[first_node + call.node] = value;
}

bool Schedule::is_legal() const {
  for (int number : route_log_.numbers) {
    const Route& route = routes_[number];
    if (!route.calls.empty() && (route.bus == kNone || !keeps_limits(route))) return false;
  }
  for (int number : bus_log_.numbers) {
    const Bus& bus = buses_[number];
    if (bus.turns.empty()) continue;
    const BusType& type = data_->types[bus.type];
    if (bus.first_late != kNone || !bus.peak.fits(type.room) || in_use_[bus.type] > type.count) return false;
  }
  return totals_.buses <= data_->rules.most_buses;
}

void Schedule::commit() {
  route_log_.clear();
  bus_log_.clear();
  rider_log_.clear();
  committed_ = totals_;
}

void Schedule::undo() {
  for (int route : route_log_.numbers) map_calls(route, kNone);
  for (std::size_t at = 0; at < route_log_.numbers.size(); ++at) {
    std::swap(routes_[route_log_.numbers[at]], route_log_.copies[at]);
    map_calls(route_log_.numbers[at], route_log_.numbers[at]);
  }
  for (std::size_t at = 0; at < bus_log_.numbers.size(); ++at) {
    Bus& bus = buses_[bus_log_.numbers[at]];
    count(bus, -1);
    std::swap(bus, bus_log_.copies[at]);
    count(bus, 1);
  }
  for (auto entry = rider_log_.rbegin(); entry != rider_log_.rend(); ++entry)
    list_seat(entry->first, entry->second);
  totals_ = committed_;
  commit();
}

void Schedule::recount() {
  totals_ = {.driven = {}, .unserved = totals_.unserved};
  std::ranges::fill(in_use_, 0);
  for (const Bus& bus : buses_) count(bus, 1);
  for (int rider : absent_) totals_.penalty += penalties_[rider];
  commit();
}

}  // namespace runcut::district
