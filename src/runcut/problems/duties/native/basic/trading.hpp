// Simulated annealing on duties under the basic limits. In a move, two duties trade the work in a window of
// time, or two buses that meet swap the rest of their blocks. Limits may be broken on the way, at a penalty
// that rises as the temperature falls. Times are in seconds; temperatures and penalties are in the unit of
// the pay.
#pragma once

#include <span>
#include <vector>

#include "basic/layout.hpp"
#include "deadline.hpp"
#include "pay.hpp"

namespace runcut::duties::basic {

using TaskLists = std::vector<std::vector<std::int32_t>>;

struct TradeSettings {
  LinearPay pay;
  std::int64_t moves;
  double first_temperature, last_temperature;
  double first_penalty, last_penalty;  // For each second over a limit.
  std::uint64_t seed;
};

// Tasks of different buses that start (or, if `after`, end) at one place and time, where any bus may go on
// with the work of any other.
struct Junction {
  std::vector<std::int32_t> tasks;
  bool after;
};

// As shares of a bus's usable charge: what it can gain just before a task, and what the task takes.
struct Energy {
  double gain, use;
};

struct Traded {
  std::vector<std::int32_t> order;  // The tasks, block by block. Each block keeps its first task.
  TaskLists duties;                 // By position in that order.
};

// `duties` share out the tasks. So does the result: the cheapest state with no excess that was met, or else
// the last state. `energy` is by task, and no swap leaves a bus flat; it is empty if no bus is electric.
Traded trade(std::span<const Rules* const> types, Layout layout, std::span<const Junction> junctions,
             std::span<const Energy> energy, const TaskLists& duties, const TradeSettings& settings,
             const Deadline& deadline);

}  // namespace runcut::duties::basic
