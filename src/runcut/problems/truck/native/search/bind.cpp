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
  TruckRouter(const TruckNetwork& network, std::optional<Fleet> fleet, Stops customers, int nearest,
              int neighbours, Tuning tuning)
      : data(network, std::move(fleet), std::move(customers), nearest, neighbours), tuning(tuning) {}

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

  // No customer may be there twice, and a fleet's tours must be as `fleet.hpp` describes them.
  void require_tours(const Routes& tours) const {
    std::vector<char> seen(data.network.size);
    for (const Stops& headed : tours) {
      require(kind_of(headed) < (data.fleet ? std::ssize(data.fleet->kinds) : 1), "no such kind of truck");
      int last = kReload;
      for (const int stop : tour_of(headed)) {
        const bool reloads = stop == kReload && last != kReload && data.fleet && data.fleet->has_reloads;
        require(reloads || (0 < stop && stop < data.network.size), "no such customer");
        require(reloads || !seen[stop]++, "a customer is there twice");
        last = stop;
      }
      require(last != kReload || headed.empty(), "a tour ends with an empty route");
    }
  }

  double length(const Routes& tours) {
    if (!data.fleet) return data.length(tours);
    return with_a_tester([&](RouteTester& tester) {
      double total = 0;
      for (const Stops& tour : tours)
        total += Prices{}.of(tester.meter().measure_given(kind_of(tour), tour_of(tour)));
      return total;
    });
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

template <class T>
std::vector<T> list_at(const nb::dict& values, const char* key, std::size_t size) {
  const auto list = nb::cast<std::vector<T>>(values[key]);
  require(list.size() == size, "the fleet's arrays differ in size");
  return list;
}

TruckKind kind_from(const nb::dict& values, std::size_t nodes, std::size_t dimensions) {
  TruckKind kind;
  const auto take = [&]<class T>(const char* key, T& field) { field = nb::cast<T>(values[key]); };
  take("count", kind.count);
  take("depot", kind.depot);
  take("end_depot", kind.end_depot);
  take("max_routes", kind.max_routes);
  take("opens", kind.opens);
  take("closes", kind.closes);
  take("loading", kind.loading);
  take("max_duration", kind.max_duration);
  take("max_distance", kind.max_distance);
  take("fixed_cost", kind.fixed_cost);
  take("distance_cost", kind.distance_cost);
  take("time_cost", kind.time_cost);
  take("night_cost", kind.night_cost);
  kind.capacity = list_at<std::int64_t>(values, "capacity", dimensions);
  for (const bool serves : list_at<bool>(values, "serves", nodes)) kind.serves.push_back(serves);
  require(0 <= kind.depot && kOpenEnd <= kind.end_depot && std::max(kind.depot, kind.end_depot) < int(nodes),
          "no such depot");
  return kind;
}

Fleet fleet_from(const nb::dict& values, std::size_t nodes) {
  const auto dimensions = nb::cast<std::size_t>(values["dimensions"]);
  Fleet fleet;
  fleet.times = nb::cast<const truck::FleetTimes*>(values["times"]);
  for (const auto& kind : nb::cast<std::vector<nb::dict>>(values["kinds"]))
    fleet.kinds.push_back(kind_from(kind, nodes, dimensions));
  require(dimensions && !fleet.kinds.empty() && fleet.kinds.size() == fleet.times->kinds.size(),
          "the fleet's kinds are not the scheduler's");
  fleet.delivery = list_at<std::int64_t>(values, "delivery", nodes * dimensions);
  fleet.pickup = list_at<std::int64_t>(values, "pickup", nodes * dimensions);
  fleet.release = list_at<Time>(values, "release", nodes);
  fleet.penalty = list_at<double>(values, "penalty", nodes);
  fleet.is_timed = nb::cast<bool>(values["is_timed"]);
  fleet.needs_scheduler = nb::cast<bool>(values["needs_scheduler"]);
  fleet.derive();
  return fleet;
}

}  // namespace

void bind_truck_search(nb::module_& module) {
  using namespace nb::literals;

  nb::class_<TruckRouter>(module, "TruckRouter")
      .def(
          "__init__",
          [](TruckRouter* self, const TruckNetwork& network, const std::optional<nb::dict>& values,
             Stops customers, int nearest, int step_customers, int longest_string, int neighbours,
             int driver_states, double blink, double tail_chance, double route_chance) {
            require_distinct({customers}, network.size);
            require(nearest >= 0 && neighbours >= 0 && longest_string > 0 && driver_states > 0 &&
                        0 <= blink && blink < 1,
                    "a setting is out of range");
            std::optional<Fleet> fleet;
            if (values) fleet = fleet_from(*values, network.size);
            nb::gil_scoped_release release;
            new (self) TruckRouter(
                network, std::move(fleet), std::move(customers), nearest, neighbours,
                {step_customers, longest_string, driver_states, blink, tail_chance, route_chance});
          },
          "network"_a, "fleet"_a.none(), "customers"_a, "nearest"_a, "step_customers"_a, "longest_string"_a,
          "neighbours"_a, "driver_states"_a, "blink"_a, "tail_chance"_a, "route_chance"_a,
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def_prop_ro("penalty", [](const TruckRouter& self) { return self.data.penalty; })
      .def("near",
           [](const TruckRouter& self, int customer) {
             self.require_customers({customer});
             return self.data.near[customer];
           })
      .def("length",
           [](TruckRouter& self, const Routes& routes) {
             self.require_tours(routes);
             return self.length(routes);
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
             bool serve_all, bool partial, bool overfills, std::vector<int> taken, double temperature,
             double record, double pool_below, std::uint64_t seed, double seconds, const StopFlag& stop) {
            self.require_tours(routes);
            for (const Stops& route : routes)
              for (const int stop : route)
                require(stop <= 0 || !self.data.near[stop].empty(), "no such customer");
            for (const int kind : taken)
              require(self.data.fleet && 0 <= kind && kind < std::ssize(self.data.fleet->kinds),
                      "no such kind of truck");
            self.require_customers(removed);
            nb::gil_scoped_release release;
            const Task task{std::move(removed), by_regret,        steps,       trucks, serve_all, partial,
                            overfills,          std::move(taken), temperature, record, pool_below};
            Rebuilt rebuilt = self.with_a_tester([&](RouteTester& tester) {
              return rebuild(self.data, tester, self.tuning, routes, task, seed, {seconds, stop.data()});
            });
            return std::tuple(std::move(rebuilt.routes), std::move(rebuilt.seen), std::move(rebuilt.seen_in),
                              rebuilt.work);
          },
          "routes"_a, "removed"_a, "by_regret"_a, "steps"_a, "trucks"_a, "serve_all"_a, "partial"_a,
          "overfills"_a, "taken"_a, "temperature"_a, "record"_a, "pool_below"_a, "seed"_a, "seconds"_a,
          "stop"_a);
}

}  // namespace runcut
