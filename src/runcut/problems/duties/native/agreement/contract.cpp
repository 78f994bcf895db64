#include "agreement/contract.hpp"

namespace runcut::crew {

Seconds Contract::detour(Place from, Place to) const {
  if (transfers.allows_break(from) || transfers.allows_break(to)) return transfers.time(from, to);
  Seconds least = kFar;
  for (Place via = 0; via < transfers.places() && !on_foot; ++via)
    if (transfers.allows_break(via))
      least = std::min(least, transfers.time(from, via) + transfers.time(via, to));
  return least;
}

std::vector<Way> Contract::ways(Place stint, bool homeward) {
  const Seconds signing = homeward ? sign_off : sign_on;
  std::vector<Way> all, best;
  for (Place place = std::max(depot, 0); place < (depot < 0 ? transfers.places() : depot + 1); ++place) {
    const Place from = homeward ? stint : place, to = homeward ? place : stint;
    const bool walks = on_foot && from != to;
    const Seconds direct = signing + transfers.time(from, to);
    if (direct <= max_stretch()) all.push_back({direct, needs_breaks() ? direct : 0, walks, place, -1});
    if (!needs_breaks()) continue;
    for (int index = 0; const Journey& j : transfers.journeys(from, to)) {
      if (signing + (homeward ? j.after : j.before) <= max_stretch())
        all.push_back({signing + j.total, homeward ? j.before : j.after, walks, place, index});
      ++index;
    }
  }
  std::ranges::stable_sort(all, {}, [](const Way& way) { return std::pair(way.total, way.stretch); });
  for (const Way& way : all) {
    const auto beats = [&](const Way& other) {
      return other.stretch <= way.stretch && other.walks <= way.walks;
    };
    if (std::ranges::none_of(best, beats)) best.push_back(way);
  }
  return best;
}

}  // namespace runcut::crew
