// The tables that hold completion bounds, and the arithmetic on them. They know nothing of the rules.
//
// A table belongs to one moment of a duty, such as the end of a task. It gives a lower bound on the cost to
// come for each of:
//
//   level   how many more changes of bus the driver may make
//   state   what else is known of the driver; see bound_states.hpp
//   slot    the duty's deadline, on a grid of time that all tables share
//
// A row is the `kSlots` costs of one level and state. It starts at the slot of the table's own time, and
// spans the longest duty. An entry holds for any deadline within its slot, so no row rises with the slot.
// Entries are floats, which halves the memory and doubles the width of a vector instruction; infinity means
// "no way".
#pragma once

#include <array>

#include "agreement/rules.hpp"
#include "labelling.hpp"

namespace runcut::duties::agreement {

// More slots give tighter bounds, and make every step of the backward pass dearer in proportion.
inline constexpr int kSlots = 32;

// It does not own its memory, and is false if it has none.
struct Table {
  float* costs = nullptr;  // By level, state and slot.
  int first_slot = 0;
  int first_state = 0, states = 0;
  int levels = 0;

  explicit operator bool() const { return costs; }
  bool has(int state) const { return unsigned(state - first_state) < unsigned(states); }
};

// Memory for tables that is kept from search to search, as fresh pages would cost more than filling them
// does.
class Arena {
 public:
  // Gives back all that was taken.
  void clear() {
    chunk_ = 0;
    used_ = kMargin;
  }

  float* take(std::size_t count) {
    while (true) {
      if (chunk_ == chunks_.size()) {
        const std::size_t usual = kFirstChunk << std::min(chunk_, kMostDoublings);
        chunks_.emplace_back(kMargin + std::max(count, usual));
      }
      if (used_ + count <= chunks_[chunk_].size()) break;
      ++chunk_;
      used_ = kMargin;
    }
    float* first = chunks_[chunk_].data() + used_;
    used_ += count;
    return first;
  }

 private:
  static constexpr std::size_t kMargin = kSlots;  // `relax_rows` reads up to a row before a table.
  static constexpr std::size_t kFirstChunk = 1 << 14, kMostDoublings = 8;

  std::vector<std::vector<float>> chunks_;
  std::size_t chunk_ = 0, used_ = kMargin;
};

// Which rows of a later table give a way on from which rows of an earlier one.
struct RowMap {
  int to, from;                    // The first state in the earlier table, and in the later one.
  int states = 1;                  // How many states in a row are mapped.
  Seconds sooner = 0;              // The deadline is so much earlier in the later table.
  Seconds least_deadline = -kFar;  // The way is closed to a duty with an earlier deadline.
  int changes = 0;                 // The levels that it uses up.
};

struct RowBlock {
  int levels, states;
  int own_stride, later_stride;  // From one level to the next.
};

// The inner loop: own = min(own, later + cost + mask) for a block of rows. `mask` is one row, which is
// infinite in the slots that must not change. It is quicker to mask whole rows than to loop over parts of
// them.
void relax_rows(float* own, const float* later, const float* mask, float cost, const RowBlock& block);

class Tables {
 public:
  // `span` is the longest duration. No sum of costs is larger than `scale` in size, and each is put low by
  // more than single precision can lose, so that rounding never lifts a bound.
  Tables(Arena& arena, Seconds span, double scale)
      : arena_(arena), slot_width_(span / (kSlots - 2) + 1), margin_(scale / (1 << 22)) {
    std::fill_n(masks_.begin(), kSlots, kClosed);
  }

  int slot(Seconds time) const { return unsigned(time + kFar) / unsigned(slot_width_); }
  std::uint64_t work() const { return 2 * rows_done_; }

  // A table for this time with no way on, for the states from `first_state` up to but not including
  // `end_state`.
  Table make(Seconds time, int first_state, int end_state, int levels) {
    Table table{nullptr, 0, first_state, end_state - first_state, levels};
    table.costs = arena_.take(size(table));
    clear(table, time);
    return table;
  }

  // Makes a table as new, for another time.
  void clear(Table& table, Seconds time) {
    table.first_slot = slot(time);
    rows_done_ += table.levels * table.states;
    std::fill_n(table.costs, size(table), kClosed);
  }

  double at(const Table& table, int state, int level, int slot) const {
    if (level < 0 || slot < table.first_slot || !table.has(state)) return kNever;
    return row(table, state, level)[std::min(slot - table.first_slot, kSlots - 1)];
  }

  // Lowers entries of `table` to `cost` plus the matching entries of `later`, where that is less.
  void relax(const Table& table, const Table& later, double cost, const RowMap& map) {
    // `sooner` is rounded down to whole slots, which is in the duty's favour.
    const int shift = later.first_slot - table.first_slot + (map.sooner ? map.sooner / slot_width_ : 0);
    const int first_open =
        map.least_deadline > -kFar ? std::max(shift, slot(map.least_deadline) - table.first_slot) : shift;
    if (first_open >= kSlots) return;
    const int levels = std::min(table.levels - map.changes, later.levels);
    rows_done_ += 2 + levels * map.states;
    relax_rows(row(table, map.to, map.changes), row(later, map.from, 0) - shift, &masks_[kSlots - first_open],
               static_cast<float>(cost - margin_),
               {levels, map.states, table.states * kSlots, later.states * kSlots});
  }

  // The same for a step that leaves the state as it is, in all the states that both tables have.
  void carry(const Table& table, const Table& later, double cost, int changes = 0) {
    const int first = std::max(table.first_state, later.first_state);
    const int end = std::min(table.first_state + table.states, later.first_state + later.states);
    relax(table, later, cost, {.to = first, .from = first, .states = end - first, .changes = changes});
  }

  // Notes, at level 0, that the duty can end at this time for this cost.
  void allow_end(const Table& table, int state, Seconds end, double cost) {
    float* own = row(table, state, 0);
    for (int k = slot(end) - table.first_slot; k < kSlots; ++k) {
      own[k] = std::min(own[k], static_cast<float>(cost - margin_));
    }
  }

  // Makes the duty end by this time, whatever its own deadline.
  void cap_deadline(const Table& table, Seconds end) {
    const int last = slot(end) - table.first_slot;
    if (last >= kSlots) return;
    for (float* own = table.costs; own < table.costs + size(table); own += kSlots) {
      std::fill(own + last, own + kSlots, own[last]);
    }
  }

  // Takes the greater of two bounds on the same thing. `other` has at least the rows of `table`.
  void raise_to(const Table& table, const Table& other) {
    for (int level = 0; level < table.levels; ++level) {
      float* own = row(table, table.first_state, level);
      const float* floor = row(other, table.first_state, level);
      for (int k = 0; k < table.states * kSlots; ++k) own[k] = std::max(own[k], floor[k]);
    }
  }

 private:
  static constexpr float kClosed = std::numeric_limits<float>::infinity();

  std::size_t size(const Table& table) const { return std::size_t(table.levels) * table.states * kSlots; }
  float* row(const Table& table, int state, int level) const {
    return table.costs + (level * table.states + state - table.first_state) * kSlots;
  }

  Arena& arena_;
  Seconds slot_width_;
  double margin_;
  std::array<float, 2 * kSlots> masks_{};  // A closed row and then an open one. A mask is a window on them.
  std::uint64_t rows_done_ = 0;
};

}  // namespace runcut::duties::agreement
