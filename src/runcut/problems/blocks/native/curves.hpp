// Piecewise linear functions of energy, which are the labels of a bus that pays for what it charges. A curve
// gives the least cost of reaching a node with at least each amount of energy, so it never falls. It jumps
// where another path takes over, and rises steadily while more can be bought at one price.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace runcut::blocks {

inline constexpr double kFarLeft = -8;  // Less than any energy. A curve is flat from here to its first rise.

// The cost on the energies above `from` and up to `to`, all by one path: `arc` is its last, and `parent` the
// position of the piece that it extends.
struct Piece {
  double from, to, base, slope;
  std::int32_t arc, parent;

  double at(double energy) const { return base + slope * energy; }
  // The same path, for the energies from `left` up to `energy`, at its cost for `energy`.
  Piece flat(double left, double energy) const { return {left, energy, at(energy), 0, arc, parent}; }
  Piece shifted(double energy, double cost) const {
    return {from + energy, to + energy, base + cost - slope * energy, slope, arc, parent};
  }
};

using Curve = std::vector<Piece>;  // In order of energy. While one is being built, it may have gaps.

// Appends a part of a piece, which extends the last one if it is of the same line and path.
inline void append(Curve& curve, const Piece& piece, double from, double to) {
  if (to <= from) return;
  if (!curve.empty()) {
    Piece& last = curve.back();
    if (last.to == from && last.parent == piece.parent && last.arc == piece.arc &&
        last.slope == piece.slope && std::abs(last.base - piece.base) < 1e-11) {
      last.to = to;
      return;
    }
  }
  curve.push_back({from, to, piece.base, piece.slope, piece.arc, piece.parent});
}

// Replaces `curve` by the lower envelope of it and `other`. It keeps its own pieces on a tie. `room` is
// scratch.
inline void lower(Curve& curve, std::span<const Piece> other, Curve& room) {
  constexpr double kTie = 1e-11;
  room.clear();
  auto a = curve.cbegin();
  auto b = other.begin();
  double x = 2 * kFarLeft;
  while (a != curve.cend() && b != other.end()) {
    x = std::max(x, std::min(a->from, b->from));
    double end = std::min(a->to, b->to);
    if (a->from > x) {
      end = std::min(b->to, a->from);
      append(room, *b, x, end);
    } else if (b->from > x) {
      end = std::min(a->to, b->from);
      append(room, *a, x, end);
    } else {
      const double left = b->at(x) - a->at(x), right = b->at(end) - a->at(end);
      if (left >= -kTie && right >= -kTie) {
        append(room, *a, x, end);
      } else if (left <= kTie && right <= kTie) {
        append(room, *b, x, end);
      } else {
        const double crossing = std::clamp(x + (end - x) * left / (left - right), x, end);
        append(room, left < 0 ? *b : *a, x, crossing);
        append(room, left < 0 ? *a : *b, crossing, end);
      }
    }
    x = std::max(x, end);
    a += a->to <= x;
    b += b->to <= x;
  }
  for (; a != curve.cend(); ++a) append(room, *a, std::max(x, a->from), a->to);
  for (; b != other.end(); ++b) append(room, *b, std::max(x, b->from), b->to);
  curve.swap(room);
}

// Scratch space, and the one operation that needs it.
class Purchases {
 public:
  // Lets every path of a curve buy up to `amount` more energy at a `price`: the infimal convolution with that
  // segment. The best purchase is none, all, or one that starts from the end of a piece.
  void offer(Curve& curve, double amount, double price) {
    all_.clear();
    for (const Piece& piece : curve) all_.push_back(piece.shifted(amount, price * amount));
    find_ramps(curve, amount, price);
    lower(curve, all_, room_);
    lower(curve, ramps_, room_);
  }

 private:
  // The envelope of the purchases from each piece's end. They are parallel and equally long, so it is a
  // sliding minimum.
  void find_ramps(const Curve& curve, double amount, double price) {
    ramps_.clear();
    open_.clear();
    std::size_t first = 0;
    double x = kFarLeft;
    const auto advance = [&](double until) {
      while (first < open_.size() && x < until) {
        const double end = std::min(open_[first].to, until);
        append(ramps_, open_[first], x, end);
        x = std::max(x, end);
        first += open_[first].to <= x;
      }
      x = until;
    };
    for (const Piece& piece : curve) {
      advance(piece.to);
      const Piece ramp{piece.to, piece.to + amount, piece.at(piece.to) - price * piece.to,
                       price,    piece.arc,         piece.parent};
      while (open_.size() > first && open_.back().base >= ramp.base) open_.pop_back();
      open_.push_back(ramp);
    }
    advance(-kFarLeft);
  }

  Curve all_, ramps_, open_, room_;
};

}  // namespace runcut::blocks
