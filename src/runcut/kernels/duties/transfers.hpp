// How a driver with no bus gets from one place to another, and where the breaks on the way fall.
#pragma once

#include <cstdint>
#include <memory>
#include <unordered_map>
#include <vector>

namespace runcut::duties {

using Seconds = std::int32_t;
using Place = std::int32_t;

inline constexpr Seconds kFar = 1 << 28;  // No way there; a few of these still add up without overflow.

// A journey with at least one break.
struct Journey {
  Seconds before;  // Until the first break.
  Seconds after;   // From the last break.
  Seconds total;   // With every break at its shortest.
  std::vector<Place> breaks;
};

// Not safe to share between threads, as journeys are worked out on first use.
class Transfers {
 public:
  // `times` is a square matrix that keeps the triangle inequality if `stopovers` are allowed.
  Transfers(std::shared_ptr<const std::vector<Seconds>> times, Place places, bool stopovers,
            Seconds min_break, Seconds max_stretch)
      : times_(std::move(times)),
        places_(places),
        stopovers_(stopovers),
        min_break_(min_break),
        max_stretch_(max_stretch) {}

  // A copy for another thread, which shares only the matrix.
  Transfers unshared() const { return {times_, places_, stopovers_, min_break_, max_stretch_}; }

  Place places() const { return places_; }
  Seconds min_break() const { return min_break_; }
  Seconds max_stretch() const { return max_stretch_; }
  Seconds time(Place from, Place to) const { return (*times_)[std::size_t(from) * places_ + to]; }

  // Every journey that no other beats in all three of its times, the quickest first.
  const std::vector<Journey>& journeys(Place from, Place to);

  // The journey that fits `gap` and leaves the driver freshest, for one who has gone `stretch` with no break.
  const Journey* freshest(Place from, Place to, Seconds gap, Seconds stretch);

  // The least gap in which any driver, however tired, can arrive straight from a break.
  Seconds time_to_arrive_rested(Place from, Place to);

 private:
  const std::vector<std::vector<Journey>>& to_breaks(Place from);

  std::shared_ptr<const std::vector<Seconds>> times_;
  Place places_;
  bool stopovers_;
  Seconds min_break_, max_stretch_;
  std::unordered_map<Place, std::vector<std::vector<Journey>>> to_breaks_;
  std::unordered_map<std::int64_t, std::vector<Journey>> journeys_;
};

}  // namespace runcut::duties
