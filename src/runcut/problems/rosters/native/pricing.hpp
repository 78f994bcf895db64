// The interface of line pricing. pricing.cpp describes the algorithm.
#pragma once

#include <set>
#include <span>

#include "deadline.hpp"
#include "week.hpp"

namespace runcut::rosters {

// Two duties, and whether a line must have both or neither. Otherwise it may not have both.
using Pairing = std::tuple<int, int, bool>;

// A line's reduced cost is `cost_weight` times its cost, less what it earns. Each table has a row per type.
struct Prices {
  std::span<const double> duties;    // For holding each duty; minus infinity bars it.
  std::span<const double> firsts;    // For having it as the first duty of the week. Only under rotation.
  std::span<const double> lasts;     // The same, as the last.
  std::span<const double> patterns;  // For having each pattern; minus infinity bars it.
  double cost_weight;
  std::vector<Pairing> pairings;
  std::set<Line> skipped;  // Lines that the caller prices itself.
};

struct Effort {
  double cutoff;             // Only lines with a lower reduced cost are returned.
  int lines_per_duty;        // About the most returned lines that hold any one duty.
  std::int64_t proof_steps;  // For the exhaustive search; with 0 the bound is that of a relaxation.
};

struct Priced {
  std::vector<Line> lines;
  double least_per_duty = 0;  // No line that is not skipped has a lower reduced cost for each of its duties.
  std::int64_t steps = 0;
};

Priced price(const Week& week, const Prices& prices, const Effort& effort, const Deadline& deadline);

}  // namespace runcut::rosters
