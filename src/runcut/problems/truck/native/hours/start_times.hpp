// Gives each piece of a route's work a start time, in seconds.
//
// Driver states fix the order of work and time off, but leave open how far each break or rest is drawn out.
// Each rule on elapsed time is a least difference between two starts, so this is a system of difference
// constraints, which Bellman and Ford's method solves.
#pragma once

#include "work.hpp"

namespace runcut::truck {

// `work` must come from states that reached the depot, so that a solution exists. Each shift ends as early as
// it can and starts as late as that allows; within a shift, all work is as early as it can be.
// On a tour, each route is first made as short as its earliest end allows, and lasts at most `max_duration`.
// With `puts_off`, only the last shift ends as early as it can. That shortens a route that an earlier one
// would otherwise hold back, as they share a shift.
Starts starts_of(const Hours& hours, const std::vector<Work>& work, Time max_duration = kUnlimited,
                 bool puts_off = false);

}  // namespace runcut::truck
