#include "prices.hpp"

#include <algorithm>
#include <numeric>

namespace runcut::truck {

Prices::Prices(std::span<const double> arcs, std::vector<std::vector<int>> neighbours,
               std::span<const Toll> tolls)
    : size_(static_cast<int>(neighbours.size())),
      arcs_(arcs),
      neighbours_(std::move(neighbours)),
      bits_(arcs.size()),
      nodes_(size_) {
  std::vector<Heads> minding(size_);  // Each node, and those that have it as a neighbour.
  for (int node = 0; node < size_; ++node)
    for (const int neighbour : neighbours_[node]) minding[neighbour] |= head(neighbour) | head(node);
  for (int node = 0; node < size_; ++node) {
    nodes_[node].bits.resize(tolls.size());
    for (const int neighbour : neighbours_[node])
      nodes_[node].minding_neighbour.push_back(minding[neighbour]);
    for (std::size_t k = 0; k < neighbours_[node].size(); ++k)
      bits_[node * size_ + neighbours_[node][k]] = std::uint32_t{1} << k;
  }
  std::vector<int> order(tolls.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int k) { return tolls[k].price; });
  for (const int k : order) {
    Heads memory = 0;
    for (int node = 1; node < size_; ++node) memory |= tolls[k].memory[node] ? head(node) : 0;
    for (int node = 1; node < size_; ++node) {
      Node& at = nodes_[node];
      if (!tolls[k].memory[node] || at.tolls.size() == kMostTolls) continue;
      at.bits[k] = std::uint64_t{1} << at.tolls.size();
      at.tolls.push_back(k);
      at.prices.push_back(tolls[k].price);
      at.minding_toll.push_back(memory);
      if (tolls[k].repeats) at.repeats |= at.bits[k];
    }
    for (const int member : tolls[k].members) nodes_[member].members |= nodes_[member].bits[k];
  }
}

}  // namespace runcut::truck
