// Binds the kernels of the bound on a district's buses. Each checks its arguments and releases the GIL.
#include <algorithm>

#include "binding.hpp"
#include "bounds/forest.hpp"
#include "bounds/prizes.hpp"

namespace runcut {

void bind_district_bounds(nb::module_& module) {
  using namespace nb::literals;
  using namespace school_bounds;
  using Table = Array<double, -1, -1>;
  using Row = Array<double, -1>;

  module.attr("MOST_PRIZE_NODES") = kMostNodes;
  module.def(
      "ascend_forest",
      [](const Table& travel, const Table& rooms, const Row& routes, const Row& penalties, int rounds,
         double seconds, const StopFlag& stop) {
        const std::size_t nodes = penalties.size();
        require(nodes > 1 && travel.shape(0) == nodes && travel.shape(1) == nodes &&
                    rooms.shape(1) == nodes && rooms.shape(0) == routes.size(),
                "the tables do not match");
        nb::gil_scoped_release release;
        Forest forest = ascend(view(travel), view(rooms), view(routes),
                               {penalties.data(), penalties.data() + nodes}, rounds, {seconds, stop.data()});
        return std::tuple(std::move(forest.penalties), forest.need);
      },
      "travel"_a, "rooms"_a, "routes"_a, "penalties"_a, "rounds"_a, "seconds"_a, "stop"_a);

  module.def(
      "collect_prizes",
      [](const Table& travel, const Array<std::int32_t, -1>& loads, int capacity, const Table& rooms,
         const Row& prizes, const Row& prices, bool is_quick, std::int64_t most_work, double seconds,
         const StopFlag& stop) {
        const std::size_t nodes = prizes.size();
        require(nodes > 1 && nodes <= kMostNodes && travel.shape(0) == nodes && travel.shape(1) == nodes &&
                    loads.size() == nodes && rooms.shape(1) == nodes && rooms.shape(0) == prices.size() &&
                    prices.size(),
                "the tables do not match");
        require(capacity > 0 && std::ranges::min(view(loads).subspan(1)) > 0, "a load is out of range");
        nb::gil_scoped_release release;
        Collected found = collect({view(travel), view(loads), capacity, view(rooms)}, view(prizes),
                                  view(prices), is_quick, most_work, {seconds, stop.data()});
        std::vector<std::tuple<int, std::vector<int>>> routes;
        for (auto& [anchor, stops] : found.routes) routes.emplace_back(anchor, std::move(stops));
        return std::tuple(std::move(found.most), std::move(routes), found.work);
      },
      "travel"_a, "loads"_a, "capacity"_a, "rooms"_a, "prizes"_a, "prices"_a, "is_quick"_a, "most_work"_a,
      "seconds"_a, "stop"_a);
}

}  // namespace runcut
