// Lists which route may follow which. See chaining.hpp.
#include "district/chaining.hpp"

namespace runcut::district {

Links links_of(const Schedule& schedule, const std::vector<int>& buses, double lateness) {
  struct Held {
    const Route* route;
    double start, end;
    bool afternoon;
  };
  Links links;
  std::vector<Held> held;
  const int type = schedule.bus(buses[0]).type;
  for (int bus : buses)
    for (const Turn& turn : schedule.bus(bus).turns) {
      const Route& route = schedule.route(turn.route);
      const double seconds = route.drive.seconds + schedule.data().rules.unload_seconds;
      const double start = (1 - lateness) * (turn.ready - seconds) + lateness * turn.due;
      held.push_back({&route, start, start + seconds, schedule.service_of(route).afternoon});
      links.start_km.push_back(schedule.link(nullptr, &route, type).km);
      links.end_km.push_back(schedule.link(&route, nullptr, type).km);
    }
  for (int tail = 0; tail < std::ssize(held); ++tail)
    for (int head = 0; head < std::ssize(held); ++head) {
      const Held &one = held[tail], &two = held[head];
      const bool is_present = head == tail + 1 && one.route->bus == two.route->bus;
      if (!is_present && (two.start <= one.start || two.start < one.end || one.afternoon > two.afternoon))
        continue;
      const Leg empty = schedule.link(one.route, two.route, type);
      if (!is_present && one.end + empty.seconds > two.start) continue;
      links.tails.push_back(tail);
      links.heads.push_back(head);
      links.km.push_back(empty.km);
    }
  return links;
}

std::optional<Schedule> rechained(Schedule schedule, const std::vector<int>& buses,
                                  const std::vector<std::vector<int>>& days) {
  const int type = schedule.bus(buses[0]).type;
  std::vector<int> routes, day;
  for (int bus : buses) {
    for (const Turn& turn : schedule.bus(bus).turns) routes.push_back(turn.route);
    schedule.set_day(bus, {}, kNone);
  }
  for (std::size_t at = 0; at < days.size() && at < buses.size(); ++at) {
    day.clear();
    for (int number : days[at]) day.push_back(routes.at(number));
    schedule.set_day(buses[at], day, type);
  }
  if (!schedule.is_legal()) return std::nullopt;
  schedule.recount();
  return schedule;
}

}  // namespace runcut::district
