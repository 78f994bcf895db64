// Runs the two steps of pricing by spans in single or double precision, and picks the duties to return.
#include "spans.hpp"

#include <algorithm>

#include "labelling.hpp"
#include "outer_search.hpp"

namespace runcut::joint {
namespace {

// Duties that are traced for each one wanted, since some are then refused for crowding a row.
constexpr std::size_t kTriesPerPath = 3;
constexpr std::size_t kWorkPerTrace = 10000;
// The clock is read once for so many nodes, as a node can take less time than that does.
constexpr Index kNodesPerLook = 64;

// Fills the rows of a search's nodes in order. False if the deadline passes first.
bool fill_rows(auto& search, Index nodes, const Deadline& deadline) {
  for (Index node = 0; node < nodes; ++node) {
    if (node % kNodesPerLook == 0 && deadline.passed()) return false;
    search.fill(node);
  }
  return true;
}

// Gives `found` the least cost, and the cheapest duties that spread over the master's rows.
template <class Real>
void collect(const SpanGraph& graph, const SpanLimits& limits, OuterSearch<Real>& outer, SpanPaths& found) {
  std::vector<std::pair<Real, Index>> endings;
  found.least = limits.cutoff;
  for (Index end = 0; end < std::ssize(graph.end_nodes); ++end) {
    const Real cost = outer.cost_with_end(end);
    if (cost < limits.cutoff) endings.emplace_back(cost, end);
    found.least = std::min<double>(found.least, cost);
  }
  std::ranges::sort(endings);
  endings.resize(std::min(endings.size(), kTriesPerPath * limits.most_paths));
  found.work += kWorkPerTrace * endings.size();

  Spread spread(graph.rows.empty() ? 0 : std::ranges::max(graph.rows) + 1, limits.most_per_row);
  Indices path, rows;
  for (const auto& [cost, end] : endings) {
    if (std::ssize(found.first) > limits.most_paths) break;
    outer.trace(end, path);
    rows.clear();
    for (Index arc : path) {
      if (graph.rows[arc] >= 0) rows.push_back(graph.rows[arc]);
    }
    if (!spread.take(rows)) continue;
    found.arcs.insert(found.arcs.end(), path.rbegin(), path.rend());
    found.first.push_back(std::ssize(found.arcs));
  }
}

}  // namespace

SpanLookups::SpanLookups(const SpanGraph& graph)
    : inner_rows(1, 0),
      openings_at(graph.reach_from.size()),
      begins_at(graph.times.size()),
      opening_of(graph.times.size(), -1) {
  for (std::size_t node = 0; node < graph.reach_from.size(); ++node) {
    inner_rows.push_back(inner_rows.back() + graph.reach_to[node] - graph.reach_from[node] + kBlock);
  }
  for (std::ptrdiff_t k = 0; k < std::ssize(graph.opened); ++k) {
    if (graph.opened[k] >= 0) opening_of[graph.opened[k]] = k;
  }
  for (Index k = 0; k < std::ssize(graph.openings); ++k) openings_at[graph.openings[k]].push_back(k);
  for (Index k = 0; k < std::ssize(graph.begin_nodes); ++k) begins_at[graph.begin_nodes[k]].push_back(k);
}

// Not inlined, so that no sum can move out of the rounding mode that its caller has set.
template <class Real>
[[gnu::noinline]] SpanPaths SpanPricer::search(Table<Real>& table, std::span<const double> costs,
                                               const SpanLimits& limits, const Deadline& deadline) {
  const std::vector<Real> rounded_costs(costs.begin(), costs.end());
  const DeadlineSlots slots(graph_, limits);
  Indices& last_needed = last_needed_[{limits.tick, limits.strict}];
  if (last_needed.empty()) last_needed = slots.last_needed();
  const std::size_t inner_cells = lookups_.inner_rows.back();
  Real* cells = table.at_least(inner_cells + graph_.times.size() * (slots.width() + kBlock));

  SpanPaths found;
  found.least = -kNever;
  InnerSearch<Real> inner(graph_, lookups_, rounded_costs, cells, found.work);
  if (!fill_rows(inner, graph_.reach_from.size(), deadline)) return found;
  OuterSearch<Real> outer(graph_, lookups_, limits, rounded_costs, inner, last_needed, cells + inner_cells,
                          found.work);
  if (fill_rows(outer, graph_.times.size(), deadline)) collect(graph_, limits, outer, found);
  return found;
}

SpanPaths SpanPricer::price(std::span<const double> costs, const SpanLimits& limits,
                            const Deadline& deadline) {
  if (limits.precise) return search(precise_table_, costs, limits, deadline);
  const RoundingDown rounding;
  return search(quick_table_, costs, limits, deadline);
}

}  // namespace runcut::joint
