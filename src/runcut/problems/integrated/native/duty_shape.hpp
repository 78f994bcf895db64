// The rules and the pay of one duty type, as the joint model's pricing takes them. pricing/shapes.py says how
// they follow from an agreement.
//
// Times are whole seconds, and costs are in the config's money. A stretch is time without a break, a piece is
// unbroken time with one bus, and a gap lies between two pieces. Effective time is the duration less unpaid
// breaks. The searches rely on one fact: pay never falls as the effective time or the duration grows.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace runcut::joint {

using Index = std::int32_t;
using Indices = std::vector<Index>;
using Time = std::int32_t;

// Stands for no limit, and for a journey that cannot be made. A few of them can be added without overflow.
inline constexpr Time kUnlimited = 1 << 28;

// One way to spend a gap: waiting, or with a short, long or split break.
struct GapKind {
  bool rests;       // Whether it holds a break, and so ends a stretch.
  Time min_break;   // The least length of that break.
  Time max_unpaid;  // The most of it that goes unpaid; 0 if all is paid.
  Index min_count;  // In a duty.
  Index max_count;
  // By the place left and the place reached: the whole journey, by way of a place for the break, and the
  // parts of it that count towards the stretches before and after the break.
  Indices travel, before, after;
};
inline constexpr std::size_t kMostGapKinds = 4;

// The seconds beyond each threshold earn its premium, as a share of the rate.
using Tiers = std::vector<std::pair<double, double>>;

inline double premium_seconds(const Tiers& tiers, double time) {
  double sum = 0;
  for (const auto& [after, premium] : tiers) sum += premium * std::max(0.0, time - after);
  return sum;
}

struct Shape {
  Index mark;  // That of a duty of this type.
  Time max_duration, max_effective, max_stretch, max_driving, max_gap;
  Time min_break;
  // The length of a break before the first piece or after the last; negative if none may be.
  Time edge_break;
  Time min_piece, max_piece;
  Index min_pieces, max_pieces;
  Time sign_on, sign_off, pull_out;
  Time earliest_start, latest_start, earliest_end, latest_end;
  bool between_trips;  // Whether each break needs a trip before it and a trip after it.
  Time max_parking;    // For which a driver may keep a bus in its depot; negative if not even for an instant.
  std::vector<GapKind> gaps;

  double rate;  // For each paid second.
  double guarantee;
  Tiers overtime, spread;
  Time night_opens, night_length;  // The window repeats every day.
  double night_premium;

  // The seconds of night up to this time, counted from an arbitrary day.
  Time night_until(Time time) const {
    constexpr Time kDay = 86400, kDaysBack = 30;
    const Time since = time - night_opens + kDaysBack * kDay;
    return (since / kDay - kDaysBack) * night_length + std::min(since % kDay, night_length);
  }

  // The seconds to pay for work up to this time. Work between two times is paid the difference.
  double paid_until(Time time) const {
    return night_premium > 0 ? time + night_premium * night_until(time) : time;
  }

  // The seconds to pay beyond those: make-up to the guarantee, overtime and the spread premium.
  double extra_seconds(double effective, double duration) const {
    return std::max(0.0, guarantee - effective) + premium_seconds(overtime, effective) +
           premium_seconds(spread, duration);
  }

  bool has_unpaid_gaps() const {
    return std::ranges::any_of(gaps, [](const GapKind& gap) { return gap.max_unpaid > 0; });
  }
};

}  // namespace runcut::joint
