// Seeded random numbers for the kernels, by the SplitMix64 generator, whose published constants these are.
// The standard library's distributions differ between platforms, and so would the plans that used them.
#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

namespace runcut {

// Each thread needs a generator of its own.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  // From 0 up to, but not including, 1.
  double uniform() { return double(next() >> 11) * 0x1p-53; }
  // With a mean of 1.
  double exponential() { return -std::log1p(-uniform()); }
  bool chance(double probability) { return uniform() < probability; }
  // From 0 to count - 1, for a count that fits an int.
  int below(std::size_t count) { return int((next() >> 32) * count >> 32); }
  // One of the items, of which there must be some.
  auto pick(const auto& items) { return items[below(items.size())]; }

  // The Fisher-Yates shuffle.
  void shuffle(auto& items) {
    for (auto left = items.size(); left > 1; --left) std::swap(items[left - 1], items[below(left)]);
  }

 private:
  std::uint64_t next() {
    state_ += 0x9e3779b97f4a7c15;
    std::uint64_t z = state_;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  }

  std::uint64_t state_;
};

}  // namespace runcut
