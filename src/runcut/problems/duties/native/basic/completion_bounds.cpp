// The layout of the tables, and the backward pass that fills them; see completion_bounds.hpp.
#include "basic/completion_bounds.hpp"

#include <cmath>
#include <limits>
#include <numeric>

namespace runcut::duties::basic {
namespace {

// More slots or levels give tighter bounds, and make the pass dearer in proportion.
constexpr int kSlots = 34, kMostLevels = 3;
constexpr int kEveryRow = -1, kUnused = -2;
constexpr float kNoWay = std::numeric_limits<float>::infinity();

inline void lower(float* __restrict best, const float* __restrict onward, float earned, int count) {
  for (int k = 0; k < count; ++k) {
    const float cost = onward[k] - earned;
    best[k] = cost < best[k] ? cost : best[k];
  }
}

}  // namespace

CompletionBounds::CompletionBounds(const Network& network)
    : network_(network),
      max_changes_(network.rules.max_changes),
      max_stretch_(network.rules.transfers.max_stretch()),
      levels_(std::clamp(max_changes_ + 1, 1, kMostLevels)) {
  const auto& nodes = network.nodes;
  while ((network.rules.max_duration >> shift_) > kSlots) ++shift_;
  width_ = (network.rules.max_duration >> shift_) + 2;
  if (!nodes.empty()) origin_ = nodes.front().work.start;

  cells_.resize(nodes.size());
  std::vector<std::int32_t> by_block(nodes.size());
  std::iota(by_block.begin(), by_block.end(), 0);
  std::ranges::stable_sort(by_block, {}, [&](std::int32_t node) { return nodes[node].work.block; });
  for (std::int32_t node : by_block) {
    cells_[node] = {0, slot(nodes[node].work.end), int(ends_.size()), 0};
    ends_.push_back(nodes[node].work.end);
  }

  arc_rows_.resize(nodes.size());
  std::size_t size = 0;
  for (std::int32_t head = std::ssize(nodes) - 1; head >= 0; --head) {
    Cells& cells = cells_[head];
    cells.reach = fitting(head, 0);
    cells.first = size;
    size += std::size_t(cells.reach + 1) * levels_ * width_;
    for (const Arc& arc : network.arcs_into(head)) {
      if (arc.drivers == Drivers::kTired) {
        arc_rows_[head].push_back(kUnused);  // The arc for fresh drivers leads here too.
      } else if (carries_stretch(arc, head)) {
        Cells& tail = cells_[arc.tail];
        tail.reach = std::max(tail.reach, cells.position - tail.position + cells.reach);
        arc_rows_[head].push_back(kEveryRow);
      } else {
        const Seconds stretch = least_stretch(arc, head);
        arc_rows_[head].push_back(stretch <= max_stretch_ ? fitting(head, stretch) : kUnused);
      }
    }
  }
  table_.resize(size);
}

bool CompletionBounds::carries_stretch(const Arc& arc, std::int32_t head) const {
  const Node &last = network_.nodes[arc.tail], &next = network_.nodes[head];
  const Rules& rules = network_.rules;
  return !arc.change && last.task != kWaiting && next.task != kWaiting && !rules.rests(next.work) &&
         next.work.start - last.work.end < arc.travel + rules.transfers.min_break();
}

Seconds CompletionBounds::least_stretch(const Arc& arc, std::int32_t head) const {
  const Node &last = network_.nodes[arc.tail], &next = network_.nodes[head];
  const Rules& rules = network_.rules;
  const Seconds gap = next.work.start - last.work.end;
  const bool may_break =
      last.task == kWaiting || next.task == kWaiting || gap >= arc.travel + rules.transfers.min_break();
  return rules.stretch_after(next.work, may_break ? 0 : rules.stretch_after(last.work, 0) + gap);
}

std::uint64_t CompletionBounds::update(std::span<const double> earnings, std::span<const double> as_last,
                                       const LinearPay& pay) {
  const Rules& rules = network_.rules;
  const auto& nodes = network_.nodes;
  const auto earned_at = [&](const Node& node) { return node.task == kWaiting ? 0 : earnings[node.task]; };
  const auto home_by = [&](const Node& node) {
    return node.work.end +
           std::min(rules.transfers.time(node.work.destination, rules.depot), rules.max_duration + 1);
  };
  const auto closing = [&](const Node& node) { return pay.at_end(home_by(node)) - as_last[node.task]; };

  double all_earned = 1e-9, most_pay = 0;
  for (const Node& node : nodes) {
    if (std::isfinite(earned_at(node))) all_earned += std::abs(earned_at(node));
    if (node.task != kWaiting) most_pay = std::max(most_pay, std::abs(closing(node)));
  }
  unit_ = (all_earned + most_pay) / (1 << 23);

  std::ranges::fill(table_, kNoWay);
  std::uint64_t steps = 0;
  const bool top_is_unlimited = max_changes_ < 0 || max_changes_ >= levels_;
  for (std::int32_t head = std::ssize(nodes) - 1; head >= 0; --head) {
    const Node& node = nodes[head];
    const Cells& cells = cells_[head];
    if (!std::isfinite(earned_at(node))) continue;
    const auto earned = float(std::ceil(earned_at(node) / unit_));

    if (node.task != kWaiting && node.may_leave) {
      const auto to_end = float(std::floor(closing(node) / unit_));
      for (int spare = 0; spare < levels_; ++spare) {
        float* best = &table_[row(head, spare, 0)];
        for (int k = slot(home_by(node)) - cells.slot; k < width_; ++k) best[k] = std::min(best[k], to_end);
      }
    }
    for (int fit = 1; fit <= cells.reach; ++fit) {
      lower(&table_[row(head, 0, fit)], &table_[row(head, 0, fit - 1)], 0, levels_ * width_);
    }

    const auto arcs = network_.arcs_into(head);
    for (std::size_t k = 0; k < arcs.size(); ++k) {
      const Arc& arc = arcs[k];
      const Cells& tail = cells_[arc.tail];
      const int skip = cells.slot - tail.slot, read = arc_rows_[head][k];
      if (skip >= width_ || read == kUnused) continue;
      for (int spare = 0; spare < levels_; ++spare, ++steps) {
        const int left = arc.change && !(top_is_unlimited && spare == levels_ - 1) ? spare - 1 : spare;
        const auto relax = [&](int tail_row, int head_row) {
          lower(&table_[row(arc.tail, spare, tail_row) + skip], &table_[row(head, left, head_row)], earned,
                width_ - skip);
        };
        if (read == kEveryRow) {
          const int ahead = cells.position - tail.position;
          for (int fit = 0; fit <= std::min(cells.reach, tail.reach - ahead); ++fit) relax(ahead + fit, fit);
        } else if (left >= 0) {
          relax(0, read);
        }
      }
    }
  }
  return steps;
}

}  // namespace runcut::duties::basic
