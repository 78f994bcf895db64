// The resources of a label in the agreement kernel. extension.hpp says how each step of a duty changes them.
//
// Times are in seconds. A stretch is the time since the last break, or since the duty's start.
#pragma once

#include "agreement/network.hpp"

namespace runcut::duties::agreement {

enum Phase : std::int32_t { kBeforeFirstBus, kWorking, kGoingHome };

// What the rules need to know of a partial duty.
//
// Less is better in every resource, which is why some are negated, and why a rule with both a least and a
// most has two. (Dominance has two exceptions, for standby and for a cap on long breaks.) A resource that no
// rule in force needs has the same value in all labels, and one whose rule is met is reset, so that neither
// stands in the way of dominance.
struct Resources {
  Seconds minus_start = 0;
  Seconds stretch = 0;
  std::int32_t changes = 0;                  // Of bus.
  std::int32_t pieces = 0, pieces_owed = 0;  // Those begun, and those still needed for the least number.
  std::int32_t longs = 0, longs_owed = 0;    // Likewise for long breaks.

  // When the present piece and portion may end; -kFar where there is no such limit, or no longer one.
  Seconds minus_piece_latest_end = -kFar, piece_earliest_end = -kFar;
  Seconds minus_portion_latest_end = -kFar, portion_earliest_end = -kFar;

  Seconds minus_long_total = 0;
  Seconds minus_unpaid = 0;       // Without the long breaks that `Rules::deducts_longs` is about.
  Seconds minus_break_total = 0;  // For the least share of breaks.

  Seconds driving = 0;
  Seconds minus_gap_latest_end = -kFar;  // When the present gap must end.

  // Under `Rules::breaks_between_trips`, a label takes its breaks as if another trip were to come. These are
  // what the stretch and the total of breaks will be if none does, and the breaks since the last trip become
  // waits.
  Seconds stretch_if_no_trip = 0;
  Seconds minus_break_total_if_no_trip = 0;

  // The most of its unpaid time that can lie in the night. It bears only on pay; see `Extension::night`.
  Seconds unpaid_night = 0;
  // Under a cap on their total, long breaks add the lesser of these to that: the night time that they could
  // have, and the cap less the daytime that their least lengths need. Both are 0 with no cap or no night.
  Seconds long_night = 0, long_day = 0;

  std::int8_t lacks_trip = 0;        // It may have no break until it has driven one.
  std::int8_t owes_trip = 0;         // It has had a break that cannot become a wait since its last trip.
  std::int8_t walked = 0;            // Since the last bus.
  std::int8_t lacks_long_trip = 0;   // See `Rules::needs_grade`.
  std::int8_t lacks_break = 0;       // The present gap must still get one.
  std::int8_t several_portions = 0;  // Then the last portion too has a least length.

  // Labels are compared only if they agree in all of the rest.
  std::int8_t phase = kBeforeFirstBus;
  std::int8_t owed_mark = kUnmarked;  // A gap's mark is chosen when it begins, and is owed until it is taken.
  std::int8_t new_portion = 0;        // The next piece opens a portion.
  std::int8_t split = 0;              // The split break is taken or owed.

  Seconds start() const { return -minus_start; }
  Seconds long_total() const { return -minus_long_total; }
  // The last four fields as one number, below 64.
  std::int32_t situation() const { return phase | owed_mark << 2 | new_portion << 4 | split << 5; }
};

}  // namespace runcut::duties::agreement
