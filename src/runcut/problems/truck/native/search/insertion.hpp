// Puts customers into routes: greedily, or by regret.
//
// The places for a customer are first sifted by cost, load and windows, in constant time each. The hours are
// then tested from the cheapest place up, until one passes. A *blink* skips a place at random, which varies
// the result.
#pragma once

#include <limits>

#include "deadline.hpp"
#include "random.hpp"
#include "search/route_tester.hpp"

namespace runcut::truck_search {

inline constexpr double kNever = std::numeric_limits<double>::infinity();

// Customers for whom there is no room join `plan.waiting`.
class Inserter {
 public:
  // `trucks` is the most routes, and `blink` the chance that a place is skipped.
  Inserter(WorkingPlan& plan, RouteTester& tester, Random& random, int trucks, double blink);

  // Sorts by a rule that is drawn at random.
  void order(Stops& customers);
  // Takes the cheapest legal place.
  bool insert(int customer);
  // The same of the places nearby, if that adds less than `limit`. Others are tried only to save a truck.
  bool insert_nearby(int customer, double limit);
  // A route of just these customers, if it is legal and a truck is free.
  bool start_route(std::span<const int> customers);
  // For when time has run out: new routes that each go on to the nearest of these customers that is legal.
  // Only a route's end changes, so a customer costs about one leg of scheduling.
  void chain(std::span<const int> customers);
  // Next is always the customer who would lose most by missing the best route. Any whom there is no time for
  // stay in `customers`.
  void by_regret(Stops& customers, const Deadline& deadline);

 private:
  // A place after the visit `last`, and the cost that it adds. With no truck, there is no place.
  struct Option {
    double cost = kNever;
    int truck = -1;
    int last = 0;
  };

  void sift_places(int customer, double& limit);
  void scan(int customer, int truck, double& limit);
  void scan_nearby(int customer, double& limit);
  void scan_new_route(int customer, double& limit);
  Option best_legal(int customer);
  Option best_anywhere(int customer, double limit);
  bool take(int customer, const Option& option);
  std::pair<std::size_t, Option> most_regretted(const Stops& customers,
                                                const std::vector<std::vector<Option>>& known);
  bool blinks();

  WorkingPlan& plan_;
  const SearchData& data_;
  const TruckNetwork& network_;
  RouteTester& tester_;
  Random& random_;
  const int trucks_;
  const double blink_;
  const bool has_hours_ = network_.hours.any();
  std::vector<int> places_;  // A place goes by the visit before it.
  std::int64_t scans_ = 0;
  std::vector<std::int64_t> last_scan_;  // Of each place.
  std::int64_t until_blink_ = 0;
  std::vector<Option> options_;
  std::vector<std::pair<double, int>> keyed_;
};

}  // namespace runcut::truck_search
