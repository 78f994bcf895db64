// The transfers that a duty type's rules allow; see rules.hpp.
#include "agreement/rules.hpp"

namespace runcut::duties::agreement {
namespace {

// Those that no other beats in time, stretch and walking, the quickest first.
std::vector<DepotTransfer> undominated(std::vector<DepotTransfer> ways) {
  std::ranges::stable_sort(ways, {},
                           [](const DepotTransfer& way) { return std::pair(way.total, way.stretch); });
  std::vector<DepotTransfer> kept;
  for (const DepotTransfer& way : ways) {
    const auto beats = [&](const DepotTransfer& other) {
      return other.stretch <= way.stretch && other.walks <= way.walks;
    };
    if (std::ranges::none_of(kept, beats)) kept.push_back(way);
  }
  return kept;
}

}  // namespace

Seconds Rules::travel_with_break(Place from, Place to) const {
  if (transfers.allows_break(from) || transfers.allows_break(to)) return transfers.time(from, to);
  if (on_foot) return kFar;  // A break at a third place would take two walks.
  Seconds least = kFar;
  for (Place via = 0; via < transfers.places(); ++via) {
    if (transfers.allows_break(via))
      least = std::min(least, transfers.time(from, via) + transfers.time(via, to));
  }
  return least;
}

std::vector<DepotTransfer> Rules::depot_transfers(Place node_place, bool homeward) {
  const Seconds signing = homeward ? sign_off : sign_on;
  const Place first_place = std::max(depot, 0);
  const Place last_place = depot < 0 ? transfers.places() - 1 : depot;
  std::vector<DepotTransfer> ways;
  for (Place place = first_place; place <= last_place; ++place) {
    const Place from = homeward ? node_place : place;
    const Place to = homeward ? place : node_place;
    const bool walks = on_foot && from != to;
    const Seconds direct = signing + transfers.time(from, to);
    if (direct <= max_stretch()) ways.push_back({direct, needs_breaks() ? direct : 0, walks, place, -1});
    if (!needs_breaks()) continue;
    for (int index = 0; const Journey& journey : transfers.journeys(from, to)) {
      const Seconds beside_signing = homeward ? journey.after : journey.before;
      const Seconds beside_node = homeward ? journey.before : journey.after;
      if (signing + beside_signing <= max_stretch()) {
        ways.push_back({signing + journey.total, beside_node, walks, place, index});
      }
      ++index;
    }
  }
  return undominated(std::move(ways));
}

}  // namespace runcut::duties::agreement
