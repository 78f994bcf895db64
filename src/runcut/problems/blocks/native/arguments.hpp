// The arguments and results that the Python bindings of `blocks` share.
#pragma once

#include "binding.hpp"
#include "pricing.hpp"

namespace runcut::blocks {

using Ints = Array<std::int32_t, -1>;
using Floats = Array<double, -1>;
using Rows = std::vector<std::int32_t>;
using Listed = std::vector<std::tuple<std::int32_t, Rows, Rows, double>>;

inline Listed listed(std::vector<Block> blocks) {
  Listed all;
  for (Block& block : blocks)
    all.emplace_back(block.fleet, std::move(block.rows), std::move(block.ways), block.cost);
  return all;
}

bool within(const auto& numbers, std::int64_t least, std::int64_t end) {
  return std::ranges::all_of(numbers, [&](auto number) { return least <= number && number < end; });
}

inline Prices prices(const Network& net, const Floats& earnings, double cost_weight, const Floats& extra,
                     double cutoff, int energy_levels, std::size_t max_labels) {
  require(earnings.size() == net.row.size(), "there should be earnings for each node");
  require(extra.size() == 0 || extra.size() == net.id.size(), "there should be a cost for each arc, or none");
  return {view(earnings), cost_weight, view(extra), cutoff, energy_levels, max_labels};
}

}  // namespace runcut::blocks
