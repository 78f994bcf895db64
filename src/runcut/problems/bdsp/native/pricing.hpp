// Duties of least reduced cost for a `bdsp` file.
#pragma once

#include <tuple>

#include "labelling.hpp"
#include "rules.hpp"

namespace runcut::bdsp {

using Pairing = std::tuple<std::int32_t, std::int32_t, bool>;  // Two rows, together or apart.

struct Prices {
  std::span<const double> earnings;  // By row; minus infinity closes one.
  double per_duty, cost_weight;
  std::span<const std::int8_t> reliefs;  // By row: a change of driver before it is barred (-1) or forced (1).
  std::span<const Pairing> pairings;     // Only 64 are kept to, which relaxes the search.
};

struct Effort {
  double cutoff;
  int labels_per_age;  // At a leg; 0 keeps all.
  int links_per_leg;   // If labels are thinned, about how many ways to a leg are drawn.
  std::uint64_t seed;
  std::size_t max_labels;
  int most_per_leg;
};

struct Priced {
  std::vector<std::vector<std::int32_t>> duties;
  std::vector<int> costs;
  double least = -kNever;  // No duty has a lower reduced cost. It is tight only after an exhaustive search.
  std::uint64_t work = 0;
};

// The rows are listed tour by tour, each in order of start.
Priced price(const Timetable& timetable, const Prices& prices, const Effort& effort,
             const Deadline& deadline);

}  // namespace runcut::bdsp
