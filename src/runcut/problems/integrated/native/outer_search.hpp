// The second step of pricing by spans: joins spans into duties, by dynamic programming in the outer graph.
//
// The one resource is a duty's deadline. Each node has a row whose cell for a slot holds the least cost of
// getting there with a deadline in that slot or later, so costs never fall along a row. A way into a node is
// dropped if its completion bound shows that it cannot end below the cutoff.
#pragma once

#include <array>
#include <stdexcept>

#include "deadline_slots.hpp"
#include "inner_search.hpp"

namespace runcut::joint {

template <class Real>
class OuterSearch {
 public:
  // Every row of `inner` must be filled. `last_needed` is that of the same limits' slots, `cells` has room
  // for a full row at every node, and `work` counts the steps.
  OuterSearch(const SpanGraph& graph, const SpanLookups& lookups, const SpanLimits& limits,
              std::span<const Real> costs, const InnerSearch<Real>& inner, std::span<const Index> last_needed,
              Real* cells, std::uint64_t& work)
      : graph_(graph),
        lookups_(lookups),
        limits_(limits),
        slots_(graph, limits),
        costs_(costs),
        inner_(inner),
        last_needed_(last_needed),
        outer_arcs_(graph.first_outer_arc()),
        begin_arcs_(graph.first_begin_arc()),
        end_arcs_(graph.first_end_arc()),
        width_(slots_.width()),
        completion_(completion_bounds(graph, lookups, costs, inner)),
        rows_(graph.times.size()),
        opener_rows_(graph.opened.size()),
        free_cells_(cells),
        work_(work) {
    merits_.fill(std::vector<Real>(opener_rows_.size(), kNone<Real>));
  }

  // Computes a node's row. Those of all earlier nodes must be done.
  void fill(Index node) {
    const Index base = slots_.of_node(node);
    const Index width = std::min(width_, last_needed_[node] - base + 1);
    if (width <= 0 || completion_[node] == kNone<Real>) return;
    const Index count = gather_ways_in(node, base, width);
    if (count == 0) return;

    Real* cells = free_cells_;
    free_cells_ += count + kBlock;
    work_ += write_row(terms_, cells, count) + 16 * points_.size();
    if (!points_.empty()) {  // A later deadline does for every earlier one.
      for (const auto& [cell, cost] : points_) cells[cell] = std::min(cells[cell], cost);
      for (Index k = count - 1; k > 0; --k) cells[k - 1] = std::min(cells[k - 1], cells[k]);
    }
    rows_[node] = {cells, base, base + count - 1, cells[0], cells[0] == cells[count - 1]};
    if (const std::ptrdiff_t opening = lookups_.opening_of[node]; opening >= 0) open(opening, rows_[node]);
  }

  // The cost of the cheapest duty that finishes with this end arc, once every row is filled.
  Real cost_with_end(Index end) const {
    return rows_[graph_.end_nodes[end]].at(slots_.of_end(end)) + costs_[end_arcs_ + end];
  }

  // Sets `path` to the arcs of that duty, the last one first. No predecessors are stored: each step back
  // repeats the very sums that gave a cell its cost, so one of them is equal to it.
  void trace(Index end, Indices& path) {
    path.assign(1, end_arcs_ + end);
    Index node = graph_.end_nodes[end], slot = slots_.of_end(end);
    while (true) {
      slot = std::max(slot, rows_[node].base);
      const Real cost = rows_[node].at(slot);
      if (const Index begin = begin_costing(node, slot, cost); begin >= 0) {
        path.push_back(begin_arcs_ + begin);
        return;
      }
      if (const Index arc = arc_costing(node, slot, cost); arc >= 0) {
        path.push_back(outer_arcs_ + arc);
        slot -= slots_.shift(arc);
        node = graph_.outer.tails[arc];
      } else {
        const Index opening = opening_costing(node, slot, cost);
        inner_.trace(graph_.closes[node], opening, path);
        node = graph_.opened[graph_.layer_start(node) + opening];
      }
    }
  }

 private:
  struct Row {
    const Real* cells = nullptr;
    Index base = 0;       // The slot of its first cell.
    Index top = kNoSlot;  // The slot of its last.
    Real least = kNone<Real>;
    bool flat = false;  // Whether all its cells are equal.

    Real at(Index slot) const { return slot > top ? kNone<Real> : cells[std::max(slot - base, 0)]; }
  };

  // Lists in `terms_` and `points_` what each way into the node offers, and returns the cells that they
  // reach.
  Index gather_ways_in(Index node, Index base, Index width) {
    Index count = 0;
    terms_.clear();
    points_.clear();
    const double completion = completion_[node], cutoff = limits_.cutoff;
    const auto take = [&](const Row& from, Real cost, Index shift) {
      if (from.least + cost + completion < cutoff)
        count = std::max(count, gather(from, cost, base - shift, width));
    };
    for (Index begin : lookups_.begins_at[node])
      take({nullptr, 0, slots_.of_begin(begin), 0, true}, costs_[begin_arcs_ + begin], 0);
    for (Index arc = graph_.outer.first[node]; arc < graph_.outer.first[node + 1]; ++arc)
      take(rows_[graph_.outer.tails[arc]], costs_[outer_arcs_ + arc], slots_.shift(arc));
    each_span(node, [&](Index, const Row& opener, Real cost) {
      take(opener, cost, 0);
      return true;
    });
    return count;
  }

  // Notes what a row offers to one whose first cell is for its slot `first`, and returns the cells reached.
  // It is not inlined, as that would slow the loop over spans, most of which never get here.
  [[gnu::noinline]] Index gather(const Row& from, Real cost, Index first, Index width) {
    const Index reach = std::min(from.top - first + 1, width);
    if (reach <= 0) return 0;
    if (from.flat) {
      points_.push_back({reach - 1, from.least + cost});
    } else if (first >= from.base) {
      terms_.push_back({from.cells + (first - from.base), cost, reach});
    } else {
      for (Index k = 0; k < reach; ++k) points_.push_back({k, from.at(first + k) + cost});
    }
    return reach;
  }

  // Offers a row to the spans of its opening, with the merit by which thinning ranks it: the least of its
  // costs, each less the worth of its deadline.
  void open(std::ptrdiff_t opening, const Row& row) {
    opener_rows_[opening] = row;
    if (limits_.thinning <= 1) return;
    Real& merit = merits_[row.flat][opening];
    const auto slope = Real(limits_.slope * limits_.tick);
    for (Index slot = row.base; slot <= row.top; ++slot)
      merit = std::min(merit, row.cells[slot - row.base] - slope * slot);
  }

  // Calls `visit(opening, opener's row, cost)` for the spans that a node closes, until it returns false.
  void each_span(Index node, const auto& visit) {
    const Index last = graph_.closes[node], to = graph_.close_to[node];
    if (graph_.close_from[node] >= to) return;
    const Index from = std::max(graph_.close_from[node], graph_.reach_from[last]);
    const Real* spans = inner_.by_opening(last);
    const Row* openers = &opener_rows_[graph_.layer_start(node)];
    work_ += (to - from) * (limits_.thinning > 1 ? 4 : 6);
    if (limits_.thinning <= 1) {
      for (Index k = from; k < to; ++k) {
        if (!visit(k, openers[k], spans[k])) return;
      }
      return;
    }
    for (const std::vector<Real>& kind : merits_) {
      const Real* merits = &kind[graph_.layer_start(node)];
      for (Index first = from; first < to; first += limits_.thinning) {
        const Index count = std::min(limits_.thinning, to - first);
        const Index k = first + cheapest(merits + first, spans + first, count);
        if (k < first + count && !visit(k, openers[k], spans[k])) return;
      }
    }
  }

  // The begin arc that gives the node's slot this cost, or -1.
  Index begin_costing(Index node, Index slot, Real cost) const {
    for (Index begin : lookups_.begins_at[node]) {
      if (slots_.of_begin(begin) >= slot && costs_[begin_arcs_ + begin] == cost) return begin;
    }
    return -1;
  }

  // The outer arc that does, or -1.
  Index arc_costing(Index node, Index slot, Real cost) const {
    for (Index arc = graph_.outer.first[node]; arc < graph_.outer.first[node + 1]; ++arc) {
      const Real before = rows_[graph_.outer.tails[arc]].at(slot - slots_.shift(arc));
      if (before + costs_[outer_arcs_ + arc] == cost) return arc;
    }
    return -1;
  }

  // The opening of the span that does. If no arc does, there must be one.
  Index opening_costing(Index node, Index slot, Real cost) {
    Index opening = -1;
    each_span(node, [&](Index k, const Row& opener, Real span) {
      if (opener.at(slot) + span == cost) opening = k;
      return opening < 0;
    });
    if (opening < 0) throw std::logic_error("a duty's path is lost");
    return opening;
  }

  const SpanGraph& graph_;
  const SpanLookups& lookups_;
  const SpanLimits& limits_;
  const DeadlineSlots slots_;
  const std::span<const Real> costs_;
  const InnerSearch<Real>& inner_;
  const std::span<const Index> last_needed_;
  const Index outer_arcs_, begin_arcs_, end_arcs_, width_;
  const std::vector<Real> completion_;  // By outer node.
  std::vector<Row> rows_;               // By outer node.
  std::vector<Row> opener_rows_;        // By layer and opening.
  // By layer and opening. Flat rows, as at the start of a duty, are ranked apart from the others.
  std::array<std::vector<Real>, 2> merits_;
  std::vector<Term<Real>> terms_;               // Whole rows on offer to the present node.
  std::vector<std::pair<Index, Real>> points_;  // Single cells on offer to it.
  Real* free_cells_;
  std::uint64_t& work_;
};

}  // namespace runcut::joint
