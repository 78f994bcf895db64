// The journeys with breaks between two places, by a label-correcting search over break places; see
// transfers.hpp.
#include "transfers.hpp"

#include <algorithm>
#include <deque>

namespace runcut::duties {
namespace {

bool beats(const Journey& a, const Journey& b) {
  return a.before <= b.before && a.after <= b.after && a.total <= b.total && a.travel <= b.travel;
}

// `journey` gets the breaks so far, and one more at `last` unless that is negative.
bool add(std::vector<Journey>& known, Journey journey, const std::vector<Place>& breaks, Place last = -1) {
  if (std::ranges::any_of(known, [&](const Journey& j) { return beats(j, journey); })) return false;
  std::erase_if(known, [&](const Journey& j) { return beats(journey, j); });
  journey.breaks = breaks;
  if (last >= 0) journey.breaks.push_back(last);
  known.push_back(std::move(journey));
  return true;
}

}  // namespace

Transfers::ByPlace Transfers::find_breaks(Place from) const {
  ByPlace ending(places_);
  std::vector<Place> far;
  std::deque<Place> waiting;
  for (Place to = 0; to < places_; ++to) {
    const Seconds direct = time(from, to);
    if (!allows_break(to)) continue;
    if (direct > max_stretch_ || !allows_break(from)) far.push_back(to);
    if (direct > max_stretch_) continue;
    ending[to].push_back({direct, 0, direct + min_break_, direct, {to}});
    if (direct > 0 && allows_break(from))
      ending[to].push_back({0, 0, direct + 2 * min_break_, direct, {from, to}});
    waiting.push_back(to);
  }
  // A break at each end beats any other two breaks, so a search is needed only where that is not to be had.
  for (; stopovers_ && !waiting.empty(); waiting.pop_front()) {
    const Place via = waiting.front();
    for (Place to : far) {
      if (to == via || time(via, to) > max_stretch_) continue;
      for (const Journey& so_far : ending[via]) {
        const Seconds total = so_far.total + time(via, to) + min_break_;
        const Journey longer{so_far.before, 0, total, so_far.travel + time(via, to), {}};
        if (total < kFar && add(ending[to], longer, so_far.breaks, to)) waiting.push_back(to);
      }
    }
  }
  return ending;
}

const std::vector<Journey>& Transfers::journeys(Place from, Place to) {
  auto [entry, fresh] = journeys_.try_emplace(std::int64_t(from) * places_ + to);
  auto& known = entry->second;
  if (!fresh) return known;

  const auto& ending = to_breaks(from);
  const auto last_break_at = [&](Place via) {
    const Seconds after = time(via, to);
    if (after > max_stretch_) return;
    for (const Journey& j : ending[via])
      add(known, {j.before, after, j.total + after, j.travel + after, {}}, j.breaks);
  };
  last_break_at(to);
  last_break_at(from);
  for (Place via = 0; stopovers_ && via < places_; ++via) last_break_at(via);
  std::ranges::stable_sort(known, {}, &Journey::total);
  return known;
}

const Journey* Transfers::freshest(Place from, Place to, Seconds gap, Seconds stretch) {
  const Journey* best = nullptr;
  for (const Journey& j : journeys(from, to)) {
    if (j.total > gap) break;
    if (stretch + j.before <= max_stretch_ && (!best || j.after < best->after)) best = &j;
  }
  return best;
}

Seconds Transfers::time_to_arrive_rested(Place from, Place to) {
  const Seconds direct = time(from, to);
  if (direct <= max_stretch_) return direct + (direct > 0 ? 2 : 1) * min_break_;
  for (const Journey& j : to_breaks(from)[to]) {
    if (j.before == 0) return j.total;
  }
  return kFar;
}

}  // namespace runcut::duties
