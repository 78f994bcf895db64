// How hard one call of the agreement kernel searches.
#pragma once

#include <cmath>
#include <cstddef>

#include "pay.hpp"

namespace runcut::duties::agreement {

struct Effort {
  double cutoff;      // Only duties of a lower reduced cost are sought.
  int beam_width;     // The labels of each class that are kept at a node. 0 keeps all that are not dominated.
  bool narrow;        // A beam keeps only labels whose bound is near the best at their node.
  bool proves;        // An exhaustive search follows the beam.
  int most_per_task;  // No task is in more of the duties that are returned.
  std::size_t max_labels;  // A search stops once it holds more, which caps its memory.

  // "Near the best" is within the pay for so many seconds, plus this share of the best bound. More finds more
  // duties in a round, and takes longer. Neither bears on any proof.
  static constexpr double kNearSeconds = 2400, kNearShare = 0.1;

  // The highest bound that is worth keeping beside a label whose bound is `best`.
  double worth_keeping(double best, const LinearPay& pay) const {
    if (!narrow) return cutoff;
    return std::min(cutoff, best + pay.for_time(kNearSeconds) + kNearShare * std::abs(best));
  }
};

}  // namespace runcut::duties::agreement
