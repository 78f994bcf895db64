// The cheapest duties of one contract.
#pragma once

#include <tuple>

#include "crew/prospects.hpp"
#include "deadline.hpp"

namespace runcut::crew {

struct Effort {
  static constexpr double kGreed = 0.5;

  double cutoff;
  int per_class;     // Labels kept at a stint among those in a like situation; 0 keeps all.
  bool loose;        // Dominance looks only at the deadline and the time without a break.
  Seconds patience;  // The most idle time between two stints, beyond a marked break; kFar for any.
  int most_per_task;
  std::size_t max_labels;

  // A loose search also drops the labels that promise far less than the best at their stint.
  double worth_keeping(double best) const {
    return loose && best < 0 ? std::min(cutoff, kGreed * best) : cutoff;
  }
  bool exhaustive() const { return !per_class && !loose && patience >= kFar; }
};

// The stints, and a link before each and after the last. The outer links index `Contract::ways`. An inner one
// is 4 x (1 + the journey's index) + the mark that it holds.
using Duty =
    std::tuple<std::vector<int>, std::vector<int>, Seconds, Seconds, Seconds>;  // Start, end, effective.

struct Found {
  std::vector<Duty> duties;
  double least;  // No duty is cheaper. It is far too low unless the search was exhaustive.
  std::uint64_t work;
};

// Use it from one thread only.
struct Pricer {
  Pricer(const Contract& given, std::span<const Seconds> times);

  Found price(const Work& work, const Prices& prices, const Effort& effort, const Deadline& deadline);

  Contract contract;
  std::vector<Seconds> quickest;
  std::vector<std::vector<Way>> leads, homes;  // By place.
};

}  // namespace runcut::crew
