// Min-plus arithmetic on the dense rows of costs that pricing by spans works with.
//
// The loops have fixed lengths and no branches, so that the compiler turns them into vector instructions.
#pragma once

#include <algorithm>
#include <cfenv>
#include <limits>
#include <span>
#include <stdexcept>

#include "span_graph.hpp"
#include "wide.hpp"

namespace runcut::joint {

// Rows are worked on in blocks that fit in registers. Each is followed by a block of infinities.
inline constexpr Index kBlock = 32;

// The cost of a cell that nothing reaches.
template <class Real>
inline constexpr Real kNone = std::numeric_limits<Real>::infinity();

// A row to add a cost to, and how many of its cells count.
template <class Real>
struct Term {
  const Real* cells;
  Real cost;
  Index count;
};

// Sets each cell of `row` to the least that the terms offer. It writes whole blocks, and so past `count`.
template <class Real>
[[gnu::always_inline]] inline void least_of(std::span<const Term<Real>> terms, Real* row, Index count) {
  for (Index from = 0; from < count; from += kBlock) {
    Real best[kBlock];
    std::fill_n(best, kBlock, kNone<Real>);
    for (const Term<Real>& term : terms) {
      if (term.count <= from) continue;
      for (Index k = 0; k < kBlock; ++k) {
        const Real sum = term.cells[from + k] + term.cost;
        best[k] = best[k] < sum ? best[k] : sum;
      }
    }
    std::copy_n(best, kBlock, row + from);
  }
}

// These two are plain functions, so that each can be compiled for several widths of vector.
RUNCUT_WIDE static void combine(std::span<const Term<float>> terms, float* row, Index count) {
  least_of(terms, row, count);
}
RUNCUT_WIDE static void combine(std::span<const Term<double>> terms, double* row, Index count) {
  least_of(terms, row, count);
}

// Writes a row of `count` cells from the terms, and the infinities after it. Returns the work in steps.
template <class Real>
std::uint64_t write_row(const std::vector<Term<Real>>& terms, Real* row, Index count) {
  combine(terms, row, count);
  std::fill_n(row + count, kBlock, kNone<Real>);
  return terms.size() * (kBlock + count) * sizeof(Real) / 8 + 4 * count;
}

// Where the sum of two rows is least; `count` if it is infinite throughout.
template <class Real>
Index cheapest(const Real* one, const Real* other, Index count) {
  constexpr Index kLanes = 8;
  Real lanes[kLanes], least = kNone<Real>;
  std::fill_n(lanes, kLanes, kNone<Real>);
  Index k = 0;
  for (; k + kLanes <= count; k += kLanes) {
#pragma GCC unroll 1
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Real sum = one[k + lane] + other[k + lane];
      lanes[lane] = lanes[lane] < sum ? lanes[lane] : sum;
    }
  }
  for (; k < count; ++k) least = std::min(least, one[k] + other[k]);
  for (Real lane : lanes) least = std::min(least, lane);
  if (least == kNone<Real>) return count;
  for (k = 0; k + 1 < count && one[k] + other[k] != least;) ++k;
  return k;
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

}  // namespace runcut::joint
