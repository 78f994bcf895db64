// Enumerated routes, stored end to end and priced by a look at each. They visit no customer twice.
#pragma once

#include "hours/network.hpp"
#include "prices.hpp"

namespace runcut::truck {

// A fixed hash, the same on every platform.
inline std::uint64_t scramble(std::uint64_t value) {
  value = (value + 1) * 0x9e3779b97f4a7c15;
  value = (value ^ (value >> 31)) * 0xbf58476d1ce4e5b9;
  return value ^ (value >> 29);
}

class RouteList {
 public:
  std::size_t size() const { return starts_.size() - 1; }
  std::span<const std::uint8_t> operator[](std::size_t k) const {
    return {stops_.data() + starts_[k], stops_.data() + starts_[k + 1]};
  }

  void add(const auto& stops) {
    stops_.insert(stops_.end(), stops.begin(), stops.end());
    starts_.push_back(stops_.size());
  }

  // By hash, so it may say yes wrongly; that only leaves the master a column more.
  bool may_hold(const Stops& stops);

  // Calls `take(route, cost)` for those that cost less than `below`, which it may lower.
  void each(std::span<const double> arcs, std::span<const Penalty> penalties, int nodes, const double& below,
            auto&& take) const {
    std::vector<std::vector<int>> penalties_of(nodes);
    for (std::size_t t = 0; t < penalties.size(); ++t)
      for (const int member : penalties[t].members) penalties_of[member].push_back(t);
    std::vector<std::ptrdiff_t> opened(penalties.size(), -1);  // Where each penalty's last unpaid visit was.
    for (std::size_t k = 0; k < size(); ++k) {
      const std::ptrdiff_t first = starts_[k];
      const std::ptrdiff_t last = starts_[k + 1];
      double cost = arcs[stops_[first]] + arcs[stops_[last - 1] * nodes];
      for (auto at = first + 1; at < last; ++at) cost += arcs[stops_[at - 1] * nodes + stops_[at]];
      for (auto at = first; at < last && cost < below; ++at)
        for (const int t : penalties_of[stops_[at]]) {
          const bool due = opened[t] >= first && std::all_of(&stops_[opened[t]], &stops_[at], [&](int stop) {
                             return penalties[t].memory[stop];
                           });
          if (due) cost += penalties[t].price;
          opened[t] = due ? -1 : at;
        }
      if (cost < below) take(k, cost);
    }
  }

 private:
  std::vector<std::uint8_t> stops_;
  std::vector<std::uint32_t> starts_{0};
  std::vector<std::uint64_t> hashes_;  // Sorted, and made when first needed.
};

inline bool RouteList::may_hold(const Stops& stops) {
  const auto hash = [](const auto& route) {
    std::uint64_t value = 0;
    for (const int stop : route) value = scramble(value + stop);
    return value;
  };
  if (hashes_.empty()) {
    for (std::size_t k = 0; k < size(); ++k) hashes_.push_back(hash((*this)[k]));
    std::ranges::sort(hashes_);
  }
  return std::ranges::binary_search(hashes_, hash(stops));
}

}  // namespace runcut::truck
