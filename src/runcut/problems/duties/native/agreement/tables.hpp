// Costs by a driver's state, the changes of bus that are left, and the slot of time in which the duty must
// end.
#pragma once

#include <array>

#include "agreement/contract.hpp"
#include "labelling.hpp"

namespace runcut::crew {

inline constexpr int kSlots = 32;

struct Table {
  float* least = nullptr;  // By level, state and slot.
  int first_slot = 0, first_state = 0, states = 0, levels = 0;

  explicit operator bool() const { return least; }
  bool has(int state) const { return unsigned(state - first_state) < unsigned(states); }
};

// Memory that outlasts a search, as fresh pages would cost more than filling them does.
class Arena {
 public:
  static constexpr std::size_t kMargin = kSlots;  // So many before a block may be read.

  void clear() { chunk_ = 0, used_ = kMargin; }

  float* take(std::size_t count) {
    for (;; ++chunk_, used_ = kMargin) {
      if (chunk_ == chunks_.size())
        chunks_.emplace_back(kMargin + std::max(count, kFirst << std::min<std::size_t>(chunk_, 8)));
      if (used_ + count <= chunks_[chunk_].size()) return chunks_[chunk_].data() + (used_ += count) - count;
    }
  }

 private:
  static constexpr std::size_t kFirst = 1 << 14;

  std::vector<std::vector<float>> chunks_;
  std::size_t chunk_ = 0, used_ = kMargin;
};

// Which rows of a later table lower which of an earlier one.
struct Move {
  int to, from, states = 1;
  Seconds sooner = 0;       // By so much the duty must then end earlier.
  Seconds horizon = -kFar;  // It is open only to a duty that may last until then.
  int changes = 0;          // The levels that it takes.
};

struct Shape {
  int levels, states, own_stride, other_stride;
};

// `gate` is added to each of the other rows, and closes the slots that come too early.
void lower_rows(float* own, const float* other, const float* gate, float more, const Shape& shape);

// A table spans the longest duty from its own time. No row rises with the slot.
class Tables {
 public:
  // No sum is larger than `scale`. Each is put low by more than single precision can lose.
  Tables(Arena& arena, Seconds span, double scale)
      : arena_(arena), width_(span / (kSlots - 2) + 1), margin_(scale / (1 << 22)) {
    std::fill_n(gate_.begin(), kSlots, kClosed);
  }

  int slot(Seconds time) const { return unsigned(time + kFar) / unsigned(width_); }
  std::uint64_t work() const { return 2 * rows_; }

  Table make(Seconds time, int first_state, int last_state, int levels) {
    Table table{nullptr, 0, first_state, last_state - first_state, levels};
    table.least = arena_.take(size(table));
    clear(table, time);
    return table;
  }

  void clear(Table& table, Seconds time) {
    table.first_slot = slot(time), rows_ += table.levels * table.states;
    std::fill_n(table.least, size(table), kClosed);
  }

  double at(const Table& table, int state, int level, int slot) const {
    if (level < 0 || slot < table.first_slot || !table.has(state)) return kNever;
    return row(table, state, level)[std::min(slot - table.first_slot, kSlots - 1)];
  }

  void lower(const Table& table, const Table& later, double cost, const Move& move) {
    const int shift = later.first_slot - table.first_slot + (move.sooner ? move.sooner / width_ : 0);
    const int first = move.horizon > -kFar ? std::max(shift, slot(move.horizon) - table.first_slot) : shift;
    if (first >= kSlots) return;
    const int levels = std::min(table.levels - move.changes, later.levels);
    const float more = static_cast<float>(cost - margin_);
    rows_ += 2 + levels * move.states;
    lower_rows(row(table, move.to, move.changes), row(later, move.from, 0) - shift, &gate_[kSlots - first],
               more, {levels, move.states, table.states * kSlots, later.states * kSlots});
  }

  // For the states that both have.
  void carry(const Table& table, const Table& later, double cost, int changes = 0) {
    const int first = std::max(table.first_state, later.first_state);
    const int last = std::min(table.first_state + table.states, later.first_state + later.states);
    lower(table, later, cost, {.to = first, .from = first, .states = last - first, .changes = changes});
  }

  // For an end at this time.
  void admit(const Table& table, int state, Seconds end, double cost) {
    float* own = row(table, state, 0);
    for (int k = slot(end) - table.first_slot; k < kSlots; ++k)
      own[k] = std::min(own[k], static_cast<float>(cost - margin_));
  }

  // The duty must end by this time, whatever its slot.
  void cap(const Table& table, Seconds end) {
    const int last = slot(end) - table.first_slot;
    for (float* own = table.least; own < table.least + size(table) && last < kSlots; own += kSlots)
      std::fill(own + last, own + kSlots, own[last]);
  }

  // Both are bounds on the same thing, and `other` has at least these rows.
  void raise(const Table& table, const Table& other) {
    for (int level = 0; level < table.levels; ++level) {
      float *own = row(table, table.first_state, level), *floor = row(other, table.first_state, level);
      for (int k = 0; k < table.states * kSlots; ++k) own[k] = std::max(own[k], floor[k]);
    }
  }

 private:
  static constexpr float kClosed = std::numeric_limits<float>::infinity();

  std::size_t size(const Table& table) const { return std::size_t(table.levels) * table.states * kSlots; }
  float* row(const Table& table, int state, int level) const {
    return table.least + (level * table.states + state - table.first_state) * kSlots;
  }

  Arena& arena_;
  Seconds width_;
  double margin_;
  std::array<float, 2 * kSlots> gate_{};
  std::uint64_t rows_ = 0;
};

}  // namespace runcut::crew
