#include <nanobind/stl/string.h>

#include "binding.hpp"
#include "pricing.hpp"
#include "two_path.hpp"

namespace runcut {
namespace {

using namespace truck;
using Arcs = Array<double, -1, -1>;
using Neighbours = std::vector<std::vector<int>>;
using GivenToll = std::tuple<std::vector<int>, Array<std::uint8_t, -1>, double, bool>;
using Priced = std::tuple<std::vector<Stops>, std::optional<double>, bool, std::size_t, std::uint64_t>;

struct Search {
  Search(const TruckNetwork& network, bool relaxed)
      : roads(network), hours(relaxed ? roads.relaxed : roads.network.hours), counter(roads) {}

  bool has(const std::vector<int>& customers) const {
    return std::ranges::all_of(customers, [&](int node) { return 0 < node && node < roads.size(); });
  }

  std::span<const double> checked(const Arcs& arcs) const {
    require(arcs.size() == roads.steps.size(), "the arcs do not fit the network");
    return view(arcs);
  }

  std::vector<Toll> checked(const std::vector<GivenToll>& given) const {
    std::vector<Toll> tolls;
    for (const auto& [members, memory, price, repeats] : given) {
      require(has(members) && std::ssize(view(memory)) == roads.size() && price >= 0, "not a toll");
      tolls.push_back({members, {memory.data(), memory.data() + memory.size()}, price, repeats});
    }
    return tolls;
  }

  Prices prices(const Arcs& arcs, const Neighbours& neighbours, const std::vector<GivenToll>& tolls) const {
    require(std::ssize(neighbours) == roads.size(), "the neighbours do not fit the network");
    for (const auto& near : neighbours)
      require(has(near) && near.size() <= kMostNeighbours, "not neighbours");
    return {checked(arcs), neighbours, checked(tolls)};
  }

  Roads roads;
  const Hours& hours;
  TruckCounter counter;
};

Priced price_by_labels(const Search& search, const Arcs& arcs, const Neighbours& neighbours,
                       const std::vector<GivenToll>& tolls, bool weighs_load,
                       std::tuple<bool, bool, int, int, int> stage, const std::string& direction,
                       std::tuple<double, int, int> wanted, std::size_t max_labels, double max_work,
                       bool two_cores, double seconds, const StopFlag& stop) {
  const Prices prices = search.prices(arcs, neighbours, tolls);
  const Deadline deadline(seconds, stop.data());
  Allowance allowance(deadline, max_labels, max_work);
  const auto [by_driver, by_memory, per_bucket, good_arcs, detours] = stage;
  const Effort effort{weighs_load, by_driver, by_memory, per_bucket, good_arcs, detours};
  const Round round{search.roads, prices, search.hours, effort, allowance, two_cores};
  const Direction way = direction == "forward"    ? Direction::kForward
                        : direction == "backward" ? Direction::kBackward
                                                  : Direction::kBoth;
  Found found = price(round, way, {std::get<0>(wanted), std::get<1>(wanted), std::get<2>(wanted)});
  return {std::move(found.routes), found.least, found.overloaded, found.labels, allowance.work};
}

Priced price_listed(const Search& search, const RouteList& list, const Arcs& arcs,
                    const std::vector<GivenToll>& tolls, std::tuple<double, int, int> wanted) {
  Harvest<std::size_t> harvest({std::get<0>(wanted), std::get<1>(wanted), std::get<2>(wanted)});
  double below = harvest.below();
  list.each(search.checked(arcs), search.checked(tolls), search.roads.size(), below,
            [&](std::size_t k, double cost) { harvest.offer(cost, k), below = harvest.below(); });
  const auto write = [&](std::size_t k) { return Stops(list[k].begin(), list[k].end()); };
  return {harvest.routes(search.roads.network, write), harvest.least(), false, 0, 20 * list.size()};
}

RouteList shorten(const Search& search, const RouteList& list, const Arcs& arcs,
                  const std::vector<GivenToll>& tolls, double below) {
  RouteList kept;
  list.each(search.checked(arcs), search.checked(tolls), search.roads.size(), below,
            [&](std::size_t k, double) { kept.add(list[k]); });
  return kept;
}

std::tuple<std::vector<std::uint8_t>, std::optional<RouteList>, std::uint64_t> reduce_by_labels(
    const Search& search, const Arcs& arcs, const Neighbours& neighbours, const std::vector<GivenToll>& tolls,
    bool weighs_load, double below, std::size_t most_listed, std::size_t max_labels, double max_work,
    bool two_cores, double seconds, const StopFlag& stop) {
  const Prices prices = search.prices(arcs, neighbours, tolls);
  const Deadline deadline(seconds, stop.data());
  Allowance allowance(deadline, max_labels, max_work);
  Reduced reduced =
      reduce({search.roads, prices, search.hours, {weighs_load}, allowance, two_cores}, below, most_listed)
          .value_or(Reduced{std::vector<std::uint8_t>(arcs.size(), true), {}});
  return {std::move(reduced.arcs), std::move(reduced.routes), allowance.work};
}

// `heads` lists routes, each ended by the depot. A node's mark is 2 for a member and 0 outside the memory.
auto count_pairs(const Array<std::int64_t, -1>& heads, const Array<std::uint8_t, -1>& marks) {
  std::vector<double> pairs;
  double count = 0;
  bool open = false;
  for (const std::int64_t node : view(heads)) {
    require(0 <= node && node < std::ssize(view(marks)), "no such node");
    const int mark = marks.data()[node];
    count += mark == 2 && open;
    open = mark == 2 ? !open : open && mark;
    if (node == 0) pairs.push_back(std::exchange(count, 0));
  }
  return nb::ndarray<nb::numpy, double, nb::ndim<1>>(pairs.data(), {pairs.size()}).cast();
}

}  // namespace

void bind_truck_pricing(nb::module_& module) {
  using namespace nb::literals;
  const auto unlocked = nb::call_guard<nb::gil_scoped_release>();
  module.attr("MOST_NEIGHBOURS") = kMostNeighbours;
  module.def("count_pairs", &count_pairs);
  module.attr("MOST_TOLLS") = kMostTolls;
  nb::class_<RouteList>(module, "RouteList")
      .def("__len__", &RouteList::size)
      .def("may_hold", &RouteList::may_hold);
  nb::class_<Search>(module, "TruckPricing")
      .def(nb::init<const TruckNetwork&, bool>(), unlocked)
      .def("round_trips",
           [](const Search& self) {
             const Roads& roads = self.roads;
             std::vector<Time> trips;
             for (int from = 0; from < roads.size(); ++from)
               for (int to = 0; to < roads.size(); ++to) {
                 const Time there =
                     std::max(roads.earliest[to], roads.earliest[from] + roads.reach(from, to));
                 const bool fits =
                     there <= roads.latest[to] && there + roads.reach(to, from) <= roads.latest[from];
                 trips.push_back(fits ? roads.reach(from, to) + roads.reach(to, from) : -1);
               }
             return trips;
           })
      .def("open_arcs",
           [](const Search& self) {
             std::vector<std::uint8_t> open;
             for (int from = 0; from < self.roads.size(); ++from)
               for (int to = 0; to < self.roads.size(); ++to) open.push_back(self.roads.is_open(from, to));
             return open;
           })
      .def("price", &price_by_labels, "arcs"_a, "neighbours"_a, "tolls"_a, "weighs_load"_a, "stage"_a,
           "direction"_a, "wanted"_a, "max_labels"_a, "max_work"_a, "two_cores"_a, "seconds"_a, "stop"_a,
           unlocked)
      .def("reduce", &reduce_by_labels, "arcs"_a, "neighbours"_a, "tolls"_a, "weighs_load"_a, "below"_a,
           "most_listed"_a, "max_labels"_a, "max_work"_a, "two_cores"_a, "seconds"_a, "stop"_a, unlocked)
      .def("price_listed", &price_listed, unlocked)
      .def("shorten", &shorten, unlocked)
      .def(
          "underentered",
          [](Search& self, const Arcs& flow, bool by_hours, bool by_load) {
            return self.counter.underentered(self.checked(flow), by_hours, by_load);
          },
          unlocked);
}

}  // namespace runcut
