// The plan that the search works on: buses, the routes that each runs in turn, and where each rider boards.
//
// It is changed in place, and `undo` returns to the last `commit`. A change may leave a route or a bus
// illegal, so the search asks `is_legal` before it commits. Times are never fixed: each route has the
// earliest time at which it can end and the latest at which it can start, which tests any change in constant
// time.
#pragma once

#include <span>

#include "district/data.hpp"

namespace runcut::district {

struct Call {
  int node;
  Load load;
  Leg leg;  // To the next call, or to the school.
};

// A route with no calls is not in use.
struct Route {
  int outer() const { return calls.front().node; }

  int service;
  int bus = kNone;
  bool locked = false;  // Its calls and riders stay, but it may change bus.
  std::vector<Call> calls;
  Load load;
  Leg drive;        // From reaching the outer stop to reaching the school, with the time of the calls.
  double ride = 0;  // The same seconds, without the outer call.
};

// A route's place in the day of its bus.
struct Turn {
  int route;
  int anchor = 0;        // The hub that the bus deadheads from, or in the afternoon to, at the outer stop.
  double ready = 0;      // The earliest end of the route.
  double due = 0;        // The latest start that keeps the rest of the day on time.
  double allowance = 0;  // The most seconds that the route's drive and its deadhead may take together.
};

// A bus with no turns is not in use, and has no type.
struct Bus {
  int type = kNone;
  std::vector<Turn> turns;
  Leg driven;
  Load peak;               // The most seats, and the most wheelchair places, that a route needs.
  int first_late = kNone;  // The first turn that cannot keep its bell.
};

struct Totals {
  Leg driven;
  double fixed_cost = 0, penalty = 0;
  int buses = 0, routes = 0;
  int unserved = 0;  // Students who lack a seat in the morning, the afternoon or both.
};

class Schedule {
 public:
  explicit Schedule(const Data& data);  // With no buses, so that every rider is absent.

  const Data& data() const { return *data_; }
  const Totals& totals() const { return totals_; }
  double cost() const { return totals_.fixed_cost + totals_.driven.km; }
  const std::vector<Bus>& buses() const { return buses_; }
  const Bus& bus(int number) const { return buses_[number]; }
  const Route& route(int number) const { return routes_[number]; }
  const Service& service_of(const Route& route) const { return data_->services[route.service]; }
  const std::vector<int>& routes_of(int service) const { return routes_of_[service]; }  // Some are idle.
  int route_at(int service, int node) const { return route_at_[data_->services[service].first_node + node]; }
  int node_of(int rider) const { return node_of_[rider]; }  // kNone if the rider is absent.
  const std::vector<int>& absent() const { return absent_; }
  // A rider whose twin has a seat may use only the same stop.
  bool may_use(int rider, int node) const {
    const Rider& own = data_->riders[rider];
    if (own.twin == kNone || node_of_[own.twin] == kNone) return true;
    const int* places = data_->services[own.service].places;
    return places[node] == places[node_of_[own.twin]];
  }
  int turn_of(int route) const;
  int call_at(int route, int node) const;
  bool has_spare(int type) const { return in_use_[type] < data_->types[type].count; }

  // What the search pays for leaving a rider absent. A change cannot be undone.
  double penalty(int rider) const { return penalties_[rider]; }
  void set_penalty(int rider, double penalty);

  // The empty drive from one route to the next on a bus of this type. A null route is the day's start or end.
  Leg link(const Route* before, const Route* after, int type) const;
  bool keeps_limits(const Route& route) const;               // Those on its ride and its stops.
  bool calls_at_a_copy(const Route& route, int node) const;  // At another node of the same stop.

  int idle_route(int service);
  int idle_bus();
  void lock(int route) { routes_[route].locked = true; }
  // The route has these calls from now on. Riders at a node that it loses are absent, unless `keeps_riders`,
  // which is for calls that move to another route. A route that is left with none leaves its bus.
  void set_calls(int route, std::span<const Call> calls, bool keeps_riders = false);
  void add_call(int route, int place, int node);
  void remove_calls(int route, int first, int count);
  void board(int rider, int node);  // At a node that is on a route.
  void alight(int rider);           // A call that is left empty goes too.
  // The bus runs these routes from now on. Those that it loses have no bus.
  void set_day(int bus, std::span<const int> routes, int type);
  void set_type(int bus, int type);
  void add_turn(int bus, int place, int route, int type);
  void remove_turn(int route);

  // What has changed since the last commit.
  const std::vector<int>& changed_buses() const { return bus_log_.numbers; }
  const std::vector<int>& changed_routes() const { return route_log_.numbers; }
  const std::vector<std::pair<int, int>>& changed_riders() const { return rider_log_; }
  bool is_legal() const;
  void commit();
  void undo();
  void recount();  // Sums the totals anew, as rounding errors gather in them.

 private:
  // The state of each item before its first change. Copies past the last number are kept for their memory.
  template <class Item>
  struct Log {
    Item& edit(std::vector<Item>& items, int number);
    void clear();

    std::vector<int> numbers;
    std::vector<Item> copies;
    std::vector<char> has;
  };

  void measure(int route);
  void time_day(int bus);
  void count(const Bus& bus, int sign);
  void seat(int rider, int node);
  void list_seat(int rider, int node);
  void map_calls(int route, int value);

  const Data* data_;
  std::vector<Route> routes_;
  std::vector<Bus> buses_;
  std::vector<std::vector<int>> routes_of_;
  std::vector<int> route_at_, node_of_, absent_, place_in_absent_, in_use_;
  std::vector<double> penalties_;
  Totals totals_, committed_;
  Log<Route> route_log_;
  Log<Bus> bus_log_;
  std::vector<std::pair<int, int>> rider_log_;  // Each rider with the node that it had.
};

}  // namespace runcut::district
