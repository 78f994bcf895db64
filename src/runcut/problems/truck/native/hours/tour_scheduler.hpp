// What the hours and nights of one truck's tour cost, and its written schedule. Times are whole seconds.
//
// `kind` is an index into `FleetTimes::kinds`. `stops` are customers, with 0 where the truck loads again.
// Loads, skills, distances and the number of routes are not looked at.
#pragma once

#include "tour_labels.hpp"
#include "work.hpp"

namespace runcut::truck {

// One thread uses it at a time.
class TourScheduler {
 public:
  // `width` is the most states to keep at a stop, or `kEveryState`.
  TourScheduler(const FleetTimes& times, std::size_t width);

  // The cost of the cheapest legal schedule found; `kNoSchedule` if none is, or none within `cutoff`.
  double time_cost(int kind, std::span<const int> stops, double cutoff = kNoSchedule);
  // No legal schedule costs less, and `kNoSchedule` proves that there is none.
  double least_time_cost(int kind, std::span<const int> stops);

  std::int64_t work = 0;  // In the units of the search's `Rebuilt::work`.

 private:
  const FleetTimes& times_;
  const std::size_t width_;
  std::vector<Hours> rules_;  // By kind, from `rules_for`.
  TourCalls calls_;
  TourLabels<false> labels_;
};

// The rules to label with at this width. To stop just short of a customer multiplies the states and seldom
// helps, so it is tried only where every state is kept.
inline Hours rules_for(Hours hours, std::size_t width) {
  if (width != kEveryState) hours.approach = 0;
  return hours;
}

inline TourTerms terms_of(const TruckTerms& truck) {
  return {truck.max_duration, truck.time_cost, truck.hours.any() ? truck.night_cost : 0};
}

struct TourSchedule {
  double cost = 0;  // Of its hours and nights, as written.
  std::vector<std::vector<Activity>> routes;
};

// The cheapest schedule found, or the earliest if time costs nothing. There is one whenever a `TourScheduler`
// of this `width`, or of every state, finds one.
std::optional<TourSchedule> schedule_tour(const FleetTimes& times, int kind, std::span<const int> stops,
                                          std::size_t width);

}  // namespace runcut::truck
