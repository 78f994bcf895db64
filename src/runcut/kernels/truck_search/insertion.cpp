#include "truck_search/insertion.hpp"

namespace runcut::truck_search {

Inserter::Inserter(Routing& routing, Judge& judge, Random& random, int trucks, double blink, int neighbours)
    : routing_(routing),
      territory_(routing.territory),
      network_(territory_.network),
      judge_(judge),
      random_(random),
      trucks_(trucks),
      blink_(blink),
      neighbours_(neighbours),
      last_scan_(network_.size + 1) {
  blinks();
}

// Draws the gaps between blinks, which is cheaper than a draw for each place.
bool Inserter::blinks() {
  if (until_blink_-- > 0) return false;
  const double gap = blink_ > 0 ? random_.exponential() / -std::log1p(-blink_) : kNever;
  until_blink_ = std::int64_t(std::min(gap, 1e18));
  return true;
}

void Inserter::order(Stops& customers) {
  const int rule = random_.below(16);
  if (rule < 5) return random_.shuffle(customers);
  const auto key = [&](int customer) -> double {
    if (rule < 8) return -double(network_.demand[customer]);
    if (rule < 11) return -territory_.round_trip(customer);
    if (rule < 12) return territory_.round_trip(customer);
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

// Lists the places that pass the quick tests. With no hours those are final, so each one lowers the limit.
void Inserter::scan(int customer, int truck, double& limit) {
  const Route& route = routing_.route(truck);
  if (route.load() + network_.demand[customer] > network_.capacity || !route.size()) return;
  const Time opens = network_.opens[customer], closes = network_.closes[customer];
  const Time service = network_.service[customer];
  const double *costs_to = territory_.costs_to(customer), *costs_from = territory_.costs_from(customer);
  const Visit *const begin = route.visits.data(), *const end = &route.visits.back();

  const Visit* visit = begin;
  while (visit < end && visit[1].latest < opens + service) ++visit;
  for (; visit < end && visit->leaves <= closes; ++visit) {
    const double cost = costs_to[visit->node] + costs_from[visit[1].node] - visit->leg;
    if (cost >= limit) continue;
    const Time arrives = visit->leaves + territory_.times_to(customer)[visit->node];
    if (arrives > closes ||
        std::max(arrives, opens) + service + territory_.times_from(customer)[visit[1].node] >
            visit[1].latest ||
        blinks())
      continue;
    if (!network_.hours.any()) limit = cost, options_.clear();
    options_.push_back({cost, truck, int(visit - begin)});
  }
  routing_.work += 3 + (visit - begin);
}

void Inserter::scan_new_route(int customer, double& limit) {
  const double cost = territory_.round_trip(customer);
  if (routing_.in_use() >= trucks_ || cost >= limit) return;
  const int truck = routing_.idle_truck();
  const Route& idle = routing_.route(truck);
  if (judge_.fits({idle, 0, {&customer, 1}, idle, 1})) options_.push_back({cost, truck, 0});
}

// Of the listed places, which it uses up.
Inserter::Option Inserter::best_legal(int customer) {
  while (!options_.empty()) {
    Option& cheapest = *std::ranges::min_element(options_, {}, &Option::cost);
    const Option option = cheapest;
    const Route& route = routing_.route(option.truck);
    if (judge_.keeps_hours({route, option.after, {&customer, 1}, route, option.after + 1})) {
      options_.clear();
      return option;
    }
    cheapest = options_.back();
    options_.pop_back();
  }
  return {};
}

void Inserter::take(int customer, const Option& option) {
  if (option.truck < 0)
    routing_.waiting.push_back(customer);
  else
    routing_.replace(option.truck, option.after, {&customer, 1}, option.after + 1);
}

// The routes that have just been changed, and those of the customer's neighbours.
void Inserter::scan_nearby(int customer, double& limit) {
  const auto scan_once = [&](int truck) {
    if (truck >= 0 && std::exchange(last_scan_[truck], scans_) != scans_) scan(customer, truck, limit);
  };
  ++scans_;
  for (const int truck : routing_.changed()) scan_once(truck);
  const Stops& near = territory_.near[customer];
  for (const int other : std::span(near).first(std::min(near.size(), neighbours_ + 1)))
    scan_once(routing_.where(other).truck);
}

bool Inserter::insert(int customer, double limit) {
  if (limit < kNever)
    scan_nearby(customer, limit);
  else
    for (int truck = 0; truck < routing_.trucks(); ++truck) scan(customer, truck, limit);
  scan_new_route(customer, limit);
  const Option option = best_legal(customer);
  take(customer, option);
  return option.truck >= 0;
}

bool Inserter::start_route(std::span<const int> customers) {
  if (routing_.in_use() >= trucks_) return false;
  const int truck = routing_.idle_truck();
  const Route& idle = routing_.route(truck);
  if (!judge_.allows({idle, 0, customers, idle, 1})) return false;
  routing_.replace(truck, 0, customers, 1);
  return true;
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
    for (int truck = 0; truck < routing_.trucks(); ++truck) learn(k, truck);

  while (!customers.empty() && !deadline.passed()) {
    std::size_t chosen = 0;
    Option place;
    std::pair most(-1.0, 0.0);
    for (std::size_t k = 0; k < customers.size(); ++k) {
      double limit = kNever, second = territory_.penalty;
      scan_new_route(customers[k], limit);
      Option best = best_legal(customers[k]);
      for (const Option& option : known[k]) {
        second = std::min(second, std::max(option.cost, best.cost));
        if (option.cost < best.cost) best = option;
      }
      routing_.work += std::ssize(known[k]);
      // Of those with one route left to them, the dearest goes first.
      const std::pair regret(second < territory_.penalty ? second - best.cost : kNever, best.cost);
      if (best.truck >= 0 && regret > most) most = regret, chosen = k, place = best;
    }
    take(customers[chosen], place);
    customers.erase(customers.begin() + chosen), known.erase(known.begin() + chosen);
    for (std::size_t k = 0; place.truck >= 0 && k < customers.size() && !deadline.passed(); ++k)
      learn(k, place.truck);
  }
}

}  // namespace runcut::truck_search
