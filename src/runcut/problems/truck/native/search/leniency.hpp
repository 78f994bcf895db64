// Lets a fleet's search pass through plans that are overloaded or late, at a price. In a tight fleet, few
// steps lead from one legal plan straight to another.
//
// Each price rises with the number of tours that break its limit, and falls while none does, so that the
// search stays near the border. The last legal plan is remembered, since only such a plan may leave the
// kernel.
#pragma once

#include "search/working_plan.hpp"

namespace runcut::truck_search {

class Leniency {
 public:
  // The plan must be legal. `learned` are the prices that the last search ended with, or infinite.
  Leniency(WorkingPlan& plan, const Prices& learned) : plan_(plan), typical_(typical_prices(plan)) {
    plan.prices = learned.overload == kNever ? typical_ : learned;
    for (int truck = 0; truck < plan.trucks(); ++truck) unsaved_.push_back(truck);
    save();
  }

  // After each step.
  void adapt() {
    const auto rise = [](int tours) { return kRise * (std::min(tours, kMostCounted) - kBrokenTours); };
    scale(rise(plan_.overloaded_tours()), rise(plan_.late_tours()));
  }
  // After each step that is only for getting back to a legal plan.
  void press() {
    scale(plan_.overloaded_tours() ? kPressingRise : 0, plan_.late_tours() ? kPressingRise : 0);
  }

  // Just before each commit.
  void note_changes() {
    for (const int truck : plan_.changed())
      if (std::ranges::find(unsaved_, truck) == unsaved_.end()) unsaved_.push_back(truck);
    if (plan_.is_within_limits()) save();
  }

  void write_last_legal(Routes& routes) const {
    routes = legal_;
    std::erase_if(routes, [](const Stops& tour) { return tour.empty(); });
  }

 private:
  // The first three were chosen in short runs on the files that docs/benchmarks.md does not report.
  static constexpr double kRise = 0.0005;      // Of a price, in a step, for each tour that breaks its limit.
  static constexpr double kBrokenTours = 0.8;  // With so many on average, a price holds steady.
  // Of the typical price. If an overload is cheaper than the room for it, many trucks shrink at once.
  static constexpr double kLeastOverloadShare = 2;
  static constexpr double kLeastLatenessShare = 0.01;
  static constexpr double kMostShare = 1e4;
  static constexpr int kMostCounted =
      10;  // Tours, so that a price moves by at most half a percent in a step.
  static constexpr double kPressingRise = 0.03;

  // A customer's share of the plan's cost, for a customer's share of its load or its time.
  static Prices typical_prices(const WorkingPlan& plan) {
    double cost = 0;
    double load = 0;
    double time = 0;
    for (int truck = 0; truck < plan.trucks(); ++truck) {
      const Measure& tour = plan.measure(truck);
      cost += tour.cost;
      load += double(tour.peak) * tour.routes;
      time += double(tour.busy);
    }
    if (cost <= 0) cost = 1;
    return {cost / std::max(load, 1.0), cost / std::max(time, 1.0)};
  }

  void scale(double overload_rise, double lateness_rise) {
    Prices& prices = plan_.prices;
    prices.overload = std::clamp(prices.overload * (1 + overload_rise),
                                 kLeastOverloadShare * typical_.overload, kMostShare * typical_.overload);
    prices.lateness = std::clamp(prices.lateness * (1 + lateness_rise),
                                 kLeastLatenessShare * typical_.lateness, kMostShare * typical_.lateness);
  }

  void save() {
    legal_.resize(plan_.trucks());
    for (const int truck : unsaved_) plan_.write(truck, legal_[truck]);
    unsaved_.clear();
  }

  WorkingPlan& plan_;
  const Prices typical_;
  Routes legal_;  // By truck.
  std::vector<int> unsaved_;
};

}  // namespace runcut::truck_search
