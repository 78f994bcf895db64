// A week's duties and the rules of a line: whether a line is legal by itself, and what it costs.
//
// Days count from 0 for Monday. Times are seconds from the start of a duty's own day, and paid time is in
// minutes. Duties are numbered in order of day, and within a day in order of start.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <tuple>
#include <vector>

namespace runcut::rosters {

constexpr int kDays = 7;
constexpr int kPatterns = 1 << kDays;  // A pattern has a bit for each day of work, from Monday's upward.
constexpr int kDaySeconds = 86400;
constexpr int kOff = -1;   // In place of a duty.
constexpr int kOpen = -1;  // In place of a type: the duties are on no line.
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kPaidTolerance = 1e-7;  // Minutes. Sums of fractions differ with their order.

using Days = std::array<int, kDays>;             // The duty of each day, or kOff.
using Line = std::tuple<int, std::vector<int>>;  // A type, and its duties in order of day.
constexpr Days kNoWork{kOff, kOff, kOff, kOff, kOff, kOff, kOff};

struct Duty {
  int day, start, end;
  double paid, open_cost;
};

struct LineType {
  double fixed_cost, cost_per_minute, guaranteed, most_paid;
  std::vector<std::array<double, 2>> overtime;  // Each tier's threshold and premium.
  int start_range;
  int most_in_a_row;  // Negative for no limit. `patterns` allow for it within a line.
  double least_share, most_share;
  int most_lines;
  std::vector<std::uint8_t> patterns;  // Whether each pattern is allowed.
  std::vector<std::uint8_t> holds;     // Whether it may hold each duty.

  // It is convex in the paid time, and never falls.
  double cost(double paid) const {
    double minutes = std::max(paid, guaranteed);
    for (const auto& [after, premium] : overtime) minutes += premium * std::max(0.0, paid - after);
    return fixed_cost + cost_per_minute * minutes;
  }
};

struct Week {
  std::vector<Duty> duties;
  std::vector<LineType> types;
  int rest = 0;
  bool rotating = false;
  double change_cost = 0;                       // It is added to each line that is not a familiar one.
  std::vector<std::tuple<int, Days>> familiar;  // By duty: the type and days of its line in a start plan.

  Days days_of(const std::vector<int>& work) const {
    Days days = kNoWork;
    for (int duty : work) days[duties[duty].day] = duty;
    return days;
  }

  // Whether a driver has rested between two duties. With `wraps`, the second is in the following week.
  bool is_rested(int before, int after, bool wraps) const {
    const int days = duties[after].day - duties[before].day + (wraps ? kDays : 0);
    return days * kDaySeconds + duties[after].start - duties[before].end >= rest;
  }

  // Infinite unless the line is legal. Under rotation, what holds from line to line is not looked at.
  double cost(int type, const Days& days) const {
    const LineType& rules = types[type];
    int pattern = 0;
    for (int day = 0; day < kDays; ++day) pattern |= (days[day] != kOff) << day;
    if (!rules.patterns[pattern]) return kInfinity;
    int first = kOff;
    int last = kOff;
    int earliest = std::numeric_limits<int>::max();
    int latest = std::numeric_limits<int>::min();
    double paid = 0;
    for (int duty : days) {
      if (duty == kOff) continue;
      if (!rules.holds[duty] || (last != kOff && !is_rested(last, duty, false))) return kInfinity;
      if (first == kOff) first = duty;
      last = duty;
      earliest = std::min(earliest, duties[duty].start);
      latest = std::max(latest, duties[duty].start);
      paid += duties[duty].paid;
    }
    if (latest - earliest > rules.start_range || paid > rules.most_paid + kPaidTolerance) return kInfinity;
    if (!rotating && !is_rested(last, first, true)) return kInfinity;
    const bool is_new = change_cost > 0 && familiar[first] != std::tuple(type, days);
    return rules.cost(paid) + (is_new ? change_cost : 0);
  }
};

inline std::vector<int> work_of(const Days& days) {
  std::vector<int> work;
  for (int duty : days)
    if (duty != kOff) work.push_back(duty);
  return work;
}

}  // namespace runcut::rosters
