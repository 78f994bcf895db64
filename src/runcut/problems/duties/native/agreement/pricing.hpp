// The cheapest duties of one contract.
#pragma once

#include <cmath>
#include <tuple>

#include "agreement/prospects.hpp"
#include "deadline.hpp"

namespace runcut::crew {

struct Effort {
  double cutoff;
  int per_class;  // Labels that the beam keeps at a stint among those in a like situation.
  bool hasty;     // It keeps only what promises nearly as much as the best.
  bool proves;    // An exhaustive search follows the beam.
  int most_per_task;
  std::size_t max_labels;

  // A hasty search gives up the pay for so long a time, and this share of the best promise.
  static constexpr double kLeeway = 2400, kLeewayShare = 0.1;

  double worth_keeping(double best, const Prices& prices) const {
    return hasty ? std::min(cutoff, best + prices.net() * kLeeway + kLeewayShare * std::abs(best)) : cutoff;
  }
};

// The stints, and a link before each and after the last. The outer links index `Contract::ways`. An inner one
// is 4 x (1 + the journey's index) + the mark that it holds.
using Duty =
    std::tuple<std::vector<int>, std::vector<int>, Seconds, Seconds, Seconds>;  // Start, end, effective.

struct Found {
  std::vector<Duty> duties;
  double least;  // No duty is cheaper. It is too low unless an exhaustive search came to its end.
  std::uint64_t work;
};

// Use it from one thread only.
struct Pricer {
  Pricer(const Contract& given, std::span<const Seconds> times);

  Found price(Desk& work, const Prices& prices, const Effort& effort, const Deadline& deadline);

  Contract contract;
  std::vector<Seconds> quickest;
  std::vector<std::vector<Way>> leads, homes;  // By place.
};

}  // namespace runcut::crew
