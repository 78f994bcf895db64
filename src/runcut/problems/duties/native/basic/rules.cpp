// The ways from and to the depot, and the timing of a given list of tasks; see rules.hpp.
#include "basic/rules.hpp"

namespace runcut::duties::basic {

std::vector<DepotTransfer> Rules::ways_from_depot(Place to) {
  std::vector<DepotTransfer> ways;
  const Seconds direct = transfers.time(depot, to);
  if (direct <= transfers.max_stretch()) ways.push_back({direct, direct, nullptr});
  if (!needs_breaks()) return ways;
  for (const Journey& j : transfers.journeys(depot, to)) {
    if (ways.empty() || j.after < ways.back().stretch) ways.push_back({j.total, j.after, &j});
  }
  return ways;
}

DepotTransfer Rules::way_home(Place from, Seconds stretch) {
  const Seconds direct = transfers.time(from, depot);
  if (stretch + direct <= transfers.max_stretch()) return {direct, stretch + direct, nullptr};
  for (const Journey& j : transfers.journeys(from, depot)) {
    if (stretch + j.before <= transfers.max_stretch()) return {j.total, j.after, &j};
  }
  return {kFar, kFar, nullptr};
}

std::optional<Schedule> Rules::schedule(std::span<const Task> tasks) {
  if (tasks.empty()) return std::nullopt;
  std::int32_t changes = 0;
  for (std::size_t k = 1; k < tasks.size(); ++k) {
    changes += tasks[k].block != tasks[k - 1].block;
    if (tasks[k - 1].end + transfers.time(tasks[k - 1].destination, tasks[k].origin) > tasks[k].start)
      return {};
  }
  if (max_changes >= 0 && changes > max_changes) return std::nullopt;

  const auto places = [](const Journey* journey) { return journey ? journey->breaks : std::vector<Place>(); };
  std::optional<Schedule> best;
  for (const DepotTransfer& way : ways_from_depot(tasks.front().origin)) {
    Schedule duty{tasks.front().start - way.total, 0, {places(way.journey)}};
    Seconds stretch = stretch_after(tasks.front(), way.stretch);
    for (std::size_t k = 1; k < tasks.size() && stretch <= transfers.max_stretch(); ++k) {
      const Seconds gap = tasks[k].start - tasks[k - 1].end;
      const Journey* journey = transfers.freshest(tasks[k - 1].destination, tasks[k].origin, gap, stretch);
      duty.breaks.push_back(places(journey));
      stretch = stretch_after(tasks[k], journey ? journey->after : stretch + gap);
    }
    if (stretch > transfers.max_stretch()) continue;
    const DepotTransfer home = way_home(tasks.back().destination, stretch);
    duty.end = tasks.back().end + home.total;
    duty.breaks.push_back(places(home.journey));
    const Seconds duration = duty.end - duty.start;
    if (duration <= max_duration && (!best || duration < best->end - best->start)) best = std::move(duty);
  }
  return best;
}

}  // namespace runcut::duties::basic
