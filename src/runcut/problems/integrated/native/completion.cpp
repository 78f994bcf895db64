// The backward pass of completion.hpp. Cell k of a row at time t is for the duties that began k slots before
// t's slot, so an arc offers the row at its head, shifted by the slots that it crosses.
#include "completion.hpp"

#include <cfenv>
#include <stdexcept>

#include "wide.hpp"

namespace runcut::joint {
namespace {

// Lowers `rows` rows of `to`, `stride` cells apart, to those of `from` plus a cost. It does whole blocks of
// eight cells, with no branch, so that the compiler turns each into vector instructions.
RUNCUT_WIDE void lower_rows(float* __restrict to, const float* __restrict from, float cost, Index count,
                            Index rows, Index stride) {
  for (Index row = 0; row < rows; ++row, to += stride, from += stride) {
    for (Index block = 0; block < count; block += 8) {
      float* __restrict own = to + block;
      const float* __restrict other = from + block;
#pragma GCC unroll 1
      for (Index k = 0; k < 8; ++k) {
        const float sum = other[k] + cost;
        own[k] = own[k] < sum ? own[k] : sum;
      }
    }
  }
}

// While one lasts, this thread's sums and conversions never exceed their true values.
class RoundingDown {
 public:
  RoundingDown() {
    if (std::fesetround(FE_DOWNWARD) != 0) throw std::runtime_error("this processor cannot round downwards");
  }
  RoundingDown(const RoundingDown&) = delete;
  ~RoundingDown() { std::fesetround(before_); }

 private:
  int before_ = std::fegetround();
};

}  // namespace

CompletionBounds::CompletionBounds(const Pricing& pricing, Grid grid, View view)
    : pricing_(pricing),
      grid_(grid),
      view_(view),
      epoch_(kLongAgo + grid.phase),
      spread_(pricing.shape.spread) {
  const Shape& shape = pricing.shape;
  times_pieces_ = shape.max_stretch >= shape.max_duration;
  due_after_ = std::min(shape.max_duration, times_pieces_ ? shape.max_piece : shape.max_stretch);
  if (due_after_ == shape.max_duration || 2 * grid.due_step > due_after_) grid_.due_step = kUnlimited;
  classes_ = grid_.due_step == kUnlimited ? 1 : (due_after_ + grid_.due_step - 1) / grid_.due_step + 1;
  limit_ = view == View::kDuration ? shape.max_duration : shape.max_effective;
  if (view == View::kSpread) {
    spread_rate_ = pricing.rate * spread_.front().second;
    spread_.erase(spread_.begin());
  }
  // Rounding can add two slots to the longest duty.
  width_ = (limit_ / grid.tick + 3 + kBlock - 1) / kBlock * kBlock;
  stride_ = width_ + kBlock;
  ends_.resize(width_);

  const std::size_t events = pricing.network.events.size(), layers = pricing.layers.size();
  point_ = layers * classes_ * stride_;
  size_ = 2 * events * point_;
  for (const GapKind& gap : shape.gaps) {
    const bool resets = gap.rests || times_pieces_;
    const Index classes = resets ? 1 : classes_;
    const bool is_frozen = gap.max_unpaid > 0 && view != View::kDuration;
    lines_.push_back({size_, layers * classes * stride_, classes, resets, is_frozen});
    size_ += events * lines_.back().step;
  }
}

std::uint64_t CompletionBounds::fill(float* memory) {
  const RoundingDown rounding;
  const Network& network = pricing_.network;
  cells_ = memory;
  for (const Event& event : network.events) arrival_slots_.push_back(slot(event.time));
  // At one instant a driver arrives before being ready, so going backwards the ready ones come first.
  Index ready = std::ssize(network.events) - 1;
  for (auto arrival = network.by_arrival.rbegin(); arrival != network.by_arrival.rend(); ++arrival) {
    for (; ready >= 0 && network.events[ready].last >= network.events[*arrival].time; --ready) {
      fill_ready(ready);
      for (Index kind = 0; kind < std::ssize(lines_) && network.can_board(ready); ++kind)
        fill_waiting(kind, ready);
    }
    fill_arrived(*arrival);
  }
  return rows_done_ + size_ / stride_;
}

double CompletionBounds::in_gap(Index kind, Index event, const Progress& at) const {
  const Line& line = lines_[kind];
  if (!line.is_frozen) return look_up(waiting(kind, event), line.classes, at);
  const Index elapsed = (at.now - at.start - at.unpaid) / grid_.tick;
  if (elapsed >= width_) return kNever;
  return row(waiting(kind, event), 1, at.layer, 0)[elapsed] - spread_rate_ * at.start;
}

double CompletionBounds::extra_seconds(Time start, Time end) const {
  const Shape& shape = pricing_.shape;
  Time shortest = end - start, longest = shortest + grid_.tick - 1;
  if ((grid_.is_strict ? longest : shortest) > limit_) return kNever;
  if (grid_.is_strict) {
    shortest += grid_.tick / 2;
    longest = shortest;
  }
  const double overtime = view_ == View::kDuration ? 0 : premium_seconds(shape.overtime, shortest);
  return std::max(0.0, shape.guarantee - longest) + overtime + premium_seconds(spread_, shortest);
}

void CompletionBounds::offer(float* to, const float* from, Index shift, float cost) {
  lower_rows(to, from + shift, cost, width_ - shift, 1, stride_);
  ++rows_done_;
}

// Offers each class of one layer to the same class at a point whose first class is `later_by` earlier.
void CompletionBounds::offer_classes(float* to, const float* from, Index later_by, Index shift, float cost) {
  if (later_by >= classes_) return;
  lower_rows(to + later_by * stride_, from + shift, cost, width_ - shift, classes_ - later_by, stride_);
  rows_done_ += classes_ - later_by;
}

// A driver whose break is due later can do whatever one whose break is due earlier can.
void CompletionBounds::spread_over_classes(float* point) {
  for (Index layer = 0; layer < pricing_.layers.size(); ++layer) {
    for (Index due = 1; due < classes_; ++due)
      offer(row(point, classes_, layer, due), row(point, classes_, layer, due - 1), 0, 0);
  }
}

// Not inlined, here and below, so that no sum can move out of the rounding mode that `fill` has set.
[[gnu::noinline]] void CompletionBounds::fill_ready(Index event) {
  const auto& [network, shape, layers, gap_arcs, earnings, rate] = pricing_;
  const Time now = network.events[event].last;
  const Index first_slot = slot(now), first_class = due_class(now);
  const double paid = shape.paid_until(now);
  float* point = ready(event);
  std::fill_n(point, point_, kNever);
  for (const Move& move : network.lasting[event]) {
    if (earnings[move.mark] == -kNever) continue;
    const Time end = network.events[move.head].time;
    if (move.is_parking && end - now > shape.max_parking) continue;
    const float cost = rate * (shape.paid_until(end) - paid) - earnings[move.mark];
    const Index shift = slot(end) - first_slot;
    const bool rests = !times_pieces_ && move.allows_break && end - move.stands_from >= shape.min_break;
    const Index due = due_class(rests ? move.stands_from : end) - first_class;
    const Index fresh = rests ? class_at(end, end + due_after_) : 0;
    for (Index layer = 0; layer < layers.size(); ++layer) {
      const float* head = row(arrived(move.head), classes_, layer, fresh);
      if (rests) {
        offer(row(point, classes_, layer, std::clamp(due, 0, classes_ - 1)), head, shift, cost);
      } else {
        offer_classes(row(point, classes_, layer, 0), head, due, shift, cost);
      }
    }
  }
  spread_over_classes(point);
}

[[gnu::noinline]] void CompletionBounds::fill_waiting(Index kind, Index event) {
  const auto& [network, shape, layers, gap_arcs, earnings, rate] = pricing_;
  const Line& line = lines_[kind];
  const Time now = network.events[event].last;
  const Index next = network.next_boarding[event];
  const Time then = next < 0 ? now : network.events[next].last;
  const float wait =
      shape.gaps[kind].max_unpaid ? 0 : rate * (shape.paid_until(then) - shape.paid_until(now));
  const Index shift = line.is_frozen ? 0 : slot(then) - slot(now);
  std::fill_n(waiting(kind, event), line.step, kNever);
  for (Index layer = 0; layer < layers.size(); ++layer) {
    float* to = row(waiting(kind, event), line.classes, layer, 0);
    const float* later = row(waiting(kind, std::max(next, 0)), line.classes, layer, 0);
    if (!line.resets) {
      offer_classes(to, row(ready(event), classes_, layer, 0), 0, 0, 0);
      if (next >= 0) offer_classes(to, later, due_class(then) - due_class(now), shift, wait);
      continue;
    }
    const float* boarded = row(ready(event), classes_, layer, class_at(now, now + due_after_));
    offer(to, boarded, 0, 0);
    if (next >= 0) offer(to, later, shift, wait);
    if (!line.is_frozen) continue;
    offer(to, boarded, 1, 0);
    for (Index k = 1; k < width_; ++k) to[k] = std::min(to[k], boarded[k - 1]);
  }
}

[[gnu::noinline]] void CompletionBounds::fill_arrived(Index event) {
  const auto& [network, shape, layers, gap_arcs, earnings, rate] = pricing_;
  const Event& here = network.events[event];
  float* point = arrived(event);
  if (here.may_stay) {
    std::copy_n(ready(event), point_, point);
  } else {
    std::fill_n(point, point_, kNever);
  }
  if (!network.has_move_in[event]) return;
  for (const Move& move : network.instant[event]) {
    if (earnings[move.mark] == -kNever || (move.is_parking && shape.max_parking < 0)) continue;
    lower_rows(point, ready(move.head), -earnings[move.mark], width_, layers.size() * classes_, stride_);
  }
  if (here.relief_mark < 0 || earnings[here.relief_mark] == -kNever) return;
  add_ends(event);
  for (Index kind = 0; kind < std::ssize(lines_); ++kind) add_gaps(kind, event);
  spread_over_classes(point);
}

// The way home, directly and after a break.
void CompletionBounds::add_ends(Index event) {
  const auto& [network, shape, layers, gap_arcs, earnings, rate] = pricing_;
  const Event& here = network.events[event];
  const Place& place = network.places[here.place];
  const Time signed_off = here.time + place.to_home + shape.sign_off;
  const bool may_rest = !times_pieces_ && shape.edge_break >= 0 && place.allows_edge_break;
  for (int rests = 0; rests <= may_rest && place.to_home < kUnlimited; ++rests) {
    const Time end = std::max(signed_off + rests * shape.edge_break, shape.earliest_end);
    const Index due = rests || times_pieces_ ? 0 : due_class(signed_off) - due_class(here.time);
    if (end > shape.latest_end || due >= classes_) continue;
    double cost = rate * (shape.paid_until(end) - shape.paid_until(here.time)) - earnings[here.relief_mark];
    if (view_ == View::kSpread) cost += spread_rate_ * (end - shape.spread.front().first);
    Time start = end_of_slot(here.time);
    for (Index k = 0; k < width_; ++k, start -= grid_.tick) {
      const double extra = extra_seconds(start, end);
      ends_[k] = extra == kNever ? kNever : cost + rate * extra;
    }
    for (Index layer = 0; layer < layers.size(); ++layer) {
      if (layers.may_end(layer)) offer(row(arrived(event), classes_, layer, due), ends_.data(), 0, 0);
    }
  }
}

void CompletionBounds::add_gaps(Index kind, Index event) {
  const auto& [network, shape, layers, gap_arcs, earnings, rate] = pricing_;
  const Event& here = network.events[event];
  const GapKind& gap = shape.gaps[kind];
  const Line& line = lines_[kind];
  const Index first_slot = slot(here.time), first_class = due_class(here.time);
  const double paid = shape.paid_until(here.time);
  for (const GapArc& arc : gap_arcs[kind][event]) {
    const Event& there = network.events[arc.boarding];
    const double seconds = gap.max_unpaid ? arc.travel : shape.paid_until(there.last) - paid;
    const float cost = rate * seconds - earnings[here.relief_mark];
    const Index shift = slot(line.is_frozen ? here.time + arc.travel : there.last) - first_slot;
    const Time before = times_pieces_ ? 0 : gap.before[here.place * network.places.size() + there.place];
    const Index due = due_class(line.resets ? here.time + before : there.last) - first_class;
    for (Index layer = 0; layer < layers.size() && due < classes_; ++layer) {
      const Index next = layers.after(layer, kind);
      if (next < 0) continue;
      const float* from = row(waiting(kind, arc.boarding), line.classes, next, 0);
      if (line.resets) {
        offer(row(arrived(event), classes_, layer, due), from, shift, cost);
      } else {
        offer_classes(row(arrived(event), classes_, layer, 0), from, due, shift, cost);
      }
    }
  }
}

}  // namespace runcut::joint
