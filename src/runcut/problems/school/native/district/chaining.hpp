// States the chaining of some buses' routes as an assignment problem, and applies its solution.
//
// Each route is held at one time within what its bus allows, so the present days are always a solution.
#pragma once

#include <optional>

#include "district/schedule.hpp"

namespace runcut::district {

// Routes are numbered from 0, bus after bus. Lengths are of the empty drives.
struct Links {
  std::vector<int> tails, heads;  // A bus can run the head after the tail.
  std::vector<double> km;
  std::vector<double> start_km, end_km;  // By route, if it is the first of a day, or the last.
};

// The buses are of one type. `lateness` runs from 0, for every route's earliest time, to 1 for its latest.
Links links_of(const Schedule& schedule, const std::vector<int>& buses, double lateness);

// The schedule in which these buses run these days, of which there may be fewer; nothing if it is illegal.
std::optional<Schedule> rechained(Schedule schedule, const std::vector<int>& buses,
                                  const std::vector<std::vector<int>>& days);

}  // namespace runcut::district
