// The duals of one round, and what a label must remember to be charged by them.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace runcut::truck {

inline constexpr int kMostNeighbours = 32, kMostTolls = 64;  // At one node.

// A cut's dual. It is paid on every second visit to a member or, if `repeats`, on every visit but the first.
// A route that leaves `memory`, which holds the members, starts its count anew.
struct Toll {
  std::vector<int> members;
  std::vector<std::uint8_t> memory;
  double price;
  bool repeats;
};

// Bits count from a node's own lists, so they stay short however large the problem is.
struct Memory {
  std::uint64_t tolls = 0;  // Those that the next visit to a member pays.
  std::uint32_t seen = 0;   // The neighbours that may not be visited next.
};

class Prices {
 public:
  // Tolls beyond a node's limit are left out, the cheapest first, which only lowers a route's cost.
  Prices(std::span<const double> arcs, std::vector<std::vector<int>> neighbours, std::span<const Toll> tolls);

  double arc(int from, int to) const { return arcs_[from * size_ + to]; }
  const std::vector<int>& neighbours(int node) const { return neighbours_[node]; }

  // A mask that holds `other` if it is a neighbour of `node`.
  std::uint32_t bit(int node, int other) const { return bits_[node * size_ + other]; }

  // What is left of a label's memory on arrival at `to`.
  Memory carry(Memory memory, int from, int to) const {
    Memory next{0, bit(to, from)};
    for (auto left = memory.seen; left; left &= left - 1)
      next.seen |= bit(to, neighbours_[from][std::countr_zero(left)]);
    for (auto left = memory.tolls; left; left &= left - 1)
      next.tolls |= nodes_[to].bits[nodes_[from].tolls[std::countr_zero(left)]];
    return next;
  }

  double visit(int node, Memory& memory) const {
    const Node& at = nodes_[node];
    const std::uint64_t due = memory.tolls & at.members;
    memory.tolls = (memory.tolls ^ at.members) | (due & at.repeats);
    return with_tolls(0, node, due, kNoLimit);
  }

  // It stops adding once the sum is above `most`.
  double with_tolls(double cost, int node, std::uint64_t tolls, double most) const {
    for (; tolls && cost <= most; tolls &= tolls - 1) cost += nodes_[node].prices[std::countr_zero(tolls)];
    return cost;
  }

 private:
  static constexpr double kNoLimit = 1e300;

  struct Node {
    std::vector<int> tolls;
    std::vector<double> prices;
    std::vector<std::uint64_t> bits;  // By toll.
    std::uint64_t members = 0, repeats = 0;
  };

  int size_;
  std::span<const double> arcs_;
  std::vector<std::vector<int>> neighbours_;
  std::vector<std::uint32_t> bits_;
  std::vector<Node> nodes_;
};

}  // namespace runcut::truck
