// The rules of one duty type of a full labour agreement, for the drivers of one depot.
#pragma once

#include <algorithm>
#include <vector>

#include "basic/transfers.hpp"

namespace runcut::crew {

using duties::Journey;
using duties::kFar;
using duties::Place;
using duties::Seconds;

// Between the duty's start and its first stint, or its last stint and its end; signing on or off included.
struct Way {
  Seconds total;
  Seconds stretch;  // The part with no break that adjoins the stint.
  bool walks;
  Place place;  // Where the duty starts or ends.
  int journey;  // Its index among those of the two places, or -1 with no break.
};

// A limit that is off is kFar, or minus that.
struct Contract {
  duties::Transfers transfers;
  Place depot = 0;  // Negative if a duty may start and end anywhere.
  int on_foot = 0;  // Transfers are walks, of which there is one at most between two pieces.

  Seconds min_duration = 0, max_duration = kFar, max_effective = kFar, guaranteed = 0;
  Seconds sign_on = 0, sign_off = 0;
  Seconds earliest_start = -kFar, latest_start = kFar, earliest_end = -kFar, latest_end = kFar;
  int max_changes = kFar, min_pieces = 0, max_pieces = kFar;
  Seconds min_piece = 0, max_piece = kFar, min_portion = 0, max_portion = kFar;
  int min_longs = 0, max_longs = 0;
  Seconds min_long = 0, max_long = kFar, min_long_total = 0, max_long_total = kFar;
  int splits = 0;
  Seconds min_split = 0, max_split = kFar;
  int longs_paid = 0, shorts_paid = 1, breaks_in_gaps = 0;
  int break_millionths = 0;  // Of the effective time.
  int needs_grade = -1;      // If not negative, a duty must drive a trip of a higher grade,
  int max_grade = kFar;      // and it may drive none of a higher grade than this.

  Seconds max_stretch() const { return transfers.max_stretch(); }
  bool needs_breaks() const { return max_stretch() < max_duration; }
  bool has_portions() const { return min_portion > 0 || max_portion < kFar; }
  bool deducts_longs() const { return max_longs > 0 && !longs_paid && shorts_paid; }

  // No transfer that holds a break spends less time on the move.
  Seconds detour(Place from, Place to) const;

  // Each is slower than the ones before, and fresher or free of walking.
  std::vector<Way> ways(Place stint, bool homeward);
};

}  // namespace runcut::crew
