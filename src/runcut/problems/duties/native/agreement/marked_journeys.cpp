// Joins the ways to each place of a marked break with the ways on from it; see marked_journeys.hpp.
#include "agreement/marked_journeys.hpp"

#include <algorithm>

namespace runcut::duties::agreement {
namespace {

// The ways to a marked break, or if `onward` from it. The direct one has no breaks, and comes first.
std::vector<Journey> ways_beside_break(Transfers& transfers, Place from, Place to, bool onward) {
  const Seconds direct = transfers.time(from, to);
  const Place far_end = onward ? to : from;
  std::vector<Journey> ways;
  if (direct <= transfers.max_stretch()) {
    ways.push_back({direct, direct, direct, direct, {}});
    if (transfers.allows_break(far_end)) {  // No way with a break beats the one that has it there.
      if (from != to) ways.push_back({0, 0, direct + transfers.min_break(), direct, {far_end}});
      return ways;
    }
  }
  const auto& others = transfers.journeys(from, to);
  ways.insert(ways.end(), others.begin(), others.end());
  return ways;
}

}  // namespace

bool MarkedJourneys::beats(const MarkedJourney& a, const MarkedJourney& b) const {
  return a.before <= b.before && a.after <= b.after && a.total <= b.total && a.travel <= b.travel &&
         a.rests_spare_time >= b.rests_spare_time &&
         (!clock_matters_ || (a.lead <= b.lead && a.trail <= b.trail));
}

const std::vector<MarkedJourney>& MarkedJourneys::between(Transfers& transfers, Place from, Place to) {
  auto [entry, fresh] = known_.try_emplace(std::int64_t(from) * transfers.places() + to);
  auto& known = entry->second;
  if (!fresh) return known;

  const auto offer = [&](const Journey& in, Place via, const Journey& out) {
    const Journey times{
        in.before, out.after, in.total + transfers.min_break() + out.total, in.travel + out.travel, {}};
    const bool rests = transfers.allows_break(via) || !in.breaks.empty() || !out.breaks.empty();
    MarkedJourney journey{times, static_cast<int>(in.breaks.size()), in.total, out.total, rests};
    if (std::ranges::any_of(known, [&](const MarkedJourney& other) { return beats(other, journey); })) return;
    std::erase_if(known, [&](const MarkedJourney& other) { return beats(journey, other); });
    journey.breaks = in.breaks;
    journey.breaks.push_back(via);
    journey.breaks.insert(journey.breaks.end(), out.breaks.begin(), out.breaks.end());
    known.push_back(std::move(journey));
  };
  const auto stop_at = [&](Place via) {
    const auto ways_on = ways_beside_break(transfers, via, to, true);
    for (const Journey& in : ways_beside_break(transfers, from, via, false)) {
      for (const Journey& out : ways_on) offer(in, via, out);
    }
  };
  // Of journeys that are as good, the first is kept, and drivers would rather rest where they go on.
  for (const Place via : {to, from}) {
    if (std::ranges::binary_search(places_, via)) stop_at(via);
  }
  for (const Place via : places_) {
    if (!on_foot_ && via != from && via != to) stop_at(via);
  }
  std::ranges::stable_sort(known, {}, &Journey::total);
  return known;
}

Seconds MarkedJourneys::least_travel(const Transfers& transfers, Place from, Place to) const {
  if (std::ranges::binary_search(places_, from) || std::ranges::binary_search(places_, to)) {
    return transfers.time(from, to);
  }
  if (on_foot_) return kFar;  // A break at a third place would take two walks.
  Seconds least = kFar;
  for (const Place via : places_)
    least = std::min(least, transfers.time(from, via) + transfers.time(via, to));
  return least;
}

}  // namespace runcut::duties::agreement
