// A heuristic that keeps only the few most promising states at a call of a tour, as state_selector.hpp does
// on a plain route. The weights here only steer the choice: no value of them makes a schedule illegal.
#pragma once

#include "fleet_times.hpp"
#include "tour_state.hpp"

namespace runcut::truck {

// It takes the readiest and the cheapest state in turn, since the cheapest may all prove late. Under a limit
// on a route's length it also takes the one that can start last.
class TourSelector {
 public:
  // The indices of at most `width` of the `drivers` after `call`, in rising order and valid until the next
  // call. None is dominated by one that was chosen before it.
  const std::vector<std::uint32_t>& choose(const Hours& hours, const TourTerms& terms, const Call& call,
                                           std::span<const TourState* const> drivers, std::size_t width);

 private:
  struct Rank {  // Lower is better.
    double score, tie;
    std::uint32_t index;
  };

  std::array<std::vector<Rank>, 3> heaps_;
  std::vector<std::uint32_t> chosen_;
};

}  // namespace runcut::truck
