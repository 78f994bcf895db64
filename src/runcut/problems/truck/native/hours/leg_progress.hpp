// Dominance part-way along a leg. On a leg with several stops, the ways to take them would otherwise
// multiply.
#pragma once

#include "driver_dominance.hpp"

namespace runcut::truck {

// The undominated states in which drivers have set off again on one leg. The objects of a thread share their
// storage, to save allocations, so a thread must finish with one before it uses the next.
class LegProgress {
 public:
  // Records a driver with `left` seconds still to drive. False if an earlier record dominates it.
  bool admit(const Hours& hours, const DriverState& driver, Time left) {
    static thread_local std::vector<Point> points;
    if (!started_) points.clear();
    started_ = true;
    const Point here{driver, left};
    for (const Point& other : points)
      if (leads(hours, other, here)) return false;
    std::erase_if(points, [&](const Point& other) { return leads(hours, here, other); });
    points.push_back(here);
    return true;
  }

 private:
  struct Point {
    DriverState driver;
    Time left;
  };

  // A driver who is further on can take the other's stops where it stands, given a little road between them.
  // Its time and totals are compared without the extra driving, which the other has yet to do.
  static bool leads(const Hours& hours, const Point& a, const Point& b) {
    constexpr Time kLeastRoad = 60;
    const Time lead = b.left - a.left;
    if (lead < 0 || a.driver.time - lead > b.driver.time) return false;
    if (lead == 0) return no_worse_in_every_way(a.driver, b.driver);
    if (hours.plain || a.left < kLeastRoad) return false;
    DriverState behind = a.driver;
    behind.time -= lead;
    behind.week_driving -= lead;
    behind.on_duty -= lead;
    return no_worse_in_every_way(behind, b.driver);
  }

  bool started_ = false;
};

}  // namespace runcut::truck
