// Cheapest duties where the buses' moves are still to be chosen, in two steps.
//
// A span is a piece of work, or a stretch with no break. The first step finds the shortest path from every
// opening of a span to every node of the inner graph. The second joins spans in the outer graph, whose nodes
// hold the least cost for each deadline that a duty can have. Both are plain loops over dense rows.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "deadline.hpp"

namespace runcut::joint {

using Index = std::int32_t;
using Indices = std::vector<Index>;

// Nodes are in topological order, and the arcs into node v are those from first[v] up to first[v + 1].
struct Graph {
  Indices first, tails;
};

// Arcs are numbered inner, outer, begins, ends.
struct SpanGraph {
  Graph inner;
  Indices reach_from, reach_to;  // By inner node: the openings from which a span can get here.
  Indices openings;              // Their inner nodes, in order of time.

  Graph outer;
  Indices times;   // By outer node.
  Indices shifts;  // By outer arc: the seconds by which it puts the deadline off.
  // By outer node that closes spans: their last inner node (else -1), its layer, and their openings.
  Indices closes, layers, close_from, close_to;
  Indices opened;  // By layer and opening: the outer node that opens it, or -1.

  Indices begin_nodes, begin_deadlines, end_nodes, end_times;
  Indices rows;   // By arc: the row that it covers, or -1.
  Index longest;  // No deadline lies further ahead.
};

struct SpanLimits {
  double cutoff;
  Index tick;    // Deadlines are rounded to this ...
  bool strict;   // ... against the duty, or else in its favour.
  bool precise;  // Otherwise sums are in single precision and rounded down, which is quicker and still a
                 // bound.
  // Above 1, a node closes only the most promising span of each so many, in order of their openings. To judge
  // that, a second more until the deadline is taken to be worth `slope`.
  Index thinning;
  double slope;
  Index most_paths, most_per_row;
};

struct SpanPaths {
  Indices first{0}, arcs;
  double least;  // Minus infinity if the search was cut short.
  std::uint64_t work = 0;
};

// Left unset, so that the pages which a search does not reach take neither time nor memory.
template <class Real>
struct Table {
  std::unique_ptr<Real[]> cells;
  std::size_t size = 0;

  Real* at_least(std::size_t wanted) {
    if (wanted > size) {
      cells.reset(new Real[wanted]);
      size = wanted;
    }
    return cells.get();
  }
};

// Not safe to share between threads, as it keeps its tables.
class SpanPricer {
 public:
  explicit SpanPricer(SpanGraph graph);

  std::size_t arcs() const { return graph_.rows.size(); }
  SpanPaths price(std::span<const double> costs, const SpanLimits& limits, const Deadline& deadline);

 private:
  template <class Real>
  class Search;
  template <class Real>
  SpanPaths search(Table<Real>& table, std::span<const double> costs, const SpanLimits& limits,
                   const Deadline& deadline);

  SpanGraph graph_;
  std::vector<std::size_t> inner_rows_;
  std::vector<Indices> openings_at_, begins_at_;
  std::vector<std::ptrdiff_t> opening_of_;           // By outer node, its entry in `opened`.
  std::map<std::pair<Index, bool>, Indices> needs_;  // By tick and strictness.
  Table<float> quick_table_;
  Table<double> precise_table_;
};

}  // namespace runcut::joint
