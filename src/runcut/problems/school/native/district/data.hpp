// A district, laid out for the search. It does not change once it is built, so threads may share it.
//
// Distances are in the unit of the data, and times in seconds. A hub is a school or a yard; the last hub is
// "nowhere", which is 0 away from everything. A service is one school's morning or afternoon. An afternoon
// route is held backwards, so every route runs from its outer stop inward to its school, which is node 0.
#pragma once

#include <deque>
#include <limits>
#include <vector>

namespace runcut::district {

constexpr int kNone = -1;
constexpr double kNever = std::numeric_limits<double>::infinity();
constexpr double kRounding = 1e-8;  // The seconds by which a bus may seem late. The checker allows more.

struct Leg {
  double km = 0, seconds = 0;

  Leg operator+(Leg other) const { return {km + other.km, seconds + other.seconds}; }
  Leg operator-(Leg other) const { return {km - other.km, seconds - other.seconds}; }
  bool operator==(const Leg&) const = default;
};

// Students on seats and in wheelchairs, or the places for them.
struct Load {
  int seats = 0, chairs = 0;

  Load operator+(Load other) const { return {seats + other.seats, chairs + other.chairs}; }
  Load operator-(Load other) const { return {seats - other.seats, chairs - other.chairs}; }
  bool fits(Load room) const { return seats <= room.seats && chairs <= room.chairs; }
  int students() const { return seats + chairs; }
};

struct BusType {
  Load room;
  int count;
  int yard;  // A hub, or kNone.
  double fixed_cost;
};

// The travel of one school, by row and column. The two tables for the way back are empty if it is symmetric.
struct Roads {
  std::vector<Leg> among, among_reversed;  // By node and node.
  std::vector<Leg> from_hubs, to_hubs;     // By hub and node.
  std::vector<int> places;                 // By node. A stop that takes several buses has several in a row.
};

struct Service {
  // The legs from a node to each next node of a route, and to it from each node before it.
  const Leg* legs_from(int node) const { return inward + std::size_t(node) * nodes; }
  const Leg* legs_to(int node) const { return outward + std::size_t(node) * nodes; }
  // The empty drive between a hub and a route's outer stop: to it in the morning, from it in the afternoon.
  Leg deadhead(int hub, int node) const { return hub_legs[std::size_t(hub) * nodes + node]; }

  int school;  // A hub.
  bool afternoon;
  double earliest, latest;  // For the start of the bus's time at the school.
  int nodes;
  int first_node;  // The number of node 0 among those of all services.
  const Leg *inward, *outward, *hub_legs;
  const int* places;
  bool has_copies;  // Whether some stop has several nodes.
};

// One student in one service, or all those who have the same single stop.
struct Rider {
  int service;
  Load load;
  int twin;                // The same students in the school's other service, or kNone.
  std::vector<int> nodes;  // In reach, the nearest first.
};

struct Rules {
  double stop_seconds, student_seconds, unload_seconds, longest_ride_seconds, longest_ride_km;
  int most_stops, most_buses;
  bool open_routes, is_metric;
};

struct Data {
  int nowhere() const { return hubs - 1; }
  Leg between_hubs(int from, int to) const { return hub_legs[std::size_t(from) * hubs + to]; }
  double dwell(Load load) const { return rules.stop_seconds + rules.student_seconds * load.students(); }
  // Where a bus of this type is before or after its day, if that begins or ends with this service.
  int home(int type, const Service& service) const {
    if (types[type].yard != kNone) return types[type].yard;
    return rules.open_routes ? nowhere() : service.school;
  }

  Rules rules;
  std::vector<BusType> types;
  int hubs;
  std::vector<Leg> hub_legs;
  std::deque<Roads> roads;  // Services point into these.
  std::vector<Service> services;
  std::vector<Rider> riders;
  std::vector<std::vector<int>> riders_at;  // Those who can walk to each node of each service.
};

}  // namespace runcut::district
