// The nodes that duties are made of, and what they cost in one round of pricing. Times are in seconds.
//
// A node is a task on a bus, or a leg of scheduled transport: a ride on a bus, or a journey in a staff car.
// Walks and shuttles are not nodes, as they leave at any time (transfers.hpp). No arcs are stored: a driver
// who is free can go on to any later node that a transfer reaches in time.
#pragma once

#include <span>

#include "agreement/rules.hpp"
#include "labelling.hpp"

namespace runcut::duties::agreement {

// The first four are tasks, and the others legs. The driver of a staff car takes it straight from a task
// (outward) or straight to one (inward). A passenger rides a bus, or has a seat in another driver's car.
enum Role : std::int32_t { kTrip, kDeadhead, kPullOut, kStanding, kPassenger, kOutward, kInward };

struct Node {
  Place origin, destination;
  Seconds start, end;
  std::int32_t role;
  std::int32_t block;  // Of a task.
  std::int32_t link;   // For a task, the one that its bus comes straight from, or -1. For a car, its task.
  std::int32_t grade;  // How many of the agreement's limits on the length of a trip its trip is above.

  bool is_task() const { return role <= kStanding; }
  bool is_driven() const { return role < kStanding; }
  // The time for which its driver must be at its origin before it starts, unless signing on serves.
  Seconds wait_before(const Rules& rules) const { return role == kPullOut ? rules.pull_out : 0; }
  // Whether a driver who attends this standing bus has a break by doing so.
  bool is_break(const Rules& rules) const {
    return role == kStanding && end - start >= rules.transfers.min_break() &&
           rules.transfers.allows_break(origin);
  }
};

// Nodes come in order of start and end, which is the order in which a duty has them.
struct Network {
  Network(std::vector<Node> given, Place places)
      : nodes(std::move(given)), next(size(), -1), position(size()), cars(size()), places(places) {
    for (int k = 0; k < size(); ++k) {
      const Node& node = nodes[k];
      if (node.block >= std::ssize(blocks)) blocks.resize(node.block + 1);
      auto& list = node.is_task() ? blocks[node.block] : legs;
      position[k] = static_cast<int>(list.size());
      list.push_back(k);
      visited.push_back(node.origin);
      visited.push_back(node.destination);
      if (node.role >= kOutward) cars[node.link].push_back(k);
      if (node.is_task() && node.link >= 0) next[node.link] = k;
    }
    std::ranges::sort(visited);
    visited.erase(std::ranges::unique(visited).begin(), visited.end());
  }

  int size() const { return static_cast<int>(nodes.size()); }

  std::vector<Node> nodes;
  std::vector<int> next;                 // By task: the task that its bus goes straight on to, or -1.
  std::vector<int> position;             // By task: its index in its block.
  std::vector<std::vector<int>> cars;    // By task: the car legs that are driven from it or to it.
  std::vector<std::vector<int>> blocks;  // The tasks of each, in order.
  std::vector<int> legs;
  Place places;
  std::vector<Place> visited;  // The places at which some node starts or ends.
};

// What the branches and the relief places let a driver do at a task: take the bus over before it, leave the
// bus after it, and come to it aboard from the task before.
enum ReliefFlag : std::uint8_t { kMayBoard = 1, kMayLeave = 2, kMayStay = 4 };

// A branch on two nodes. Bit number `has_one + 2 * has_other` of `allowed` says whether a duty may be so.
struct PairBranch {
  std::int32_t one, other, allowed;
};

// A duty's reduced cost is the sum over its nodes, plus its pay.
struct Prices {
  std::span<const double> nodes;               // kNever closes a node.
  std::span<const std::uint8_t> relief_flags;  // By node.
  std::span<const PairBranch> pair_branches;
  Pay pay;

  bool allows(int task, ReliefFlag flag) const { return relief_flags[task] & flag; }
};

}  // namespace runcut::duties::agreement
