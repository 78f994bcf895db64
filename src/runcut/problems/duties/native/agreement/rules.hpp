// The rules of one duty type of a labour agreement, for the drivers of one depot. Times are in seconds.
//
// This file only holds the limits, whose meanings are in docs/rules.md. resources.hpp applies them to a duty.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "agreement/marked_journeys.hpp"
#include "pay.hpp"
#include "transfers.hpp"

namespace runcut::duties::agreement {

// The mark that a break has in the plan. A gap between two pieces holds at most one marked break.
enum Mark : std::int32_t { kUnmarked, kLong, kSplit };

// A way from the start of a duty to its first node, or from its last node to its end.
struct DepotTransfer {
  Seconds total;    // Signing on or off included.
  Seconds stretch;  // The part with no break that adjoins the node.
  bool walks;
  bool saves_pull_out;  // Signing on directly precedes the node, so `Rules::pull_out` is not due.
  Place place;          // Where the duty starts or ends: the depot, unless a duty may start anywhere.
  int journey;          // Its index in `Transfers::journeys` of the two places, or -1 if it has no break.
};

// A limit that is off keeps its default. Switches are ints, as all limits come from one dict of whole
// numbers.
struct Rules {
  Transfers transfers;  // It holds the shortest break and the longest stretch without one.
  Place depot = 0;      // Negative if a duty may start and end anywhere.
  int on_foot = 0;      // Transfers are walks, of which there is at most one between two pieces.

  // The duty as a whole.
  Seconds min_duration = 0, max_duration = kFar;
  Seconds max_effective = kFar;
  Seconds max_driving = kFar;
  Seconds guaranteed = 0;
  Premiums premiums{};
  Seconds sign_on = 0, sign_off = 0;
  Seconds pull_out = 0;  // The wait before a pull-out that does not directly follow signing on.
  Seconds earliest_start = -kFar, latest_start = kFar;
  Seconds earliest_end = -kFar, latest_end = kFar;

  // A piece is unbroken time with one bus. A portion is a run of pieces that no long or split break parts.
  int max_changes = kFar;
  int min_pieces = 0, max_pieces = kFar;
  Seconds min_piece = 0, max_piece = kFar;
  Seconds min_portion = 0, max_portion = kFar;
  Seconds max_gap = kFar;  // Between two pieces.

  // Long breaks: their number, the length of each, and their total.
  int min_longs = 0, max_longs = 0;
  Seconds min_long = 0, max_long = kFar;
  Seconds min_long_total = 0, max_long_total = kFar;

  int splits = 0;  // The number of split breaks that a duty must have: 0 or 1.
  Seconds min_split = 0, max_split = kFar;

  std::array<MarkedJourneys, 2> marked_journeys{};  // Those with a long break, and those with the split.

  int longs_paid = 0;
  int breaks_between_trips = 0;  // Every break needs a trip before it in the duty, and one after it.
  int shorts_paid = 1;           // If not, no break between two pieces is paid, whatever its mark.
  int breaks_in_gaps = 0;        // Every gap between two pieces must hold a break.
  int break_millionths = 0;      // The least share of the effective time that breaks take.

  // A type with other limits for long trips is priced twice: once without such trips, and once with one.
  int needs_grade = -1;  // If not negative, a duty must drive a trip whose `Node::grade` is above this.
  int max_grade = kFar;  // It may drive no trip of a higher grade.

  Seconds max_stretch() const { return transfers.max_stretch(); }
  bool needs_breaks() const { return max_stretch() < max_duration; }
  bool has_portions() const { return min_portion > 0 || max_portion < kFar; }
  // Whether long breaks are unpaid while short ones are paid.
  bool deducts_longs() const { return max_longs > 0 && !longs_paid && shorts_paid; }
  PayTerms pay_terms() const {
    return {guaranteed, min_duration, std::min(max_effective, max_duration), &premiums};
  }

  const std::vector<MarkedJourney>& journeys_with(int mark, Place from, Place to) {
    return marked_journeys[mark - kLong].between(transfers, from, to);
  }

  // A lower bound on the time on the move of a transfer that holds a break with this mark; kFar if none can.
  // A short break has the same places as a long one.
  Seconds travel_with(int mark, Place from, Place to) const {
    return marked_journeys[mark == kSplit].least_travel(transfers, from, to);
  }

  // The ways to start a duty whose first node is at `node_place`, or if `homeward` to end one whose last is.
  // Each is slower than the ones before it, and has a shorter stretch or no walk, or needs no `pull_out`
  // wait.
  std::vector<DepotTransfer> depot_transfers(Place node_place, bool homeward);
};

}  // namespace runcut::duties::agreement
