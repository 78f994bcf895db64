#include "school/boarding.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace runcut::school {

// Successive shortest paths over the buses, with a price on the seats of each. Staying behind is one more
// bus, with room for all and a walk longer than any chain of changes.
std::vector<int> board(std::span<const double> walks, int students, int buses, int capacity) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const int behind = buses;
  std::vector<std::vector<std::pair<int, double>>> options(students);
  double longest = 0;
  for (int student = 0; student < students; ++student)
    for (int bus = 0; bus < buses; ++bus)
      if (const double walk = walks[std::size_t(student) * buses + bus]; std::isfinite(walk))
        options[student].emplace_back(bus, walk), longest = std::max(longest, walk);
  for (auto& some : options) some.emplace_back(behind, (longest + 1) * (buses + 2));

  std::vector<int> bus_of(students, -1), comer(buses + 1);
  std::vector<std::vector<int>> aboard(buses + 1);
  std::vector<double> price(buses + 1, 0), distance;
  std::vector<char> settled;
  for (int newcomer = 0; newcomer < students; ++newcomer) {
    distance.assign(buses + 1, kInfinity);
    settled.assign(buses + 1, false);
    const auto offer = [&](int student, double so_far) {
      for (auto [bus, walk] : options[student])
        if (!settled[bus] && so_far + walk + price[bus] < distance[bus])
          distance[bus] = so_far + walk + price[bus], comer[bus] = student;
    };
    offer(newcomer, 0);
    int bus;
    while (true) {
      bus = behind;
      for (int other = 0; other < buses; ++other)
        if (!settled[other] && distance[other] < distance[bus]) bus = other;
      if (bus == behind || int(aboard[bus].size()) < capacity) break;
      settled[bus] = true;
      for (int student : aboard[bus])
        offer(student, distance[bus] - price[bus] - walks[std::size_t(student) * buses + bus]);
    }
    for (int other = 0; other < buses; ++other)
      if (settled[other]) price[other] += distance[bus] - distance[other];
    while (bus >= 0) {
      const int student = comer[bus], left = bus_of[student];
      aboard[bus].push_back(student);
      if (left >= 0) std::erase(aboard[left], student);
      bus_of[student] = bus;
      bus = left;
    }
  }
  std::ranges::replace(bus_of, behind, -1);
  return bus_of;
}

}  // namespace runcut::school
