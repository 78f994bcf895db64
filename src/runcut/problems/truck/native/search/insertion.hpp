// Puts customers into routes: greedily, or by regret.
//
// The places for a customer are first sifted by cost, load and windows, in constant time each. The hours are
// then tested from the cheapest place up, until one passes. A *blink* skips a place at random, which varies
// the result. In a fleet, a place may come with another kind of truck or with a reload (fleet_insertion.cpp).
#pragma once

#include "deadline.hpp"
#include "random.hpp"
#include "search/route_tester.hpp"

namespace runcut::truck_search {

// Customers for whom there is no room join `plan.waiting`, or are declined if they are optional.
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

  // While set, optional customers are served even at a loss. The first of a group seldom pays for the drive.
  bool ignores_penalties = false;

 private:
  enum class Reload : char { kNone, kBefore, kAfter };

  // A place after the visit `last`, and the cost that it adds. With no truck, there is no place.
  struct Option {
    double cost = kNever;
    int truck = -1;
    int last = 0;
    int kind = 0;
    Reload reload = Reload::kNone;
    std::int64_t measured = 0;  // In a fleet: how many options had been measured once this one was; or 0.
  };

  // In a fleet, a place before its options are listed. None of them should cost less than `least`.
  struct Candidate {
    double least;
    int last;
    bool with_reload;
  };

  void sift_places(int customer, double& limit);
  void scan(int customer, int truck, double& limit);
  void scan_nearby(int customer, double& limit);
  void scan_new_route(int customer, double& limit);
  Option best_legal(int customer, double limit = kNever);
  Option best_anywhere(int customer, double limit);
  bool take(int customer, const Option& option);
  std::pair<std::size_t, Option> most_regretted(const Stops& customers,
                                                const std::vector<std::vector<Option>>& known);
  bool append(int last, int customer);

  // Draws the gaps between blinks, which is cheaper than a draw for each place.
  bool blinks() {
    if (until_blink_-- > 0) return false;
    const double gap = blink_ > 0 ? random_.exponential() / -std::log1p(-blink_) : kNever;
    until_blink_ = std::int64_t(std::min(gap, 1e18));
    return true;
  }

  // For fleets.
  void sift_for_fleet(int customer, double limit);
  void offer_place(int customer, int last, double limit);
  void offer_reloads(int customer, int last, double limit);
  void offer_spare_trucks(int customer, double limit);
  Measure measure(int customer, const Option& option, double limit);
  Option best_measured(int customer, double limit);
  void measure_so_far(int customer, double& limit);
  bool rewrite(int customer, const Option& option);
  bool take_for_fleet(int customer, const Option& option);
  bool start_tour(std::span<const int> customers);
  void leave_out(int customer);
  // The most that it pays to spend on a customer.
  double worth(int customer) const {
    return is_fleet_ && !ignores_penalties ? data_.fleet->penalty[customer] : kNever;
  }

  WorkingPlan& plan_;
  const SearchData& data_;
  const TruckNetwork& network_;
  RouteTester& tester_;
  Random& random_;
  const int trucks_;
  const double blink_;
  const bool is_fleet_ = data_.fleet.has_value();
  const bool has_hours_ = network_.hours.any();
  std::vector<int> places_;  // A place goes by the visit before it.
  std::int64_t scans_ = 0;
  std::vector<std::int64_t> last_scan_;  // Of each place.
  std::int64_t until_blink_ = 0;
  std::vector<Option> options_;
  std::vector<std::pair<double, int>> keyed_;
  std::vector<Candidate> candidates_;
  Stops tour_;
  // The last option that was the best of those measured, so that it need not be measured again.
  std::int64_t measures_ = 0;
  std::int64_t best_measured_ = -1;
  Stops best_tour_;
  Measure best_measure_;
};

}  // namespace runcut::truck_search
