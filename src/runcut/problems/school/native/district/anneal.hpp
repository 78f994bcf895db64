// Ruin and recreate under simulated annealing, on stops, routes and the days of buses together.
//
// Each call takes a legal schedule, which may have absent riders, and returns legal ones. Costs and
// temperatures are in the unit of distance. The same seed gives the same result, unless the deadline passes.
#pragma once

#include <cstdint>
#include <optional>

#include "deadline.hpp"
#include "district/placing.hpp"

namespace runcut::district {

struct Effort {
  std::int64_t steps;
  double temperature;
  double leg;          // The length of a usual leg between stops, which scales the penalties.
  double speed;        // In distance a second, which turns time into cost while buses are saved.
  double route_share;  // Of the steps, those that begin with a change to whole routes or days.
  int calls;           // That a step removes, on average.
  std::uint64_t seed;
};

struct Annealed {
  Schedule last;
  // The best that was met: with the fewest unserved students, and then the least cost. `squeeze` has one only
  // if it beats the schedule that it was given, or if it seats everyone.
  std::optional<Schedule> best;
  std::int64_t work;  // In steps of about five nanoseconds.
};

// Seats absent riders greedily, on new buses where need be. If the deadline passes, the rest stay absent.
void complete(Schedule& schedule, std::uint64_t seed, const Deadline& deadline);

// Lowers the true cost, and never leaves more students unserved.
Annealed shorten(const Schedule& start, Effort effort, const Deadline& deadline);

// Seats the absent riders on at most `most_buses` buses. A rider's penalty grows while it is absent, until
// others give way to it. Whenever all are seated on more than `least_buses`, another bus is taken away.
Annealed squeeze(const Schedule& start, int most_buses, int least_buses, Effort effort,
                 const Deadline& deadline);

// Moves each rider to the nearest call in reach that has room and time, where that adds no cost.
void shorten_walks(Schedule& schedule);

// Unseats the riders whose twins are absent, as a student is served both ways or not at all.
void drop_half_served(Schedule& schedule);

// Cuts a schedule that was built without regard to the rules down to a legal one. False if locks prevent it.
bool make_legal(Schedule& schedule);

}  // namespace runcut::district
