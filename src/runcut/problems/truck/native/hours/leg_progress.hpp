// Dominance part-way along a leg. On a leg with several stops, the ways to take them would otherwise
// multiply.
#pragma once

#include "tour_state.hpp"

namespace runcut::truck {

// The undominated states in which drivers have set off again on one leg. The objects of a thread share their
// storage, to save allocations, so a thread must finish with one before it uses the next.
template <class State>
class LegProgress {
 public:
  // Records a driver with `left` seconds still to drive. False if an earlier record dominates it.
  // `no_worse(a, b)` compares two states at one place.
  bool admit(const Hours& hours, const State& driver, Time left, auto&& no_worse) {
    static thread_local std::vector<Point> points;
    if (!started_) points.clear();
    started_ = true;
    const Point here{driver, left};
    for (const Point& other : points)
      if (leads(hours, other, here, no_worse)) return false;
    std::erase_if(points, [&](const Point& other) { return leads(hours, here, other, no_worse); });
    points.push_back(here);
    return true;
  }

 private:
  struct Point {
    State driver;
    Time left;
  };

  // A driver who is further on can take the other's stops where it stands, given a little road between them.
  // Its time and totals are compared without the extra driving, which the other has yet to do.
  static bool leads(const Hours& hours, const Point& a, const Point& b, auto&& no_worse) {
    constexpr Time kLeastRoad = 60;
    const Time lead = b.left - a.left;
    if (lead < 0 || a.driver.time - lead > b.driver.time) return false;
    if (lead == 0) return no_worse(a.driver, b.driver);
    if (hours.plain || a.left < kLeastRoad) return false;
    State behind = a.driver;
    behind.time -= lead;
    behind.week_driving -= lead;
    behind.on_duty -= lead;
    behind.since_weekly -= lead;
    if constexpr (std::is_same_v<State, TourState>) {
      behind.paid.elapsed -= lead;
      behind.route.elapsed -= lead;
    }
    return no_worse(behind, b.driver);
  }

  bool started_ = false;
};

}  // namespace runcut::truck
