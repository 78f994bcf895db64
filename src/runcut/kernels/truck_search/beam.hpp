// Under rules with splits, extensions and totals, a long route has thousands of undominated driver states.
// A few well-chosen ones nearly always finish if any does, and a route that they finish is legal.
#pragma once

#include "truck/network.hpp"

namespace runcut::truck_search {

class Beam {
 public:
  static constexpr bool kTraced = false;

  Beam(const truck::Hours& hours, std::size_t width) : hours_(hours), width_(width) {}

  // Returns the work that it took.
  std::int64_t extend(std::span<const truck::Driver> drivers, const truck::Call& call, truck::Drivers& kept);
  void take(const truck::Driver& driver);

 private:
  double burden(const truck::Driver& driver) const;

  const truck::Hours& hours_;
  const std::size_t width_;
  truck::Drivers found_;
  std::vector<std::pair<double, int>> ranking_;
};

}  // namespace runcut::truck_search
