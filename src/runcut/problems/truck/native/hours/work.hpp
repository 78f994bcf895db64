// A route as a sequence of drives and services, from which its schedule is written. Times are in seconds.
#pragma once

#include <optional>

#include "leg.hpp"

namespace runcut::truck {

// A drive, a service or the loading at the depot, with the time off duty that the scheduler took before it.
struct Work {
  Step step;
  int stop;  // The node that the work is at, or leads to.
  std::optional<Step> off;
};

using Starts = std::vector<std::int64_t>;  // When each piece of work starts.

inline bool begins_shift(const std::vector<Work>& work, std::size_t k) {
  return k == 0 || (work[k].off && work[k].off->kind == Step::kRest);
}

}  // namespace runcut::truck
