// The Python classes `TruckPricing` and `RouteList`, which _native.pyi documents. Arguments are checked here.
#include <nanobind/stl/string.h>

#include "binding.hpp"
#include "pricing.hpp"
#include "two_path.hpp"

namespace runcut {
namespace {

using namespace truck;
using Arcs = Array<double, -1, -1>;
using Neighbours = std::vector<std::vector<int>>;
using GivenPenalty = std::tuple<std::vector<int>, Array<std::uint8_t, -1>, double, bool>;
using Stage = std::tuple<bool, bool, int, int, int, std::optional<double>>;
using Priced = std::tuple<std::vector<Stops>, std::optional<double>, bool, std::size_t, std::uint64_t>;

struct TruckPricing {
  TruckPricing(const TruckNetwork& network, bool relaxed)
      : graph(network), hours(relaxed ? graph.relaxed : graph.network.hours), counter(graph) {}

  bool has(const std::vector<int>& customers) const {
    return std::ranges::all_of(customers, [&](int node) { return 0 < node && node < graph.size(); });
  }

  std::span<const double> checked(const Arcs& arcs) const {
    require(arcs.size() == graph.steps.size(), "the arcs do not fit the network");
    return view(arcs);
  }

  std::vector<Penalty> checked(const std::vector<GivenPenalty>& given) const {
    std::vector<Penalty> penalties;
    for (const auto& [members, memory, price, repeats] : given) {
      require(has(members) && std::ssize(view(memory)) == graph.size() && price >= 0, "not a penalty");
      penalties.push_back({members, {memory.data(), memory.data() + memory.size()}, price, repeats});
    }
    return penalties;
  }

  Prices prices(const Arcs& arcs, const Neighbours& neighbours,
                const std::vector<GivenPenalty>& penalties) const {
    require(std::ssize(neighbours) == graph.size(), "the neighbours do not fit the network");
    for (const auto& near : neighbours)
      require(has(near) && near.size() <= kMostNeighbours, "not neighbours");
    return {checked(arcs), neighbours, checked(penalties)};
  }

  PricingGraph graph;
  const Hours& hours;
  TruckCounter counter;
};

Priced price_by_labels(const TruckPricing& pricing, const Arcs& arcs, const Neighbours& neighbours,
                       const std::vector<GivenPenalty>& penalties, bool weighs_load, Stage stage,
                       const std::string& direction, std::tuple<double, int, int> quota,
                       std::size_t max_labels, double max_work, bool two_cores, double seconds,
                       const StopFlag& stop) {
  const Prices prices = pricing.prices(arcs, neighbours, penalties);
  const Deadline deadline(seconds, stop.data());
  WorkLimit limit(deadline, max_labels, max_work);
  const auto [by_driver, by_memory, per_bucket, good_arcs, discrepancies, margin] = stage;
  const Effort effort{weighs_load, by_driver, by_memory, per_bucket, good_arcs, discrepancies, margin};
  const PricingContext context{pricing.graph, prices, pricing.hours, effort, limit, two_cores};
  const Direction way = direction == "forward"    ? Direction::kForward
                        : direction == "backward" ? Direction::kBackward
                                                  : Direction::kBoth;
  Found found = price(context, way, {std::get<0>(quota), std::get<1>(quota), std::get<2>(quota)});
  return {std::move(found.routes), found.least, found.overloaded, found.labels, limit.work};
}

Priced price_listed(const TruckPricing& pricing, const RouteList& list, const Arcs& arcs,
                    const std::vector<GivenPenalty>& penalties, std::tuple<double, int, int> quota) {
  BestRoutes<std::size_t> best_routes({std::get<0>(quota), std::get<1>(quota), std::get<2>(quota)});
  double below = best_routes.below();
  list.each(pricing.checked(arcs), pricing.checked(penalties), pricing.graph.size(), below,
            [&](std::size_t k, double cost) {
              best_routes.offer(cost, k);
              below = best_routes.below();
            });
  const auto write = [&](std::size_t k) { return Stops(list[k].begin(), list[k].end()); };
  return {best_routes.routes(pricing.graph.network, write), best_routes.least(), false, 0, 20 * list.size()};
}

RouteList shorten(const TruckPricing& pricing, const RouteList& list, const Arcs& arcs,
                  const std::vector<GivenPenalty>& penalties, double below) {
  RouteList kept;
  list.each(pricing.checked(arcs), pricing.checked(penalties), pricing.graph.size(), below,
            [&](std::size_t k, double) { kept.add(list[k]); });
  return kept;
}

std::tuple<std::vector<std::uint8_t>, std::optional<RouteList>, std::uint64_t> reduce_by_labels(
    const TruckPricing& pricing, const Arcs& arcs, const Neighbours& neighbours,
    const std::vector<GivenPenalty>& penalties, bool weighs_load, double below, std::size_t most_listed,
    std::size_t max_labels, double max_work, bool two_cores, double seconds, const StopFlag& stop) {
  const Prices prices = pricing.prices(arcs, neighbours, penalties);
  const Deadline deadline(seconds, stop.data());
  WorkLimit limit(deadline, max_labels, max_work);
  Reduced reduced =
      reduce({pricing.graph, prices, pricing.hours, {weighs_load}, limit, two_cores}, below, most_listed)
          .value_or(Reduced{std::vector<std::uint8_t>(arcs.size(), true), {}});
  return {std::move(reduced.arcs), std::move(reduced.routes), limit.work};
}

// Each route's coefficient in a subset-row cut. `visits` lists the routes' nodes, each route ended by the
// depot. A node's mark is 2 for a member, 1 for the rest of the memory, and otherwise 0.
auto count_pairs(const Array<std::int64_t, -1>& visits, const Array<std::uint8_t, -1>& marks) {
  std::vector<double> pairs;
  double count = 0;
  bool open = false;
  for (const std::int64_t node : view(visits)) {
    require(0 <= node && node < std::ssize(view(marks)), "no such node");
    const int mark = marks.data()[node];
    count += mark == 2 && open;
    open = mark == 2 ? !open : open && mark;
    if (node == 0) pairs.push_back(std::exchange(count, 0));
  }
  return nb::ndarray<nb::numpy, double, nb::ndim<1>>(pairs.data(), {pairs.size()}).cast();
}

std::vector<Time> round_trips(const TruckPricing& pricing) {
  const PricingGraph& graph = pricing.graph;
  std::vector<Time> trips;
  for (int from = 0; from < graph.size(); ++from)
    for (int to = 0; to < graph.size(); ++to) {
      const Time there = std::max(graph.earliest[to], graph.earliest[from] + graph.reach(from, to));
      const bool fits = there <= graph.latest[to] && there + graph.reach(to, from) <= graph.latest[from];
      trips.push_back(fits ? graph.reach(from, to) + graph.reach(to, from) : -1);
    }
  return trips;
}

std::vector<std::uint8_t> open_arcs(const TruckPricing& pricing) {
  std::vector<std::uint8_t> open;
  for (int from = 0; from < pricing.graph.size(); ++from)
    for (int to = 0; to < pricing.graph.size(); ++to) open.push_back(pricing.graph.is_open(from, to));
  return open;
}

}  // namespace

void bind_truck_pricing(nb::module_& module) {
  using namespace nb::literals;
  const auto unlocked = nb::call_guard<nb::gil_scoped_release>();
  module.attr("MOST_NEIGHBOURS") = kMostNeighbours;
  module.def("count_pairs", &count_pairs);
  module.attr("MOST_PENALTIES") = kMostPenalties;
  nb::class_<RouteList>(module, "RouteList")
      .def("__len__", &RouteList::size)
      .def("may_hold", &RouteList::may_hold);
  nb::class_<TruckPricing>(module, "TruckPricing")
      .def(nb::init<const TruckNetwork&, bool>(), unlocked)
      .def("round_trips", &round_trips)
      .def("open_arcs", &open_arcs)
      .def("price", &price_by_labels, "arcs"_a, "neighbours"_a, "penalties"_a, "weighs_load"_a, "stage"_a,
           "direction"_a, "quota"_a, "max_labels"_a, "max_work"_a, "two_cores"_a, "seconds"_a, "stop"_a,
           unlocked)
      .def("reduce", &reduce_by_labels, "arcs"_a, "neighbours"_a, "penalties"_a, "weighs_load"_a, "below"_a,
           "most_listed"_a, "max_labels"_a, "max_work"_a, "two_cores"_a, "seconds"_a, "stop"_a, unlocked)
      .def("price_listed", &price_listed, unlocked)
      .def("shorten", &shorten, unlocked)
      .def(
          "underentered",
          [](TruckPricing& self, const Arcs& flow, bool by_hours, bool by_load) {
            return self.counter.underentered(self.checked(flow), by_hours, by_load);
          },
          unlocked);
}

}  // namespace runcut
