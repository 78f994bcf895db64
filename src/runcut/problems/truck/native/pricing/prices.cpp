// Numbers each node's neighbours and penalties, so that a label's memory fits two words.
#include "prices.hpp"

#include <algorithm>
#include <numeric>

namespace runcut::truck {

Prices::Prices(std::span<const double> arcs, std::vector<std::vector<int>> neighbours,
               std::span<const Penalty> penalties)
    : size_(static_cast<int>(neighbours.size())),
      arcs_(arcs),
      neighbours_(std::move(neighbours)),
      bits_(arcs.size()),
      nodes_(size_) {
  number_neighbours();
  number_penalties(penalties);
}

void Prices::number_neighbours() {
  std::vector<NodeMask> remembering(size_);  // Each node, and those that have it as a neighbour.
  for (int node = 0; node < size_; ++node)
    for (const int neighbour : neighbours_[node])
      remembering[neighbour] |= node_bit(neighbour) | node_bit(node);
  for (int node = 0; node < size_; ++node) {
    for (const int neighbour : neighbours_[node])
      nodes_[node].remembering_neighbour.push_back(remembering[neighbour]);
    for (std::size_t k = 0; k < neighbours_[node].size(); ++k)
      bits_[node * size_ + neighbours_[node][k]] = std::uint32_t{1} << k;
  }
}

// The dearest go first, so that a node with too many leaves out the cheapest.
void Prices::number_penalties(std::span<const Penalty> penalties) {
  for (Node& node : nodes_) node.bits.resize(penalties.size());
  std::vector<int> order(penalties.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int k) { return penalties[k].price; });
  for (const int k : order) {
    NodeMask memory = 0;
    for (int node = 1; node < size_; ++node) memory |= penalties[k].memory[node] ? node_bit(node) : 0;
    for (int node = 1; node < size_; ++node) {
      Node& at = nodes_[node];
      if (!penalties[k].memory[node] || at.penalties.size() == kMostPenalties) continue;
      at.bits[k] = std::uint64_t{1} << at.penalties.size();
      at.penalties.push_back(k);
      at.prices.push_back(penalties[k].price);
      at.remembering_penalty.push_back(memory);
      if (penalties[k].repeats) at.repeats |= at.bits[k];
    }
    for (const int member : penalties[k].members) nodes_[member].members |= nodes_[member].bits[k];
  }
}

}  // namespace runcut::truck
