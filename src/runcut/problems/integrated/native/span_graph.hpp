// What goes into the pricing of duties by spans, and what comes out. spans.hpp describes the algorithm.
//
// Times are whole seconds, and costs are in the caller's unit. pricing/network.py builds the graphs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace runcut::joint {

using Index = std::int32_t;
using Indices = std::vector<Index>;

// Nodes are in topological order, and the arcs into node v are those from first[v] up to first[v + 1].
struct Graph {
  Indices first, tails;
};

// A path through the inner graph is a span. It starts at an opening, which is an inner node together with the
// time from which the span's length counts. A path through the outer graph is a duty: it starts with a begin
// arc, finishes with an end arc, and crosses a span from each node that opens one to a node that closes it.
// A duty's deadline is the time by which it has to end.
//
// Arcs are numbered in one sequence: inner arcs, outer arcs, begin arcs and end arcs.
struct SpanGraph {
  Graph inner;
  Indices reach_from, reach_to;  // By inner node: the range of openings from which a span can get here.
  Indices openings;              // The inner node of each opening, in order of time.

  Graph outer;
  Indices times;   // By outer node.
  Indices shifts;  // By outer arc: the seconds by which it puts the deadline off, as an unpaid break may.
  // By outer node: the last inner node of the spans that it closes, their layer, and the range of their
  // openings, which is empty if it closes none. A layer stands for a duty type and the pieces done so far.
  Indices closes, layers, close_from, close_to;
  Indices opened;  // By layer and opening: the outer node that opens it, or -1.

  Indices begin_nodes, begin_deadlines;  // By begin arc.
  Indices end_nodes, end_times;          // By end arc.
  Indices rows;                          // By arc: the master's row that it covers, or -1.
  Index longest;                         // No deadline lies further than this ahead of its node's time.

  // The number of the first arc of each kind.
  Index first_outer_arc() const { return inner.tails.size(); }
  Index first_begin_arc() const { return first_outer_arc() + outer.tails.size(); }
  Index first_end_arc() const { return first_begin_arc() + begin_nodes.size(); }

  // Where the layer of a node that closes spans starts in `opened`.
  std::size_t layer_start(Index closer) const { return std::size_t(layers[closer]) * openings.size(); }
};

// Look-ups that follow from a graph, and so are made once for all its searches.
struct SpanLookups {
  explicit SpanLookups(const SpanGraph& graph);

  std::vector<std::size_t> inner_rows;     // By inner node: where its row starts; then the size of them all.
  std::vector<Indices> openings_at;        // By inner node.
  std::vector<Indices> begins_at;          // By outer node.
  std::vector<std::ptrdiff_t> opening_of;  // By outer node: its entry in `opened`, or -1.
};

// A search gives a valid bound only if it is not `strict` and does no `thinning`.
struct SpanLimits {
  double cutoff;  // Only duties that cost less are sought.
  Index tick;     // Deadlines are rounded to multiples of this.
  bool strict;    // Whether they are rounded against the duty, so that it keeps them; else in its favour.
  // Whether sums are in double precision. If not, they are rounded down, which is quicker and still a bound.
  bool precise;
  // Above 1, a node closes only the most promising span of each so many, in order of their openings. To judge
  // that, a second more until the deadline is taken to be worth `slope`.
  Index thinning;
  double slope;
  Index most_paths;    // The duties to return.
  Index most_per_row;  // Of those, the most that may cover any one row.
};

struct SpanPaths {
  Indices first{0}, arcs;  // The arcs of duty k, in order, are those from first[k] up to first[k + 1].
  double least;            // The least cost of a duty, or the cutoff; minus infinity if time ran out.
  std::uint64_t work = 0;  // In steps of under a nanosecond.
};

}  // namespace runcut::joint
