// Arithmetic on the dense rows of the search for spans.
#pragma once

#include <algorithm>
#include <cfenv>
#include <limits>
#include <stdexcept>

#include "spans.hpp"
#include "wide.hpp"

namespace runcut::joint {

// Rows are worked on in blocks that fit in registers. Each is followed by a block of infinities.
inline constexpr Index kBlock = 32;

// A row to add a cost to, and how many of its cells count.
template <class Real>
struct Term {
  const Real* cells;
  Real cost;
  Index count;
};

template <class Real>
[[gnu::always_inline]] inline void least_of(std::span<const Term<Real>> terms, Real* row, Index count) {
  for (Index from = 0; from < count; from += kBlock) {
    Real best[kBlock];
    std::fill_n(best, kBlock, std::numeric_limits<Real>::infinity());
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

RUNCUT_WIDE static void combine(std::span<const Term<float>> terms, float* row, Index count) {
  least_of(terms, row, count);
}
RUNCUT_WIDE static void combine(std::span<const Term<double>> terms, double* row, Index count) {
  least_of(terms, row, count);
}

// Where the sum of two rows is least; `count` if it is infinite throughout.
template <class Real>
Index cheapest(const Real* one, const Real* other, Index count) {
  constexpr Index kLanes = 8;
  constexpr Real kNone = std::numeric_limits<Real>::infinity();
  Real lanes[kLanes], least = kNone;
  std::fill_n(lanes, kLanes, kNone);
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
  if (least == kNone) return count;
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
