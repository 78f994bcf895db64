// Under rules with splits, extensions and totals, a long route has thousands of undominated driver states.
// A few well-chosen ones nearly always finish if any does, and a route that they finish is legal.
#pragma once

#include "network.hpp"

namespace runcut::truck {

class Beam {
 public:
  static constexpr bool kTraced = false;

  Beam(const Hours& hours, std::size_t width) : hours_(hours), width_(width) {}

  // Returns the work that it took.
  std::int64_t extend(std::span<const Driver> drivers, const Call& call, Drivers& kept);
  void take(const Driver& driver) { found_.push_back(driver); }

  // The places of those to keep.
  const std::vector<int>& choose(std::span<const Driver> drivers);

 private:
  double burden(const Driver& driver) const;

  const Hours& hours_;
  const std::size_t width_;
  Drivers found_;
  std::vector<std::pair<double, int>> ranking_;
  std::vector<int> chosen_;
};

}  // namespace runcut::truck
