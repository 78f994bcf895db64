// The free drivers at each place, and which of them are worth bringing to a stint.
#pragma once

#include "agreement/pricing.hpp"

namespace runcut::crew {

// An exhaustive search takes all that may beat the cutoff, and any other the most promising of each kind.
class Shortlist {
 public:
  explicit Shortlist(const Effort& effort) : most_(kPerKept * effort.per_class) {}

  void offer(int kind, double promise, int label) {
    Kind& own = kinds_[kind];
    if (promise >= own.below) return;
    if (own.entries.empty()) used_.push_back(kind);
    own.entries.push_back({promise, label});
    if (own.entries.size() == 2 * most_) thin(own);
  }

  void drain(auto&& take) {
    for (const int kind : used_) {
      Kind& own = kinds_[kind];
      if (most_ && own.entries.size() > most_) thin(own);
      for (const auto& [promise, label] : own.entries) take(label);
      own.entries.clear(), own.below = kNever;
    }
    used_.clear();
  }

 private:
  static constexpr int kPerKept = 3, kKinds = 2 * Prospects::kLevels * 3 * 2;

  struct Kind {
    std::vector<std::pair<double, int>> entries;
    double below = kNever;
  };

  void thin(Kind& kind) const {
    std::ranges::nth_element(kind.entries, kind.entries.begin() + most_);
    kind.below = kind.entries[most_].first;
    kind.entries.resize(most_);
  }

  std::size_t most_;
  std::array<Kind, kKinds> kinds_;
  std::vector<int> used_;
};

// For labels that have the same prospects.
class WaitingRooms {
 public:
  WaitingRooms(Prospects& prospects, const Work& work, const Prices& prices)
      : prospects_(prospects), work_(work), prices_(prices), rooms_(work.places) {}

  std::size_t size() const { return size_; }

  // Sends the label to every place in reach. It has cost `so_far`, and goes on only for a promise `below`
  // this.
  void enter(int label, int block, const Outline& driver, const Stint& last, double so_far, double below) {
    const auto kind = static_cast<std::int8_t>(
        (((driver.stage > 0) * Prospects::kLevels + driver.level) * 3 + driver.owed) * 2 + driver.going);
    const auto level = static_cast<std::int8_t>(block < 0 ? driver.level : prospects_.at_best(driver.level));
    const double idle = prospects_.idle_rate();
    for (const auto& [to, travel, detour] : prospects_.hops(last.destination)) {
      const Seconds ready = last.end + travel, settled = last.end + detour;
      const Seconds fit = driver.going  ? kFar
                          : driver.owed ? settled + prospects_.shortest(driver.owed)
                                        : ready;
      const double cost = so_far + prices_.net() * travel - idle * ready;
      rooms_[to].waiters.push_back({cost, below, ready, settled, fit, driver, label, block, kind, level});
      ++size_;
    }
  }

  // Offers those for whom the stint promises enough, and returns the work done. A ride has no `block`.
  std::size_t call(int here, int block, Shortlist& shortlist) {
    const Stint& stint = work_.stints[here];
    auto& [waiters, calls] = rooms_[stint.origin];
    if (waiters.empty() || !prospects_.waiting(here)) return 0;
    if (calls++ % kCallsPerSweep == 0) sweep(waiters, prospects_.waiting(here), stint.start);
    const Table& table = prospects_.starting(here);
    const double pay = prospects_.idle_rate() * stint.start;
    for (const Waiter& waiter : waiters) {
      if ((block < 0 ? waiter.ready : waiter.fit) > stint.start) continue;
      const bool change = block >= 0 && waiter.block >= 0 && block != waiter.block;
      const int level = change ? prospects_.after_change(waiter.driver.level) : waiter.level;
      if (level < 0) continue;
      const double to_come = prospects_.after(table, waiter.driver, level, stint.start - waiter.settled);
      if (const double promise = waiter.cost + pay + to_come; promise < waiter.below)
        shortlist.offer(waiter.kind, promise, waiter.label);
    }
    return 2 * waiters.size();
  }

 private:
  static constexpr int kCallsPerSweep = 4;

  struct Waiter {
    double cost;  // So far and on the way, less the pay for the time from 0.
    double below;
    Seconds ready, settled, fit;  // When it can be there, start a break, and take a bus.
    Outline driver;
    int label, block;
    std::int8_t kind, level;  // The latter at best.
  };

  struct Room {
    std::vector<Waiter> waiters;
    int calls = 0;
  };

  // Drivers give up once no later stint promises enough, which is not known while a marked break grows.
  void sweep(std::vector<Waiter>& waiters, const Table& later, Seconds now) {
    size_ -= std::erase_if(waiters, [&](const Waiter& waiter) {
      const bool rests = waiter.settled < kFar / 2;
      const int owed = waiter.driver.owed;
      if (owed && rests && now - waiter.settled < prospects_.longest(owed)) return false;
      const double to_come = prospects_.after(later, waiter.driver, waiter.level, rests ? kFar : -1);
      return !(waiter.cost + to_come < waiter.below);
    });
  }

  Prospects& prospects_;
  const Work& work_;
  const Prices& prices_;
  std::vector<Room> rooms_;  // By place.
  std::size_t size_ = 0;
};

}  // namespace runcut::crew
