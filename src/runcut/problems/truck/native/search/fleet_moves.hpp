// Changes to a fleet's plan that insertion cannot make: other kinds of truck (fleet_kinds.cpp), swapped
// tails, and routes that move between trucks. They are random neighbours for the annealing in rebuild.cpp.
//
// A move is made only if it raises the plan's price by less than `most`, and leaves no tour broken. Prices
// are in the fleet's unit of cost, with overload and lateness. No kind is used more often than it has trucks.
#pragma once

#include "random.hpp"
#include "search/route_tester.hpp"

namespace runcut::truck_search {

class FleetMoves {
 public:
  // `trucks` is the most that may be in use.
  FleetMoves(WorkingPlan& plan, RouteTester& tester, Random& random, int trucks)
      : plan_(plan), fleet_(*plan.data.fleet), meter_(tester.meter()), random_(random), trucks_(trucks) {}

  // What a step does besides for a fleet. Customers who are taken off their tours are added to `removed`.
  // Now and then, this empties the whole route of the step's `centre`.
  void before_ruin(int centre, Stops& removed);
  // Moves at the visits before the `cuts`, which may spend what the ruin has saved, up to a price of
  // `highest`. Returns about what `fit_kinds` could still save.
  double after_ruin(std::span<const int> cuts, double highest, Stops& removed);
  // Tries a new tail after the customer `last`, or another truck for its route.
  bool between_steps(int last, double most);

  // 2-opt*: each truck goes on with what followed the other's visit, and may become another kind.
  bool swap_tails(int last, int other_last, double most);
  // Gives each changed truck the cheapest spare kind, or trades kinds with a truck in use.
  void fit_kinds();

 private:
  // Swaps tails with a truck that passes nearby, or with a spare one.
  bool try_new_tail(int last, double most);
  // Gives the customer's route to a random truck, perhaps in exchange for one of its own.
  bool move_route(int customer, double most);
  // Joins the route that `last` is on to the truck's next one.
  bool drop_reload(int last, double most);
  // Gives the truck of `last` a random other kind, from the spare ones or in exchange with a truck in use.
  // Customers whom the new kinds have no room or skills for are added to `removed`.
  bool change_kind(int last, double most, Stops& removed);
  // About what spare kinds would save the changed trucks.
  double saving_by_kinds() const;

  // A tour that is being considered for a truck.
  struct Draft {
    int truck = -1;
    int kind = -1;
    Stops tour;
    Measure measure;
  };

  void start(Draft& draft, int truck) const;
  double price(const Draft& draft) const { return plan_.prices.of(draft.measure); }
  void measure(Draft& draft, double limit = kNever);
  double estimate(int kind, int as_kind, int first, int last, const Measure& measure) const;
  double estimate(int truck, int as_kind) const;
  void choose_kind(Draft& draft, int taken);
  void shed(Draft& draft, std::size_t cut, Stops& removed);
  bool apply_both(double most);
  void trade_kind(int truck);

  WorkingPlan& plan_;
  const Fleet& fleet_;
  TourMeter& meter_;
  Random& random_;
  const int trucks_;
  Draft one_, other_;
  Stops first_, second_, shed_;
};

}  // namespace runcut::truck_search
