#include "binding.hpp"
#include "schedule.hpp"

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
  std::size_t known = 0;
  const auto take = [&](const char* key, auto& field) {
    if (values.contains(key)) field = nb::cast<Time>(values[key]), ++known;
  };
  take("rest", hours.rest);
  take("max_driving", hours.max_driving);
  take("driving_window", hours.driving_window);
  take("break_length", hours.break_length);
  take("break_after", hours.break_after);
  take("first_break_part", hours.first_break_part);
  take("second_break_part", hours.second_break_part);
  take("extended_driving", hours.extended_driving);
  take("extensions", hours.extensions);
  take("reduced_rest", hours.reduced_rest);
  take("reduced_rests", hours.reduced_rests);
  take("first_rest_part", hours.first_rest_part);
  take("second_rest_part", hours.second_rest_part);
  take("rest_deadline", hours.rest_deadline);
  take("weekly_driving", hours.weekly_driving);
  take("cycle", hours.cycle);
  take("weekly_rest", hours.weekly_rest);
  take("max_work", hours.max_work);
  take("work_piece", hours.work_piece);
  take("week_end", hours.week_end);
  take("week_driving_done", hours.week_driving_done);
  take("on_duty_done", hours.on_duty_done);
  take("extensions_done", hours.extensions_done);
  take("reduced_rests_done", hours.reduced_rests_done);
  take("elapsed_clock", hours.elapsed_clock);
  take("service_is_break", hours.service_is_break);
  require(known == values.size(), "no such rule");
  hours.work_breaks = std::move(work_breaks);
  hours.derive();
  return hours;
}

const Stops& checked(const TruckNetwork& network, const Stops& stops) {
  require(std::ranges::all_of(stops, [&](int stop) { return 0 < stop && stop < network.size; }),
          "no such customer");
  return stops;
}

}  // namespace

void bind_truck(nb::module_& module) {
  nb::class_<Hours>(module, "DriverHours")
      .def("__init__", [](Hours* self, const nb::dict& values, std::vector<std::array<Time, 2>> work_breaks) {
        new (self) Hours(hours_of(values, std::move(work_breaks)));
      });
  using Times = Array<Time, -1>;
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
