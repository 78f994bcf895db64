// What pricing knows of a network whatever the duals are.
#pragma once

#include <limits>

#include "hours/network.hpp"

namespace runcut::truck {

inline constexpr double kClosed = std::numeric_limits<double>::infinity();

// A label's *moment* is when its service ends: counted from the depot's opening for a forward label, and back
// from its closing for a backward one. Two labels at a node can join only if their moments sum to `span` or
// less.
struct Roads {
  explicit Roads(TruckNetwork network);

  int size() const { return network.size; }
  int buckets() const { return (span >> shift) + 1; }

  // The least time from one moment to the next, directly and by any way.
  Time step(int from, int to) const { return steps[from * size() + to]; }
  Time reach(int from, int to) const { return reaches[from * size() + to]; }
  bool is_open(int from, int to) const;

  TruckNetwork network;
  Hours relaxed;
  Time span;
  int shift = 0;  // A bucket holds the moments that are equal when shifted right by this.
  std::vector<Time> steps, reaches;
  std::vector<Time> earliest, latest;  // Forward moments.
};

// Shortest paths between all nodes, none through the depot.
std::vector<Time> closure(std::vector<Time> times, int size);

}  // namespace runcut::truck
