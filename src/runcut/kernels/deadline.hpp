// How a kernel learns that it must stop: the C++ side of a Python Budget.
//
// The stop flag is one byte of a NumPy array. One thread sets it while others poll it without the GIL, so
// both sides access it atomically. It guards no other data, so relaxed ordering is enough.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

namespace runcut {

#ifdef __cpp_lib_atomic_ref
inline void set_stop_flag(std::uint8_t* flag) { std::atomic_ref(*flag).store(1, std::memory_order_relaxed); }
inline bool is_set(const std::uint8_t* flag) {
  return std::atomic_ref(*const_cast<std::uint8_t*>(flag)).load(std::memory_order_relaxed);
}
#else  // Clang's library has std::atomic_ref only from version 19.
inline void set_stop_flag(std::uint8_t* flag) { __atomic_store_n(flag, 1, __ATOMIC_RELAXED); }
inline bool is_set(const std::uint8_t* flag) { return __atomic_load_n(flag, __ATOMIC_RELAXED); }
#endif

class Deadline {
 public:
  // `seconds` count from now, and may be infinite. `stop` must outlive the deadline.
  Deadline(double seconds, const std::uint8_t* stop) : seconds_(seconds), stop_(stop) {}

  // Whether the time is up or the budget was cancelled. It reads the clock, so inner loops ask only now and
  // then.
  bool passed() const { return is_set(stop_) || elapsed() >= seconds_; }
  // The share of the time that has gone; 0 if there is no limit.
  double share_used() const { return elapsed() / seconds_; }

 private:
  using Clock = std::chrono::steady_clock;
  double elapsed() const { return std::chrono::duration<double>(Clock::now() - started_).count(); }

  Clock::time_point started_ = Clock::now();
  double seconds_;
  const std::uint8_t* stop_;
};

}  // namespace runcut
