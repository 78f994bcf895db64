// Each move drafts new tours for one or two trucks, measures them, and rewrites the plan if they will do.
#include "search/fleet_moves.hpp"

namespace runcut::truck_search {
namespace {

constexpr int kMostTails = 2;  // That `try_new_tail` measures. Most that pass its quick tests are overloaded.
constexpr std::size_t kMostShed = 15;  // More customers than this seldom all find new places in one step.

// Where the route that holds a place of the tour ends, and where it begins.
std::size_t route_end(const Stops& tour, std::size_t place) {
  return std::find(tour.begin() + place, tour.end(), kReload) - tour.begin();
}

std::size_t route_begin(const Stops& tour, std::size_t place) {
  while (place && tour[place - 1] != kReload) --place;
  return place;
}

// Sets `result` to `tour`, with `middle` in place of the stops from `begin` up to `end`.
void splice(const Stops& tour, std::size_t begin, std::size_t end, std::span<const int> middle,
            Stops& result) {
  result.assign(tour.begin(), tour.begin() + begin);
  result.insert(result.end(), middle.begin(), middle.end());
  result.insert(result.end(), tour.begin() + end, tour.end());
}

}  // namespace

// A truck that is not in use has no kind yet.
void FleetMoves::start(Draft& draft, int truck) const {
  draft.truck = truck;
  draft.kind = plan_.route(truck).size ? plan_.kind_number(truck) : -1;
}

void FleetMoves::measure(Draft& draft, double limit) {
  if (fleet_.has_reloads) drop_empty_routes(draft.tour);
  draft.measure = meter_.measure(std::max(draft.kind, 0), draft.tour, plan_.prices, limit);
  draft.measure.broken |= draft.kind < 0 && !draft.tour.empty();
}

// About the price of a tour from `first` to `last`, which has this measure with one kind, with another.
double FleetMoves::estimate(int kind, int as_kind, int first, int last, const Measure& measure) const {
  const TruckKind& old = fleet_.kinds[kind];
  const TruckKind& other = fleet_.kinds[as_kind];
  if (other.max_routes < measure.routes) return kNever;
  const auto ends = [&](const TruckKind& of) {
    const TruckNetwork& network = plan_.data.network;
    return network.cost(of.depot, first) + (of.end_depot == kOpenEnd ? 0 : network.cost(last, of.end_depot));
  };
  const bool moves = old.depot != other.depot || old.end_depot != other.end_depot;
  const double distance = measure.distance + (moves ? measure.routes * (ends(other) - ends(old)) : 0);
  const double for_time = measure.cost - old.fixed_cost - old.distance_cost * measure.distance;
  const double time_share = old.time_cost > 0 ? other.time_cost / old.time_cost : 1;
  return other.fixed_cost + other.distance_cost * distance + for_time * time_share +
         plan_.prices.of(measure.peak - other.capacity[0], 0);
}

double FleetMoves::estimate(int truck, int as_kind) const {
  return estimate(plan_.kind_number(truck), as_kind, plan_[plan_.start(truck)].after,
                  plan_[plan_.end(truck)].before, plan_.measure(truck));
}

// Gives a measured draft the cheapest of its own kind and the spare ones, less one of the kind `taken`.
void FleetMoves::choose_kind(Draft& draft, int taken) {
  if (draft.tour.empty()) return;
  const int kinds = int(fleet_.kinds.size());
  const int own = draft.kind;
  const Measure given = draft.measure;
  const int first = random_.below(kinds);
  for (int count = 0; count < kinds; ++count) {
    const int kind = (first + count) % kinds;
    if (kind == own || plan_.spare(kind) <= (kind == taken)) continue;
    const double limit = price(draft) - plan_.data.tolerance;
    if (estimate(std::max(own, 0), kind, draft.tour.front(), draft.tour.back(), given) >= limit) continue;
    const Measure measure = meter_.measure(kind, draft.tour, plan_.prices, limit);
    if (plan_.prices.of(measure) >= limit) continue;
    draft.kind = kind;
    draft.measure = measure;
  }
}

bool FleetMoves::apply_both(double most) {
  if (price(one_) + price(other_) - plan_.price(one_.truck) - plan_.price(other_.truck) >= most) return false;
  if (price(one_) + price(other_) == kNever) return false;
  for (const Draft* draft : {&one_, &other_})
    plan_.rewrite(draft->truck, std::max(draft->kind, 0), draft->tour, draft->measure);
  return true;
}

bool FleetMoves::swap_tails(int last, int other_last, double most) {
  if (!plan_.is_routed(last) || !plan_.is_routed(other_last)) return false;
  start(one_, plan_[last].truck);
  start(other_, plan_[other_last].truck);
  if (one_.truck == other_.truck) return false;
  const std::size_t cut = plan_.lay_out_around(last, first_);
  std::size_t other_cut = plan_.lay_out_around(other_last, second_);
  // With no times to keep, a route is about as good backwards.
  if (!fleet_.is_timed && random_.chance(0.5)) {
    std::ranges::reverse(second_);
    other_cut = second_.size() - other_cut;
  }
  // The tails end with the routes, or with the tours.
  const bool of_routes = fleet_.has_reloads && random_.chance(0.5);
  const std::size_t end = of_routes ? route_end(first_, cut) : first_.size();
  const std::size_t other_end = of_routes ? route_end(second_, other_cut) : second_.size();
  splice(first_, cut, end, std::span(second_).subspan(other_cut, other_end - other_cut), one_.tour);
  splice(second_, other_cut, other_end, std::span(first_).subspan(cut, end - cut), other_.tour);

  const double limit = most + plan_.price(one_.truck) + plan_.price(other_.truck);
  const int kind = one_.kind;
  measure(one_, limit);
  choose_kind(one_, -1);
  if (price(one_) >= limit) return false;
  measure(other_, limit - price(one_));
  choose_kind(other_, one_.kind == kind ? -1 : one_.kind);
  return apply_both(most);
}

bool FleetMoves::try_new_tail(int last, double most) {
  const Visit visit = plan_[last];
  const TruckNetwork& network = plan_.data.network;
  const TruckKind& kind = plan_.kind(visit.truck);
  const int next = plan_.fleet_node(visit.after);
  const auto cost_to_next = [&](int from) { return next == kOpenEnd ? 0 : network.cost(from, next); };
  int tried = 0;
  for (const Neighbour& successor : plan_.data.successors[last]) {
    const Visit& head = plan_[successor.customer];
    if (head.truck < 0 || head.truck == visit.truck) continue;
    const Visit& other = plan_[head.before];
    if (fleet_.is_timed && (visit.leaves > head.latest || other.leaves > plan_[visit.after].latest)) continue;
    const double change =
        successor.cost + cost_to_next(plan_.fleet_node(head.before)) - visit.leg_cost - other.leg_cost;
    if (kind.distance_cost * change >= most) continue;
    if (swap_tails(last, head.before, most)) return true;
    if (++tried == kMostTails) return false;
  }
  if (plan_.in_use() >= trucks_ || plan_.is_depot(visit.after)) return false;
  const double change = network.cost(kind.depot, next) - visit.leg_cost;
  return fleet_.least_distance_cost * change < most &&
         swap_tails(last, plan_.start(plan_.idle_truck()), most);
}

bool FleetMoves::move_route(int customer, double most) {
  if (!plan_.is_routed(customer)) return false;
  start(one_, plan_[customer].truck);
  const int drawn = random_.below(plan_.trucks() + (plan_.in_use() < trucks_));
  const bool is_spare = drawn == plan_.trucks() || !plan_.route(drawn).size;
  if (is_spare && plan_.in_use() >= trucks_) return false;
  start(other_, is_spare ? plan_.idle_truck() : drawn);

  // With a reload at the end of each tour, every route is a run of customers and then a reload.
  const std::size_t begin = route_begin(first_, plan_.lay_out_around(customer, first_));
  first_.push_back(kReload);
  const std::size_t end = route_end(first_, begin) + 1;
  const auto route = std::span(first_).subspan(begin, end - begin);
  if (one_.truck == other_.truck)
    splice(first_, begin, end, {}, second_);
  else
    plan_.lay_out(other_.truck, second_);
  second_.push_back(kReload);

  // It goes where the other truck's day is as far on, give or take a route.
  std::size_t other_begin = random_.below(second_.size() + 1);
  if (fleet_.is_timed && one_.truck != other_.truck && random_.chance(0.8)) {
    const Time time = plan_[customer].leaves;
    other_begin = 0;
    while (other_begin < second_.size() &&
           (!second_[other_begin] || plan_[second_[other_begin]].leaves < time))
      ++other_begin;
  }
  other_begin = route_begin(second_, other_begin);
  const bool swaps = one_.truck != other_.truck && other_begin < second_.size() && random_.chance(0.6);
  const std::size_t other_end = swaps ? route_end(second_, other_begin) + 1 : other_begin;
  splice(second_, other_begin, other_end, route, other_.tour);
  if (one_.truck == other_.truck) {
    measure(other_, most + plan_.price(other_.truck));
    if (price(other_) - plan_.price(other_.truck) >= most) return false;
    plan_.rewrite(other_.truck, other_.kind, other_.tour, other_.measure);
    return true;
  }
  splice(first_, begin, end, std::span(second_).subspan(other_begin, other_end - other_begin), one_.tour);
  measure(other_);
  if (is_spare) choose_kind(other_, -1);
  if (price(other_) == kNever) return false;
  measure(one_, most + plan_.price(one_.truck) + plan_.price(other_.truck) - price(other_));
  return apply_both(most);
}

bool FleetMoves::drop_reload(int last, double most) {
  if (!plan_.is_routed(last)) return false;
  start(one_, plan_[last].truck);
  const std::size_t end = route_end(one_.tour, plan_.lay_out_around(last, one_.tour));
  if (end == one_.tour.size()) return false;
  one_.tour.erase(one_.tour.begin() + end);
  measure(one_, most + plan_.price(one_.truck));
  if (price(one_) - plan_.price(one_.truck) >= most) return false;
  plan_.rewrite(one_.truck, one_.kind, one_.tour, one_.measure);
  return true;
}

// Takes out of a draft the customers whom its kind cannot serve, and those from `cut` on until the load fits.
void FleetMoves::shed(Draft& draft, std::size_t cut, Stops& removed) {
  const TruckKind& kind = fleet_.kinds[draft.kind];
  const auto& demand = plan_.data.network.demand;
  std::int64_t load = 0;
  std::erase_if(draft.tour, [&](int stop) {
    if (kind.serves[stop])
      load += demand[stop];
    else
      removed.push_back(stop);
    return !kind.serves[stop];
  });
  while (!fleet_.has_reloads && load > kind.capacity[0]) {
    const auto at = draft.tour.begin() + std::min(cut, draft.tour.size() - 1);
    load -= demand[*at];
    removed.push_back(*at);
    draft.tour.erase(at);
  }
}

bool FleetMoves::change_kind(int last, double most, Stops& removed) {
  if (!plan_.is_routed(last) || !plan_.route(plan_[last].truck).size) return false;
  start(one_, plan_[last].truck);
  const int own = one_.kind;
  one_.kind = (own + 1 + random_.below(fleet_.kinds.size() - 1)) % int(fleet_.kinds.size());

  // The partner is a changed truck of that kind if there is one, as those have room to spare.
  const auto is_partner = [&](int truck) {
    return plan_.route(truck).size && plan_.kind_number(truck) == one_.kind;
  };
  const auto changed = std::ranges::find_if(plan_.changed(), is_partner);
  int partner = changed == plan_.changed().end() ? -1 : *changed;
  if (plan_.spare(one_.kind) && random_.chance(0.5)) partner = -1;
  if (partner < 0 && !plan_.spare(one_.kind)) {
    const int first = random_.below(plan_.trucks());
    for (int count = 0; count < plan_.trucks() && partner < 0; ++count)
      if (const int truck = (first + count) % plan_.trucks(); is_partner(truck)) partner = truck;
    if (partner < 0) return false;
  }

  shed_.clear();
  shed(one_, plan_.lay_out_around(last, one_.tour), shed_);
  if (partner >= 0) {
    other_.truck = partner;
    other_.kind = own;
    plan_.lay_out(partner, other_.tour);
    shed(other_, random_.below(other_.tour.size()), shed_);
  }
  if (shed_.size() > kMostShed) return false;
  measure(one_);
  if (partner >= 0) {
    measure(other_);
    if (!apply_both(most)) return false;
  } else {
    if (price(one_) - plan_.price(one_.truck) >= most) return false;
    plan_.rewrite(one_.truck, one_.kind, one_.tour, one_.measure);
  }
  for (const int customer : shed_) plan_.mark_removed(customer);
  removed.insert(removed.end(), shed_.begin(), shed_.end());
  return true;
}

double FleetMoves::saving_by_kinds() const {
  double saving = 0;
  for (const int truck : plan_.changed()) {
    if (!plan_.route(truck).size) continue;
    const double own = estimate(truck, plan_.kind_number(truck));
    double least = own;
    for (int kind = 0; kind < std::ssize(fleet_.kinds); ++kind)
      if (plan_.spare(kind)) least = std::min(least, estimate(truck, kind));
    saving += own - least;
  }
  return saving;
}

// Only kinds with no spare truck are worth trading for.
void FleetMoves::trade_kind(int truck) {
  const int own = plan_.kind_number(truck);
  int partner = -1;
  double best = -plan_.data.tolerance;
  for (int other = 0; other < plan_.trucks(); ++other) {
    const int kind = plan_.kind_number(other);
    if (!plan_.route(other).size || kind == own || (plan_.spare(kind) && plan_.spare(own))) continue;
    const double change =
        estimate(truck, kind) + estimate(other, own) - estimate(truck, own) - estimate(other, kind);
    if (change < best) {
      best = change;
      partner = other;
    }
  }
  plan_.work += 4 * plan_.trucks();
  if (partner < 0) return;
  start(one_, truck);
  start(other_, partner);
  std::swap(one_.kind, other_.kind);
  for (Draft* draft : {&one_, &other_}) {
    plan_.lay_out(draft->truck, draft->tour);
    measure(*draft);
  }
  apply_both(-plan_.data.tolerance);
}

void FleetMoves::fit_kinds() {
  bool is_short = false;
  for (int kind = 0; kind < std::ssize(fleet_.kinds); ++kind) is_short |= !plan_.spare(kind);
  const std::size_t changed = plan_.changed().size();  // A trade may add to them.
  for (std::size_t k = 0; k < changed; ++k) {
    const int truck = plan_.changed()[k];
    if (!plan_.route(truck).size) continue;
    start(one_, truck);
    plan_.lay_out(truck, one_.tour);
    one_.measure = plan_.measure(truck);
    choose_kind(one_, -1);
    if (one_.kind != plan_.kind_number(truck)) plan_.rewrite(truck, one_.kind, one_.tour, one_.measure);
    if (is_short) trade_kind(truck);
  }
}

}  // namespace runcut::truck_search
