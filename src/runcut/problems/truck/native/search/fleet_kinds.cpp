// The part of `FleetMoves` that chooses kinds of truck. Each kind is first estimated in constant time from a
// tour's measure, and the tour is measured with it only if that promises a saving.
#include "search/fleet_moves.hpp"

namespace runcut::truck_search {
namespace {

constexpr std::size_t kMostShed = 15;  // More customers than this seldom all find new places in one step.

}  // namespace

// About the price of a tour from `first` to `last`, which has this measure with one kind, with another.
double FleetMoves::estimate(int kind, int as_kind, int first, int last, const Measure& measure) const {
  const TruckKind& old = fleet_.kinds[kind];
  const TruckKind& other = fleet_.kinds[as_kind];
  if (other.max_routes < measure.routes || !(measure.able & kind_bit(as_kind))) return kNever;
  // No tour overloads a smaller truck. All would do so whenever the price dips, and a good plan would be
  // lost.
  if (other.capacity[0] < std::min(measure.peak, old.capacity[0])) return kNever;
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
  if (fleet_.kinds.size() == 1) return;
  bool is_short = false;
  for (int kind = 0; kind < std::ssize(fleet_.kinds); ++kind) is_short |= !plan_.spare(kind);
  const std::size_t changed = plan_.changed().size();  // A trade may add to them.
  for (std::size_t k = 0; k < changed; ++k) {
    const int truck = plan_.changed()[k];
    if (!plan_.route(truck).size || plan_.is_as_committed(truck)) continue;
    start(one_, truck);
    plan_.lay_out(truck, one_.tour);
    one_.measure = plan_.measure(truck);
    choose_kind(one_, -1);
    if (one_.kind != plan_.kind_number(truck)) plan_.rewrite(truck, one_.kind, one_.tour, one_.measure);
    if (is_short) trade_kind(truck);
  }
}

}  // namespace runcut::truck_search
