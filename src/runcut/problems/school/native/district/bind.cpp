// Binds the search for districts. Each call checks its arguments, and the long ones then release the GIL.
#include <algorithm>
#include <memory>

#include "binding.hpp"
#include "district/anneal.hpp"
#include "district/chaining.hpp"

namespace runcut {
namespace {

using namespace district;
using Table = Array<double, -1, -1>;
using Travel = std::tuple<Table, Table>;               // Distances and seconds.
using Window = std::tuple<bool, double, double>;       // Whether it is the afternoon; earliest; latest.
using Group = std::tuple<int, int, std::vector<int>>;  // Seats, wheelchair places and nodes.
using CallRow = std::tuple<int, std::vector<int>>;     // A node and its riders.
using RouteRow = std::tuple<int, bool, std::vector<CallRow>>;  // A service, whether it is locked, and calls.
using Day = std::tuple<int, std::vector<RouteRow>>;            // A type of bus and its routes.

struct Builder {
  std::shared_ptr<Data> data = std::make_shared<Data>();
};

// A schedule for Python, which never changes and keeps its data alive.
struct Held {
  std::shared_ptr<const Data> data;
  Schedule schedule;
};

// The table by rows, or transposed, with `padding` further legs of no length.
std::vector<Leg> legs_of(const Travel& travel, std::size_t rows, std::size_t columns, bool transposed,
                         std::size_t padding = 0) {
  const auto& [km, seconds] = travel;
  for (const Table* table : {&km, &seconds})
    require(table->shape(transposed) == rows && table->shape(!transposed) == columns,
            "a table does not match");
  std::vector<Leg> legs(rows * columns + padding);
  for (std::size_t row = 0; row < rows; ++row)
    for (std::size_t column = 0; column < columns; ++column) {
      const std::size_t at = transposed ? column * rows + row : row * columns + column;
      legs[row * columns + column] = {km.data()[at], seconds.data()[at]};
    }
  return legs;
}

void add_school(Builder& builder, int school, std::vector<int> places, const Travel& among,
                const Travel& from_hubs, const std::optional<Travel>& to_hubs,
                const std::vector<Window>& windows, const std::vector<Group>& groups) {
  Data& data = *builder.data;
  const std::size_t nodes = places.size(), hubs = data.hubs - 1;
  require(builder.data.use_count() == 1, "a schedule is already made");
  require(school >= 0 && school < data.nowhere() && nodes > 1 && windows.size() <= 2,
          "the school is malformed");
  Roads& roads = data.roads.emplace_back();
  roads.places = std::move(places);
  roads.among = legs_of(among, nodes, nodes, false);
  if (!data.rules.is_metric) roads.among_reversed = legs_of(among, nodes, nodes, true);
  roads.from_hubs = legs_of(from_hubs, hubs, nodes, false, nodes);
  if (to_hubs) roads.to_hubs = legs_of(*to_hubs, hubs, nodes, true, nodes);
  const Leg* forward = roads.among.data();
  const Leg* backward = data.rules.is_metric ? forward : roads.among_reversed.data();
  int twin_offset = windows.size() == 2 ? int(groups.size()) : 0;
  for (auto [afternoon, earliest, latest] : windows) {
    const int first_node = int(data.riders_at.size()), service = int(data.services.size());
    const Leg* hub_legs = (afternoon && to_hubs ? roads.to_hubs : roads.from_hubs).data();
    data.services.push_back({school, afternoon, earliest, latest, int(nodes), first_node,
                             afternoon ? backward : forward, afternoon ? forward : backward, hub_legs,
                             roads.places.data(),
                             std::ranges::adjacent_find(roads.places) != roads.places.end()});
    data.riders_at.resize(first_node + nodes);
    for (const auto& [seats, chairs, reach] : groups) {
      const int rider = int(data.riders.size());
      require(!reach.empty() && seats + chairs > 0, "a rider is malformed");
      for (int node : reach) {
        require(node > 0 && std::size_t(node) < nodes, "a rider has an unknown node");
        data.riders_at[first_node + node].push_back(rider);
      }
      data.riders.push_back({service, {seats, chairs}, twin_offset ? rider + twin_offset : kNone, reach});
    }
    twin_offset = -twin_offset;
  }
}

// Whatever of the days cannot stand is left out: a node or a rider that comes again, a bus too many.
void load(Schedule& schedule, const std::vector<Day>& days) {
  const Data& data = schedule.data();
  for (const auto& [type, routes] : days) {
    require(type >= 0 && type < std::ssize(data.types), "a bus has an unknown type");
    std::vector<int> day;
    for (const auto& [service, locked, calls] : routes) {
      require(service >= 0 && service < std::ssize(data.services), "a route has an unknown service");
      const int route = schedule.idle_route(service);
      for (const auto& [node, riders] : calls) {
        require(node > 0 && node < data.services[service].nodes, "a route has an unknown node");
        if (schedule.route_at(service, node) != kNone) continue;
        schedule.add_call(route, int(schedule.route(route).calls.size()), node);
        const auto& near = data.riders_at[data.services[service].first_node + node];
        for (int rider : riders)
          if (std::ranges::count(near, rider) && schedule.node_of(rider) == kNone &&
              schedule.may_use(rider, node))
            schedule.board(rider, node);
      }
      if (calls.empty() || schedule.route(route).calls.empty()) continue;
      if (locked) schedule.lock(route);
      day.push_back(route);
    }
    if (schedule.has_spare(type) && schedule.totals().buses < data.rules.most_buses)
      schedule.set_day(schedule.idle_bus(), day, type);
  }
}

std::vector<Day> days_of(const Held& held) {
  const Schedule& schedule = held.schedule;
  std::vector<Day> days;
  for (const Bus& bus : schedule.buses()) {
    std::vector<RouteRow> routes;
    for (const Turn& turn : bus.turns) {
      const Route& route = schedule.route(turn.route);
      std::vector<CallRow> calls;
      for (const Call& call : route.calls) {
        std::vector<int> riders = held.data->riders_at[schedule.service_of(route).first_node + call.node];
        std::erase_if(riders, [&](int rider) { return schedule.node_of(rider) != call.node; });
        calls.emplace_back(call.node, std::move(riders));
      }
      routes.emplace_back(route.service, route.locked, std::move(calls));
    }
    if (!routes.empty()) days.emplace_back(bus.type, std::move(routes));
  }
  return days;
}

std::optional<Held> hold(const Held& like, std::optional<Schedule> schedule) {
  return schedule ? std::optional(Held{like.data, std::move(*schedule)}) : std::nullopt;
}

auto hold(const Held& like, Annealed annealed) {
  return std::tuple(Held{like.data, std::move(annealed.last)}, hold(like, std::move(annealed.best)),
                    annealed.work);
}

void require_one_type(const Schedule& schedule, const std::vector<int>& buses) {
  require(!buses.empty(), "no bus is given");
  for (int bus : buses)
    require(bus >= 0 && bus < std::ssize(schedule.buses()) && schedule.bus(bus).type != kNone &&
                schedule.bus(bus).type == schedule.bus(buses[0]).type,
            "the buses are not in use, or not of one type");
}

void bind_builder(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Builder>(module, "DistrictData")
      .def(
          "__init__",
          [](Builder* self, const Travel& hubs,
             const std::vector<std::tuple<int, int, int, int, double>>& types, std::array<double, 3> seconds,
             std::array<double, 2> longest_ride, int most_stops, int most_buses, bool open_routes,
             bool is_metric) {
            Builder builder;
            Data& data = *builder.data;
            data.rules = {seconds[0], seconds[1], seconds[2],  longest_ride[0], longest_ride[1],
                          most_stops, most_buses, open_routes, is_metric};
            const int count = int(std::get<0>(hubs).shape(0));
            const std::vector<Leg> legs = legs_of(hubs, count, count, false);
            data.hubs = count + 1;
            data.hub_legs.resize(std::size_t(data.hubs) * data.hubs);
            for (int from = 0; from < count; ++from)
              std::copy_n(&legs[std::size_t(from) * count], count,
                          &data.hub_legs[std::size_t(from) * data.hubs]);
            require(!types.empty(), "there is no type of bus");
            for (auto [seats, chairs, number, yard, fixed_cost] : types) {
              require(yard >= kNone && yard < count, "a type has an unknown yard");
              data.types.push_back({{seats, chairs}, number, yard, fixed_cost});
            }
            new (self) Builder(std::move(builder));
          },
          "hubs"_a, "types"_a, "seconds"_a, "longest_ride"_a, "most_stops"_a, "most_buses"_a, "open_routes"_a,
          "is_metric"_a)
      .def("add_school", add_school, "school"_a, "places"_a, "among"_a, "from_hubs"_a, "to_hubs"_a.none(),
           "windows"_a, "riders"_a)
      .def(
          "schedule",
          [](const Builder& builder, const std::vector<Day>& days) {
            Held held{builder.data, Schedule(*builder.data)};
            load(held.schedule, days);
            return make_legal(held.schedule) ? std::optional(std::move(held)) : std::nullopt;
          },
          "days"_a);
}

}  // namespace

void bind_district_search(nb::module_& module) {
  using namespace nb::literals;
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;
  bind_builder(module);

  nb::class_<Effort>(module, "Effort")
      .def(nb::init<std::int64_t, double, double, double, double, int, std::uint64_t>(), "steps"_a,
           "temperature"_a, "leg"_a, "speed"_a, "route_share"_a, "calls"_a, "seed"_a);

  nb::class_<Held>(module, "Schedule")
      .def_prop_ro("km", [](const Held& held) { return held.schedule.totals().driven.km; })
      .def_prop_ro("seconds", [](const Held& held) { return held.schedule.totals().driven.seconds; })
      .def_prop_ro("cost", [](const Held& held) { return held.schedule.cost(); })
      .def_prop_ro("buses", [](const Held& held) { return held.schedule.totals().buses; })
      .def_prop_ro("unserved", [](const Held& held) { return held.schedule.totals().unserved; })
      .def("days", days_of)
      .def("without_half_served",
           [](Held held) {
             drop_half_served(held.schedule);
             return held;
           })
      .def("types",
           [](const Held& held) {
             std::vector<int> types;
             for (const Bus& bus : held.schedule.buses()) types.push_back(bus.type);
             return types;
           })
      .def(
          "completed",
          [](const Held& start, std::uint64_t seed, double seconds, const StopFlag& stop) {
            Held held = start;
            complete(held.schedule, seed, {seconds, stop.data()});
            return held;
          },
          "seed"_a, "seconds"_a, "stop"_a, Unlocked())
      .def(
          "with_short_walks",
          [](const Held& start) {
            Held held = start;
            shorten_walks(held.schedule);
            return held;
          },
          Unlocked())
      .def(
          "shortened",
          [](const Held& held, const Effort& effort, double seconds, const StopFlag& stop) {
            return hold(held, shorten(held.schedule, effort, {seconds, stop.data()}));
          },
          "effort"_a, "seconds"_a, "stop"_a, Unlocked())
      .def(
          "squeezed",
          [](const Held& held, int most_buses, int least_buses, const Effort& effort, double seconds,
             const StopFlag& stop) {
            return hold(held,
                        squeeze(held.schedule, most_buses, least_buses, effort, {seconds, stop.data()}));
          },
          "most_buses"_a, "least_buses"_a, "effort"_a, "seconds"_a, "stop"_a, Unlocked())
      .def(
          "links",
          [](const Held& held, const std::vector<int>& buses, double lateness) {
            require_one_type(held.schedule, buses);
            Links links = links_of(held.schedule, buses, lateness);
            return std::tuple(std::move(links.tails), std::move(links.heads), std::move(links.km),
                              std::move(links.start_km), std::move(links.end_km));
          },
          "buses"_a, "lateness"_a)
      .def(
          "rechained",
          [](const Held& held, const std::vector<int>& buses, const std::vector<std::vector<int>>& days) {
            require_one_type(held.schedule, buses);
            return hold(held, rechained(held.schedule, buses, days));
          },
          "buses"_a, "days"_a);
}

}  // namespace runcut
