// Collects the routes of least reduced cost that a search meets, and chooses those that go to the master.
#pragma once

#include <set>

#include "hours/network.hpp"
#include "labelling.hpp"

namespace runcut::truck {

struct RouteQuota {
  double cutoff;     // Only routes of lower reduced cost are of use.
  int routes;        // The most in all.
  int per_customer;  // The most that visit one customer.
};

// `Handle` says where a route can be looked up; few are ever written out.
template <class Handle>
class BestRoutes {
 public:
  explicit BestRoutes(const RouteQuota& quota) : quota_(quota), below_(quota.cutoff), least_(quota.cutoff) {}

  double below() const { return below_; }  // Dearer routes are of no more use.
  double least() const { return least_; }  // Of all that were offered, or else the cutoff.

  // It keeps several times the quota, as `routes` passes over repeats and routes through crowded customers.
  void offer(double cost, const Handle& handle) {
    if (!(cost < below_)) return;
    least_ = std::min(least_, cost);
    offers_.push_back({cost, handle});
    if (const std::size_t kept = 8 * quota_.routes; offers_.size() == 2 * kept) {
      std::ranges::nth_element(offers_, offers_.begin() + kept, {}, &Priced::cost);
      below_ = offers_[kept].cost;
      offers_.resize(kept);
    }
  }

  // Cheapest first, spread over the customers, and none overloaded. `write(handle)` gives a route's stops.
  std::vector<Stops> routes(const TruckNetwork& network, auto&& write) {
    std::ranges::stable_sort(offers_, {}, &Priced::cost);
    std::vector<Stops> routes;
    std::set<Stops> known;
    Spread spread(network.size, quota_.per_customer);
    for (const Priced& priced : offers_) {
      if (std::ssize(routes) == quota_.routes) break;
      const Stops stops = write(priced.handle);
      std::int64_t room = network.capacity;
      const bool fits =
          std::ranges::all_of(stops, [&](int stop) { return (room -= network.demand[stop]) >= 0; });
      overloaded |= !fits && routes.empty();
      if (fits && known.insert(stops).second && spread.take(stops)) routes.push_back(stops);
    }
    return routes;
  }

  bool overloaded = false;  // Set by `routes`: whether the cheapest route is over capacity.

 private:
  struct Priced {
    double cost;
    Handle handle;
  };

  RouteQuota quota_;
  double below_, least_;
  std::vector<Priced> offers_;
};

}  // namespace runcut::truck
