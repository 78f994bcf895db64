// Finds the cheapest duties where the buses' moves are still to be chosen: a shortest path problem with a
// limit on each span's length and a deadline for the whole duty.
//
// A span is a piece of work, or a stretch with no break. The first step (inner_search.hpp) finds the shortest
// path from every opening of a span to every node of the inner graph. The second (outer_search.hpp) joins
// spans in the outer graph, whose nodes hold the least cost for each deadline that a duty can have. Both are
// plain loops over dense rows, with no labels. span_graph.hpp has the inputs and outputs.
#pragma once

#include <map>
#include <memory>
#include <span>

#include "deadline.hpp"
#include "span_graph.hpp"

namespace runcut::joint {

// Room for rows. It is left unset, so that the pages which a search does not reach take neither time nor
// memory.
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

// Searches one graph, under new costs each time. It keeps its tables, so threads may not share it.
class SpanPricer {
 public:
  explicit SpanPricer(SpanGraph graph) : graph_(std::move(graph)), lookups_(graph_) {}

  std::size_t arcs() const { return graph_.rows.size(); }

  // `costs` are by arc, and infinite for one that is closed. It returns at most one duty for each end arc.
  SpanPaths price(std::span<const double> costs, const SpanLimits& limits, const Deadline& deadline);

 private:
  template <class Real>
  SpanPaths search(Table<Real>& table, std::span<const double> costs, const SpanLimits& limits,
                   const Deadline& deadline);

  SpanGraph graph_;
  SpanLookups lookups_;
  std::map<std::pair<Index, bool>, Indices> last_needed_;  // By tick and strictness.
  Table<float> quick_table_;
  Table<double> precise_table_;
};

}  // namespace runcut::joint
