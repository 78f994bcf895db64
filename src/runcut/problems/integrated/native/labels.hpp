// A label is a duty in the making, with its exact times and reduced cost. `Extender` says how one begins,
// goes on and ends under a shape's rules, and when one dominates another. Both searches in pricer.cpp are
// built on it.
//
// A label's `cost` has the pay for its effective time so far, night premium included. The guarantee, overtime
// and the spread premium are added when it ends. Its `estimate` is that cost plus a completion bound.
#pragma once

#include <array>

#include "completion.hpp"

namespace runcut::joint {

struct Label {
  double cost, estimate;
  double paid;  // The seconds to pay so far.
  Index event;
  Index parent;  // The searches' own.
  Index mark;    // What the step to this label did, or -1.
  Index row;     // What that step covered, or -1.
  Time start, unpaid, driven;
  Time stretch_from;
  Time firm_stretch_from;  // As it was at the last trip. Under `between_trips`, later breaks may not count.
  Time piece_from;
  Time piece_enough;                             // From then on, the piece is long enough.
  std::array<std::uint8_t, kMostGapKinds> gaps;  // The count of each kind that has a limit.
  std::uint8_t layer, pieces;
  bool is_ready;    // Else it has just arrived.
  bool lacks_trip;  // Under `between_trips`: it has had no trip, and so may have no break ...
  bool owes_trip;   // ... or no trip since a break in a gap, and so may not end.
};

struct Ending {
  double cost = kNever;  // Reduced.
  double pay = 0;        // Without the fixed cost.
};

class Extender {
 public:
  // The `tables` are filled, and outlive this. If it `is_loose`, it drops the rules that they leave out and
  // rounds times as they do. That is a relaxation in which they are exact, or nearly so with unpaid breaks.
  Extender(const Pricing& pricing, std::span<const CompletionBounds> tables, bool is_loose);

  // The labels whose estimate is below the `cutoff` with which a duty can take its first bus.
  std::vector<Label> beginnings(double cutoff) const;

  // Calls `visit` with each label that follows from this one and has an estimate below `cutoff`, which it may
  // lower.
  template <class Visit>
  void extend(const Label& label, const double& cutoff, Visit&& visit) {
    if (label.is_ready) return drive(label, label.event, cutoff, visit);
    const Event& here = network_.events[label.event];
    if (here.may_stay) drive(label, label.event, cutoff, visit);
    for (const Move& move : network_.instant[label.event]) {
      if (move.is_parking && shape_.max_parking < 0) continue;
      Label next = stepped(label, move.head, true, move.mark);
      if (judge(next, here.time, cutoff)) visit(next);
    }
    if (!may_leave(label) || label.pieces >= shape_.max_pieces) return;
    for (Index kind = 0; kind < std::ssize(shape_.gaps); ++kind) cross_gap(label, kind, cutoff, visit);
  }

  // The duty that ends with this label. Its cost is infinite if it may not.
  Ending ending(const Label& label) const;

  // Whether whatever can follow `other` can follow `one` for no more. Both are in the same state at one
  // event.
  bool dominates(const Label& one, const Label& other) const;

  std::uint64_t steps() const { return steps_; }

 private:
  Label stepped(const Label& label, Index event, bool is_ready, Index mark) const {
    Label next = label;
    next.event = event;
    next.is_ready = is_ready;
    next.mark = mark;
    next.row = -1;
    next.cost -= pricing_.earnings[mark];
    return next;
  }

  void pay(Label& label, double seconds) const {
    label.paid += seconds;
    label.cost += pricing_.rate * seconds;
  }

  Progress progress(const Label& label, Time now) const {
    const Time from = tables_[0].times_pieces() ? label.piece_from : label.stretch_from;
    return {label.layer, now, label.start, label.unpaid, from + tables_[0].due_after()};
  }

  bool in_time(const Label& label, Time now) const {
    const Time start = is_loose_ && !label.unpaid ? tables_[0].end_of_slot(label.start) : label.start;
    return now - start <= shape_.max_duration && now - start - label.unpaid <= shape_.max_effective;
  }

  // The time from which a stretch or a piece that begins now is counted.
  Time counted_from(Time now) const {
    const CompletionBounds& table = tables_[0];
    return is_loose_ && table.has_classes() ? table.end_of_class(now + table.due_after()) - table.due_after()
                                            : now;
  }

  // Sets the label's estimate, and says whether it is within the limits on time and below the cutoff.
  bool judge(Label& label, Time now, double cutoff) const {
    if (!in_time(label, now) || now - label.stretch_from > shape_.max_stretch) return false;
    const Progress at = progress(label, now);
    label.estimate = -kNever;
    for (const CompletionBounds& table : tables_) {
      const double rest =
          label.is_ready ? table.when_ready(label.event, at) : table.on_arrival(label.event, at);
      label.estimate = std::max(label.estimate, label.cost + rest);
      if (!(label.estimate < cutoff)) return false;
    }
    return true;
  }

  bool may_leave(const Label& label) const {
    const Event& here = network_.events[label.event];
    return here.relief_mark >= 0 && here.last >= label.piece_enough;
  }

  void board(Label& label) const {
    const Event& there = network_.events[label.event];
    label.piece_from = counted_from(there.last);
    label.piece_enough = there.time + shape_.min_piece;
    // Pieces are counted only as far as a limit needs.
    if (shape_.max_pieces < kUnlimited || label.pieces < shape_.min_pieces) ++label.pieces;
  }

  template <class Visit>
  void drive(const Label& label, Index event, const double& cutoff, Visit& visit) {
    const Time now = network_.events[event].last;
    const double paid = shape_.paid_until(now);
    const auto probe = tables_[0].probe(progress(label, now));
    for (const Move& move : network_.lasting[event]) {
      if (cutoff == -kNever) return;
      if (pricing_.earnings[move.mark] == -kNever) continue;
      ++steps_;
      const Time end = network_.events[move.head].time;
      const double least = label.cost + pricing_.rate * (end - now) - pricing_.earnings[move.mark];
      if (least + tables_[0].least_on_arrival(probe, move.head) >= cutoff) continue;
      if (end - label.piece_from > shape_.max_piece || (move.is_parking && end - now > shape_.max_parking))
        continue;
      Label next = stepped(label, move.head, false, move.mark);
      pay(next, shape_.paid_until(end) - paid);
      next.driven += std::max(0, move.stands_from - now);
      if (next.driven > shape_.max_driving) continue;
      if (move.row >= 0) {
        next.row = move.row;
        next.firm_stretch_from = next.stretch_from;
        next.lacks_trip = false;
        next.owes_trip = false;
      } else if (move.allows_break && end - move.stands_from >= shape_.min_break && !label.lacks_trip) {
        if (move.stands_from - label.stretch_from > shape_.max_stretch) continue;
        next.stretch_from = counted_from(end);
      }
      if (judge(next, end, cutoff)) visit(next);
    }
  }

  template <class Visit>
  void cross_gap(const Label& label, Index kind, const double& cutoff, Visit& visit) {
    const GapKind& gap = shape_.gaps[kind];
    const Index layer = pricing_.layers.after(label.layer, kind);
    if (layer < 0 || label.gaps[kind] >= gap.max_count || (gap.rests && label.lacks_trip)) return;
    const Event& here = network_.events[label.event];
    Label left = stepped(label, label.event, true, here.relief_mark);
    left.layer = layer;
    if (gap.max_count < kUnlimited || label.gaps[kind] < gap.min_count) ++left.gaps[kind];
    for (const GapArc& arc : pricing_.gap_arcs[kind][label.event]) {
      for (Index event = arc.boarding; event >= 0 && cutoff > -kNever;
           event = network_.next_boarding[event]) {
        ++steps_;
        if (!is_worth_waiting(left, kind, arc.travel, event, cutoff)) break;
        Label next = left;
        if (spend_gap(next, gap, arc.travel, event) && judge(next, network_.events[event].last, cutoff))
          visit(next);
      }
    }
  }

  // Whether a driver who has `left` a bus can gain by boarding at this event or at a later one of its place.
  bool is_worth_waiting(const Label& left, Index kind, Time travel, Index event, double cutoff) const;
  // Takes the label on to this event. False if the gap breaks a rule.
  bool spend_gap(Label& label, const GapKind& gap, Time travel, Index event) const;

  const Pricing& pricing_;
  const Network& network_;
  Shape shape_;
  const std::span<const CompletionBounds> tables_;
  const bool is_loose_;
  std::uint64_t steps_ = 0;
};

}  // namespace runcut::joint
