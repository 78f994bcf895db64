// The duals of one round of pricing, and what a label must remember to be charged by them.
//
// The duals of customers and of cuts on arcs come folded into the arcs' reduced costs. Two things depend on
// more of the path. One is the ng-route rule: a customer may not be visited again while every stop since has
// had it as a neighbour. The other is the penalties, which are the duals of subset-row and strong degree
// cuts.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace runcut::truck {

inline constexpr int kMostNeighbours = 32, kMostPenalties = 64;  // At one node: the bits of `Memory`.

// A cut's dual. It is paid on every second visit to a member or, if `repeats`, on every visit but the first.
// A route that leaves `memory`, which holds the members, starts its count anew.
struct Penalty {
  std::vector<int> members;
  std::vector<std::uint8_t> memory;
  double price;  // At least 0, which dominance and completion bounds rely on.
  bool repeats;
};

// Bits count from a node's own lists, so they stay short however large the problem is.
struct Memory {
  std::uint64_t penalties = 0;  // Those that the next visit to a member pays.
  std::uint32_t seen = 0;       // The neighbours that may not be visited next.
};

// A set of nodes, hashed into a word. It also holds any node that shares a bit with a member, which is safe,
// as it only says where a label may be worth extending.
using NodeMask = std::uint64_t;
inline constexpr NodeMask kAllNodes = ~NodeMask{0};
inline NodeMask node_bit(int node) { return NodeMask{1} << node % 64; }

class Prices {
 public:
  // `arcs` has reduced costs by rows and must outlive this object. `neighbours` has each node's
  // ng-neighbourhood. Penalties beyond a node's limit are left out, the cheapest first, which only lowers a
  // route's cost.
  Prices(std::span<const double> arcs, std::vector<std::vector<int>> neighbours,
         std::span<const Penalty> penalties);

  double arc(int from, int to) const { return arcs_[from * size_ + to]; }
  const std::vector<int>& neighbours(int node) const { return neighbours_[node]; }

  // A mask that holds `other` if it is a neighbour of `node`.
  std::uint32_t bit(int node, int other) const { return bits_[node * size_ + other]; }

  // What is left of a label's memory on arrival at `to`.
  Memory carry(Memory memory, int from, int to) const {
    Memory next{0, bit(to, from)};
    for (auto left = memory.seen; left; left &= left - 1)
      next.seen |= bit(to, neighbours_[from][std::countr_zero(left)]);
    for (auto left = memory.penalties; left; left &= left - 1)
      next.penalties |= nodes_[to].bits[nodes_[from].penalties[std::countr_zero(left)]];
    return next;
  }

  // Counts a visit to `node` in `memory`, and returns the penalties that fall due.
  double visit(int node, Memory& memory) const {
    const Node& at = nodes_[node];
    const std::uint64_t due = memory.penalties & at.members;
    memory.penalties = (memory.penalties ^ at.members) | (due & at.repeats);
    return with_penalties(0, node, due, kNoLimit);
  }

  // `cost` plus the prices of these penalties. It stops adding once the sum is above `most`.
  double with_penalties(double cost, int node, std::uint64_t penalties, double most) const {
    for (; penalties && cost <= most; penalties &= penalties - 1)
      cost += nodes_[node].prices[std::countr_zero(penalties)];
    return cost;
  }

  // The next stops at which it still matters that a label here remembers these: all, or at least `enough`.
  NodeMask remembering_neighbours(int node, std::uint32_t seen, NodeMask enough) const {
    return joined(nodes_[node].remembering_neighbour, seen, enough);
  }
  NodeMask remembering_penalties(int node, std::uint64_t penalties, NodeMask enough) const {
    return joined(nodes_[node].remembering_penalty, penalties, enough);
  }
  // The neighbours that matter at every one of these.
  std::uint32_t remembered_at_all(int node, NodeMask successors) const {
    std::uint32_t seen = 0;
    std::uint32_t bit = 1;
    for (const NodeMask remembering : nodes_[node].remembering_neighbour) {
      seen |= successors & ~remembering ? 0 : bit;
      bit <<= 1;
    }
    return seen;
  }

 private:
  static constexpr double kNoLimit = 1e300;

  void number_neighbours();
  void number_penalties(std::span<const Penalty> penalties);

  // The union of the sets that `which` picks. It stops early once that is not empty and holds `enough`.
  static NodeMask joined(const std::vector<NodeMask>& sets, std::uint64_t which, NodeMask enough) {
    NodeMask successors = 0;
    for (; which && (!successors || enough & ~successors); which &= which - 1)
      successors |= sets[std::countr_zero(which)];
    return successors;
  }

  struct Node {
    std::vector<int> penalties;  // Those whose memory holds this node, in the order of their bits.
    std::vector<double> prices;
    std::vector<NodeMask> remembering_neighbour;  // By bit: the nodes at which it is not forgotten.
    std::vector<NodeMask> remembering_penalty;
    std::vector<std::uint64_t> bits;  // By penalty: its bit here, or 0.
    std::uint64_t members = 0;        // The penalties of which this node is a member.
    std::uint64_t repeats = 0;
  };

  int size_;
  std::span<const double> arcs_;
  std::vector<std::vector<int>> neighbours_;
  std::vector<std::uint32_t> bits_;
  std::vector<Node> nodes_;
};

}  // namespace runcut::truck
