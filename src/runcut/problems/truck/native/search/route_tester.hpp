// Whether a changed route is legal, by tests of rising cost:
// 1. load, and windows at the least time for each leg (`WorkingPlan::fits`). Final with no hours in force;
// 2. the relaxed rules, by joining forward and backward driver states at the change. Final for plain rules;
// 3. the full rules, forwards, with a few states at each stop (hours/state_selector.hpp).
// The last test can fail a route that is barely legal, but passes none that is not.
//
// A fleet's tours go to the `TourMeter` instead, since their cost comes with their legality.
#pragma once

#include "hours/state_selector.hpp"
#include "search/working_plan.hpp"

namespace runcut::truck_search {

// A search comes back to the same routes, beginnings and endings again and again. So verdicts and sets of
// driver states are cached here by the hash of their legs, and a route holds neither. One thread uses it at a
// time.
class RouteTester {
 public:
  // `most_states` is the most states that test 3 keeps at a stop.
  RouteTester(const SearchData& data, int most_states);

  // All the tests, for the route that a splice would make.
  bool allows(const WorkingPlan& plan, const Splice& splice) {
    return plan.fits(splice) && keeps_hours(plan, splice);
  }
  bool allows_both(const WorkingPlan& plan, const Splice& one, const Splice& other) {
    return plan.fits(one) && plan.fits(other) && keeps_hours(plan, one) && keeps_hours(plan, other);
  }
  // Tests 2 and 3, for a splice or for a truck's route as it stands.
  bool keeps_hours(const WorkingPlan& plan, const Splice& splice) {
    return !in_force_ || cached_verdict(plan, splice);
  }
  bool keeps_hours(const WorkingPlan& plan, int truck);
  // Windows and hours, for a route outside any plan. It clears `relaxed_only`.
  bool is_on_time(const Stops& stops);

  TourMeter& meter() { return *meter_; }  // Only for a fleet.

  Prices learned_prices;  // What `Leniency` last ended with.
  // While set, a route passes if it keeps the relaxed rules and is not known to break the full ones.
  bool relaxed_only = false;
  std::int64_t work = 0;

 private:
  // A direct-mapped cache, which forgets a set when another needs its slot.
  class StateCache {
   public:
    explicit StateCache(int bits) : slots_(std::size_t{1} << bits) {}

    const truck::DriverStates* find(RouteHash hash) const {
      const Slot& slot = slots_[hash & (slots_.size() - 1)];
      return slot.hash == hash ? &slot.drivers : nullptr;
    }
    const truck::DriverStates* keep(RouteHash hash, const truck::DriverStates& drivers) {
      Slot& slot = slots_[hash & (slots_.size() - 1)];
      slot.hash = hash;
      slot.drivers = drivers;
      return &slot.drivers;
    }

   private:
    struct Slot {
      RouteHash hash = 1;
      truck::DriverStates drivers;
    };
    std::vector<Slot> slots_;
  };

  bool cached_verdict(const WorkingPlan& plan, const Splice& splice);
  bool cached_verdict(RouteHash hash, auto&& lay_out);
  bool keeps_plain_hours(int pivot);
  bool keeps_full_hours();
  const truck::DriverStates& forward(StateCache& cache, const truck::DriverStates& start, int place,
                                     auto&& extend);
  const truck::DriverStates& backward(int place);

  const TruckNetwork& network_;
  std::optional<TourMeter> meter_;
  const bool in_force_;
  const truck::Hours plain_, full_;
  truck::StateSelector selector_;
  std::vector<RouteHash> verdicts_;  // A route's hash, with the verdict in its lowest two bits.
  StateCache beginnings_, endings_, full_beginnings_;
  truck::DriverStates plain_start_, full_start_, finish_, next_;
  Stops stops_;                    // The route under test, with the depot at both ends.
  std::vector<RouteHash> hashes_;  // The hash of its legs up to each stop.
};

}  // namespace runcut::truck_search
