// Lets a fleet's search pass through plans that are overloaded or late, at a price. In a tight fleet, few
// steps lead from one legal plan straight to another.
//
// Each price rises while the plan breaks its limit and falls while it does not, so that the search stays near
// the border. The last legal plan is remembered, since only such a plan may leave the kernel.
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
    adapt(plan_.prices.overload, plan_.overload() > 0, typical_.overload, kRise);
    adapt(plan_.prices.lateness, plan_.lateness() > 0, typical_.lateness, kRise);
  }
  // After each step that is only for getting back to a legal plan.
  void press() {
    if (plan_.overload()) adapt(plan_.prices.overload, true, typical_.overload, kPressingRise);
    if (plan_.lateness()) adapt(plan_.prices.lateness, true, typical_.lateness, kPressingRise);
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
  // These are judgements: at this rate a price doubles in 1,000 steps, about one repair.
  static constexpr double kRise = 0.0007;     // Of a price, in a step.
  static constexpr double kLegalShare = 0.5;  // Of the steps, for each of the two limits.
  static constexpr double kPressingRise = 0.03;
  static constexpr double kLeastShare = 0.01;  // Of the typical price.
  static constexpr double kMostShare = 1e4;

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

  static void adapt(double& price, bool is_broken, double typical, double rise) {
    price *= is_broken ? 1 + rise : 1 - rise * (1 - kLegalShare) / kLegalShare;
    price = std::clamp(price, kLeastShare * typical, kMostShare * typical);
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
