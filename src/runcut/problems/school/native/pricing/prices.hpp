// What a route's reduced cost is made of, and the exact reduced cost of any route, in the unit of distance.
//
// It is the sum of the arcs' reduced costs, less the route's earnings from the duals of seat cuts, plus its
// penalties from the duals of subset-row cuts. Neither earnings nor penalties are ever negative.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "labelling.hpp"
#include "network.hpp"

namespace runcut::school_pricing {

// A route earns `per_student` for each student of these groups that it reaches, for up to `seats` of them.
struct SeatPrice {
  Ints groups;
  int seats;
  double per_student;
};

// The dual of a subset-row cut: a route that has two or more of these stops pays the penalty.
struct TriplePrice {
  std::array<std::int32_t, 3> stops;
  double penalty;
};

// A Ryan-Foster branch: a route has both stops or neither if `together`, and otherwise never both.
struct Pairing {
  std::int32_t one, other;
  bool together;
};

// A label has one word, with a bit for each penalty. It leaves out the cheapest of any more, which only
// lowers its cost and so keeps a bound valid.
inline constexpr std::size_t kMostPenalties = 64;

// The duals of one round, indexed for the searches. `network` must outlive it.
struct Prices {
  Prices(const Network& network, Table arcs, std::vector<SeatPrice> seats, std::vector<TriplePrice> penalties,
         std::vector<Pairing> pairings);

  const Network& network;
  Table arcs;                // Reduced costs; kNever where an arc is closed.
  std::size_t cuts;          // Seat cuts, padded to a multiple of 4; the dearest first.
  std::vector<double> most;  // By cut: the most that a route earns from it.
  Table worth;               // By group and cut: what a route earns by reaching the group, up to `most`.
  Table alone;               // By node and cut: the worth of the groups there.
  std::vector<bool> wanted;  // By group: whether it has any worth.
  std::vector<TriplePrice> penalties;  // The dearest first.
  std::vector<Ints> penalties_at;      // By node.
  std::vector<Pairing> pairings;
};

// A set of stops that changes one stop at a time, with what a route through them earns and pays.
class StopSet {
 public:
  explicit StopSet(const Prices& prices);

  void add(int stop) { change(stop, 1); }
  void remove(int stop) { change(stop, -1); }
  bool has(int stop) const { return visits_[stop]; }
  double reached(std::size_t cut) const { return reached_[cut]; }

  double charge() const;  // Penalties less earnings; kNever if no route may have these stops.
  double least_charge_with(int stop) const;  // A quick lower bound on the charge with one more stop.
  double reduced_cost(const Route& route);   // For an empty set; kNever if the route is not allowed.

  std::uint64_t work = 0;

 private:
  void change(int stop, int by);

  const Prices& prices_;
  Ints visits_;                  // By node.
  Ints touches_;                 // By group: how many of its stops are in the set.
  Ints triple_stops_;            // By penalty: the same.
  std::vector<double> reached_;  // By cut: the worth of the groups in reach, before the cut's limit.
  int confined_ = 0;             // Students with all their stops in the set: they have no other bus.
  double penalties_ = 0;
};

// The sum over a route's arcs, from the school and back to it.
double along(const Table& table, const Route& route);

}  // namespace runcut::school_pricing
