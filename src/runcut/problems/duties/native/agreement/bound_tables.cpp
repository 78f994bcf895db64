// The inner loop of the completion bounds, compiled for each width of vector; see bound_tables.hpp.
#include "agreement/bound_tables.hpp"

#include "wide.hpp"

namespace runcut::duties::agreement {

RUNCUT_WIDE void relax_rows(float* __restrict own, const float* __restrict later,
                            const float* __restrict mask, float cost, const RowBlock& block) {
  std::array<float, kSlots> masked_cost;
  for (int k = 0; k < kSlots; ++k) masked_cost[k] = mask[k] + cost;
  const auto [levels, states, own_stride, later_stride] = block;
  for (int level = 0; level < levels; ++level) {
    for (std::ptrdiff_t row = 0; row < states * kSlots; row += kSlots) {
      for (int k = 0; k < kSlots; ++k) own[row + k] = std::min(later[row + k] + masked_cost[k], own[row + k]);
    }
    own += own_stride;
    later += later_stride;
  }
}

}  // namespace runcut::duties::agreement
