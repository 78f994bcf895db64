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

// A set of nodes, and others that share a bit with one of them.
using Heads = std::uint64_t;
inline constexpr Heads kAllHeads = ~Heads{0};
inline Heads head(int node) { return Heads{1} << node % 64; }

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

  // The next stops at which it still matters that a label here remembers these: all, or at least `enough`.
  Heads minding_neighbours(int node, std::uint32_t seen, Heads enough) const {
    return joined(nodes_[node].minding_neighbour, seen, enough);
  }
  Heads minding_tolls(int node, std::uint64_t tolls, Heads enough) const {
    return joined(nodes_[node].minding_toll, tolls, enough);
  }
  // The neighbours that matter at every one of these.
  std::uint32_t minded_at_all(int node, Heads heads) const {
    std::uint32_t seen = 0, bit = 1;
    for (const Heads minding : nodes_[node].minding_neighbour) seen |= heads & ~minding ? 0 : bit, bit <<= 1;
    return seen;
  }

 private:
  static constexpr double kNoLimit = 1e300;

  static Heads joined(const std::vector<Heads>& sets, std::uint64_t which, Heads enough) {
    Heads heads = 0;
    for (; which && (!heads || enough & ~heads); which &= which - 1) heads |= sets[std::countr_zero(which)];
    return heads;
  }

  struct Node {
    std::vector<int> tolls;
    std::vector<double> prices;
    std::vector<Heads> minding_neighbour, minding_toll;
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
