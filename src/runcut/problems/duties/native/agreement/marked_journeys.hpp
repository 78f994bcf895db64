// The journeys between two places that hold a long or a split break. Times are in seconds.
//
// Such a journey is a way to one of the places that allow the marked break, the break, and a way on from
// there. Either way may have short breaks of its own (../transfers.hpp). Spare time goes to the marked break.
#pragma once

#include <unordered_map>
#include <vector>

#include "transfers.hpp"

namespace runcut::duties::agreement {

struct MarkedJourney : Journey {
  int marked;     // The index of the marked break in `breaks`.
  Seconds lead;   // Until the marked break, with every other break at its shortest.
  Seconds trail;  // From it.
  // Whether time that the marked break cannot take can be a short break. If not, it is a wait beside that
  // break.
  bool rests_spare_time;
};

// Not safe to share between threads, as journeys are worked out on first use.
class MarkedJourneys {
 public:
  MarkedJourneys() = default;
  // `places` are those that allow the marked break, in order. If `clock_matters`, a journey is also worth
  // having for the time of day at which it has that break.
  MarkedJourneys(std::vector<Place> places, bool on_foot, bool clock_matters)
      : places_(std::move(places)), on_foot_(on_foot), clock_matters_(clock_matters) {}

  // The place of the marked break if there is just one, and else -1.
  Place only_place() const { return places_.size() == 1 ? places_[0] : -1; }

  // Every journey that no other beats, the quickest first.
  const std::vector<MarkedJourney>& between(Transfers& transfers, Place from, Place to);

  // A lower bound on the time on the move of any of them; kFar if there is none.
  Seconds least_travel(const Transfers& transfers, Place from, Place to) const;

 private:
  bool beats(const MarkedJourney& a, const MarkedJourney& b) const;

  std::vector<Place> places_;
  bool on_foot_ = false, clock_matters_ = false;
  std::unordered_map<std::int64_t, std::vector<MarkedJourney>> known_;
};

}  // namespace runcut::duties::agreement
