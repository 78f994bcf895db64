// The part of `WorkingPlan` that only a fleet needs. A fleet's change rewrites a whole tour, since a new
// kind, load or release time bears on all of it.
//
// After `rewrite` or an undo, a truck's links, times (in seconds) and `FleetVisit`s agree with its `Measure`,
// and the plan's totals and spare kinds count it. A reload is the visit `nodes_ + c`, for the customer c
// after it.
#include "search/working_plan.hpp"

namespace runcut::truck_search {

void WorkingPlan::lay_out(int truck, Stops& tour) const {
  tour.clear();
  for (int at = visits_[start(truck)].after; at != end(truck); at = visits_[at].after)
    tour.push_back(node(at));
}

std::size_t WorkingPlan::lay_out_around(int last, Stops& tour) const {
  const int truck = visits_[last].truck;
  std::size_t cut = 0;
  tour.clear();
  for (int at = visits_[start(truck)].after; at != end(truck); at = visits_[at].after) {
    tour.push_back(node(at));
    if (at == last) cut = tour.size();
  }
  return cut;
}

int WorkingPlan::count_between_depots(int customer) const {
  int size = 0;
  for (int at = visits_[route_start(customer)].after; !is_depot(at); at = visits_[at].after) ++size;
  return size;
}

// Takes a truck's tour out of the totals, or with a `sign` of 1 puts it in.
void WorkingPlan::count(int truck, int sign) {
  if (!route(truck).size) return;
  const Tour& tour = tours_[truck];
  in_use_ += sign;
  spare_[tour.kind] -= sign;
  length_ += sign * tour.measure.cost;
  overload_ += sign * tour.measure.overload;
  lateness_ += sign * tour.measure.lateness;
  overloaded_tours_ += sign * (tour.measure.overload > 0);
  late_tours_ += sign * (tour.measure.lateness > 0);
}

// Marks a truck's reloads as on no route, but for those that another truck has taken meanwhile.
void WorkingPlan::release_reloads(int truck) {
  if (!fleet_->has_reloads) return;
  for (const int reload : tours_[truck].reloads)
    if (visits_[reload].truck == truck) visits_[reload].truck = -1;
}

void WorkingPlan::rewrite(int truck, int kind_number, std::span<const int> stops, const Measure& measure) {
  if (std::ranges::find(changed_, truck) == changed_.end()) changed_.push_back(truck);
  count(truck, -1);
  release_reloads(truck);
  Tour& tour = tours_[truck];
  tour.kind = kind_number;
  tour.measure = measure;
  tour.reloads.clear();
  const TruckKind& kind = fleet_->kinds[kind_number];
  routes_[truck + 1] = {int(stops.size()) - std::max(0, measure.routes - 1), kind.capacity[0] - measure.peak,
                        tour_hash(kind_number, stops)};
  count(truck, 1);

  int at = start(truck);
  int from = kind.depot;
  const auto join = [&](int next, int to) {
    Visit& visit = visits_[at];
    visit.after = next;
    visit.leg_cost = to == kOpenEnd ? 0 : network_.cost(from, to);
    if (fleet_->is_timed) visit.drive = to == kOpenEnd ? 0 : network_.least_time(from, to);
    visits_[next].before = at;
    visits_[next].truck = truck;
    at = next;
    from = to;
  };
  for (std::size_t place = 0; place < stops.size(); ++place)
    if (stops[place] != kReload) {
      join(stops[place], stops[place]);
    } else {
      tour.reloads.push_back(nodes_ + stops[place + 1]);
      join(tour.reloads.back(), kind.depot);
    }
  join(end(truck), kind.end_depot);
  sum_up_routes(truck);
  tour.upgrade_cost = least_upgrade_cost(tour);
  if (fleet_->is_timed) retime_tour(truck);
  work += 20 + 3 * std::ssize(stops);
}

// Fills in the `FleetVisit` of each of the truck's visits.
void WorkingPlan::sum_up_routes(int truck) {
  const TruckKind& kind = this->kind(truck);
  const int last = end(truck);
  for (int first = start(truck); first != last;) {
    std::int64_t room = kind.capacity[0];
    std::int64_t worked = kind.loading;
    int at = first;
    do {
      fleet_visits_[at].route_start = first;
      fleet_visits_[at].worked = Time(std::min<std::int64_t>(worked, kNoRoad));
      worked += visits_[at].drive;
      at = visits_[at].after;
      room -= network_.demand[node(at)];
      worked += network_.service[node(at)];
    } while (!is_depot(at));
    FleetVisit& route = fleet_visits_[first];
    route.node = kind.depot;
    route.room = room;
    route.spare_time = Time(std::max<std::int64_t>(0, kind.max_duration - worked));
    first = at;
  }
  fleet_visits_[last].node = kind.end_depot;
}

double WorkingPlan::least_upgrade_cost(const Tour& tour) const {
  const TruckKind& kind = fleet_->kinds[tour.kind];
  double least = kNever;
  for (const int number : kind.upgrades) {
    const TruckKind& other = fleet_->kinds[number];
    const double more = other.fixed_cost - kind.fixed_cost +
                        (other.distance_cost - kind.distance_cost) * tour.measure.distance;
    if (spare_[number] > 0 && tour.measure.able & kind_bit(number)) least = std::min(least, more);
  }
  return std::max(least, 0.0);
}

// Both times stay within a visit's window, so a leg's lateness is how far its arrival passes the next
// `latest`. At a depot, `leaves` is the end of loading and `latest` its start.
void WorkingPlan::retime_tour(int truck) {
  const TruckKind& kind = this->kind(truck);
  const Time last_start = network_.closes[kind.depot];
  Time time = kind.opens;
  for (int at = start(truck); at != end(truck); at = visits_[at].after) {
    Visit& visit = visits_[at];
    if (is_depot(at)) {
      visit.latest = kind.opens;  // For the pass back, which must not go below it.
      for (int stop = visit.after; fleet_->has_releases && !is_depot(stop); stop = visits_[stop].after)
        visit.latest = std::max(visit.latest, fleet_->release[stop]);
      visit.leaves = std::min(std::max(time, visit.latest), last_start) + kind.loading;
    } else {
      visit.leaves = std::min(std::max(time, network_.opens[at]), network_.closes[at]) + network_.service[at];
    }
    time = visit.leaves + visit.drive;
  }
  time = visits_[end(truck)].latest = kind.closes;
  for (int at = end(truck); at != start(truck);) {
    at = visits_[at].before;
    Visit& visit = visits_[at];
    time -= visit.drive;
    time = visit.latest = is_depot(at) ? std::max(std::min(time - kind.loading, last_start), visit.latest)
                                       : std::max(std::min(time - network_.service[at], network_.closes[at]),
                                                  network_.opens[at]);
  }
}

// It takes more customers for as long as the tour is worse off, as by a missing road or a lost short cut.
void WorkingPlan::remove_from_tour(int last, int count, Stops& removed) {
  const int truck = visits_[last].truck;
  const Tour& tour = tours_[truck];
  std::size_t cut = lay_out_around(last, one_);
  const auto take_at_cut = [&] {
    removed.push_back(one_[cut]);
    visits_[one_[cut]].truck = -1;
    one_.erase(one_.begin() + cut);
  };
  for (; count > 0 && cut < one_.size() && one_[cut] != kReload; --count) take_at_cut();
  for (;;) {
    if (fleet_->has_reloads) drop_empty_routes(one_);
    const Measure measure = meter_->estimate(tour.kind, one_);
    if (!measure.broken && measure.lateness <= tour.measure.lateness) {
      rewrite(truck, tour.kind, one_, measure);
      break;
    }
    cut = std::min(cut, one_.size() - 1);
    cut -= one_[cut] == kReload;
    take_at_cut();
  }
  mark_join(last);
}

void WorkingPlan::decline(int customer) {
  declined_.push_back(customer);
  length_ += fleet_->penalty[customer];
}

bool WorkingPlan::reconsider(int customer) {
  if (!std::erase(declined_, customer)) return false;
  length_ -= fleet_->penalty[customer];
  return true;
}

void WorkingPlan::commit_tours() {
  for (const int truck : changed_) saved_tours_[truck] = tours_[truck];
  saved_declined_ = declined_;
}

// The links and the totals of length are put back by the caller, afterwards.
void WorkingPlan::undo_tours() {
  for (const int truck : changed_) {
    count(truck, -1);
    release_reloads(truck);
    tours_[truck] = saved_tours_[truck];
    routes_[truck + 1] = saved_routes_[truck + 1];
    count(truck, 1);
  }
  declined_ = saved_declined_;
  for (const int customer : declined_) visits_[customer].truck = -1;
}

}  // namespace runcut::truck_search
