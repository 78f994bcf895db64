// What the legs cost on which a driver can leave a bus and get back to it, which is no change of bus.
#pragma once

#include <ranges>

#include "agreement/stints.hpp"

namespace runcut::crew {

class Returns {
 public:
  struct Return {
    int task;
    double cost;
  };

  const std::vector<Return>& from(int task) const { return of_task_[task]; }

  // All contracts of an agreement have the same transfers, so one round of pricing does this once.
  std::uint64_t update(const Work& work, std::span<const double> prices, const duties::Transfers& transfers) {
    std::vector<double> fares;
    for (const int leg : work.legs) fares.push_back(prices[leg]);
    if (!of_task_.empty() && fares == fares_) return 0;
    fares_ = std::move(fares), done_ = 0;
    of_task_.assign(work.size(), {});
    near_.assign(work.places, {});
    for (const Place from : work.visited)
      for (const Place to : work.visited)
        if (const Seconds time = transfers.time(from, to); time < kFar) near_[from].push_back({to, time});
    for (const auto& tasks : work.blocks)
      if (tasks.size() > 1) within(work, prices, tasks);
    return done_;
  }

 private:
  using Costs = std::vector<double>;  // Of getting to each task of the block.

  struct Departure {
    Seconds time;
    std::size_t costs;  // Where those of leaving then or later are stored.
  };

  void within(const Work& work, std::span<const double> prices, const std::vector<int>& tasks) {
    const auto is_leg = [&](int leg) {
      return tasks.front() < leg && leg < tasks.back() && prices[leg] < kNever;
    };
    std::vector<int> stints;
    std::ranges::merge(tasks, work.legs | std::views::filter(is_leg), std::back_inserter(stints));
    departures_.assign(work.places, {}), stored_.clear();
    Costs costs;
    for (const int k : stints | std::views::reverse) {
      const Stint& stint = work.stints[k];
      const int task = stint.is_task() ? k : stint.link;
      if (stint.role == kOutward ||
          (stint.role == kInward && work.stints[task].block != work.stints[tasks[0]].block))
        continue;
      costs.assign(tasks.size(), kNever);
      if (stint.role != kInward) arrive(costs, stint, stint.is_task() ? 0 : prices[k]);
      if (stint.is_task()) {
        for (const int car : work.cars[k])
          if (work.stints[car].role == kOutward) arrive(costs, work.stints[car], prices[car]);
        for (std::size_t at = work.position[k] + 1; at < tasks.size(); ++at)
          if (costs[at] < kNever && work.stints[tasks[at]].start > stint.end)
            of_task_[k].push_back({tasks[at], costs[at]});
        costs.assign(tasks.size(), kNever);
      }
      if (stint.role != kPassenger) costs[work.position[task]] = stint.is_task() ? 0 : prices[k];
      auto& queue = departures_[stint.origin];
      if (!queue.empty()) lower(costs, queue.back(), 0);
      queue.push_back({stint.start, stored_.size()});
      stored_.insert(stored_.end(), costs.begin(), costs.end());
    }
  }

  void arrive(Costs& costs, const Stint& stint, double price) {
    for (const auto& [to, time] : near_[stint.destination]) {
      const auto& queue = departures_[to];
      const auto missed = std::ranges::upper_bound(queue, stint.end + time, std::greater(), &Departure::time);
      if (missed != queue.begin()) lower(costs, missed[-1], price);
    }
  }

  void lower(Costs& costs, const Departure& departure, double price) {
    done_ += 4 + costs.size() / 8;
    for (std::size_t k = 0; k < costs.size(); ++k)
      costs[k] = std::min(costs[k], stored_[departure.costs + k] + price);
  }

  std::vector<double> fares_;
  std::vector<std::vector<Return>> of_task_;
  std::vector<std::vector<std::pair<Place, Seconds>>> near_;
  std::vector<std::vector<Departure>> departures_;  // By place, the latest first.
  Costs stored_;
  std::uint64_t done_ = 0;
};

}  // namespace runcut::crew
