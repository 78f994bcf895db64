// Seats absent riders one at a time. See insertion.hpp.
#include "district/insertion.hpp"

#include <algorithm>

namespace runcut::district {
namespace {

constexpr double kBlink = 0.01;  // The chance of overlooking a place, as in the paper.
// The most closed stops that are compared for one rider. More would be greedier, and slower.
constexpr int kStopSample = 4;

}  // namespace

// Whether only one node is left to the rider.
bool Inserter::is_tied(int rider) const {
  const auto& nodes = data_.riders[rider].nodes;
  const int twin = data_.riders[rider].twin;
  if (twin == kNone || schedule_.node_of(twin) == kNone) return nodes.size() == 1;
  return std::ranges::count_if(nodes, [&](int node) { return schedule_.may_use(rider, node); }) == 1;
}

const Route& Inserter::lone_route(int service, int node, Load load) {
  const Leg leg = data_.services[service].legs_from(node)[0];
  lone_.service = service;
  lone_.calls.assign(1, {node, load, leg});
  lone_.load = load;
  lone_.drive = {leg.km, leg.seconds + data_.dwell(load)};
  lone_.ride = leg.seconds;
  return lone_;
}

// At random, or first the largest, the farthest, the nearest, or those who have been absent the longest.
// One service is finished before the next begins, so that twins agree on the stops that the first chose.
void Inserter::order(std::vector<int>& riders) {
  const int rule = random_.below(12);
  ranked_.clear();
  for (int rider : riders) {
    const Rider& own = data_.riders[rider];
    const double away = data_.services[own.service].legs_to(0)[own.nodes[0]].seconds;
    double key = random_.uniform();
    if (rule < 2) key -= own.load.students();
    if (rule >= 2 && rule < 5) key -= away;
    if (rule == 5) key += away;
    if (rule == 6 || rule == 7) key = -schedule_.penalty(rider) * (1 + key / 4);
    ranked_.emplace_back(key, rider);
  }
  const int direction = random_.chance(0.5) ? 1 : -1;
  std::ranges::sort(ranked_, {}, [&](const auto& entry) {
    return std::pair(direction * data_.riders[entry.second].service, entry);
  });
  std::ranges::transform(ranked_, riders.begin(), &std::pair<double, int>::second);
}

void Inserter::seat_all(std::vector<int>& riders, bool weigh_new_routes) {
  order(riders);
  placer_.forget_gaps();
  const std::size_t given = riders.size();
  for (std::size_t at = 0; at < riders.size(); ++at) {
    const int rider = riders[at];
    if (schedule_.node_of(rider) != kNone || seat(rider, weigh_new_routes) || at >= given) continue;
    // The rider's stop may be on a route that is full. The whole call then looks for another route.
    const Rider& own = data_.riders[rider];
    const bool has_twin = own.twin != kNone && schedule_.node_of(own.twin) != kNone;
    const int wanted = has_twin ? schedule_.node_of(own.twin) : random_.pick(own.nodes);
    const int taken = schedule_.route_at(own.service, wanted);
    if (taken == kNone || schedule_.route(taken).locked) continue;
    riders.push_back(rider);
    for (int other : data_.riders_at[data_.services[own.service].first_node + wanted])
      if (schedule_.node_of(other) == wanted) riders.push_back(other);
    schedule_.remove_calls(taken, schedule_.call_at(taken, wanted), 1);
    seat(rider, weigh_new_routes);
  }
  riders.clear();
}

bool Inserter::seat(int rider, bool weigh_new_routes) {
  const Rider& own = data_.riders[rider];
  const auto joins = [&] {
    return std::ranges::any_of(own.nodes, [&](int node) { return join(rider, node); });
  };
  if (own.nodes.size() > 1 && random_.chance(2 * kBlink))
    return open_a_stop(rider, weigh_new_routes) || joins();
  return joins() || open_a_stop(rider, weigh_new_routes);
}

// What the route's drive may grow by before its bus is late, if its outer stop stays.
double Inserter::spare_seconds(const Route& route, const Turn& turn) const {
  const Leg deadhead = schedule_.service_of(route).deadhead(turn.anchor, route.outer());
  return turn.allowance - deadhead.seconds - route.drive.seconds + kRounding / 2;
}

bool Inserter::join(int rider, int node) {
  const Rider& own = data_.riders[rider];
  const int number = schedule_.route_at(own.service, node);
  ++placer_.work;
  if (number == kNone || !schedule_.may_use(rider, node)) return false;
  const Route& route = schedule_.route(number);
  if (route.locked) return false;
  const Bus& bus = schedule_.bus(route.bus);
  const int type = placer_.type_for(bus, route.load + own.load);
  const double seconds = data_.rules.student_seconds * own.load.students();
  if (type == kNone || seconds > spare_seconds(route, bus.turns[schedule_.turn_of(number)])) return false;
  if (node != route.outer() && route.ride + seconds > data_.rules.longest_ride_seconds) return false;
  if (type != bus.type) schedule_.set_type(route.bus, type);
  schedule_.board(rider, node);
  placer_.work += 30;
  return true;
}

// Lowers `best` to the cheapest place for a call with this load. Costs are for each student who would gain a
// seat, of the `wanting` ones who can walk there.
void Inserter::try_routes(int service_number, int node, Load load, int wanting, Opening& best) {
  const Service& service = data_.services[service_number];
  const Rules& rules = data_.rules;
  const Weights weights = placer_.weights;
  const Leg *from = service.legs_from(node), *to = service.legs_to(node);
  const double dwell = data_.dwell(load);
  for (int number : schedule_.routes_of(service_number)) {
    const Route& route = schedule_.route(number);
    const int calls = int(route.calls.size());
    if (!calls || calls >= rules.most_stops || route.locked) continue;
    if (service.has_copies && schedule_.calls_at_a_copy(route, node)) continue;
    const Bus& bus = schedule_.bus(route.bus);
    const int type = placer_.type_for(bus, route.load + load);
    if (type == kNone) continue;
    const Turn& turn = bus.turns[schedule_.turn_of(number)];
    const int gain = std::max(1, std::min(wanting, (data_.types[type].room - route.load).students()));
    const double base = placer_.surcharge(bus, type) + weights.second * dwell;
    const double spare = spare_seconds(route, turn) - dwell,
                 spare_km = rules.longest_ride_km - route.drive.km;
    const double spare_ride = rules.longest_ride_seconds - route.ride;
    double to_beat = best.cost * gain - base;
    const auto offer = [&](Leg detour, int place) {
      const double cost = weights.of(detour);
      if (cost >= to_beat || random_.chance(kBlink)) return;
      to_beat = cost;
      best = {(cost + base) / gain, node, number, place, type};
    };

    const Leg first = from[route.outer()];
    const Leg longer =
        first + service.deadhead(turn.anchor, node) - service.deadhead(turn.anchor, route.outer());
    if (longer.seconds <= spare && first.km <= spare_km &&
        first.seconds + data_.dwell(route.calls[0].load) <= spare_ride)
      offer(longer, 0);
    const double most_seconds = std::min(spare, spare_ride - dwell);
    placer_.work += 8;
    if (most_seconds < -kRounding && rules.is_metric) continue;
    for (int place = 1; place <= calls; ++place) {
      const Call& before = route.calls[place - 1];
      const Leg detour = to[before.node] + from[place < calls ? route.calls[place].node : 0] - before.leg;
      if (detour.seconds <= most_seconds && detour.km <= spare_km) offer(detour, place);
    }
    placer_.work += calls;
  }
}

bool Inserter::open_a_stop(int rider, bool weigh_new_routes, bool alone) {
  const Rider& own = data_.riders[rider];
  const int first_node = data_.services[own.service].first_node;
  closed_.clear();
  for (int node : own.nodes)
    if (schedule_.route_at(own.service, node) == kNone && schedule_.may_use(rider, node))
      closed_.push_back(node);
  if (closed_.size() > 1) random_.shuffle(closed_);
  closed_.resize(std::min<std::size_t>(closed_.size(), 1 + random_.below(kStopSample)));

  // Those who are tied to the node board with the rider, as no second route could come for them.
  const auto comes_along = [&](int other, int node) {
    return other == rider ||
           (!alone && schedule_.node_of(other) == kNone && schedule_.may_use(other, node) && is_tied(other));
  };
  Opening best;
  Gap gap;
  bool has_company = false;
  for (const bool is_new_route : {false, true}) {
    if (is_new_route && best.cost < kNever && !weigh_new_routes) break;
    for (int node : closed_) {
      Load load;
      int wanting = 0;
      for (int other : data_.riders_at[first_node + node]) {
        if (schedule_.node_of(other) != kNone || !schedule_.may_use(other, node)) continue;
        wanting += data_.riders[other].load.students();
        if (comes_along(other, node)) load = load + data_.riders[other].load;
      }
      placer_.work += std::ssize(data_.riders_at[first_node + node]);
      has_company |= load.students() > own.load.students();
      if (!is_new_route) {
        try_routes(own.service, node, load, wanting, best);
        continue;
      }
      const Route& lone = lone_route(own.service, node, load);
      const Gap found = schedule_.keeps_limits(lone) ? placer_.cheapest_gap(lone) : Gap{};
      if (found.cost / wanting >= best.cost) continue;
      best = {found.cost / wanting, node};
      gap = found;
      break;
    }
  }
  if (best.cost == kNever) return has_company && open_a_stop(rider, weigh_new_routes, true);

  const int route = best.route == kNone ? schedule_.idle_route(own.service) : best.route;
  schedule_.add_call(route, best.place, best.node);
  if (best.route == kNone) placer_.place(route, gap);
  const int bus = schedule_.route(route).bus;
  if (best.route != kNone && schedule_.bus(bus).type != best.type) schedule_.set_type(bus, best.type);
  for (int other : data_.riders_at[first_node + best.node])
    if (comes_along(other, best.node)) schedule_.board(other, best.node);
  placer_.work += 60;
  return true;
}

void Inserter::pass_through(int service, int node) {
  Opening best;
  if (schedule_.route_at(service, node) == kNone) try_routes(service, node, {}, 1, best);
  if (best.cost < kNever) schedule_.add_call(best.route, best.place, node);
}

}  // namespace runcut::district
