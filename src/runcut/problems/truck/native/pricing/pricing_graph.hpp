// What pricing knows of a network whatever the duals are: least times, tightened windows and buckets of time.
//
// All times are seconds, and are lower bounds under the relaxed rules, so no test here rules out a legal
// route.
#pragma once

#include <limits>

#include "hours/network.hpp"

namespace runcut::truck {

inline constexpr double kClosed =
    std::numeric_limits<double>::infinity();  // The cost of an arc that is barred.

// A label's *moment* is when its service ends: counted from the depot's opening for a forward label, and back
// from its closing for a backward one. Two labels at a node can join only if their moments sum to `span` or
// less.
struct PricingGraph {
  explicit PricingGraph(TruckNetwork network);

  int size() const { return network.size; }
  int buckets() const { return (span >> shift) + 1; }

  // The least time from one moment to the next: over the arc, and by any way.
  Time step(int from, int to) const { return steps[from * size() + to]; }
  Time reach(int from, int to) const { return reaches[from * size() + to]; }

  // False if the two windows or the capacity rule the arc out.
  bool is_open(int from, int to) const;

  TruckNetwork network;
  Hours relaxed;  // Plain rules that allow all that the network's do.
  Time span;      // From the depot's opening to its closing.
  int shift = 0;  // A bucket holds the moments that are equal when shifted right by this.
  std::vector<Time> steps, reaches;
  std::vector<Time> earliest, latest;  // The range of a forward label's moment at each node.
};

// Shortest paths between all nodes, none through the depot, by Floyd and Warshall's method.
std::vector<Time> closure(std::vector<Time> times, int size);

}  // namespace runcut::truck
