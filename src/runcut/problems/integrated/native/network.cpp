// Builds the lists and time lines of network.hpp.
#include "network.hpp"

#include <numeric>

namespace runcut::joint {

Network::Network(std::vector<Event> all_events, const std::vector<Move>& moves, std::vector<Place> all_places)
    : events(std::move(all_events)),
      places(std::move(all_places)),
      has_move_in(events.size()),
      by_arrival(events.size()),
      next_boarding(events.size(), -1),
      time_lines_(places.size()) {
  auto move = moves.begin();
  for (Index event = 0; event < std::ssize(events); ++event) {
    for (; move != moves.end() && move->tail == event; ++move) {
      const bool takes_time = events[move->head].time > events[event].last;
      (takes_time ? lasting : instant).items.push_back(*move);
      if (takes_time) has_move_in[move->head] = true;
      rows = std::max(rows, move->row + 1);
    }
    leeway = std::max(leeway, 2 * (events[event].last - events[event].time));
    lasting.close_list();
    instant.close_list();
    if (!can_board(event)) continue;
    Indices& line = time_lines_[events[event].place];
    if (!line.empty()) next_boarding[line.back()] = event;
    line.push_back(event);
  }
  std::iota(by_arrival.begin(), by_arrival.end(), 0);
  std::ranges::stable_sort(by_arrival, {}, [&](Index event) { return events[event].time; });
}

ByEvent<GapArc> Network::gap_arcs(const Shape& shape, const GapKind& kind, Time farthest) const {
  ByEvent<GapArc> arcs;
  const auto boards_at = [&](Index event) { return events[event].last; };
  for (Index event = 0; event < std::ssize(events); ++event) {
    const Event& left = events[event];
    for (std::size_t place = 0; place < places.size() && can_leave(event); ++place) {
      const Time travel = kind.travel[left.place * places.size() + place];
      const bool via_home = places[place].from_home == 0 || places[left.place].to_home == 0;
      if (travel > shape.max_duration || (travel > farthest && !via_home)) continue;
      if (travel + kind.min_break > shape.max_gap) continue;
      const Indices& line = time_lines_[place];
      const auto first = std::ranges::lower_bound(line, left.time + travel + kind.min_break, {}, boards_at);
      if (first != line.end() && boards_at(*first) - left.time <= shape.max_duration)
        arcs.items.push_back({*first, travel});
    }
    arcs.close_list();
  }
  return arcs;
}

}  // namespace runcut::joint
