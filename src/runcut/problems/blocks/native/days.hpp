// The days of some electric buses, as the kernels that decide when they charge take them. The Python function
// `stand_table` makes the rows.
//
// A day is a list of stands in order of time. The first stands for the start of the day, when the bus is
// full, and offers no charge. A bus either takes any part of a charge at a steady rate, or has full recharges
// of a fixed length. Times are in seconds, and energy is a share of what a bus may use between charges.
#pragma once

#include <cmath>
#include <limits>

#include "network.hpp"

namespace runcut::blocks {

// The quotient, rounded down also below 0.
inline std::int64_t floor_of(std::int64_t time, std::int64_t step) { return time / step - (time % step < 0); }

struct Stand {
  int site;  // Below 0 if the charger has no limit.
  std::int64_t start, end;
  double rate;          // The energy in a second of partial charging.
  std::int64_t length;  // Of a full recharge; below 0 for partial charging.
  double load;          // What a second of charging takes from the site.
  double used;          // From here to the next stand.

  bool fits_recharge() const { return length >= 0 && end - start >= length; }
};

using Day = std::span<const Stand>;

inline bool has_recharges(Day day) { return day.back().length >= 0; }

// A battery's level after each stand, as partial charges are added in any order.
class Levels {
 public:
  // It starts with all that the chargers without a limit give.
  explicit Levels(Day day) : day_(day), gains_(day.size()), levels_(day.size()) {
    for (std::size_t k = 0; k < day.size(); ++k)
      if (day[k].site < 0) gains_[k] = day[k].rate * double(day[k].end - day[k].start);
    add(0, 0);
  }

  void add(int stand, double energy) {
    gains_[stand] += energy;
    levels_[0] = 1;
    for (std::size_t k = 1; k < day_.size(); ++k)
      levels_[k] = std::min(1.0, levels_[k - 1] - day_[k - 1].used + gains_[k]);
  }

  // What the bus lacks to get from a stand to the next.
  double lack(int stand) const { return day_[stand].used - levels_[stand]; }

  // How much more energy from the stand `from` would still be on board when the bus leaves the stand `to`.
  double headroom(int from, int to) const {
    return 1 - *std::max_element(levels_.begin() + from, levels_.begin() + to + 1);
  }

 private:
  Day day_;
  std::vector<double> gains_, levels_;
};

// The cheapest stands in which to recharge fully, so that the bus lasts: a shortest path over the stands.
// `costs` is by stand, and infinite where it cannot recharge. If the bus cannot last, there are none.
inline std::vector<int> cheapest_recharges(Day day, std::span<const double> costs) {
  const int count = int(day.size());
  std::vector<double> least(count + 1, std::numeric_limits<double>::infinity());
  std::vector<int> before(count + 1, 0);
  least[0] = 0;
  for (int from = 0; from < count; ++from) {
    double used = 0;
    for (int to = from + 1; to <= count; ++to) {
      used += day[to - 1].used;
      if (used > 1 + 1.2 * kLeeway) break;
      if (const double cost = least[from] + (to < count ? costs[to] : 0); cost < least[to]) {
        least[to] = cost;
        before[to] = from;
      }
    }
  }
  std::vector<int> chosen;
  for (int stand = before[count]; stand > 0; stand = before[stand]) chosen.push_back(stand);
  return chosen;
}

}  // namespace runcut::blocks
