// For each task, the later tasks of its block that a driver who leaves the bus can get back to, and the least
// that the legs on the way cost.
//
// Coming back to the same bus is no vehicle change, so the completion bounds must not count it as one. This
// is a shortest-path pass backwards in time over each block's tasks and the legs between them. It heeds only
// times and places, and no labour rule, so each cost is a lower bound.
#pragma once

#include <ranges>

#include "agreement/network.hpp"

namespace runcut::duties::agreement {

class SameBusConnections {
 public:
  struct Connection {
    int task;
    double cost;
  };

  // In order of time.
  const std::vector<Connection>& from(int task) const { return of_task_[task]; }

  // Returns the work done. All types of an agreement have the same transfers, so nothing is done unless the
  // prices of the legs differ from those of the last call.
  std::uint64_t update(const Network& network, std::span<const double> prices, const Transfers& transfers) {
    std::vector<double> leg_prices;
    for (const int leg : network.legs) leg_prices.push_back(prices[leg]);
    if (!of_task_.empty() && leg_prices == leg_prices_) return 0;
    leg_prices_ = std::move(leg_prices);
    work_ = 0;
    of_task_.assign(network.size(), {});
    list_reachable_places(network, transfers);
    for (const auto& tasks : network.blocks) {
      if (tasks.size() > 1) connect_block(network, prices, tasks);
    }
    return work_;
  }

 private:
  using Costs = std::vector<double>;  // Of getting to each task of the block.

  struct Departure {
    Seconds time;
    std::size_t costs;  // Where in `stored_` the costs of leaving then or later begin.
  };

  void list_reachable_places(const Network& network, const Transfers& transfers) {
    reachable_.assign(network.places, {});
    for (const Place from : network.visited) {
      for (const Place to : network.visited) {
        if (const Seconds time = transfers.time(from, to); time < kFar)
          reachable_[from].push_back({to, time});
      }
    }
  }

  void connect_block(const Network& network, std::span<const double> prices, const std::vector<int>& tasks) {
    const auto is_open_meanwhile = [&](int leg) {
      return tasks.front() < leg && leg < tasks.back() && prices[leg] < kNever;
    };
    std::vector<int> nodes;
    std::ranges::merge(tasks, network.legs | std::views::filter(is_open_meanwhile),
                       std::back_inserter(nodes));
    departures_.assign(network.places, {});
    stored_.clear();
    const int block = network.nodes[tasks[0]].block;
    Costs costs;
    for (const int k : nodes | std::views::reverse) {
      const Node& node = network.nodes[k];
      if (node.role == kOutward) continue;  // It is reached only from its task.
      if (node.role == kInward && network.nodes[node.link].block != block) continue;
      if (node.is_task()) connect_task(network, prices, tasks, k, costs);

      // The costs for a driver who sets out by this node.
      costs.assign(tasks.size(), kNever);
      if (node.is_task()) {
        costs[network.position[k]] = 0;
      } else if (node.role == kInward) {
        costs[network.position[node.link]] = prices[k];
      } else {
        go_on_after(costs, node, prices[k]);
      }
      add_departure(node, costs);
    }
  }

  // `costs` is scratch.
  void connect_task(const Network& network, std::span<const double> prices, const std::vector<int>& tasks,
                    int task, Costs& costs) {
    const Node& node = network.nodes[task];
    costs.assign(tasks.size(), kNever);
    go_on_after(costs, node, 0);
    for (const int car : network.cars[task]) {
      if (network.nodes[car].role == kOutward) go_on_after(costs, network.nodes[car], prices[car]);
    }
    for (std::size_t at = network.position[task] + 1; at < tasks.size(); ++at) {
      if (costs[at] < kNever && network.nodes[tasks[at]].start > node.end) {
        of_task_[task].push_back({tasks[at], costs[at]});
      }
    }
  }

  void add_departure(const Node& node, Costs& costs) {
    auto& queue = departures_[node.origin];
    if (!queue.empty()) relax(costs, queue.back(), 0);
    queue.push_back({node.start, stored_.size()});
    stored_.insert(stored_.end(), costs.begin(), costs.end());
  }

  // Lowers the costs by those of the first departure that can be caught at each place, plus `price`.
  void go_on_after(Costs& costs, const Node& node, double price) {
    for (const auto& [to, time] : reachable_[node.destination]) {
      const auto& queue = departures_[to];
      const auto missed = std::ranges::upper_bound(queue, node.end + time, std::greater(), &Departure::time);
      if (missed != queue.begin()) relax(costs, missed[-1], price);
    }
  }

  void relax(Costs& costs, const Departure& departure, double price) {
    work_ += 4 + costs.size() / 8;
    for (std::size_t k = 0; k < costs.size(); ++k) {
      costs[k] = std::min(costs[k], stored_[departure.costs + k] + price);
    }
  }

  std::vector<double> leg_prices_;
  std::vector<std::vector<Connection>> of_task_;
  std::vector<std::vector<std::pair<Place, Seconds>>> reachable_;  // By place, with the transfer's time.
  std::vector<std::vector<Departure>> departures_;                 // By place, the latest first.
  Costs stored_;
  std::uint64_t work_ = 0;
};

}  // namespace runcut::duties::agreement
