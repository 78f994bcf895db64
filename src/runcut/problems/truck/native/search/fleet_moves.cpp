// Each move drafts new tours for one or two trucks, measures them, and rewrites the plan if they will do.
#include "search/fleet_moves.hpp"

namespace runcut::truck_search {
namespace {

constexpr int kMostTails = 2;  // That `try_new_tail` measures. Most that pass its quick tests are overloaded.
constexpr int kLongestWholeRoute = 40;  // That a step empties, in customers.

// The chances of the moves in a step. They are judgements; a third or twice of the first two made no
// measurable difference.
constexpr double kKindChance = 0.15;
constexpr double kWholeRouteChance = 0.03;
constexpr double kMoveRouteChance = 0.3;
constexpr double kDropReloadChance = 0.3;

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

void FleetMoves::before_ruin(int centre, Stops& removed) {
  if (plan_.is_routed(centre) && random_.chance(kWholeRouteChance) &&
      plan_.route_size(centre) <= kLongestWholeRoute)
    plan_.remove(plan_.route_start(centre), kLongestWholeRoute, removed);
}

double FleetMoves::after_ruin(std::span<const int> cuts, double highest, Stops& removed) {
  const auto most = [&] { return highest - plan_.price(); };
  if (!cuts.empty() && fleet_.kinds.size() > 1 && random_.chance(kKindChance))
    change_kind(random_.pick(cuts), most(), removed);
  if (!cuts.empty() && fleet_.has_reloads) {
    if (random_.chance(kDropReloadChance)) drop_reload(random_.pick(cuts), most());
    if (const int last = random_.pick(cuts); !plan_.is_depot(last) && random_.chance(kMoveRouteChance))
      move_route(last, most() / 2);
  }
  if (!fleet_.has_prices_by_kind) return 0;
  // Trucks that shrink at once make each customer pay for the room that it needs; the others offer it free.
  if (random_.chance(0.5)) return saving_by_kinds();
  fit_kinds();
  return 0;
}

bool FleetMoves::between_steps(int last, double most) {
  const bool of_route = fleet_.has_reloads && random_.chance(kMoveRouteChance);
  return of_route ? move_route(last, most) : try_new_tail(last, most);
}

}  // namespace runcut::truck_search
