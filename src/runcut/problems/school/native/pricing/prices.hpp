// What a route's reduced cost is made of, and the exact reduced cost of any route.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "district.hpp"
#include "labelling.hpp"

namespace runcut::school_pricing {

// A route earns `per_student` for each student of these groups that it reaches, for up to `seats` of them.
struct SeatPrice {
  Ints groups;
  int seats;
  double per_student;
};

// A route that has two of these stops pays the toll.
struct Toll {
  std::array<std::int32_t, 3> stops;
  double toll;
};

struct Pairing {
  std::int32_t one, other;
  bool together;
};

// Labels have a bit for each toll. Leaving out the cheapest of any more only lowers their costs.
inline constexpr std::size_t kMostTolls = 64;

struct Prices {
  Prices(const District& district, Table arcs, std::vector<SeatPrice> seats, std::vector<Toll> tolls,
         std::vector<Pairing> pairings);

  const District& district;
  Table arcs;                  // Reduced costs; kNever where an arc is closed.
  std::size_t cuts;            // Seat cuts, padded to a multiple of 4; the dearest first.
  std::vector<double> most;    // By cut: the most that a route earns from it.
  Table worth;                 // By group and cut.
  Table alone;                 // By node and cut: the worth of the groups there.
  std::vector<bool> wanted;    // By group: whether it has any worth.
  std::vector<Toll> tolls;     // The dearest first.
  std::vector<Ints> tolls_at;  // By node.
  std::vector<Pairing> pairings;
};

// A set of stops that changes one stop at a time.
class Pickups {
 public:
  explicit Pickups(const Prices& prices);

  void add(int stop) { change(stop, 1); }
  void remove(int stop) { change(stop, -1); }
  bool has(int stop) const { return visits_[stop]; }
  double reached(std::size_t cut) const { return reached_[cut]; }

  double charge() const;                     // Tolls less earnings; kNever if no route may have these stops.
  double least_charge_with(int stop) const;  // A quick bound on the charge with one more stop.
  double reduced_cost(const Route& route);   // For an empty set; kNever if the route is not allowed.

  std::uint64_t work = 0;

 private:
  void change(int stop, int by);

  const Prices& prices_;
  Ints visits_, touches_, toll_stops_;
  std::vector<double> reached_;
  int confined_ = 0;  // Students with all their stops in the set: they have no other bus.
  double tolls_ = 0;
};

// The sum over a route's arcs, from the school and back to it.
double along(const Table& table, const Route& route);

}  // namespace runcut::school_pricing
