// The tasks of some blocks in a row, block by block, with the means to swap the tails of two blocks.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "basic/rules.hpp"

namespace runcut::duties::basic {

// The positions `first` to `last`.
struct Piece {
  std::int32_t first, last;
};

struct Layout {
  std::vector<Task> tasks;
  std::vector<char> chained;           // Whether a bus goes straight on to this task from the one before.
  std::vector<std::int32_t> ids;       // Each task's position at the start,
  std::vector<std::int32_t> position;  // and the other way round.

  Layout() = default;
  Layout(std::vector<Task> all, std::vector<char> chains)
      : tasks(std::move(all)), chained(std::move(chains)), ids(tasks.size()) {
    std::iota(ids.begin(), ids.end(), 0);
    position = ids;
  }

  Piece tail(std::int32_t first) const {
    std::int32_t last = first;
    while (last + 1 < std::ssize(tasks) && tasks[last + 1].block == tasks[first].block) ++last;
    return {first, last};
  }

  // Gives each of two tails to the other's bus, where it lies. A second call undoes the first.
  void relabel(Piece one, Piece other) {
    const std::int32_t blocks[] = {tasks[other.first].block, tasks[one.first].block};
    for (int side = 0; const Piece& piece : {one, other}) {
      for (std::int32_t k = piece.first; k <= piece.last; ++k) tasks[k].block = blocks[side];
      chained[piece.first] = !chained[piece.first];
      ++side;
    }
  }

  // Moves two relabelled tails behind their new blocks. Returns a function from old positions to new.
  auto exchange(Piece one, Piece other) {
    if (one.first > other.first) std::swap(one, other);
    chained[one.first] = chained[other.first] = true;
    const auto swap_in = [&](auto& items) {
      const auto at = items.begin();
      const auto middle = std::rotate(at + one.first, at + other.first, at + other.last + 1);
      std::rotate(middle, middle + (one.last + 1 - one.first), at + other.last + 1);
    };
    swap_in(tasks);
    swap_in(chained);
    swap_in(ids);
    for (std::int32_t k = one.first; k <= other.last; ++k) position[ids[k]] = k;
    return [one, other](std::int32_t old) {
      if (old < one.first || old > other.last) return old;
      if (old <= one.last) return old + other.last - one.last;
      if (old >= other.first) return old + one.first - other.first;
      return old + (other.last - other.first) - (one.last - one.first);
    };
  }
};

}  // namespace runcut::duties::basic
