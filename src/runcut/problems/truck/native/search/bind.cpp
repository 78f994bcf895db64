// The Python class `TruckRouter`, which _native.pyi documents. Arguments are checked here.
#include <memory>
#include <mutex>

#include "binding.hpp"
#include "search/rebuild.hpp"

namespace runcut {
namespace {

using namespace truck_search;

// Threads may share it: each call borrows a `RouteTester` of its own, whose caches outlast the call.
class TruckRouter {
 public:
  TruckRouter(const TruckNetwork& network, Stops customers, int nearest, int neighbours, Tuning tuning)
      : data(network, std::move(customers), nearest, neighbours), tuning(tuning) {}

  auto with_a_tester(auto&& job) {
    std::unique_ptr<RouteTester> tester;
    if (const std::lock_guard lock(mutex_); !idle_.empty()) {
      tester = std::move(idle_.back());
      idle_.pop_back();
    }
    if (!tester) tester = std::make_unique<RouteTester>(data, tuning.driver_states);
    auto result = job(*tester);
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(tester));
    return result;
  }

  void require_customers(const Stops& stops) const {
    for (const int stop : stops)
      require(0 < stop && stop < data.network.size && !data.near[stop].empty(), "no such customer");
  }

  const SearchData data;
  const Tuning tuning;

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<RouteTester>> idle_;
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
      .def_prop_ro("penalty", [](const TruckRouter& self) { return self.data.penalty; })
      .def("near",
           [](const TruckRouter& self, int customer) {
             self.require_customers({customer});
             return self.data.near[customer];
           })
      .def("length",
           [](const TruckRouter& self, const Routes& routes) {
             require_distinct(routes, self.data.network.size);
             return self.data.length(routes);
           })
      .def(
          "finds_on_time",
          [](TruckRouter& self, const Stops& stops) {
            require_distinct({stops}, self.data.network.size);
            return self.with_a_tester([&](RouteTester& tester) { return tester.is_on_time(stops); });
          },
          nb::call_guard<nb::gil_scoped_release>())
      .def(
          "rebuild",
          [](TruckRouter& self, const Routes& routes, Stops removed, bool by_regret, int steps, int trucks,
             bool serve_all, bool partial, double temperature, double record, double pool_below,
             std::uint64_t seed, double seconds, const StopFlag& stop) {
            require_distinct(routes, self.data.network.size);
            for (const Stops& route : routes) self.require_customers(route);
            self.require_customers(removed);
            nb::gil_scoped_release release;
            const Task task{std::move(removed), by_regret, steps,     trucks, serve_all, partial,
                            temperature,        record,    pool_below};
            Rebuilt rebuilt = self.with_a_tester([&](RouteTester& tester) {
              return rebuild(self.data, tester, self.tuning, routes, task, seed, {seconds, stop.data()});
            });
            return std::tuple(std::move(rebuilt.routes), std::move(rebuilt.seen), std::move(rebuilt.seen_in),
                              rebuilt.work);
          },
          "routes"_a, "removed"_a, "by_regret"_a, "steps"_a, "trucks"_a, "serve_all"_a, "partial"_a,
          "temperature"_a, "record"_a, "pool_below"_a, "seed"_a, "seconds"_a, "stop"_a);
}

}  // namespace runcut
