// A route, with what it takes to judge a change to it in constant time.
#pragma once

#include "truck_search/territory.hpp"

namespace runcut::truck_search {

// A route is the set of its legs, so the sum of their marks names it, or any stretch of it.
using Mark = std::uint64_t;

inline Mark mark_of(int from, int to) {
  Mark mark = (Mark(from) << 32 | Mark(to)) * 0x9e3779b97f4a7c15;
  mark = (mark ^ mark >> 30) * 0xbf58476d1ce4e5b9;
  mark = (mark ^ mark >> 27) * 0x94d049bb133111eb;
  return mark ^ mark >> 31;
}

// Its times are exact with no hours in force, and otherwise hopeful.
struct Visit {
  int node = 0;
  Time leaves = 0, latest = 0;  // The earliest end of service, and its latest start.
  Time drive = 0;               // To the next visit, like `leg`.
  double leg = 0;
  std::int64_t load = 0;  // Up to and including this visit.
  Mark mark = 0;          // Of the legs before it.
};

struct Route {
  int size() const { return int(visits.size()) - 2; }
  int node(int place) const { return visits[place].node; }
  std::int64_t load() const { return visits.back().load; }
  Mark mark() const { return visits.back().mark; }

  // Adds the customers from `first` to just before `end`.
  void copy(int first, int end, Stops& stops) const {
    for (int place = first; place < end; ++place) stops.push_back(node(place));
  }

  std::vector<Visit> visits;  // The depot is first and last.
};

// The route that is `head` up to and including `last`, then `middle`, then `tail` from `first` on.
struct Splice {
  const Route& head;
  int last;
  std::span<const int> middle;
  const Route& tail;
  int first;
};

}  // namespace runcut::truck_search
