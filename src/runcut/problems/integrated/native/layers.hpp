// The stages of a duty that completion bounds tell apart: how many pieces it has had, and whether it has had
// the long or split break that its type requires. Layer 0 is that of the first piece.
//
// Counts that are not told apart are not enforced, which only lowers a completion bound.
#pragma once

#include <array>

#include "duty_shape.hpp"

namespace runcut::joint {

class Layers {
 public:
  // Each piece takes a copy of the tables, and a limit of more pieces than this seldom binds.
  static constexpr Index kMostCountedPieces = 3;

  explicit Layers(const Shape& shape) {
    const bool counts_pieces = shape.max_pieces <= kMostCountedPieces;
    const auto required = std::ranges::find_if(shape.gaps, &GapKind::min_count);
    std::vector<std::pair<Index, bool>> stages{{1, required == shape.gaps.end()}};
    for (std::size_t layer = 0; layer < stages.size(); ++layer) {
      const auto [pieces, served] = stages[layer];
      may_end_.push_back(served && (!counts_pieces || pieces >= shape.min_pieces));
      next_.emplace_back().fill(-1);
      for (auto gap = shape.gaps.begin(); gap != shape.gaps.end(); ++gap) {
        const std::pair after(pieces + Index(counts_pieces), served || gap == required);
        if (gap == required && served && gap->max_count == 1) continue;
        // A duty that still needs its break needs one more piece too.
        if (counts_pieces && after.first + !after.second > shape.max_pieces) continue;
        const auto known = std::ranges::find(stages, after);
        next_[layer][gap - shape.gaps.begin()] = known - stages.begin();
        if (known == stages.end()) stages.push_back(after);
      }
    }
  }

  Index size() const { return std::ssize(next_); }
  // The layer after a gap of this kind; negative if there can be no such gap.
  Index after(Index layer, Index kind) const { return next_[layer][kind]; }
  bool may_end(Index layer) const { return may_end_[layer]; }

 private:
  std::vector<std::array<Index, kMostGapKinds>> next_;
  std::vector<bool> may_end_;
};

}  // namespace runcut::joint
