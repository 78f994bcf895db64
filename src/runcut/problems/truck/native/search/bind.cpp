#include <memory>
#include <mutex>

#include "binding.hpp"
#include "search/rebuild.hpp"

namespace runcut {
namespace {

using namespace truck_search;

// Lends each call a judge, whose memory outlasts the call.
class TruckRouter {
 public:
  TruckRouter(const TruckNetwork& network, Stops customers, int nearest, int neighbours, Tuning tuning)
      : territory(network, std::move(customers), nearest, neighbours), tuning(tuning) {}

  auto with_a_judge(auto&& job) {
    std::unique_ptr<Judge> judge;
    if (const std::lock_guard lock(mutex_); !idle_.empty()) judge = std::move(idle_.back()), idle_.pop_back();
    if (!judge) judge = std::make_unique<Judge>(territory, tuning.driver_states);
    auto result = job(*judge);
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(judge));
    return result;
  }

  void require_customers(const Stops& stops) const {
    for (const int stop : stops)
      require(0 < stop && stop < territory.network.size && !territory.near[stop].empty(), "no such customer");
  }

  const Territory territory;
  const Tuning tuning;

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<Judge>> idle_;
};

void require_distinct(const Routes& routes, int size) {
  std::vector<char> seen(size);
  for (const Stops& route : routes)
    for (const int stop : route) {
      require(0 < stop && stop < size, "no such customer");
      require(!seen[stop]++, "a customer is there twice");
    }
}

}  // namespace

void bind_truck_search(nb::module_& module) {
  using namespace nb::literals;

  nb::class_<TruckRouter>(module, "TruckRouter")
      .def(
          "__init__",
          [](TruckRouter* self, const TruckNetwork& network, Stops customers, int nearest, int step_customers,
             int longest_string, int neighbours, int driver_states, double blink, double tail_chance,
             double route_chance) {
            require_distinct({customers}, network.size);
            require(nearest >= 0 && neighbours >= 0 && longest_string > 0 && driver_states > 0 &&
                        0 <= blink && blink < 1,
                    "a setting is out of range");
            nb::gil_scoped_release release;
            new (self) TruckRouter(
                network, std::move(customers), nearest, neighbours,
                {step_customers, longest_string, driver_states, blink, tail_chance, route_chance});
          },
          "network"_a, "customers"_a, "nearest"_a, "step_customers"_a, "longest_string"_a, "neighbours"_a,
          "driver_states"_a, "blink"_a, "tail_chance"_a, "route_chance"_a, nb::keep_alive<1, 2>())
      .def_prop_ro("penalty", [](const TruckRouter& self) { return self.territory.penalty; })
      .def("near",
           [](const TruckRouter& self, int customer) {
             self.require_customers({customer});
             return self.territory.near[customer];
           })
      .def("length",
           [](const TruckRouter& self, const Routes& routes) {
             require_distinct(routes, self.territory.network.size);
             return self.territory.length(routes);
           })
      .def(
          "finds_on_time",
          [](TruckRouter& self, const Stops& stops) {
            require_distinct({stops}, self.territory.network.size);
            return self.with_a_judge([&](Judge& judge) { return judge.is_on_time(stops); });
          },
          nb::call_guard<nb::gil_scoped_release>())
      .def(
          "rebuild",
          [](TruckRouter& self, const Routes& routes, Stops removed, bool by_regret, int steps, int trucks,
             bool pressing, bool partial, double temperature, double record, double pool_below,
             std::uint64_t seed, double seconds, const StopFlag& stop) {
            require_distinct(routes, self.territory.network.size);
            for (const Stops& route : routes) self.require_customers(route);
            self.require_customers(removed);
            nb::gil_scoped_release release;
            const Task task{std::move(removed), by_regret, steps,     trucks, pressing, partial,
                            temperature,        record,    pool_below};
            Rebuilt rebuilt = self.with_a_judge([&](Judge& judge) {
              return rebuild(self.territory, judge, self.tuning, routes, task, seed, {seconds, stop.data()});
            });
            return std::tuple(std::move(rebuilt.routes), std::move(rebuilt.seen), std::move(rebuilt.seen_in),
                              rebuilt.work);
          },
          "routes"_a, "removed"_a, "by_regret"_a, "steps"_a, "trucks"_a, "pressing"_a, "partial"_a,
          "temperature"_a, "record"_a, "pool_below"_a, "seed"_a, "seconds"_a, "stop"_a);
}

}  // namespace runcut
