// Seats students one by one, each along the cheapest chain of changes of bus. See boarding.hpp.
#include "search/boarding.hpp"

#include <algorithm>
#include <limits>

namespace runcut::school {

namespace {

// Options that are looked at before the remaining students are seated without regard to walking; so many take
// a few seconds. Where buses are full, each newcomer may look at every option of everyone aboard.
constexpr std::int64_t kMostLooks = 200'000'000;

// Seats the students from `first` on by the fewest changes of bus, whatever they do to the walks.
void seat_ignoring_walks(std::span<const std::int64_t> starts, std::span<const std::int32_t> options,
                         std::span<const double> walks, int capacity, int first, std::vector<int>& bus_of,
                         std::vector<std::vector<int>>& aboard) {
  // By bus: the student who would board it on the chain that reaches it, or -1.
  std::vector<int> entrant(aboard.size(), -1), reached;
  for (int newcomer = first; newcomer < std::ssize(bus_of); ++newcomer) {
    reached.clear();
    const auto nearest_with_room = [&](int student) {
      std::int64_t best = -1;
      for (auto k = starts[student]; k < starts[student + 1]; ++k) {
        if (entrant[options[k]] < 0) {
          entrant[options[k]] = student;
          reached.push_back(options[k]);
        }
        if (std::ssize(aboard[options[k]]) < capacity && (best < 0 || walks[k] < walks[best])) best = k;
      }
      return best < 0 ? -1 : options[best];
    };
    int bus = nearest_with_room(newcomer);
    for (std::size_t next = 0; bus < 0 && next < reached.size(); ++next)
      for (int student : aboard[reached[next]])
        if ((bus = nearest_with_room(student)) >= 0) break;
    if (bus < 0) continue;  // These buses lead to no seat now or later, so they stay marked.
    while (bus >= 0) {
      const int student = entrant[bus], left = bus_of[student];
      aboard[bus].push_back(student);
      if (left >= 0) std::erase(aboard[left], student);
      bus_of[student] = bus;
      bus = left;
    }
    for (int other : reached) entrant[other] = -1;
  }
}

}  // namespace

// Successive shortest paths over the buses, with a price on the seats of each. Staying behind is one more
// bus, with room for all and a walk longer than any chain of changes.
std::vector<int> board(std::span<const std::int64_t> starts, std::span<const std::int32_t> options,
                       std::span<const double> walks, int capacity) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const int students = int(starts.size()) - 1, buses = options.empty() ? 0 : std::ranges::max(options) + 1;
  const int behind = buses;
  const double walk_behind = ((walks.empty() ? 0 : std::ranges::max(walks)) + 1) * (buses + 2);

  std::vector<int> bus_of(students, -1), entrant(buses + 1);
  std::vector<std::vector<int>> aboard(buses + 1);
  std::vector<double> price(buses + 1, 0), distance(buses + 1, kInfinity), walk_of(students),
      entrant_walk(buses + 1);
  std::vector<char> settled(buses + 1);
  std::vector<int> reached;
  int newcomer = 0;
  for (std::int64_t looks = 0; newcomer < students && looks < kMostLooks; ++newcomer) {
    for (int bus : reached) {
      distance[bus] = kInfinity;
      settled[bus] = false;
    }
    reached.clear();
    const auto offer = [&](int student, double so_far) {
      const auto reach = [&](int bus, double walk) {
        if (settled[bus] || !(so_far + walk + price[bus] < distance[bus])) return;
        if (distance[bus] == kInfinity) reached.push_back(bus);
        distance[bus] = so_far + walk + price[bus];
        entrant[bus] = student;
        entrant_walk[bus] = walk;
      };
      for (auto k = starts[student]; k < starts[student + 1]; ++k) reach(options[k], walks[k]);
      reach(behind, walk_behind);
      looks += 1 + starts[student + 1] - starts[student];
    };
    offer(newcomer, 0);
    int bus;
    while (true) {
      bus = behind;
      for (int other : reached)
        if (!settled[other] && distance[other] < distance[bus]) bus = other;
      if (bus == behind || int(aboard[bus].size()) < capacity) break;
      settled[bus] = true;
      for (int student : aboard[bus]) offer(student, distance[bus] - price[bus] - walk_of[student]);
    }
    for (int other : reached)
      // These prices keep every reduced cost at 0 or more for the next student's search.
      if (settled[other]) price[other] += distance[bus] - distance[other];
    while (bus >= 0) {
      const int student = entrant[bus], left = bus_of[student];
      aboard[bus].push_back(student);
      if (left >= 0) std::erase(aboard[left], student);
      bus_of[student] = bus;
      walk_of[student] = entrant_walk[bus];
      bus = left;
    }
  }
  seat_ignoring_walks(starts, options, walks, capacity, newcomer, bus_of, aboard);
  std::ranges::replace(bus_of, behind, -1);
  return bus_of;
}

}  // namespace runcut::school
