#pragma once

#include <chrono>
#include <cstdint>

namespace runcut {

// The C++ face of a Python Budget.
class Deadline {
 public:
  Deadline(double seconds, const volatile std::uint8_t* stop) : seconds_(seconds), stop_(stop) {}

  bool passed() const {
    return *stop_ || std::chrono::duration<double>(Clock::now() - started_).count() >= seconds_;
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point started_ = Clock::now();
  double seconds_;
  const volatile std::uint8_t* stop_;
};

}  // namespace runcut
