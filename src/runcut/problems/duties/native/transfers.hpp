// How a driver with no bus gets from one place to another, and where the breaks on the way fall.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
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
  Seconds travel;  // Without the breaks.
  std::vector<Place> breaks;
};

// Not safe to share between threads, as journeys are worked out on first use.
class Transfers {
 public:
  // `times` is a square matrix that keeps the triangle inequality if `stopovers` are allowed. With no
  // `break_places`, a break may be taken anywhere.
  Transfers(std::vector<Seconds> times, Place places, bool stopovers, Seconds min_break, Seconds max_stretch,
            std::vector<char> break_places = {})
      : shared_(std::make_shared<Shared>(std::move(times), places, std::move(break_places))),
        times_(shared_->times.data()),
        places_(places),
        stopovers_(stopovers),
        min_break_(min_break),
        max_stretch_(max_stretch) {}

  // A copy is for another thread. It starts with no journeys of its own.
  Transfers(const Transfers& other)
      : shared_(other.shared_),
        times_(other.times_),
        places_(other.places_),
        stopovers_(other.stopovers_),
        min_break_(other.min_break_),
        max_stretch_(other.max_stretch_) {}

  Place places() const { return places_; }
  Seconds min_break() const { return min_break_; }
  Seconds max_stretch() const { return max_stretch_; }
  bool allows_break(Place place) const {
    return shared_->break_places.empty() || shared_->break_places[place];
  }
  Seconds time(Place from, Place to) const { return times_[std::size_t(from) * places_ + to]; }

  // Every journey that no other beats in all four of its times, the quickest first.
  const std::vector<Journey>& journeys(Place from, Place to);

  // The journey that fits `gap` and leaves the driver freshest, for one who has gone `stretch` with no break.
  const Journey* freshest(Place from, Place to, Seconds gap, Seconds stretch);

  // The least gap in which any driver, however tired, can arrive straight from a break.
  Seconds time_to_arrive_rested(Place from, Place to);

 private:
  using ByPlace = std::vector<std::vector<Journey>>;

  struct Shared {
    Shared(std::vector<Seconds> matrix, Place places, std::vector<char> flags)
        : times(std::move(matrix)), break_places(std::move(flags)), found(places), to_breaks(places) {}

    const std::vector<Seconds> times;
    const std::vector<char> break_places;
    std::vector<std::once_flag> found;
    std::vector<ByPlace> to_breaks;
  };

  // For each place, the journeys that end with a break there.
  const ByPlace& to_breaks(Place from) const {
    std::call_once(shared_->found[from], [&] { shared_->to_breaks[from] = find_breaks(from); });
    return shared_->to_breaks[from];
  }
  ByPlace find_breaks(Place from) const;

  std::shared_ptr<Shared> shared_;
  const Seconds* times_;
  Place places_;
  bool stopovers_;
  Seconds min_break_, max_stretch_;
  std::unordered_map<std::int64_t, std::vector<Journey>> journeys_;
};

}  // namespace runcut::duties
