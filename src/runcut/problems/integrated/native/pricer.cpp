// Prices one duty type after another: chooses the grid of its completion bounds, fills them, and searches.
#include "pricer.hpp"

#include <cmath>

#include "searches.hpp"

namespace runcut::joint {
namespace {

constexpr Time kTicks[] = {60, 120, 180, 240, 300, 420, 600, 900, 1200, 1800, 3600};
constexpr double kMostBytes = 3e8;  // Of one type's tables, unless even the coarsest grid needs more.
// Measured: the seconds for a row of completion bounds and for each of its cells, and for the labels.
constexpr double kWorkPerRow = 3e-9, kWorkPerCell = 1.5e-10, kWorkPerStep = 2e-8, kWorkPerLabel = 2e-7;

std::vector<CompletionBounds> laid_out(const Pricing& pricing, const Effort& effort, Time tick) {
  // A guarantee or overtime makes the tick matter more than the step, and unpaid breaks round it twice more.
  // The ratios were chosen by trial.
  const Shape& shape = pricing.shape;
  const bool is_linear = !shape.guarantee && shape.overtime.empty() && shape.spread.empty();
  const Time due_step = tick * (is_linear ? 2 : shape.has_unpaid_gaps() ? 32 : 8);
  const bool is_strict = effort.mode == Mode::kQuick;
  // Steps of the golden ratio spread the phases of successive rounds evenly.
  const Time phase = is_strict ? Time(std::fmod(0.618034 * effort.round, 1.0) * due_step) : 0;
  const Grid grid{tick, due_step, phase, is_strict};
  std::vector<CompletionBounds> tables{{pricing, grid, View::kEffective}};
  if (!pricing.shape.has_unpaid_gaps()) return tables;
  tables.emplace_back(pricing, grid, pricing.shape.spread.empty() ? View::kDuration : View::kSpread);
  return tables;
}

std::size_t cells_of(std::span<const CompletionBounds> tables) {
  std::size_t cells = 0;
  for (const CompletionBounds& table : tables) cells += table.cells();
  return cells;
}

}  // namespace

DutyPricer::DutyPricer(Network network, std::vector<Shape> shapes)
    : network_(std::move(network)), shapes_(std::move(shapes)) {}

const std::vector<ByEvent<GapArc>>& DutyPricer::gap_arcs(std::size_t type, Time farthest) {
  auto [entry, is_new] = gap_arcs_.try_emplace({type, farthest});
  if (is_new) {
    for (const GapKind& kind : shapes_[type].gaps)
      entry->second.push_back(network_.gap_arcs(shapes_[type], kind, farthest));
  }
  return entry->second;
}

// On the finest grid that the work and the memory allow.
std::vector<CompletionBounds> DutyPricer::filled_tables(const Pricing& pricing, const Effort& effort,
                                                        double& work) {
  const auto is_open = [&](const Move& move) { return pricing.earnings[move.mark] != -kNever; };
  double arcs = std::ranges::count_if(network_.lasting.items, is_open);
  for (const auto& kind : pricing.gap_arcs) arcs += kind.items.size() / 2.0;
  // A cell is written about three times, and the arcs share the cells of the points that they lead to.
  const double passes = 3 + arcs / (6.0 * network_.events.size());
  const Time* tick = std::find_if(std::begin(kTicks), std::end(kTicks) - 1, [&](Time one) {
    const double cells = cells_of(laid_out(pricing, effort, one));
    return cells * passes * shapes_.size() <= effort.most_cells && cells * sizeof(float) <= kMostBytes;
  });
  std::vector<CompletionBounds> tables = laid_out(pricing, effort, *tick);
  if (cells_of(tables) > memory_cells_) {
    memory_cells_ = cells_of(tables);
    memory_.reset();
    memory_.reset(new float[memory_cells_]);
  }
  float* free = memory_.get();
  for (CompletionBounds& table : tables) {
    work += table.fill(free) * (kWorkPerRow + kWorkPerCell * table.width());
    free += table.cells();
  }
  return tables;
}

Duties DutyPricer::price(std::span<const double> earnings, const Effort& effort, const Deadline& deadline) {
  Duties found;
  found.least.assign(shapes_.size(), -kNever);
  for (std::size_t type = 0; type < shapes_.size() && !deadline.passed(); ++type) {
    const Shape& shape = shapes_[type];
    const Layers layers(shape);
    const Pricing pricing{
        network_, shape, layers, gap_arcs(type, effort.farthest), earnings, shape.rate * effort.cost_weight};
    const auto tables = filled_tables(pricing, effort, found.work);
    Extender extender(pricing, tables, effort.mode == Mode::kLoose);
    std::vector<Label> starts = extender.beginnings(effort.cutoff);
    std::ranges::stable_sort(starts, {}, &Label::estimate);

    // Some types will have no duty to offer, so each may take more than an even share.
    const Index wanted = std::max<Index>(1, 2 * effort.most_duties / (std::ssize(shapes_) + 1));
    const double best = DepthFirst(network_, extender, effort).search(starts, wanted, deadline, found);
    if (effort.mode != Mode::kQuick) {
      // Duties that are half as good as the best are worth having, and take little longer to find.
      const bool wants_more = effort.mode == Mode::kExact && best < 0;
      const double cutoff = wants_more ? std::min(effort.cutoff, best / 2) : best;
      BestFirst search(network_, extender);
      found.least[type] = std::min(best, search.search(starts, cutoff, effort.most_labels, deadline, found));
      found.ran_out |= std::cmp_greater(search.labels(), effort.most_labels);
      found.work += kWorkPerLabel * search.labels();
    }
    found.work += kWorkPerStep * extender.steps();
  }
  return found;
}

}  // namespace runcut::joint
