// The cheapest routes that a search has met.
#pragma once

#include <set>

#include "hours/network.hpp"
#include "labelling.hpp"

namespace runcut::truck {

struct Wanted {
  double cutoff;
  int routes, per_customer;
};

// `Find` says where a route can be looked up; few are ever written out.
template <class Find>
class Harvest {
 public:
  explicit Harvest(const Wanted& wanted) : wanted_(wanted), below_(wanted.cutoff), least_(wanted.cutoff) {}

  double below() const { return below_; }  // Dearer routes are of no more use.
  double least() const { return least_; }

  void offer(double cost, const Find& find) {
    if (!(cost < below_)) return;
    least_ = std::min(least_, cost);
    finds_.push_back({cost, find});
    if (const std::size_t kept = 8 * wanted_.routes; finds_.size() == 2 * kept) {
      std::ranges::nth_element(finds_, finds_.begin() + kept, {}, &Priced::cost);
      below_ = finds_[kept].cost;
      finds_.resize(kept);
    }
  }

  // Cheapest first, spread over the customers, and none overloaded.
  std::vector<Stops> routes(const TruckNetwork& network, auto&& write) {
    std::ranges::stable_sort(finds_, {}, &Priced::cost);
    std::vector<Stops> routes;
    std::set<Stops> known;
    Spread spread(network.size, wanted_.per_customer);
    for (const Priced& priced : finds_) {
      if (std::ssize(routes) == wanted_.routes) break;
      const Stops stops = write(priced.find);
      std::int64_t room = network.capacity;
      const bool fits =
          std::ranges::all_of(stops, [&](int stop) { return (room -= network.demand[stop]) >= 0; });
      overloaded |= !fits && routes.empty();
      if (fits && known.insert(stops).second && spread.take(stops)) routes.push_back(stops);
    }
    return routes;
  }

  bool overloaded = false;  // Whether the cheapest was, once the routes are written.

 private:
  struct Priced {
    double cost;
    Find find;
  };

  Wanted wanted_;
  double below_, least_;
  std::vector<Priced> finds_;
};

}  // namespace runcut::truck
