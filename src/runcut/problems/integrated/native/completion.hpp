// Completion bounds for pricing duties in the joint model: the least reduced cost from each point of the
// network to the end of a duty, by one backward pass of dynamic programming over dense rows.
//
// A point has a cell for each layer (layers.hpp), each class of the time by which the next break is due, and
// each slot of the time at which the duty began. Rules that would need a further resource are left out. If
// both times are rounded in the duty's favour, no legal duty finishes for less than a cell says; sums are in
// single precision and rounded down to keep that so. If they are rounded against it, the cells are no bounds,
// but a search that follows them does not run into the limits on time.
#pragma once

#include <limits>
#include <span>

#include "layers.hpp"
#include "network.hpp"

namespace runcut::joint {

inline constexpr float kNever = std::numeric_limits<float>::infinity();

struct Grid {
  Time tick;      // The seconds in a slot of starting times.
  Time due_step;  // The seconds in a class of times at which a break is due.
  Time phase;     // Shifts the borders of both. Each phase loses other duties to strict rounding.
  bool is_strict;
};

// What one search for duties of one type works with.
struct Pricing {
  const Network& network;
  const Shape& shape;
  const Layers& layers;
  std::span<const ByEvent<GapArc>> gap_arcs;  // By kind.
  std::span<const double> earnings;           // By mark; minus infinity for one that is closed.
  double rate;                                // The shape's, times the weight of costs.
};

// An unpaid break parts a duty's effective time from its duration, and a row has room for only one of them. A
// type with such breaks gets a table for each view below, and the highest of their bounds holds.
enum class View {
  kEffective,  // Slots are of the start plus the unpaid time. The limit on the duration is left out.
  kSpread,     // Likewise, but the first tier of the spread premium is charged on the whole duration.
  kDuration,   // Slots are of the true start. Overtime and the limit on effective time are left out.
};

// How far a duty has come. `due` is the time by which it must have its next break.
struct Progress {
  Index layer;
  Time now, start, unpaid, due;
};

class CompletionBounds {
 public:
  // Lays the table out. It takes no memory, and may not be read, before `fill`.
  CompletionBounds(const Pricing& pricing, Grid grid, View view);

  std::size_t cells() const { return size_; }
  // Computes the table in `memory`, which has room for its `cells`. Returns the rows that it went through.
  std::uint64_t fill(float* memory);

  // The longest time until a break is due. Where stretches are free and pieces are not, it is a piece's.
  Time due_after() const { return due_after_; }
  bool times_pieces() const { return times_pieces_; }
  Index width() const { return width_; }
  bool has_classes() const { return classes_ > 1; }

  // The latest time that is in the same slot as this one, and in the same class.
  Time end_of_slot(Time time) const { return (slot(time) + 1) * grid_.tick - 1 - epoch_; }
  Time end_of_class(Time time) const { return due_class(time) * grid_.due_step - epoch_; }
  // The seconds of guarantee and premiums that the table charges if a duty from the slot that ends at `start`
  // ends at `end`; infinite if it is too long.
  double extra_seconds(Time start, Time end) const;

  // A quick test for many moves of one label: `least_on_arrival` is at most `on_arrival`, whatever is due.
  struct Probe {
    const float* cells;
    Index start_slot;
    double offset;
  };
  Probe probe(const Progress& at) const {
    return {row(arrived(0), classes_, at.layer, classes_ - 1), start_slot(at), -spread_rate_ * at.start};
  }
  double least_on_arrival(const Probe& probe, Index event) const {
    const Index elapsed = std::min(arrival_slots_[event] - probe.start_slot, width_);
    return probe.cells[2 * event * point_ + elapsed] + probe.offset;
  }

  double when_ready(Index event, const Progress& at) const { return look_up(ready(event), classes_, at); }
  double on_arrival(Index event, const Progress& at) const { return look_up(arrived(event), classes_, at); }
  // For a driver in a gap who can board at this event or a later one. `at.layer` is the layer after the gap.
  double in_gap(Index kind, Index event, const Progress& at) const;

 private:
  // Rows are worked on in blocks of one vector register. Each row is followed by a block of infinities.
  static constexpr Index kBlock = 8;
  static constexpr Time kLongAgo = 30 * 86400;

  Index slot(Time time) const { return (time + epoch_) / grid_.tick; }
  Index start_slot(const Progress& at) const {
    return slot(at.start + (view_ == View::kDuration ? 0 : at.unpaid));
  }
  // The first class that allows work until this time.
  Index due_class(Time time) const { return (time + epoch_ + grid_.due_step - 1) / grid_.due_step; }
  // The class of a break that is due at `due`, counted from the first that is possible `now`.
  Index class_at(Time now, Time due) const {
    if (classes_ == 1) return 0;
    const Index rounded = grid_.is_strict ? due_class(due + 1) - 1 : due_class(due);
    return std::min(rounded - due_class(now), classes_ - 1);
  }

  float* ready(Index event) const { return cells_ + std::size_t(2 * event) * point_; }
  float* arrived(Index event) const { return cells_ + std::size_t(2 * event + 1) * point_; }
  float* waiting(Index kind, Index event) const {
    return cells_ + lines_[kind].first + event * lines_[kind].step;
  }
  float* row(float* point, Index classes, Index layer, Index due) const {
    return point + std::size_t(layer * classes + due) * stride_;
  }

  double look_up(float* point, Index classes, const Progress& at) const {
    const Index elapsed = slot(at.now) - start_slot(at), due = classes > 1 ? class_at(at.now, at.due) : 0;
    if (elapsed >= width_ || due < 0) return kNever;
    return row(point, classes, at.layer, due)[elapsed] - spread_rate_ * at.start;
  }

  void fill_ready(Index event);
  void fill_waiting(Index kind, Index event);
  void fill_arrived(Index event);
  void add_ends(Index event);
  void add_gaps(Index kind, Index event);
  void offer(float* to, const float* from, Index shift, float cost);
  void offer_classes(float* to, const float* from, Index later_by, Index shift, float cost);
  void spread_over_classes(float* point);

  // The points of a kind of gap, by boarding. In a gap that resets `due` there is only one class. Where time
  // is unpaid, cell k is for an effective time within a tick of k ticks, so that waiting moves no cell.
  struct Line {
    std::size_t first, step;
    Index classes;
    bool resets, is_frozen;
  };

  const Pricing& pricing_;
  Grid grid_;
  View view_;
  Time epoch_;             // Added to times, so that none is negative.
  Indices arrival_slots_;  // By event.
  bool times_pieces_;
  Time due_after_, limit_;
  double spread_rate_ = 0;  // For each second of the duration, under View::kSpread.
  Tiers spread_;            // The tiers that it leaves.
  Index width_, stride_, classes_;
  std::size_t point_, size_;  // In cells.
  std::vector<Line> lines_;
  float* cells_ = nullptr;
  std::vector<float> ends_;  // A row's worth of room.
  std::uint64_t rows_done_ = 0;
};

}  // namespace runcut::joint
