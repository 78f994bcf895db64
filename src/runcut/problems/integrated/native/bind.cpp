// Binds the pricing of duties by spans. It trusts the graph that pricing/network.py builds, and releases the
// GIL for a search.
#include "binding.hpp"
#include "spans.hpp"

namespace runcut {

void bind_joint(nb::module_& module) {
  using namespace joint;
  nb::class_<SpanPricer>(module, "SpanPricer")
      .def(
          "__init__",
          [](SpanPricer* self, const nb::dict& arrays, Index longest) {
            const auto take = [&](const char* key) {
              const auto array = nb::cast<Array<Index, -1>>(arrays[key]);
              return Indices(array.data(), array.data() + array.size());
            };
            new (self) SpanPricer({{take("inner_first"), take("inner_tails")},
                                   take("reach_from"),
                                   take("reach_to"),
                                   take("openings"),
                                   {take("outer_first"), take("outer_tails")},
                                   take("times"),
                                   take("shifts"),
                                   take("closes"),
                                   take("layers"),
                                   take("close_from"),
                                   take("close_to"),
                                   take("opened"),
                                   take("begin_nodes"),
                                   take("begin_deadlines"),
                                   take("end_nodes"),
                                   take("end_times"),
                                   take("rows"),
                                   longest});
          },
          nb::arg("arrays"), nb::arg("longest"))
      .def(
          "price",
          [](SpanPricer& self, Array<double, -1> costs, double cutoff, Index tick, bool strict, bool precise,
             Index thinning, double slope, Index most_paths, Index most_per_row, double seconds,
             StopFlag stop) {
            require(costs.size() == self.arcs() && tick > 0, "each arc needs a cost, and the tick a length");
            nb::gil_scoped_release unlocked;
            SpanPaths found = self.price(
                view(costs), {cutoff, tick, strict, precise, thinning, slope, most_paths, most_per_row},
                Deadline(seconds, stop.data()));
            return std::tuple(std::move(found.first), std::move(found.arcs), found.least, found.work);
          },
          nb::arg("costs"), nb::arg("cutoff"), nb::arg("tick"), nb::arg("strict"), nb::arg("precise"),
          nb::arg("thinning"), nb::arg("slope"), nb::arg("most_paths"), nb::arg("most_per_row"),
          nb::arg("seconds"), nb::arg("stop"));
}

}  // namespace runcut
