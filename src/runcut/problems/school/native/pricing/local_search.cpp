// Heuristic route pricing: local search on the exact reduced cost, by adding, dropping, exchanging and moving
// stops and by reversing stretches. Every route that it returns is legal, and it gives no bound.
#include <algorithm>
#include <set>

#include "pricing.hpp"

namespace runcut::school_pricing {
namespace {

constexpr double kGain = 1e-9;  // A smaller gain is rounding.
// Once it has a route, it takes no further start after this many steps: fresh duals are then worth more.
constexpr std::uint64_t kEnoughWork = 10'000'000;

class Descent {
 public:
  explicit Descent(const Prices& prices) : prices_(prices), network_(prices.network), stop_set_(prices) {}

  PricedRoute priced(const Route& route) { return {stop_set_.reduced_cost(route), route}; }

  // Descends until it meets a local optimum or a route that was seen before, and keeps those below `cutoff`.
  void from(PricedRoute route, double cutoff, std::vector<PricedRoute>& found) {
    do {
      if (!seen_.insert(route.stops).second) return;
      if (route.cost < cutoff) found.push_back(route);
    } while (improve(route));
  }

  std::uint64_t work() const { return stop_set_.work; }

 private:
  // Makes the best insertion, or failing that the best other move. False if none gains.
  bool improve(PricedRoute& best) {
    const PricedRoute start = best;
    for (int stop : start.stops) stop_set_.add(stop);
    try_insertions(start.stops, best);
    if (best.cost == start.cost && start.stops.size() > 1) {
      try_reversals(start.stops, best);
      for (std::size_t at = 0; at < start.stops.size(); ++at) {
        Route rest = start.stops;
        rest.erase(rest.begin() + at);
        stop_set_.remove(start.stops[at]);
        consider(rest, stop_set_.charge(), best);
        try_insertions(rest, best);
        stop_set_.add(start.stops[at]);
      }
    }
    for (int stop : start.stops) stop_set_.remove(stop);
    return best.cost < start.cost;
  }

  // Tries each further stop at its cheapest place. `stop_set_` must hold the route's stops.
  void try_insertions(const Route& route, PricedRoute& best) {
    if (std::ssize(route) >= network_.max_stops) return;
    const Table& arcs = prices_.arcs;
    // The cost of the route less each of its arcs; a difference would not do, as an arc may be closed.
    std::vector<double> without(route.size() + 1);
    const auto node = [&](std::size_t at) { return at == 0 || at > route.size() ? 0 : route[at - 1]; };
    for (std::size_t gap = 0; gap < without.size(); ++gap)
      for (std::size_t at = 0; at < without.size(); ++at)
        if (at != gap) without[gap] += arcs[node(at)][node(at + 1)];

    stop_set_.work += network_.nodes * (route.size() + prices_.cuts / 4) / 2;
    for (int stop = 1; stop < network_.nodes; ++stop) {
      if (stop_set_.has(stop)) continue;
      double least = kNever;
      std::size_t where = 0;
      for (std::size_t gap = 0; gap < without.size(); ++gap) {
        const double cost = without[gap] + arcs[node(gap)][stop] + arcs[stop][node(gap + 1)];
        if (cost < least) {
          least = cost;
          where = gap;
        }
      }
      if (least + stop_set_.least_charge_with(stop) >= best.cost - kGain) continue;
      Route longer = route;
      longer.insert(longer.begin() + where, stop);
      stop_set_.add(stop);
      consider(longer, stop_set_.charge(), best);
      stop_set_.remove(stop);
    }
  }

  void try_reversals(const Route& route, PricedRoute& best) {
    const double charge = stop_set_.charge();
    for (std::size_t from = 0; from < route.size(); ++from)
      for (std::size_t to = from + 2; to <= route.size(); ++to) {
        Route turned = route;
        std::reverse(turned.begin() + from, turned.begin() + to);
        consider(turned, charge, best);
      }
  }

  void consider(const Route& route, double charge, PricedRoute& best) {
    const double cost = along(prices_.arcs, route) + charge;
    if (cost < best.cost - kGain && along(network_.ride, route) <= network_.max_ride) best = {cost, route};
  }

  const Prices& prices_;
  const Network& network_;
  StopSet stop_set_;
  std::set<Route> seen_;
};

}  // namespace

Found local_search(const Prices& prices, std::vector<Route>& known, std::size_t most_known, double cutoff,
                   const Deadline& deadline) {
  const std::size_t stops = prices.network.nodes - 1;
  Descent descent(prices);
  std::vector<PricedRoute> starts;
  for (const Route& route : known) starts.push_back(descent.priced(route));
  std::ranges::stable_sort(starts, {}, &PricedRoute::cost);
  known.clear();
  for (const PricedRoute& start : starts)
    if (known.size() < most_known && (known.empty() || known.back() != start.stops))
      known.push_back(start.stops);
  starts.resize(std::min(starts.size(), 2 * stops));
  for (int stop = 1; stop < prices.network.nodes; ++stop) starts.push_back(descent.priced({stop}));

  Found found;
  for (const PricedRoute& start : starts)
    if (!deadline.passed() && (found.routes.empty() || descent.work() < kEnoughWork))
      descent.from(start, cutoff, found.routes);
  found.work = descent.work();
  return found;
}

}  // namespace runcut::school_pricing
