// Measures a fleet's tour: its cost, and by how much it breaks the limits on load and on time.
//
// One pass along the tour does this. A truck that would be late is put back to the window's end, and the
// seconds count as lateness (the time warp of Nagata, Bräysy and Dullaert). The pass is exact unless
// `Fleet::needs_scheduler`. Then it only rules tours out and bounds their cost from below, and the scheduler
// has the last word. Its answers are cached by the tour's hash.
#pragma once

#include <limits>

#include "search/route.hpp"

namespace runcut::truck_search {

inline constexpr double kNever = std::numeric_limits<double>::infinity();

struct Measure {
  double cost = 0;
  double distance = 0;
  std::int64_t overload = 0;   // Summed over routes and dimensions, in units of the first dimension.
  std::int64_t lateness = 0;   // With the seconds by which routes last too long.
  std::int64_t peak = 0;       // The greatest load in the first dimension.
  std::int64_t busy = 0;       // Loading, driving and service.
  KindSet able = ~KindSet{0};  // The kinds that have the skills for all its customers.
  int routes = 0;
  bool broken = false;  // It breaks a rule that has no measure, such as a skill or the driver's hours.

  bool is_legal() const { return !broken && !overload && !lateness; }
};

// What the search charges for a unit of overload and of lateness. At infinity, it allows none.
struct Prices {
  double overload = kNever;
  double lateness = kNever;

  double of(std::int64_t load, std::int64_t seconds) const {
    return (load > 0 ? overload * double(load) : 0) + (seconds > 0 ? lateness * double(seconds) : 0);
  }
  double of(const Measure& tour) const {
    return tour.broken ? kNever : tour.cost + of(tour.overload, tour.lateness);
  }
};

RouteHash tour_hash(int kind, std::span<const int> tour);

// One thread uses it at a time.
class TourMeter {
 public:
  // `most_states` is the most driver states that the scheduler keeps at a stop.
  TourMeter(const SearchData& data, int most_states);

  // The scheduler is spared a tour whose price is sure to be `limit` or more; that one comes back broken.
  Measure measure(int kind, std::span<const int> tour, const Prices& prices = {}, double limit = kNever);
  // The same, but the scheduler is asked only if the cost depends on it.
  Measure estimate(int kind, std::span<const int> tour);
  // For a tour from outside the search. If a few driver states find no schedule, all are tried.
  Measure measure_given(int kind, std::span<const int> tour);
  // The last test before a tour is accepted, for what `measure` and `estimate` may have skipped.
  bool confirms(int kind, std::span<const int> tour);

  std::int64_t work = 0;

 private:
  struct Scheduled {
    RouteHash hash = 0;
    double time_cost = kNever;
    double cutoff = kNever;  // With no schedule, none was found that costs this much or less.
  };

  Measure pass(const TruckKind& kind, std::span<const int> tour, bool timed);
  void add_distance(const TruckKind& kind, std::span<const int> route, Measure& measure) const;
  void add_loads(const TruckKind& kind, std::span<const int> route, Measure& measure) const;
  void add_times(const TruckKind& kind, std::span<const int> route, std::int64_t& time,
                 Measure& measure) const;
  Scheduled& scheduled(int kind, std::span<const int> tour, double cutoff = kNever);
  void add_schedule(int kind, double time_cost, Measure& measure) const;

  const TruckNetwork& network_;
  const Fleet& fleet_;
  truck::TourScheduler scheduler_;
  std::vector<Scheduled> cache_;
};

}  // namespace runcut::truck_search
