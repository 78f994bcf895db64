// Routes are chains of visits, which hold what it takes to judge an insertion in constant time.
#pragma once

#include <utility>

#include "search/territory.hpp"

namespace runcut::truck_search {

// A route is the set of its legs, so the sum of their marks names it, or any stretch of it.
using Mark = std::uint64_t;

inline Mark mark_of(int from, int to) {
  Mark mark = (Mark(from) << 32 | Mark(to)) * 0x9e3779b97f4a7c15;
  mark = (mark ^ mark >> 30) * 0xbf58476d1ce4e5b9;
  mark = (mark ^ mark >> 27) * 0x94d049bb133111eb;
  return mark ^ mark >> 31;
}

// A customer's visit has the customer's number. Each truck has two more, at which it starts and ends.
// The times are exact with no hours in force, and otherwise hopeful.
struct Visit {
  int before = 0, after = 0;
  int truck = -1;
  Time leaves = 0, latest = 0;  // The earliest end of service, and its latest start.
  Time drive = 0;               // To the next visit, like `leg`.
  double leg = 0;
};

struct Route {
  int size = 0;
  std::int64_t room = -1;  // For more load.
  Mark mark = 0;
};

// The visits of one route between `last` and `first`; there may be none.
struct Stretch {
  int last, first;
};

// The route that is one up to and including `last`, then `middle`, then the same or another from `first` on.
struct Splice {
  int last;
  std::span<const int> middle;
  int first;
};

}  // namespace runcut::truck_search
