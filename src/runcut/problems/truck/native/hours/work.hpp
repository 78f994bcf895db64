// A route as a sequence of drives and services, from which its schedule is written. Times are in seconds.
#pragma once

#include <optional>
#include <tuple>

#include "leg.hpp"

namespace runcut::truck {

// A drive, a service or the loading at the depot, with the time off duty that the scheduler took before it.
struct Work {
  Step step;
  int stop;  // The node that the work is at, or leads to.
  std::optional<Step> off;
  bool begins_route = false;  // On a tour. The time before it is spent at home.
};

using Activity = std::tuple<const char*, Time, Time, int>;  // Kind, start, end, and the stop it leads to.
using Starts = std::vector<std::int64_t>;                   // When each piece of work starts.

inline bool begins_shift(const std::vector<Work>& work, std::size_t k) {
  return k == 0 || (work[k].off && work[k].off->kind == Step::kRest);
}

// Adds the work among `steps`, last first, to `work`, which runs backwards and leads to `stop`.
inline void trace_steps(const std::vector<Step>& steps, int stop, std::vector<Work>& work) {
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    if (step->kind == Step::kPause || step->kind == Step::kRest)
      work.back().off = *step;
    else if (step->kind != Step::kDrive || step->length > 0)
      work.push_back({*step, step->kind == Step::kLoading ? 0 : stop, {}});
  }
}

}  // namespace runcut::truck
