// The time-space network in which the drivers of one depot work, and the ways through it for one duty type.
//
// Buses make moves between events. A driver is at an event in one of two states: arrived, having just ended a
// move, or ready, about to make one. From arrived, a driver stays with the bus, ends the duty, or crosses a
// gap to be ready at another event. The events at which a bus can be boarded form a time line for each place,
// so a gap needs one arc for each place rather than for each event.
//
// Times are whole seconds. Every move that takes no time leads to a ready driver, so there is no cycle.
#pragma once

#include <span>

#include "duty_shape.hpp"

namespace runcut::joint {

// Several handovers may be one event, from `time` to `last`. Moves end at the former and start at the latter.
struct Event {
  Time time, last;
  Index place;
  Index relief_mark;  // That of leaving a bus here; negative if drivers may not change over.
  bool may_stay;      // Whether the driver who arrives may go on with the bus.
  bool is_pull_out;
};

struct Move {
  Index mark, tail, head;
  Time stands_from;  // The bus is driven until then, and stands for the rest.
  Index row;         // The master's row that it covers, which only trips have, or -1.
  bool is_parking;   // The bus stays in its depot.
  bool allows_break;
};

struct Place {
  Time from_home, to_home;
  bool allows_edge_break;  // Before a duty's first piece, or after its last.
};

// From an event to the first boarding at some place that a driver can be in time for.
struct GapArc {
  Index boarding;
  Time travel;
};

// Lists of items, one for each event.
template <class Item>
struct ByEvent {
  std::vector<Item> items;
  Indices first{0};

  void close_list() { first.push_back(std::ssize(items)); }
  std::span<const Item> operator[](Index event) const {
    return {items.data() + first[event], items.data() + first[event + 1]};
  }
};

struct Network {
  // `moves` are in order of their tails. Events are in order of `last`.
  Network(std::vector<Event> events, const std::vector<Move>& moves, std::vector<Place> places);

  // The gaps of one kind that a duty of this shape can have, with at most `farthest` seconds of travel.
  ByEvent<GapArc> gap_arcs(const Shape& shape, const GapKind& kind, Time farthest) const;

  bool can_leave(Index event) const { return has_move_in[event] && events[event].relief_mark >= 0; }
  bool can_board(Index event) const { return !lasting[event].empty() && events[event].relief_mark >= 0; }

  std::vector<Event> events;
  std::vector<Place> places;
  ByEvent<Move> lasting, instant;  // The moves out of each event that take time, and those that take none.
  std::vector<bool> has_move_in;
  Indices by_arrival;     // The events in order of `time`.
  Indices next_boarding;  // By event at which a bus can be boarded: the next such at its place, or -1.
  Index rows = 0;         // More than any move's row.
  Time leeway = 0;        // The most by which merged events can make a gap look longer than it is.

 private:
  std::vector<Indices> time_lines_;  // By place.
};

}  // namespace runcut::joint
