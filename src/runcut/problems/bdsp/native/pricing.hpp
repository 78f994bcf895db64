// Pricing for a `bdsp` file: the duties of least reduced cost, by forward labelling over the legs in order of
// start. A label is a PartialDuty, and completion bounds prune it. Costs and duals are in minutes.
//
// A thinned search keeps a few labels for each age, and tries a random sample of the links. Only a search
// that keeps all, and meets neither the deadline nor the label cap, finds the least reduced cost. Any other
// reports the least completion bound, which holds too, but is weak.
#pragma once

#include <tuple>

#include "labelling.hpp"
#include "rules.hpp"

namespace runcut::bdsp {

using Pairing = std::tuple<std::int32_t, std::int32_t, bool>;  // Two rows, together or apart.

struct Prices {
  std::span<const double> earnings;      // By row; minus infinity closes one.
  double per_duty;                       // Added to the reduced cost of every duty.
  double cost_weight;                    // The factor on costs: 1, or 0 in a feasibility phase.
  std::span<const std::int8_t> reliefs;  // By row: a change of driver before it is barred (-1) or forced (1).
  std::span<const Pairing> pairings;     // Only 64 are kept to, which relaxes the search.
};

struct Effort {
  double cutoff;       // Only duties of a lower reduced cost are sought.
  int labels_per_age;  // At a leg; 0 keeps all.
  int links_per_leg;   // If labels are thinned, about how many ways to a leg are drawn.
  std::uint64_t seed;
  std::size_t max_labels;
  int most_per_leg;  // No leg is in more of the duties that are returned.
};

struct Priced {
  std::vector<std::vector<std::int32_t>> duties;
  std::vector<int> costs;
  double least = -kNever;  // No duty has a lower reduced cost. It is tight only after an exhaustive search.
  std::uint64_t work = 0;  // Steps, weighted by their time.
};

// The rows are listed tour by tour, each in order of start.
Priced price(const Timetable& timetable, const Prices& prices, const Effort& effort,
             const Deadline& deadline);

}  // namespace runcut::bdsp
