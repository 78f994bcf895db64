// Joins the labels of two directions.
#pragma once

#include "side.hpp"

namespace runcut::truck {

// Completes arrivals with the labels of the other side, which must be settled as far as they can meet.
template <bool Backward>
class Completion {
 public:
  // Under rules that are not plain the other side has relaxed ones, and then only the moments are compared.
  Completion(const Round& round, const Side<!Backward>& other, bool same_rules, double below)
      : below(below), round_(round), other_(other), same_rules_(same_rules) {}

  bool is_hopeless(int node, double cost, Time moment, std::int64_t load) const {
    return !(cost + other_.shelf(node).least(round_.roads.span - moment, round_.capacity() - load) < below);
  }
  bool must_see(const Arrival&) const { return false; }
  bool accepts(const Arrival& arrival, const Driver& driver, Time moment) const {
    return each(arrival, driver, moment, [](double, int) { return true; });
  }

  // Calls `take(cost, label)` with ever cheaper completions, until it returns true.
  bool each(const Arrival& arrival, const Driver& driver, Time moment, auto&& take) const {
    const int node = arrival.to;
    const Shelf& shelf = other_.shelf(node);
    const std::int64_t room = round_.capacity() - arrival.load;
    double most = below - arrival.cost;
    return shelf.any(most, round_.roads.span - moment, room, round_.allowance.work,
                     [&](const Key& key, int k) {
                       if (key.seen & arrival.memory.seen) return false;
                       const double cost =
                           round_.prices.with_tolls(key.cost, node, key.tolls & arrival.memory.tolls, most);
                       if (cost >= most) return false;
                       const Driver& met = shelf.labels[k].driver;
                       if (same_rules_ && !joins(other_.hours(), Backward ? met : driver,
                                                 Backward ? driver : met, round_.roads.network.service[node]))
                         return false;
                       most = cost;
                       return take(arrival.cost + cost, k);
                     });
  }

  double below;

 private:
  const Round& round_;
  const Side<!Backward>& other_;
  bool same_rules_;
};

}  // namespace runcut::truck
