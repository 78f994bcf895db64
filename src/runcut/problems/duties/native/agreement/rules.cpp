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
      return other.stretch <= way.stretch && other.walks <= way.walks && !way.saves_pull_out;
    };
    if (std::ranges::none_of(kept, beats)) kept.push_back(way);
  }
  return kept;
}

}  // namespace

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
    const bool saves_pull_out = pull_out > 0 && sign_on > 0 && !homeward && from == to;
    if (direct <= max_stretch())
      ways.push_back({direct, needs_breaks() ? direct : 0, walks, saves_pull_out, place, -1});
    if (!needs_breaks() || breaks_between_trips) continue;
    for (int index = 0; const Journey& journey : transfers.journeys(from, to)) {
      const Seconds beside_signing = homeward ? journey.after : journey.before;
      const Seconds beside_node = homeward ? journey.before : journey.after;
      if (signing + beside_signing <= max_stretch()) {
        ways.push_back({signing + journey.total, beside_node, walks, false, place, index});
      }
      ++index;
    }
  }
  return undominated(std::move(ways));
}

}  // namespace runcut::duties::agreement
