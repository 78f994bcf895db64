// The first step of pricing by spans: shortest paths in the acyclic inner graph, from every opening at once.
//
// Each node has a row with one cell for each opening within reach, which holds the cost of the cheapest span
// from that opening to the node. Openings are in order of time, so those within reach are a range.
#pragma once

#include <span>

#include "rows.hpp"
#include "span_graph.hpp"

namespace runcut::joint {

template <class Real>
class InnerSearch {
 public:
  // `costs` are by arc, `cells` has room for all the rows, and `work` counts the steps.
  InnerSearch(const SpanGraph& graph, const SpanLookups& lookups, std::span<const Real> costs, Real* cells,
              std::uint64_t& work)
      : graph_(graph), lookups_(lookups), costs_(costs), cells_(cells), work_(work) {}

  // Computes a node's row. Those of all earlier nodes must be done.
  void fill(Index node) {
    const Index from = graph_.reach_from[node], count = graph_.reach_to[node] - from;
    terms_.clear();
    for (Index arc = graph_.inner.first[node]; arc < graph_.inner.first[node + 1]; ++arc) {
      const Index tail = graph_.inner.tails[arc];
      if (graph_.reach_to[tail] > from && costs_[arc] != kNone<Real>)
        terms_.push_back({by_opening(tail) + from, costs_[arc], graph_.reach_to[tail] - from});
    }
    Real* row = cells_ + lookups_.inner_rows[node];
    work_ += write_row(terms_, row, count);
    for (Index opening : lookups_.openings_at[node]) {
      if (opening >= from) row[opening - from] = 0;
    }
  }

  // A node's row, to be indexed by opening. Only those within the node's reach may be read.
  const Real* by_opening(Index node) const {
    return cells_ + lookups_.inner_rows[node] - graph_.reach_from[node];
  }

  // Appends the arcs of the cheapest span from `opening` to `node`, the last one first.
  void trace(Index node, Index opening, Indices& path) const {
    while (node != graph_.openings[opening]) {
      const Real cost = span_cost(node, opening);
      Index arc = graph_.inner.first[node];
      while (arc + 1 < graph_.inner.first[node + 1] &&
             span_cost(graph_.inner.tails[arc], opening) + costs_[arc] != cost)
        ++arc;
      path.push_back(arc);
      node = graph_.inner.tails[arc];
    }
  }

 private:
  Real span_cost(Index node, Index opening) const {
    const bool within = graph_.reach_from[node] <= opening && opening < graph_.reach_to[node];
    return within ? by_opening(node)[opening] : kNone<Real>;
  }

  const SpanGraph& graph_;
  const SpanLookups& lookups_;
  const std::span<const Real> costs_;
  Real* const cells_;
  std::uint64_t& work_;
  std::vector<Term<Real>> terms_;
};

// Completion bounds: the least cost from each outer node to the end of a duty, if there were no deadline.
// Where duties have few spans, they rule out nearly all spans. Every row of `inner` must be filled.
template <class Real>
std::vector<Real> completion_bounds(const SpanGraph& graph, const SpanLookups& lookups,
                                    std::span<const Real> costs, const InnerSearch<Real>& inner) {
  std::vector<Real> bounds(graph.times.size(), kNone<Real>);
  std::vector<Real> from_opening(graph.opened.size(), kNone<Real>);
  const Index outer_arcs = graph.first_outer_arc(), end_arcs = graph.first_end_arc();
  const auto lower = [&](Index node, Real cost) { bounds[node] = std::min(bounds[node], cost); };
  for (Index end = 0; end < std::ssize(graph.end_nodes); ++end)
    lower(graph.end_nodes[end], costs[end_arcs + end]);
  for (Index node = std::ssize(bounds) - 1; node >= 0; --node) {
    if (const std::ptrdiff_t opening = lookups.opening_of[node]; opening >= 0)
      lower(node, from_opening[opening]);
    const Real cost = bounds[node];
    if (cost == kNone<Real>) continue;
    for (Index arc = graph.outer.first[node]; arc < graph.outer.first[node + 1]; ++arc)
      lower(graph.outer.tails[arc], cost + costs[outer_arcs + arc]);
    if (graph.close_from[node] >= graph.close_to[node]) continue;
    const Index last = graph.closes[node], to = graph.close_to[node];
    const Real* spans = inner.by_opening(last);
    Real* layer = &from_opening[graph.layer_start(node)];
    for (Index k = std::max(graph.close_from[node], graph.reach_from[last]); k < to; ++k) {
      const Real sum = spans[k] + cost;
      layer[k] = layer[k] < sum ? layer[k] : sum;
    }
  }
  return bounds;
}

}  // namespace runcut::joint
