#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

namespace runcut {

// SplitMix64. The standard library's distributions differ between platforms, and so would the plans.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  double uniform() { return double(next() >> 11) * 0x1p-53; }
  double exponential() { return -std::log1p(-uniform()); }
  bool chance(double probability) { return uniform() < probability; }
  int below(std::size_t count) { return int((next() >> 32) * count >> 32); }
  auto pick(const auto& items) { return items[below(items.size())]; }

  void shuffle(auto& items) {
    for (auto left = items.size(); left > 1; --left) std::swap(items[left - 1], items[below(left)]);
  }

 private:
  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  }

  std::uint64_t state_;
};

}  // namespace runcut
