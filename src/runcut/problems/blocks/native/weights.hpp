// Arithmetic for the soft LP. A path's weight can lie far beyond the range of a double, so a `Weight` carries
// its own exponent. The vector loops at the end work on a node's weights by level of energy, and take most of
// the time.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>

#include "wide.hpp"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace runcut::blocks {

// The whole part of the logarithm, to base 2 as all of them here.
inline int magnitude(double x) { return int(std::bit_cast<std::uint64_t>(x) >> 52) - 1023; }

// `part` times 2 to the `power`.
struct Weight {
  static Weight of_log(double log) {
    const double power = std::floor(log > -1e12 ? std::min(log, 1e12) : -1e12);
    return {std::exp2(log > power ? std::min(log - power, 1.0) : 0), std::int64_t(power)};
  }
  double log() const { return std::log2(part) + double(power); }
  // In units of 2 to a power.
  double in(std::int64_t unit) const {
    return part * std::bit_cast<double>(std::clamp<std::int64_t>(power - unit + 1023, 0, 2046) << 52);
  }
  // With a part of 1 to 2.
  Weight tidy() const { return {in(power + magnitude(part)), power + magnitude(part)}; }

  Weight operator*(const Weight& other) const { return {part * other.part, power + other.power}; }
  Weight operator+(const Weight& other) const {
    if (part == 0 || other.part == 0) return part == 0 ? other : *this;
    const auto unit = std::max(power + magnitude(part), other.power + magnitude(other.part));
    return {in(unit) + other.in(unit), unit};
  }

  double part = 1;
  std::int64_t power = 0;
};

// While it lives, this thread takes numbers that are too small for full precision as 0: x86 is slow on them.
class FlushDenormals {
#ifdef __SSE2__
 public:
  FlushDenormals() { _mm_setcsr(before_ | 0x8040); }
  ~FlushDenormals() { _mm_setcsr(before_); }

 private:
  const unsigned before_ = _mm_getcsr();
#endif
};

inline constexpr int kLanes = 32;  // The width of a row is a multiple of this.

struct Term {
  const double* row;
  double times;
};

// Writes to `out` the sum of the rows, each times its factor. There must be a term.
RUNCUT_WIDE static void combine(std::span<const Term> terms, int width, double* out) {
  for (int from = 0; from < width; from += kLanes) {
    double sums[kLanes];
    for (int k = 0; k < kLanes; ++k) sums[k] = terms[0].times * terms[0].row[from + k];
    for (const auto [row, times] : terms.subspan(1))
      for (int k = 0; k < kLanes; ++k) sums[k] += times * row[from + k];
    for (int k = 0; k < kLanes; ++k) out[from + k] = sums[k];
  }
}

// The inner product. The width is a multiple of 16.
RUNCUT_WIDE static double dot(const double* one, const double* other, int width) {
  double sums[16] = {};
  for (int from = 0; from < width; from += 16)
    for (int k = 0; k < 16; ++k) sums[k] += one[from + k] * other[from + k];
  for (int k = 0; k < 4; ++k) sums[k] = (sums[k] + sums[k + 4]) + (sums[k + 8] + sums[k + 12]);
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

// Adds a multiple of a row, of any width, to `out`.
RUNCUT_WIDE static void add(const double* row, double times, int width, double* __restrict out) {
  for (int k = 0; k < width; ++k) out[k] += times * row[k];
}

}  // namespace runcut::blocks
