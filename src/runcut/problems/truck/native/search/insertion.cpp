// Greedy insertion with blinks, and regret insertion, for plain problems and fleets alike.
//
// The `scan` functions gather places in `places_`, `sift_places` turns them into `options_`, and `best_legal`
// picks one. For a fleet, those two hand over to fleet_insertion.cpp. Costs are distances, or a fleet's unit
// of cost, and times are seconds. `limit` is always the added cost from which a place is of no use.
//
// `places_` and `options_` are empty between two insertions. A customer who is given to the inserter ends up
// on a route, in `plan.waiting` or declined, and no more than `trucks_` trucks are ever in use.
#include "search/insertion.hpp"

#include <bit>

namespace runcut::truck_search {
namespace {

// Tests a batch of items before it acts on any. A branch for each would often be mispredicted.
void each_that(const auto& items, auto&& passes, auto&& act) {
  for (std::size_t first = 0; first < items.size(); first += 64) {
    std::uint64_t passed = 0;
    for (std::size_t k = std::min(first + 64, items.size()); k > first; --k)
      passed = 2 * passed + passes(items[k - 1]);
    for (; passed; passed &= passed - 1) act(items[first + std::countr_zero(passed)]);
  }
}

}  // namespace

Inserter::Inserter(WorkingPlan& plan, RouteTester& tester, Random& random, int trucks, double blink)
    : plan_(plan),
      data_(plan.data),
      network_(data_.network),
      tester_(tester),
      random_(random),
      trucks_(trucks),
      blink_(blink),
      last_scan_(4 * network_.size + 2) {
  blinks();
}

void Inserter::order(Stops& customers) {
  // In sixteenths: at random 5, heaviest first 3, furthest 3, nearest 1, tightest window 2, earliest 1,
  // latest 1.
  const int rule = random_.below(16);
  if (rule < 5) return random_.shuffle(customers);
  const auto key = [&](int customer) -> double {
    if (rule < 8) return -double(network_.demand[customer]);
    if (rule < 11) return -data_.round_trip(customer);
    if (rule < 12) return data_.round_trip(customer);
    if (rule < 14) return network_.closes[customer] - network_.opens[customer];
    return rule < 15 ? network_.opens[customer] : -network_.closes[customer];
  };
  random_.shuffle(customers);
  keyed_.clear();
  for (const int customer : customers) keyed_.emplace_back(key(customer), customer);
  // An insertion sort is stable and needs no memory; only a first plan has many customers to sort.
  for (auto next = keyed_.begin(); next != keyed_.end(); ++next)
    for (auto at = next; at != keyed_.begin() && at->first < at[-1].first; --at) std::iter_swap(at, at - 1);
  for (std::size_t k = 0; k < keyed_.size(); ++k) customers[k] = keyed_[k].second;
}

// Lists those of `places_` that pass the quick tests. With no hours those are final, so each lowers the
// limit.
void Inserter::sift_places(int customer, double& limit) {
  if (is_fleet_) return sift_for_fleet(customer, limit);
  const Time opens = network_.opens[customer];
  const Time closes = network_.closes[customer];
  const Time service = network_.service[customer];
  const std::int64_t demand = network_.demand[customer];
  const double* costs_to = data_.costs_to(customer);
  const double* costs_from = data_.costs_from(customer);
  // This much can be told without the matrices, which are seldom in the cache.
  const auto may_fit = [&](int last) {
    const Visit& visit = plan_[last];
    return (visit.leaves <= closes) & (plan_[visit.after].latest >= opens + service) &
           (plan_.route(visit.truck).room >= demand);
  };
  each_that(places_, may_fit, [&](int last) {
    const Visit& visit = plan_[last];
    const int from = plan_.node(last);
    const int to = plan_.node(visit.after);
    const double cost = costs_to[from] + costs_from[to] - visit.leg_cost;
    if (cost >= limit || from == to || std::exchange(last_scan_[last], scans_) == scans_) return;
    const Time arrives = visit.leaves + data_.times_to(customer)[from];
    if (arrives > closes) return;
    const Time next_arrival = std::max(arrives, opens) + service + data_.times_from(customer)[to];
    if (next_arrival > plan_[visit.after].latest || blinks()) return;
    if (!has_hours_) {
      limit = cost;
      options_.clear();
    }
    options_.push_back({cost, visit.truck, last});
  });
  plan_.work += 3 * std::ssize(places_);
  places_.clear();
}

void Inserter::scan(int customer, int truck, double& limit) {
  ++plan_.work;
  ++scans_;
  if (!is_fleet_ && plan_.route(truck).room < network_.demand[customer]) return;
  const Time closes = plan_.prices.lateness < kNever ? truck::kUnlimited : network_.closes[customer];
  for (int at = plan_.start(truck); at != plan_.end(truck) && plan_[at].leaves <= closes;
       at = plan_[at].after)
    places_.push_back(at);
  sift_places(customer, limit);
}

// First where this step has changed the routes, which mostly sets a low limit; then beside the neighbours.
void Inserter::scan_nearby(int customer, double& limit) {
  ++scans_;
  places_.assign(plan_.joins().begin(), plan_.joins().end());
  for (const int truck : plan_.changed()) {
    places_.push_back(plan_.start(truck));
    places_.push_back(plan_[plan_.end(truck)].before);
    if (is_fleet_)
      for (const int reload : plan_.reloads(truck))
        places_.insert(places_.end(), {plan_[reload].before, reload});
  }
  sift_places(customer, limit);
  if (is_fleet_) measure_so_far(customer, limit);

  // A place has two ends, and is left to the nearer one. So its other new leg is taken to be no shorter.
  const double most = is_fleet_ ? limit / data_.fleet->least_distance_cost : limit;
  const auto offer = [&](std::span<const Neighbour> neighbours, auto place_by) {
    each_that(
        neighbours, [&](Neighbour by) { return 2 * by.cost - plan_[place_by(by.customer)].leg_cost < most; },
        [&](Neighbour by) { places_.push_back(place_by(by.customer)); });
    plan_.work += std::ssize(neighbours);
  };
  offer(data_.predecessors[customer], [](int predecessor) { return predecessor; });
  offer(data_.successors[customer], [&](int successor) { return plan_[successor].before; });
  sift_places(customer, limit);
}

void Inserter::scan_new_route(int customer, double& limit) {
  if (is_fleet_) return offer_spare_trucks(customer, limit);
  const double cost = data_.round_trip(customer);
  if (cost >= limit || plan_.in_use() >= trucks_) return;
  const int truck = plan_.idle_truck();
  if (plan_.fits({plan_.start(truck), {&customer, 1}, plan_.end(truck)}))
    options_.push_back({cost, truck, plan_.start(truck)});
}

// The cheapest of `options_` that keeps the hours. It empties that list.
Inserter::Option Inserter::best_legal(int customer, double limit) {
  if (is_fleet_) return best_measured(customer, limit);
  while (!options_.empty()) {
    Option& cheapest = *std::ranges::min_element(options_, {}, &Option::cost);
    const Option option = cheapest;
    if (tester_.keeps_hours(plan_, {option.last, {&customer, 1}, plan_[option.last].after})) {
      options_.clear();
      return option;
    }
    cheapest = options_.back();
    options_.pop_back();
  }
  return {};
}

bool Inserter::take(int customer, const Option& option) {
  if (is_fleet_) return take_for_fleet(customer, option);
  if (option.truck < 0)
    plan_.waiting.push_back(customer);
  else
    plan_.replace({option.last, {&customer, 1}, plan_[option.last].after});
  return option.truck >= 0;
}

bool Inserter::insert(int customer) { return take(customer, best_anywhere(customer, worth(customer))); }

Inserter::Option Inserter::best_anywhere(int customer, double limit) {
  for (int truck = 0; truck < plan_.trucks(); ++truck) scan(customer, truck, limit);
  scan_new_route(customer, limit);
  return best_legal(customer, limit);
}

bool Inserter::insert_nearby(int customer, double limit) {
  limit = std::min(limit, worth(customer));
  const double rate = is_fleet_ ? data_.fleet->least_distance_cost : 1;
  const bool affords_a_truck = rate * data_.round_trip(customer) < limit;
  double least = limit;
  scan_nearby(customer, least);
  scan_new_route(customer, least);
  const Option option = best_legal(customer, limit);
  const bool placed = option.truck >= 0 && plan_.route(option.truck).size;
  return take(customer, !placed && affords_a_truck ? best_anywhere(customer, limit) : option);
}

bool Inserter::start_route(std::span<const int> customers) {
  if (plan_.in_use() >= trucks_) return false;
  if (is_fleet_) return start_tour(customers);
  const int truck = plan_.idle_truck();
  const Splice route{plan_.start(truck), customers, plan_.end(truck)};
  if (!tester_.allows(plan_, route)) return false;
  plan_.replace(route);
  return true;
}

void Inserter::leave_out(int customer) {
  if (is_fleet_ && data_.fleet->is_optional(customer))
    plan_.decline(customer);
  else
    plan_.waiting.push_back(customer);
}

// Puts a customer just after `last`, if that is legal.
bool Inserter::append(int last, int customer) {
  const int truck = plan_[last].truck;
  if (is_fleet_) return rewrite(customer, {0, truck, last, plan_.kind_number(truck)});
  const Splice longer{last, {&customer, 1}, plan_[last].after};
  if (!tester_.keeps_hours(plan_, longer)) return false;
  plan_.replace(longer);
  return true;
}

void Inserter::chain(std::span<const int> customers) {
  constexpr int kMostRefusals = 3;  // By the hours, for one place. A route that has so many is nearly full.
  if (customers.empty()) return;
  std::vector<char> pending(network_.size);
  for (const int customer : customers) pending[customer] = true;
  const auto append_successor = [&](int last) {
    int refusals = 0;
    for (const int next : data_.related[last]) {
      if (!pending[next] || !(is_fleet_ || plan_.fits({last, {&next, 1}, plan_[last].after}))) continue;
      if (append(last, next)) return next;
      if (++refusals == kMostRefusals) break;
    }
    return 0;
  };
  for (int last : customers) {
    if (!std::exchange(pending[last], false)) continue;
    if (!start_route({&last, 1})) {
      leave_out(last);
      continue;
    }
    while (const int next = append_successor(last)) {
      pending[next] = false;
      last = next;
    }
  }
}

// The index of the customer whose best place is furthest ahead of the second best, and that place. `known`
// has each customer's best place in each route. If none has a place, it is the first customer with no place.
std::pair<std::size_t, Inserter::Option> Inserter::most_regretted(
    const Stops& customers, const std::vector<std::vector<Option>>& known) {
  std::pair<std::size_t, Option> chosen;
  std::pair most(-1.0, 0.0);
  for (std::size_t k = 0; k < customers.size(); ++k) {
    double limit = kNever;
    double second = data_.penalty;
    scan_new_route(customers[k], limit);
    Option best = best_legal(customers[k]);
    for (const Option& option : known[k]) {
      second = std::min(second, std::max(option.cost, best.cost));
      if (option.cost < best.cost) best = option;
    }
    plan_.work += std::ssize(known[k]);
    // Of those with one route left to them, the dearest goes first.
    const std::pair regret(second < data_.penalty ? second - best.cost : kNever, best.cost);
    if (best.truck >= 0 && regret > most) {
      most = regret;
      chosen = {k, best};
    }
  }
  return chosen;
}

void Inserter::by_regret(Stops& customers, const Deadline& deadline) {
  std::vector<std::vector<Option>> known(customers.size());  // Each customer's best place in each route.
  const auto learn = [&](std::size_t k, int truck) {
    std::erase_if(known[k], [&](const Option& option) { return option.truck == truck; });
    double limit = kNever;
    scan(customers[k], truck, limit);
    if (const Option option = best_legal(customers[k]); option.truck >= 0) known[k].push_back(option);
  };
  for (std::size_t k = 0; k < customers.size() && !deadline.passed(); ++k)
    for (int truck = 0; truck < plan_.trucks(); ++truck) learn(k, truck);

  while (!customers.empty() && !deadline.passed()) {
    const auto [chosen, place] = most_regretted(customers, known);
    take(customers[chosen], place);
    customers.erase(customers.begin() + chosen);
    known.erase(known.begin() + chosen);
    for (std::size_t k = 0; place.truck >= 0 && k < customers.size() && !deadline.passed(); ++k)
      learn(k, place.truck);
  }
}

}  // namespace runcut::truck_search
