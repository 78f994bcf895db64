#include "spans.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <stdexcept>

#include "labelling.hpp"
#include "rows.hpp"

namespace runcut::joint {
namespace {

constexpr std::size_t kTriesPerPath = 3, kWorkPerTrace = 10000;

Index floor_div(Index value, Index by) { return value / by - (value % by < 0); }
Index ceil_div(Index value, Index by) { return -floor_div(-value, by); }

}  // namespace

// An outer node's cell for a slot holds the least cost of getting there with a deadline in it or later.
template <class Real>
class SpanPricer::Search {
 public:
  Search(SpanPricer& pricer, Table<Real>& table, std::span<const double> costs, const SpanLimits& limits)
      : pricer_(pricer),
        g_(pricer.graph_),
        limits_(limits),
        costs_(costs.begin(), costs.end()),
        outer_arcs_(g_.inner.tails.size()),
        begins_(outer_arcs_ + g_.outer.tails.size()),
        ends_(begins_ + g_.begin_nodes.size()),
        width_(g_.longest / limits.tick + 3),
        windows_(g_.times.size()),
        opened_(g_.opened.size()) {
    merits_.fill(std::vector<Real>(opened_.size(), kNone));
    Indices& needs = pricer.needs_[{limits.tick, limits.strict}];
    if (needs.empty()) needs = last_slots();
    needs_ = needs;
    inner_ = table.at_least(pricer.inner_rows_.back() + g_.times.size() * (width_ + kBlock));
    outer_ = inner_ + pricer.inner_rows_.back();
  }

  SpanPaths run(const Deadline& deadline) {
    found_.least = -kNever;
    for (Index node = 0; node < std::ssize(g_.reach_from); ++node) {
      if (node % 64 == 0 && deadline.passed()) return found_;
      fill_inner(node);
    }
    look_ahead();
    for (Index node = 0; node < std::ssize(g_.times); ++node) {
      if (node % 64 == 0 && deadline.passed()) return found_;
      fill_outer(node);
    }
    collect();
    return found_;
  }

 private:
  static constexpr Real kNone = std::numeric_limits<Real>::infinity();

  struct Window {
    const Real* cells = nullptr;
    Index base = 0, top = std::numeric_limits<Index>::min() / 2;  // Its first slot, and the last in reach.
    Real least = kNone;
    bool flat = false;  // Whether all cost the same.

    Real at(Index slot) const { return slot > top ? kNone : cells[std::max(slot - base, 0)]; }
  };

  Real* inner_row(Index node) const { return inner_ + pricer_.inner_rows_[node]; }

  Real span_cost(Index node, Index opening) const {
    const bool within = g_.reach_from[node] <= opening && opening < g_.reach_to[node];
    return within ? inner_row(node)[opening - g_.reach_from[node]] : kNone;
  }

  std::size_t layer_of(Index closer) const { return std::size_t(g_.layers[closer]) * g_.openings.size(); }

  Index shift(Index arc) const {
    return g_.shifts[arc] ? (limits_.strict ? floor_div : ceil_div)(g_.shifts[arc], limits_.tick) : 0;
  }
  Index begin_slot(Index begin) const { return floor_div(g_.begin_deadlines[begin], limits_.tick); }
  Index end_slot(Index end) const {
    return (limits_.strict ? ceil_div : floor_div)(g_.end_times[end], limits_.tick);
  }

  // For each outer node, a slot whose deadline is late enough for whatever can follow.
  Indices last_slots() const {
    Indices needs(g_.times.size(), std::numeric_limits<Index>::min() / 2);
    const auto raise = [&](Index node, Index slot) { needs[node] = std::max(needs[node], slot); };
    for (Index end = 0; end < std::ssize(g_.end_nodes); ++end) raise(g_.end_nodes[end], end_slot(end));
    for (Index node = std::ssize(needs) - 1; node >= 0; --node) {
      for (Index arc = g_.outer.first[node]; arc < g_.outer.first[node + 1]; ++arc) {
        raise(g_.outer.tails[arc], needs[node]);
      }
      for (Index k = g_.close_from[node]; k < g_.close_to[node]; ++k) {
        if (const Index opener = g_.opened[layer_of(node) + k]; opener >= 0) raise(opener, needs[node]);
      }
    }
    return needs;
  }

  void fill_inner(Index node) {
    const Index from = g_.reach_from[node], count = g_.reach_to[node] - from;
    terms_.clear();
    for (Index arc = g_.inner.first[node]; arc < g_.inner.first[node + 1]; ++arc) {
      const Index tail = g_.inner.tails[arc];
      if (g_.reach_to[tail] > from && costs_[arc] != kNone)
        terms_.push_back(
            {inner_row(tail) + from - g_.reach_from[tail], costs_[arc], g_.reach_to[tail] - from});
    }
    Real* row = inner_row(node);
    fill(row, count);
    for (Index opening : pricer_.openings_at_[node]) {
      if (opening >= from) row[opening - from] = 0;
    }
  }

  // The least cost from each outer node to the end of a duty, if there were no deadline. Where duties have
  // few spans, that rules out nearly all of them.
  void look_ahead() {
    ahead_.assign(g_.times.size(), kNone);
    std::vector<Real> opening_ahead(g_.opened.size(), kNone);
    const auto lower = [&](Index node, Real cost) { ahead_[node] = std::min(ahead_[node], cost); };
    for (Index end = 0; end < std::ssize(g_.end_nodes); ++end) lower(g_.end_nodes[end], costs_[ends_ + end]);
    for (Index node = std::ssize(ahead_) - 1; node >= 0; --node) {
      if (const std::ptrdiff_t opening = pricer_.opening_of_[node]; opening >= 0)
        lower(node, opening_ahead[opening]);
      const Real cost = ahead_[node];
      if (cost == kNone) continue;
      for (Index arc = g_.outer.first[node]; arc < g_.outer.first[node + 1]; ++arc)
        lower(g_.outer.tails[arc], cost + costs_[outer_arcs_ + arc]);
      if (g_.close_from[node] >= g_.close_to[node]) continue;
      const Index last = g_.closes[node], to = g_.close_to[node];
      const Real* spans = inner_row(last) - g_.reach_from[last];
      Real* own = &opening_ahead[layer_of(node)];
      for (Index k = std::max(g_.close_from[node], g_.reach_from[last]); k < to; ++k) {
        const Real sum = spans[k] + cost;
        own[k] = own[k] < sum ? own[k] : sum;
      }
    }
  }

  // Notes what a window offers to a row whose first cell is for its slot `first`, and returns the cells
  // reached.
  [[gnu::noinline]] Index gather(const Window& from, Real cost, Index first, Index width) {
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

  void fill_outer(Index node) {
    const Index base = floor_div(g_.times[node], limits_.tick);
    const Index width = std::min(width_, needs_[node] - base + 1);
    if (width <= 0 || ahead_[node] == kNone) return;
    Index count = 0;
    terms_.clear();
    points_.clear();
    const double ahead = ahead_[node], cutoff = limits_.cutoff;
    const auto take = [&](const Window& from, Real cost, Index shift) {
      if (from.least + cost + ahead < cutoff)
        count = std::max(count, gather(from, cost, base - shift, width));
    };
    for (Index begin : pricer_.begins_at_[node])
      take({nullptr, 0, begin_slot(begin), 0, true}, costs_[begins_ + begin], 0);
    for (Index arc = g_.outer.first[node]; arc < g_.outer.first[node + 1]; ++arc) {
      take(windows_[g_.outer.tails[arc]], costs_[outer_arcs_ + arc], shift(arc));
    }
    each_span(node, [&](Index, const Window& opener, Real cost) {
      take(opener, cost, 0);
      return true;
    });
    if (count == 0) return;

    Real* row = outer_ + used_;
    used_ += count + kBlock;
    fill(row, count);
    if (!points_.empty()) {  // A later deadline does for every earlier one.
      for (const auto& [cell, cost] : points_) row[cell] = std::min(row[cell], cost);
      for (Index k = count - 1; k > 0; --k) row[k - 1] = std::min(row[k - 1], row[k]);
    }
    windows_[node] = {row, base, base + count - 1, row[0], row[0] == row[count - 1]};
    if (const std::ptrdiff_t opening = pricer_.opening_of_[node]; opening >= 0) {
      opened_[opening] = windows_[node];
      Real& merit = merits_[windows_[node].flat][opening];
      const auto slope = Real(limits_.slope * limits_.tick);
      for (Index k = 0; k < count && limits_.thinning > 1; ++k)
        merit = std::min(merit, row[k] - slope * (base + k));
    }
  }

  // Visits the spans that a node closes, for as long as the visitor says so.
  void each_span(Index node, const auto& visit) {
    const Index last = g_.closes[node], to = g_.close_to[node];
    if (g_.close_from[node] >= to) return;
    const Index from = std::max(g_.close_from[node], g_.reach_from[last]);
    const Real* spans = inner_row(last) - g_.reach_from[last];
    const Window* openers = &opened_[layer_of(node)];
    found_.work += (to - from) * (limits_.thinning > 1 ? 4 : 6);
    if (limits_.thinning <= 1) {
      for (Index k = from; k < to && visit(k, openers[k], spans[k]);) ++k;
      return;
    }
    for (const std::vector<Real>& kind : merits_) {
      const Real* merits = &kind[layer_of(node)];
      for (Index first = from; first < to; first += limits_.thinning) {
        const Index count = std::min(limits_.thinning, to - first);
        const Index k = first + cheapest(merits + first, spans + first, count);
        if (k < first + count && !visit(k, openers[k], spans[k])) return;
      }
    }
  }

  void fill(Real* row, Index count) {
    combine(terms_, row, count);
    std::fill_n(row + count, kBlock, kNone);
    found_.work += terms_.size() * (kBlock + count) * sizeof(Real) / 8 + 16 * points_.size() + 4 * count;
  }

  void collect() {
    std::vector<std::pair<Real, Index>> endings;
    found_.least = limits_.cutoff;
    for (Index end = 0; end < std::ssize(g_.end_nodes); ++end) {
      const Real cost = windows_[g_.end_nodes[end]].at(end_slot(end)) + costs_[ends_ + end];
      if (cost < limits_.cutoff) endings.emplace_back(cost, end);
      found_.least = std::min<double>(found_.least, cost);
    }
    std::ranges::sort(endings);
    endings.resize(std::min(endings.size(), kTriesPerPath * limits_.most_paths));
    found_.work += kWorkPerTrace * endings.size();
    Spread spread(g_.rows.empty() ? 0 : std::ranges::max(g_.rows) + 1, limits_.most_per_row);
    Indices path, rows;
    for (const auto& [cost, end] : endings) {
      if (std::ssize(found_.first) > limits_.most_paths) break;
      path.assign(1, ends_ + end);
      trace_outer(g_.end_nodes[end], end_slot(end), path);
      rows.clear();
      for (Index arc : path) {
        if (g_.rows[arc] >= 0) rows.push_back(g_.rows[arc]);
      }
      if (!spread.take(rows)) continue;
      found_.arcs.insert(found_.arcs.end(), path.rbegin(), path.rend());
      found_.first.push_back(std::ssize(found_.arcs));
    }
  }

  // Each step back repeats the very sum that gave a cell its cost, so one of them is equal to it.
  void trace_outer(Index node, Index slot, Indices& path) {
    for (;;) {
      slot = std::max(slot, windows_[node].base);
      const Real cost = windows_[node].at(slot);
      for (Index begin : pricer_.begins_at_[node]) {
        if (begin_slot(begin) >= slot && costs_[begins_ + begin] == cost)
          return path.push_back(begins_ + begin);
      }
      Index arc = g_.outer.first[node];
      const Index last = g_.outer.first[node + 1];
      while (arc < last &&
             windows_[g_.outer.tails[arc]].at(slot - shift(arc)) + costs_[outer_arcs_ + arc] != cost)
        ++arc;
      if (arc < last) {
        path.push_back(outer_arcs_ + arc);
        slot -= shift(arc);
        node = g_.outer.tails[arc];
        continue;
      }
      Index opening = -1;
      each_span(node, [&](Index k, const Window& opener, Real span) {
        if (opener.at(slot) + span == cost) opening = k;
        return opening < 0;
      });
      if (opening < 0) throw std::logic_error("a duty's path is lost");
      trace_inner(g_.closes[node], opening, path);
      node = g_.opened[layer_of(node) + opening];
    }
  }

  void trace_inner(Index node, Index opening, Indices& path) const {
    while (node != g_.openings[opening]) {
      const Real cost = span_cost(node, opening);
      Index arc = g_.inner.first[node];
      while (arc + 1 < g_.inner.first[node + 1] &&
             span_cost(g_.inner.tails[arc], opening) + costs_[arc] != cost)
        ++arc;
      path.push_back(arc);
      node = g_.inner.tails[arc];
    }
  }

  const SpanPricer& pricer_;
  const SpanGraph& g_;
  const SpanLimits& limits_;
  std::vector<Real> costs_, ahead_;
  Index outer_arcs_, begins_, ends_, width_;
  std::vector<Window> windows_, opened_;     // By outer node, and by layer and opening.
  std::array<std::vector<Real>, 2> merits_;  // Likewise; apart for those that are flat, as at a duty's start.
  std::vector<Term<Real>> terms_;
  std::vector<std::pair<Index, Real>> points_;
  std::span<const Index> needs_;
  std::size_t used_ = 0;
  Real *inner_, *outer_;
  SpanPaths found_;
};

SpanPricer::SpanPricer(SpanGraph graph)
    : graph_(std::move(graph)),
      inner_rows_(1, 0),
      openings_at_(graph_.reach_from.size()),
      begins_at_(graph_.times.size()),
      opening_of_(graph_.times.size(), -1) {
  for (std::size_t node = 0; node < graph_.reach_from.size(); ++node) {
    inner_rows_.push_back(inner_rows_.back() + graph_.reach_to[node] - graph_.reach_from[node] + kBlock);
  }
  for (std::ptrdiff_t k = 0; k < std::ssize(graph_.opened); ++k) {
    if (graph_.opened[k] >= 0) opening_of_[graph_.opened[k]] = k;
  }
  for (Index k = 0; k < std::ssize(graph_.openings); ++k) openings_at_[graph_.openings[k]].push_back(k);
  for (Index k = 0; k < std::ssize(graph_.begin_nodes); ++k) begins_at_[graph_.begin_nodes[k]].push_back(k);
}

// Not inlined, so that no sum can move out of the rounding mode that its caller has set.
template <class Real>
[[gnu::noinline]] SpanPaths SpanPricer::search(Table<Real>& table, std::span<const double> costs,
                                               const SpanLimits& limits, const Deadline& deadline) {
  return Search<Real>(*this, table, costs, limits).run(deadline);
}

SpanPaths SpanPricer::price(std::span<const double> costs, const SpanLimits& limits,
                            const Deadline& deadline) {
  if (limits.precise) return search(precise_table_, costs, limits, deadline);
  const RoundingDown rounding;
  return search(quick_table_, costs, limits, deadline);
}

}  // namespace runcut::joint
