// Lays out the nodes in order of time, and joins them by arcs; see network.hpp.
#include "basic/network.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <tuple>

namespace runcut::duties::basic {

Network::Network(Rules type, std::span<const Task> tasks, std::span<const std::int8_t> reliefs)
    : rules(std::move(type)), task_count(tasks.size()) {
  list_nodes(tasks, reliefs);
  from_depot.resize(rules.transfers.places());
  for (const Task& task : tasks) {
    if (from_depot[task.origin].empty()) from_depot[task.origin] = rules.ways_from_depot(task.origin);
  }
  arcs_.resize(nodes.size());
  join_blocks(reliefs);
  if (rules.max_changes != 0) join_changes();
}

void Network::list_nodes(std::span<const Task> tasks, std::span<const std::int8_t> reliefs) {
  std::vector<std::int32_t> order(tasks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {},
                           [&](std::int32_t k) { return std::pair(tasks[k].start, tasks[k].end); });

  for (auto first = order.begin(); first != order.end();) {
    const Seconds now = tasks[*first].start;
    const auto lasting = std::find_if(first, order.end(), [&](std::int32_t k) { return tasks[k].end > now; });
    const auto later = std::find_if(first, order.end(), [&](std::int32_t k) { return tasks[k].start > now; });

    std::set<Place> origins;
    for (auto k = first; k != later && rules.max_changes != 0; ++k) {
      if (reliefs[*k] != kBarred) origins.insert(tasks[*k].origin);
    }
    for (Place place : origins) nodes.push_back({{place, place, now, now, -1, 0}, kWaiting, -1});

    // Tasks of no length at one instant can be done in any order, so they are laid out once per change of
    // bus.
    std::int32_t rounds = 1;
    if (std::any_of(first, lasting, [&](std::int32_t k) { return tasks[k].block != tasks[*first].block; })) {
      rounds = std::int32_t(lasting - first);
      if (rules.max_changes >= 0) rounds = std::min(rounds, rules.max_changes + 1);
    }
    for (std::int32_t round = 0; round < rounds; ++round) {
      for (auto k = first; k != lasting; ++k) {
        nodes.push_back({tasks[*k], *k, rounds > 1 ? std::int32_t(k - first) : -1});
      }
    }
    for (auto k = lasting; k != later; ++k) nodes.push_back({tasks[*k], *k, -1});
    first = later;
  }
  for (Node& node : nodes) {
    if (node.task == kWaiting) continue;
    node.may_board = reliefs[node.task] != kBarred;
    node.may_leave = node.task + 1 == std::ssize(tasks) || reliefs[node.task + 1] != kBarred;
  }
}

// The arcs on which a driver stays with a bus, or comes back to it.
void Network::join_blocks(std::span<const std::int8_t> reliefs) {
  std::unordered_map<std::int32_t, std::vector<std::int32_t>> earlier;
  for (std::int32_t head = 0; head < std::ssize(nodes); ++head) {
    if (nodes[head].task == kWaiting) continue;
    const Task& next = nodes[head].work;
    auto& tails = earlier[next.block];
    for (auto tail = tails.rbegin(); tail != tails.rend(); ++tail) {
      const Task& last = nodes[*tail].work;
      if (next.end - last.start > rules.max_duration) break;
      const bool stays = nodes[*tail].task + 1 == nodes[head].task;
      if (stays ? reliefs[nodes[head].task] == kForced : !nodes[*tail].may_leave || !nodes[head].may_board)
        continue;
      const Seconds travel = rules.transfers.time(last.destination, next.origin);
      if (nodes[*tail].task < nodes[head].task && last.end + travel <= next.start) {
        arcs_[head].push_back({*tail, travel, false});
      }
    }
    tails.push_back(head);
  }
}

// The arcs on which a driver changes bus, straight or by way of the waiting nodes.
void Network::join_changes() {
  std::vector<std::vector<std::int32_t>> at(rules.transfers.places());  // Nodes by origin, in time order.
  std::vector<std::int32_t> waiting(at.size(), -1);
  std::vector<Place> origins;
  for (std::int32_t head = 0; head < std::ssize(nodes); ++head) {
    if (!nodes[head].may_board) continue;
    const Place place = nodes[head].work.origin;
    if (waiting[place] >= 0) arcs_[head].push_back({waiting[place], 0, false});
    if (nodes[head].task == kWaiting) waiting[place] = head;
    if (at[place].empty()) origins.push_back(place);
    at[place].push_back(head);
  }

  for (std::int32_t tail = 0; tail < std::ssize(nodes); ++tail) {
    if (nodes[tail].task == kWaiting || !nodes[tail].may_leave) continue;
    const Task& last = nodes[tail].work;
    for (Place place : origins) {
      const Seconds travel = rules.transfers.time(last.destination, place);
      if (travel > rules.max_duration) continue;
      // A fresh driver travels and then takes a break. A tired one needs longer to arrive rested.
      const Seconds soon = std::max(1, travel + rules.transfers.min_break());
      const Seconds late = std::max(soon, rules.transfers.time_to_arrive_rested(last.destination, place));
      bool fresh_are_waiting = false;
      auto head = std::ranges::lower_bound(at[place], last.end + travel, {},
                                           [&](std::int32_t node) { return nodes[node].work.start; });
      for (; head != at[place].end(); ++head) {
        const Node& next = nodes[*head];
        const Seconds gap = next.work.start - last.end;
        if (next.work.start - last.start > rules.max_duration) break;
        if (next.task != kWaiting) {
          if (*head <= tail || next.work.block == last.block) continue;
          arcs_[*head].push_back({tail, travel, true, fresh_are_waiting ? Drivers::kTired : Drivers::kAll});
        } else if (gap >= late) {
          arcs_[*head].push_back({tail, travel, true, fresh_are_waiting ? Drivers::kTired : Drivers::kAll});
          break;
        } else if (gap >= soon && !fresh_are_waiting) {
          arcs_[*head].push_back({tail, travel, true, Drivers::kFresh});
          fresh_are_waiting = true;
        }
      }
    }
  }
}

}  // namespace runcut::duties::basic
