#pragma once

#include <chrono>
#include <cstdint>

namespace runcut {

// The C++ face of a Python Budget.
class Deadline {
 public:
  Deadline(double seconds, const volatile std::uint8_t* stop) : seconds_(seconds), stop_(stop) {}

  bool passed() const { return *stop_ || elapsed() >= seconds_; }
  double share_used() const { return elapsed() / seconds_; }

 private:
  using Clock = std::chrono::steady_clock;
  double elapsed() const { return std::chrono::duration<double>(Clock::now() - started_).count(); }

  Clock::time_point started_ = Clock::now();
  double seconds_;
  const volatile std::uint8_t* stop_;
};

}  // namespace runcut
