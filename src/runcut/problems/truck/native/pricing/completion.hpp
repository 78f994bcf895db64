// Completion bounds: the labels of the opposite direction say how cheaply a path can be finished.
//
// That serves to join two half routes, and as a guide (see labeller.hpp) that drops a label if no completion
// takes it below a cost. The bound is valid as every legal ending is dominated by some opposite label, and a
// penalty that the join leaves out is never negative.
#pragma once

#include "labeller.hpp"

namespace runcut::truck {

// Completes arrivals with the labels of the other direction, which must be settled as far as they can meet.
template <bool Backward>
class Completion {
 public:
  // Only routes that cost less than `below` count. Without `same_rules`, the other direction has relaxed
  // rules, and the drivers' states are not compared, only their moments.
  Completion(const PricingContext& context, const Labeller<!Backward>& other, bool same_rules, double below)
      : below(below), context_(context), other_(other), same_rules_(same_rules) {}

  bool is_hopeless(int node, double cost, Time moment, std::int64_t load) const {
    return !(cost + other_.store(node).least(context_.graph.span - moment, context_.capacity() - load) <
             below);
  }
  bool must_see(const Arrival&) const { return false; }
  bool accepts(const Arrival& arrival, const DriverState& driver, Time moment) const {
    return each(arrival, driver, moment, [](double, int) { return true; });
  }

  // The cost of the cheapest route that completes the arrival, and the other direction's label in it.
  // The cost is `kClosed` if there is none below `below`.
  std::pair<double, int> cheapest(const Arrival& arrival, const DriverState& driver, Time moment) const {
    std::pair best(kClosed, -1);
    each(arrival, driver, moment, [&](double cost, int label) {
      best = {cost, label};
      return false;
    });
    return best;
  }

  // Calls `take(cost, label)` with ever cheaper completions, until it returns true.
  bool each(const Arrival& arrival, const DriverState& driver, Time moment, auto&& take) const {
    const int node = arrival.to;
    const LabelStore& store = other_.store(node);
    const std::int64_t room = context_.capacity() - arrival.load;
    double most = below - arrival.cost;
    const auto completes = [&](const LabelKey& key, int k) {
      if (key.seen & arrival.memory.seen) return false;
      const double cost =
          context_.prices.with_penalties(key.cost, node, key.penalties & arrival.memory.penalties, most);
      if (cost >= most) return false;
      const DriverState& met = store.labels[k].driver;
      const DriverState& forward = Backward ? met : driver;
      const DriverState& backward = Backward ? driver : met;
      if (same_rules_ && !joins(other_.hours(), forward, backward, context_.graph.network.service[node]))
        return false;
      most = cost;
      return take(arrival.cost + cost, k);
    };
    return store.any(most, context_.graph.span - moment, room, context_.limit.work, completes);
  }

  double below;

 private:
  const PricingContext& context_;
  const Labeller<!Backward>& other_;
  bool same_rules_;
};

}  // namespace runcut::truck
