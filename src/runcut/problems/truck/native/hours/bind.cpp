// The Python classes `DriverHours`, `TruckNetwork` and `FleetTimes`, which _native.pyi documents.
#include "binding.hpp"
#include "schedule.hpp"
#include "tour_scheduler.hpp"

namespace runcut {
namespace {

using namespace truck;

template <class T>
std::vector<T> copy(const auto& array, std::size_t size) {
  require(array.size() == size, "the network's arrays differ in size");
  return {array.data(), array.data() + size};
}

// A rule that is left out is off.
Hours hours_of(const nb::dict& values, std::vector<std::array<Time, 2>> work_breaks) {
  Hours hours;
  Limits given(values);
  given.take("rest", hours.rest);
  given.take("max_driving", hours.max_driving);
  given.take("driving_window", hours.driving_window);
  given.take("break_length", hours.break_length);
  given.take("break_after", hours.break_after);
  given.take("first_break_part", hours.first_break_part);
  given.take("second_break_part", hours.second_break_part);
  given.take("extended_driving", hours.extended_driving);
  given.take("extensions", hours.extensions);
  given.take("reduced_rest", hours.reduced_rest);
  given.take("reduced_rests", hours.reduced_rests);
  given.take("first_rest_part", hours.first_rest_part);
  given.take("second_rest_part", hours.second_rest_part);
  given.take("rest_deadline", hours.rest_deadline);
  given.take("weekly_driving", hours.weekly_driving);
  given.take("cycle", hours.cycle);
  given.take("weekly_rest", hours.weekly_rest);
  given.take("weekly_rest_after", hours.weekly_rest_after);
  given.take("weekly_rest_ended", hours.weekly_rest_ended);
  given.take("max_work", hours.max_work);
  given.take("work_piece", hours.work_piece);
  given.take("loading", hours.loading);
  given.take("keeps_any_first_part", hours.keeps_any_first_part);
  given.take("home_since", hours.home_since);
  given.take("week_end", hours.week_end);
  given.take("week_driving_done", hours.week_driving_done);
  given.take("on_duty_done", hours.on_duty_done);
  given.take("extensions_done", hours.extensions_done);
  given.take("reduced_rests_done", hours.reduced_rests_done);
  given.take("elapsed_clock", hours.elapsed_clock);
  given.take("service_is_break", hours.service_is_break);
  require(given.all_taken(), "no such rule");
  hours.work_breaks = std::move(work_breaks);
  hours.derive();
  return hours;
}

const Stops& checked(const TruckNetwork& network, const Stops& stops) {
  require(std::ranges::all_of(stops, [&](int stop) { return 0 < stop && stop < network.size; }),
          "no such customer");
  return stops;
}

using Times = Array<Time, -1>;
using Kind = std::tuple<Hours, int, int, Time, Time, std::optional<Time>, double, double>;

FleetTimes fleet_times_of(const Array<Time, -1, -1>& times, const Times& service, const Times& release,
                          const Times& loading, const std::vector<std::vector<std::array<Time, 2>>>& windows,
                          const std::vector<Kind>& kinds) {
  const std::size_t size = windows.size();
  FleetTimes fleet{static_cast<int>(size),
                   copy<Time>(times, size * size),
                   copy<Time>(service, size),
                   copy<Time>(release, size),
                   copy<Time>(loading, size),
                   {},
                   {}};
  for (const auto& pairs : windows) {
    std::vector<Window>& own = fleet.windows.emplace_back();
    for (const auto& [opens, closes] : pairs) own.push_back({opens, closes});
  }
  for (const auto& [hours, depot, end, opens, closes, longest, time_cost, night_cost] : kinds) {
    require(0 <= depot && depot < fleet.size && -1 <= end && end < fleet.size, "no such depot");
    fleet.kinds.push_back(
        {hours, depot, end, opens, closes, longest.value_or(kUnlimited), time_cost, night_cost});
  }
  return fleet;
}

void check_tour(const FleetTimes& fleet, int kind, const Stops& stops) {
  require(0 <= kind && kind < std::ssize(fleet.kinds), "no such kind of truck");
  require(std::ranges::all_of(stops, [&](int stop) { return 0 <= stop && stop < fleet.size; }),
          "no such customer");
}

void bind_fleet_times(nb::module_& module) {
  using namespace nb::literals;
  using Routes = std::vector<std::vector<Activity>>;
  nb::class_<FleetTimes>(module, "FleetTimes")
      .def(nb::new_(&fleet_times_of))
      .def(
          "time_cost",
          [](const FleetTimes& self, int kind, const Stops& stops, std::size_t width) {
            check_tour(self, kind, stops);
            return TourScheduler(self, width ? width : kEveryState).time_cost(kind, stops);
          },
          "kind"_a, "stops"_a, "width"_a = 0, nb::call_guard<nb::gil_scoped_release>())
      .def(
          "least_time_cost",
          [](const FleetTimes& self, int kind, const Stops& stops) {
            check_tour(self, kind, stops);
            return TourCalls(self).lay_out(self.kinds[kind], stops);
          },
          "kind"_a, "stops"_a)
      .def(
          "schedule",
          [](const FleetTimes& self, int kind, const Stops& stops,
             std::size_t width) -> std::optional<std::tuple<double, Routes>> {
            check_tour(self, kind, stops);
            auto found = schedule_tour(self, kind, stops, width ? width : kEveryState);
            if (!found) return std::nullopt;
            return std::tuple{found->cost, std::move(found->routes)};
          },
          "kind"_a, "stops"_a, "width"_a = 4, nb::call_guard<nb::gil_scoped_release>());
}

}  // namespace

void bind_truck(nb::module_& module) {
  nb::class_<Hours>(module, "DriverHours")
      .def("__init__", [](Hours* self, const nb::dict& values, std::vector<std::array<Time, 2>> work_breaks) {
        new (self) Hours(hours_of(values, std::move(work_breaks)));
      });
  bind_fleet_times(module);
  nb::class_<TruckNetwork>(module, "TruckNetwork")
      .def("__init__",
           [](TruckNetwork* self, const Array<Time, -1, -1>& times, const Array<double, -1, -1>& costs,
              const Times& opens, const Times& closes, const Times& service,
              const Array<std::int64_t, -1>& demand, std::int64_t capacity, const Hours& hours) {
             const std::size_t size = opens.size();
             require(size > 0, "the network has no depot");
             TruckNetwork network{static_cast<int>(size),
                                  copy<Time>(times, size * size),
                                  {},
                                  copy<double>(costs, size * size),
                                  copy<Time>(opens, size),
                                  copy<Time>(closes, size),
                                  copy<Time>(service, size),
                                  copy<std::int64_t>(demand, size),
                                  capacity,
                                  hours};
             network.derive();
             new (self) TruckNetwork(std::move(network));
           })
      .def_prop_ro("is_plain", [](const TruckNetwork& self) { return self.hours.plain; })
      .def(
          "is_on_time",
          [](const TruckNetwork& self, const Stops& stops) { return self.is_on_time(checked(self, stops)); },
          nb::call_guard<nb::gil_scoped_release>())
      .def(
          "schedule",
          [](const TruckNetwork& self, const Stops& stops) { return schedule(self, checked(self, stops)); },
          nb::call_guard<nb::gil_scoped_release>());
}

}  // namespace runcut
