#include "school/boarding.hpp"

#include <algorithm>
#include <limits>

namespace runcut::school {

// Successive shortest paths over the buses, with a price on the seats of each. Staying behind is one more
// bus, with room for all and a walk longer than any chain of changes.
std::vector<int> board(std::span<const std::int64_t> starts, std::span<const std::int32_t> options,
                       std::span<const double> walks, int capacity) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const int students = int(starts.size()) - 1, buses = options.empty() ? 0 : std::ranges::max(options) + 1;
  const int behind = buses;
  const double walk_behind = ((walks.empty() ? 0 : std::ranges::max(walks)) + 1) * (buses + 2);

  std::vector<int> bus_of(students, -1), comer(buses + 1);
  std::vector<std::vector<int>> aboard(buses + 1);
  std::vector<double> price(buses + 1, 0), distance, walk_of(students), comer_walk(buses + 1);
  std::vector<char> settled;
  for (int newcomer = 0; newcomer < students; ++newcomer) {
    distance.assign(buses + 1, kInfinity);
    settled.assign(buses + 1, false);
    const auto offer = [&](int student, double so_far) {
      const auto reach = [&](int bus, double walk) {
        if (!settled[bus] && so_far + walk + price[bus] < distance[bus])
          distance[bus] = so_far + walk + price[bus], comer[bus] = student, comer_walk[bus] = walk;
      };
      for (auto k = starts[student]; k < starts[student + 1]; ++k) reach(options[k], walks[k]);
      reach(behind, walk_behind);
    };
    offer(newcomer, 0);
    int bus;
    while (true) {
      bus = behind;
      for (int other = 0; other < buses; ++other)
        if (!settled[other] && distance[other] < distance[bus]) bus = other;
      if (bus == behind || int(aboard[bus].size()) < capacity) break;
      settled[bus] = true;
      for (int student : aboard[bus]) offer(student, distance[bus] - price[bus] - walk_of[student]);
    }
    for (int other = 0; other < buses; ++other)
      if (settled[other]) price[other] += distance[bus] - distance[other];
    while (bus >= 0) {
      const int student = comer[bus], left = bus_of[student];
      aboard[bus].push_back(student);
      if (left >= 0) std::erase(aboard[left], student);
      bus_of[student] = bus, walk_of[student] = comer_walk[bus];
      bus = left;
    }
  }
  std::ranges::replace(bus_of, behind, -1);
  return bus_of;
}

}  // namespace runcut::school
