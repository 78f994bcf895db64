// Simulated annealing in which two duties at a time trade work. Limits may be broken on the way, at a rising
// price.
#pragma once

#include <span>
#include <vector>

#include "deadline.hpp"
#include "duties/rules.hpp"

namespace runcut::duties {

using TaskLists = std::vector<std::vector<std::int32_t>>;

struct Trading {
  double per_duty, per_second;
  std::int64_t moves;
  double first_temperature, last_temperature;
  double first_fine, last_fine;  // For each second over a limit.
  std::uint64_t seed;
};

// `duties` share out the tasks. So does the result: the cheapest state with no excess that was met, or else
// the last state.
TaskLists trade(std::span<const Rules* const> types, std::span<const Task> tasks,
                std::span<const bool> chained, const TaskLists& duties, const Trading& settings,
                const Deadline& deadline);

}  // namespace runcut::duties
