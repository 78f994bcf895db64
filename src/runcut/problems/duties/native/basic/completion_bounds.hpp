// Completion bounds for the basic kernel: a lower bound on the reduced cost from any node to the end of a
// duty. The search drops labels by them, and ranks those that are left.
//
// They come from dynamic programming backwards over the network, anew for each set of prices. Each node has a
// table by three things: the changes of bus to spare (a level), how many more tasks of the same block fit
// before the next break (a row), and the duty's latest end, rounded up (a slot). A driver who changes bus is
// taken to be as fresh as any, and the branches are left out. Each of these only relaxes the rules, so the
// tables are lower bounds.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "basic/network.hpp"
#include "pay.hpp"

namespace runcut::duties::basic {

class CompletionBounds {
 public:
  explicit CompletionBounds(const Network& network);

  // Fills the table for these prices, and returns the steps that it took.
  std::uint64_t update(std::span<const double> earnings, std::span<const double> as_last,
                       const LinearPay& pay);

  // A node's part of the table, for one stretch. It is a plain value, so that a loop can keep it in
  // registers.
  struct View {
    const float* cells;
    double unit;
    Seconds origin;  // The duty start whose latest end opens the first slot.
    int shift, width, top_level, max_changes;

    // `start` is that of a duty that is not too long at this node.
    const float* cell(std::int32_t changes, Seconds start) const {
      return cells + std::clamp(max_changes - changes, 0, top_level) * width + ((start - origin) >> shift);
    }

    double bound(std::int32_t changes, Seconds start) const { return unit * *cell(changes, start); }

    // For ranking, and no bound. It interpolates towards the slot before, as labels that only the rounding of
    // their latest end favours would otherwise crowd out better ones.
    double estimate(std::int32_t changes, Seconds start) const {
      const float* best = cell(changes, start);
      if ((start - origin) >> shift == 0 || std::isinf(best[-1])) return unit * best[0];
      const double into = double((start - origin) & ((1 << shift) - 1)) / (1 << shift);
      return unit * (best[-1] + into * into * (best[0] - best[-1]));
    }
  };

  View after(std::int32_t node, Seconds stretch) const { return view(node, fitting(node, stretch)); }

  // For the freshest driver who can take one of the arcs into a node.
  View along(std::int32_t head, std::size_t arc) const {
    return view(head, arc_rows_[head][arc] >= 0 ? arc_rows_[head][arc] : cells_[head].reach);
  }

 private:
  struct Cells {
    std::size_t first;
    int slot;      // Of the node's end.
    int position;  // In `ends_`.
    int reach;     // How many of the block's next nodes a stretch can take in.
  };

  int slot(Seconds time) const { return (time - origin_) >> shift_; }

  std::size_t row(std::int32_t node, int spare, int fitting) const {
    return cells_[node].first + std::size_t(fitting * levels_ + spare) * width_;
  }

  View view(std::int32_t node, int fitting) const {
    const Seconds origin = origin_ + (cells_[node].slot << shift_) - network_.rules.max_duration;
    return {&table_[row(node, 0, fitting)], unit_, origin, shift_, width_, levels_ - 1, max_changes_};
  }

  // The row for a stretch: how many of the block's next nodes end within its limit.
  int fitting(std::int32_t node, Seconds stretch) const {
    const Seconds* end = &ends_[cells_[node].position];
    const Seconds limit = *end + max_stretch_ - stretch;
    int count = 0;
    for (int k = 1; k <= cells_[node].reach; ++k) count += end[k] <= limit;
    return count;
  }

  // Whether the arc keeps to one bus with no time for a break, so that the stretch goes on along it.
  bool carries_stretch(const Arc& arc, std::int32_t head) const;
  Seconds least_stretch(const Arc& arc, std::int32_t head) const;

  const Network& network_;
  std::int32_t max_changes_;
  Seconds max_stretch_, origin_ = 0;
  int levels_, shift_ = 0, width_;
  std::vector<Cells> cells_;
  std::vector<Seconds> ends_;  // Of the nodes, block by block.
  std::vector<std::vector<int>>
      arc_rows_;  // The row of its head that each arc reads, or kEveryRow or kUnused.

  // Whole numbers of `unit_`, rounded in the duty's favour and small enough that floats add them exactly.
  std::vector<float> table_;
  double unit_ = 1;
};

}  // namespace runcut::duties::basic
