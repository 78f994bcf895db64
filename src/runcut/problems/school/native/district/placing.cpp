// Finds gaps for routes in the days of the buses. See placing.hpp.
#include "district/placing.hpp"

#include <algorithm>

namespace runcut::district {
namespace {

constexpr double kBlink = 0.02;    // The chance of overlooking a gap, which varies the greedy choice.
constexpr int kForcedSample = 12;  // A larger sample would force the same few buses again and again.

}  // namespace

int Placer::larger_type(const Bus& bus, Load load) const {
  int best = kNone;
  for (int type = 0; !keeps_types && type < std::ssize(data_.types); ++type) {
    const BusType& own = data_.types[type];
    if (!load.fits(own.room) || !bus.peak.fits(own.room) || !schedule_.has_spare(type)) continue;
    if (best == kNone || own.fixed_cost < data_.types[best].fixed_cost) best = type;
  }
  return best;
}

bool Placer::choose_type(int number) {
  const Bus& bus = schedule_.bus(number);
  if (bus.turns.empty()) return true;
  if (data_.types.size() == 1) return bus.peak.fits(data_.types[0].room);
  const Route *first = route_in(bus, 0), *last = route_in(bus, int(bus.turns.size()) - 1);
  int best = kNone;
  std::pair<double, int> least{kNever,
                               0};  // Of equal costs the smallest bus is best, as it spares the large.
  for (int type = 0; type < std::ssize(data_.types); ++type) {
    const BusType& own = data_.types[type];
    if (!bus.peak.fits(own.room) || (type != bus.type && !schedule_.has_spare(type))) continue;
    const Leg ends = schedule_.link(nullptr, first, type) + schedule_.link(last, nullptr, type);
    const std::pair rank{weights.fixed * own.fixed_cost + weights.of(ends), own.room.students()};
    if (rank >= least) continue;
    least = rank;
    best = type;
  }
  if (best != kNone && best != bus.type) schedule_.set_type(number, best);
  return best != kNone;
}

int Placer::turns_before(const Bus& bus, const Service& service) const {
  int place = 0;
  for (; place < std::ssize(bus.turns); ++place) {
    const Service& other = schedule_.service_of(*route_in(bus, place));
    if (std::pair(other.afternoon, other.latest) >= std::pair(service.afternoon, service.latest)) break;
  }
  return place;
}

// The seconds by which the route, between the empty drives `in` and `out`, makes the bus late.
double Placer::lateness(const Bus& bus, int place, const Route& route, Leg in, Leg out) const {
  const Service& service = schedule_.service_of(route);
  const Route* wrong_side = route_in(bus, service.afternoon ? place : place - 1);
  if (wrong_side && schedule_.service_of(*wrong_side).afternoon != service.afternoon) return kNever;
  const double before_school = service.afternoon ? 0 : route.drive.seconds;
  const double arrival = place ? bus.turns[place - 1].ready + in.seconds + before_school : -kNever;
  const double at_school = std::clamp(arrival, service.earliest, service.latest);
  const double end = at_school + data_.rules.unload_seconds + route.drive.seconds - before_school;
  const double overrun = place < std::ssize(bus.turns) ? end + out.seconds - bus.turns[place].due : 0;
  return std::max(0.0, arrival - service.latest) + std::max(0.0, overrun);
}

// Of the two empty drives around a route, the one at its school is the same for every route of the service.
void Placer::list_gaps(int service_number) {
  const Service& service = data_.services[service_number];
  const double unload = data_.rules.unload_seconds;
  listed_service_ = service_number;
  listed_.clear();
  any_route_.service = service_number;
  any_route_.calls.assign(1, {1, {}, {}});
  for (int number = 0; number < std::ssize(schedule_.buses()); ++number) {
    const Bus& bus = schedule_.bus(number);
    const int turns = int(bus.turns.size());
    for (int place = 0; turns && place <= turns; ++place) {
      const double ready = place ? bus.turns[place - 1].ready : -kNever;
      const double due = place < turns ? bus.turns[place].due : kNever;
      if (ready > service.latest + kRounding) break;
      if (service.earliest + unload > due + kRounding) continue;
      const Route *before = route_in(bus, place - 1), *after = route_in(bus, place);
      const Route *inner = service.afternoon ? before : after, *outer = service.afternoon ? after : before;
      if (!service.afternoon && before && schedule_.service_of(*before).afternoon) break;
      if (service.afternoon && after && !schedule_.service_of(*after).afternoon) continue;
      const Leg at_school = service.afternoon ? schedule_.link(inner, &any_route_, bus.type)
                                              : schedule_.link(&any_route_, inner, bus.type);
      const double from = std::max(service.earliest, service.afternoon ? ready + at_school.seconds : -kNever);
      const double until =
          std::min(service.latest, service.afternoon ? kNever : due - at_school.seconds - unload);
      work += 6;
      if (from > until + kRounding) continue;
      const int anchor = outer ? schedule_.service_of(*outer).school : data_.home(bus.type, service);
      listed_.push_back({number, place, anchor, service.afternoon ? due - unload - from : until - ready,
                         weights.of(at_school - schedule_.link(before, after, bus.type))});
    }
  }
  work += 3 * std::ssize(schedule_.buses());
}

Gap Placer::cheapest_gap(const Route& route) {
  const Service& service = schedule_.service_of(route);
  if (listed_service_ != route.service) list_gaps(route.service);
  Gap best;
  const double own_cost = weights.of(route.drive) + weights.route;
  for (const Listed& gap : listed_) {
    const Leg deadhead = service.deadhead(gap.anchor, route.outer());
    if (deadhead.seconds + route.drive.seconds > gap.allowance + kRounding) continue;
    const double cost = own_cost + gap.cost + weights.of(deadhead);
    if (cost >= best.cost) continue;
    // The bus's day may have changed since the list was made.
    const Bus& bus = schedule_.bus(gap.bus);
    const int type =
        bus.turns.empty() || gap.place > std::ssize(bus.turns) ? kNone : type_for(bus, route.load);
    if (type == kNone || cost + surcharge(bus, type) >= best.cost || random_.chance(kBlink)) continue;
    const Leg in = schedule_.link(route_in(bus, gap.place - 1), &route, type);
    const Leg out = schedule_.link(&route, route_in(bus, gap.place), type);
    if (lateness(bus, gap.place, route, in, out) <= kRounding / 2)
      best = {cost + surcharge(bus, type), gap.bus, gap.place, type};
    work += 10;
  }
  work += std::ssize(listed_);
  for (int type = 0; schedule_.totals().buses < most_buses && type < std::ssize(data_.types); ++type) {
    if (!schedule_.has_spare(type) || !route.load.fits(data_.types[type].room)) continue;
    const Leg ends = schedule_.link(nullptr, &route, type) + schedule_.link(&route, nullptr, type);
    const double cost = own_cost + weights.of(ends) + weights.fixed * data_.types[type].fixed_cost;
    if (cost < best.cost) best = {cost, kNone, 0, type};
  }
  return best;
}

Gap Placer::forced_gap(const Route& route) {
  Gap best;
  for (int tries = 1 + random_.below(kForcedSample); tries-- && !schedule_.buses().empty();) {
    const int number = random_.below(schedule_.buses().size());
    const Bus& bus = schedule_.bus(number);
    const int type = bus.turns.empty() ? kNone : type_for(bus, route.load);
    if (type == kNone) continue;
    const int place = turns_before(bus, schedule_.service_of(route));
    const Leg in = schedule_.link(route_in(bus, place - 1), &route, type);
    const Leg out = schedule_.link(&route, route_in(bus, place), type);
    const double late = lateness(bus, place, route, in, out);
    if (late < best.cost) best = {late, number, place, type};
  }
  return best;
}

void Placer::place(int route, Gap gap) {
  const Service& service = schedule_.service_of(schedule_.route(route));
  if (service.earliest < service.latest) forget_gaps();  // A second route may fit beside this one.
  schedule_.add_turn(gap.bus == kNone ? schedule_.idle_bus() : gap.bus, gap.place, route, gap.type);
}

}  // namespace runcut::district
