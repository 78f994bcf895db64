// The network whose paths are the duties of one type.
//
// A node is a task, or a moment at which rested drivers wait at a place. Arcs join the tasks of one block,
// and tasks of different blocks that are close in time. Any longer gap leaves the driver fully rested
// whatever came before, so it goes through the waiting nodes, and the arcs grow with tasks x places, not
// tasks squared.
#pragma once

#include <span>
#include <vector>

#include "basic/rules.hpp"

namespace runcut::duties::basic {

inline constexpr std::int32_t kWaiting = -1;

// Whether drivers change over just before a task, which then follows the task before it in the list.
enum Relief : std::int8_t { kBarred = -1, kOpen = 0, kForced = 1 };

struct Node {
  Task work;
  std::int32_t task;  // Its index, or kWaiting.
  std::int32_t tie;   // Its number among the tasks of no length that share its instant; else -1.
  bool may_board = true, may_leave = true;
};

// Who takes an arc. A tired driver needs a break before the end of its travel, and a fresh one does not.
enum class Drivers : std::uint8_t { kAll, kFresh, kTired };

struct Arc {
  std::int32_t tail;
  Seconds travel;
  bool change;  // Of bus.
  Drivers drivers = Drivers::kAll;
};

class Network {
 public:
  // The tasks of a block come in their order of work.
  Network(Rules rules, std::span<const Task> tasks, std::span<const std::int8_t> reliefs);

  std::span<const Arc> arcs_into(std::int32_t node) const { return arcs_[node]; }

  Rules rules;
  std::size_t task_count;
  std::vector<Node> nodes;
  std::vector<std::vector<DepotTransfer>> from_depot;  // By the place of the first task.

 private:
  void list_nodes(std::span<const Task> tasks, std::span<const std::int8_t> reliefs);
  void join_blocks(std::span<const std::int8_t> reliefs);
  void join_changes();

  std::vector<std::vector<Arc>> arcs_;
};

}  // namespace runcut::duties::basic
