// The Python bindings of the kernels that know no problem: the first-order LP, the cheapest flow, and the
// stop flag. Each checks its arrays, and the two solvers then run without the GIL.
#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "binding.hpp"
#include "lp/first_order.hpp"
#include "lp/flow.hpp"

namespace runcut {

void bind_lp(nb::module_& module) {
  using namespace nb::literals;
  using Ints = Array<std::int32_t, -1>;
  using Floats = Array<double, -1>;
  using Output = nb::ndarray<double, nb::shape<-1>, nb::c_contig, nb::device::cpu>;
  using Tree = nb::ndarray<std::int32_t, nb::shape<-1>, nb::c_contig, nb::device::cpu>;

  module.def(
      "set_stop_flag",
      [](nb::ndarray<std::uint8_t, nb::shape<1>, nb::device::cpu> flag) { set_stop_flag(flag.data()); },
      "flag"_a.noconvert());

  module.def(
      "improve_lp",
      [](const Ints& starts, const Ints& rows, const Floats& values, const Floats& costs, const Floats& lower,
         const Floats& upper, Output primal, Output dual, double balance, double pull_back, int iterations,
         double seconds, const StopFlag& stop) {
        require(starts.size() == costs.size() + 1 && primal.size() == costs.size(),
                "the columns do not match");
        require(lower.size() == dual.size() && upper.size() == dual.size(), "the rows do not match");
        require(rows.size() == values.size() && std::size_t(starts(costs.size())) == rows.size() &&
                    std::ranges::all_of(view(rows), [&](auto row) { return std::size_t(row) < dual.size(); }),
                "the matrix is malformed");
        nb::gil_scoped_release release;
        return lp::improve({view(starts), view(rows), view(values), view(costs), view(lower), view(upper)},
                           view(primal), view(dual), balance, pull_back, iterations, {seconds, stop.data()});
      },
      "starts"_a, "rows"_a, "values"_a, "costs"_a, "lower"_a, "upper"_a, "primal"_a.noconvert(),
      "dual"_a.noconvert(), "balance"_a, "pull_back"_a, "iterations"_a, "seconds"_a, "stop"_a);

  module.def(
      "cheapest_flow",
      [](const Ints& supplies, const Ints& tails, const Ints& heads, const Floats& costs, double seconds,
         const std::optional<StopFlag>& stop, std::optional<Tree> tree, std::optional<Output> prices) {
        static constexpr std::uint8_t kNeverSet = 0;
        const auto is_node = [&](auto node) { return std::size_t(node) < supplies.size(); };
        require(tails.size() == costs.size() && heads.size() == costs.size(), "the arcs do not match");
        require(std::ranges::all_of(view(tails), is_node) && std::ranges::all_of(view(heads), is_node) &&
                    std::ranges::all_of(view(costs), [](double cost) { return std::isfinite(cost); }),
                "an arc is malformed");
        lp::FlowBasis basis;
        if (tree && prices) {
          require(tree->size() == supplies.size() && prices->size() == supplies.size(),
                  "the basis does not match the nodes");
          basis = {view(*tree), view(*prices)};
        }
        nb::gil_scoped_release release;
        return lp::cheapest_flow({view(supplies), view(tails), view(heads), view(costs)},
                                 {seconds, stop ? stop->data() : &kNeverSet}, basis);
      },
      "supplies"_a, "tails"_a, "heads"_a, "costs"_a, "seconds"_a = std::numeric_limits<double>::infinity(),
      "stop"_a = nb::none(), "tree"_a.noconvert() = nb::none(), "prices"_a.noconvert() = nb::none());
}

}  // namespace runcut
