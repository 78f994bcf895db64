// Indexes a round's duals, and keeps a set of stops' earnings and penalties up to date. See prices.hpp.
#include "prices.hpp"

#include <algorithm>
#include <functional>

namespace runcut::school_pricing {

Prices::Prices(const Network& network, Table arcs, std::vector<SeatPrice> seats,
               std::vector<TriplePrice> penalties, std::vector<Pairing> pairings)
    : network(network),
      arcs(std::move(arcs)),
      cuts((seats.size() + 3) / 4 * 4),
      most(cuts),
      worth(network.groups(), cuts),
      alone(network.nodes, cuts),
      wanted(network.groups()),
      penalties(std::move(penalties)),
      penalties_at(network.nodes),
      pairings(std::move(pairings)) {
  std::ranges::stable_sort(seats, std::greater{},
                           [](const SeatPrice& price) { return price.seats * price.per_student; });
  for (std::size_t cut = 0; cut < seats.size(); ++cut) {
    most[cut] = seats[cut].seats * seats[cut].per_student;
    for (int group : seats[cut].groups) {
      worth[group][cut] = network.students[group] * seats[cut].per_student;
      wanted[group] = true;
      for (int stop : network.stops_of[group]) alone[stop][cut] += worth[group][cut];
    }
  }
  std::ranges::stable_sort(this->penalties, std::greater{}, &TriplePrice::penalty);
  for (std::size_t penalty = 0; penalty < this->penalties.size(); ++penalty)
    for (int stop : this->penalties[penalty].stops) penalties_at[stop].push_back(penalty);
}

StopSet::StopSet(const Prices& prices)
    : prices_(prices),
      visits_(prices.network.nodes),
      touches_(prices.network.groups()),
      triple_stops_(prices.penalties.size()),
      reached_(prices.cuts) {}

// Adds the stop if `by` is 1, and removes it if -1. A group's worth counts from its first stop in the set,
// and its students are confined by its last.
void StopSet::change(int stop, int by) {
  const Network& network = prices_.network;
  visits_[stop] += by;
  work += 4 + network.groups_at[stop].size() / 4;
  for (int group : network.groups_at[stop]) {
    const std::size_t with_stop = by > 0 ? ++touches_[group] : touches_[group]--;
    if (with_stop == network.stops_of[group].size()) confined_ += by * network.students[group];
    if (with_stop > 1 || !prices_.wanted[group]) continue;
    const double* worth = prices_.worth[group];
    for (std::size_t cut = 0; cut < prices_.cuts; ++cut) reached_[cut] += by * worth[cut];
    work += prices_.cuts / 8;
  }
  for (int penalty : prices_.penalties_at[stop])
    if ((by > 0 ? ++triple_stops_[penalty] : triple_stops_[penalty]--) == 2)
      penalties_ += by * prices_.penalties[penalty].penalty;
}

double StopSet::charge() const {
  if (confined_ > prices_.network.capacity) return kNever;
  for (const auto& [one, other, together] : prices_.pairings)
    if (together ? has(one) != has(other) : has(one) && has(other)) return kNever;
  double charge = penalties_;
  for (std::size_t cut = 0; cut < prices_.cuts; ++cut) charge -= std::min(reached_[cut], prices_.most[cut]);
  return charge;
}

double StopSet::least_charge_with(int stop) const {
  if (confined_ + prices_.network.captive[stop] > prices_.network.capacity) return kNever;
  double charge = penalties_;
  for (std::size_t cut = 0; cut < prices_.cuts; ++cut)
    charge -= std::min(reached_[cut] + prices_.alone[stop][cut], prices_.most[cut]);
  return charge;
}

double StopSet::reduced_cost(const Route& route) {
  const Network& network = prices_.network;
  if (std::ssize(route) > network.max_stops || along(network.ride, route) > network.max_ride) return kNever;
  std::size_t added = 0;
  while (added < route.size() && !has(route[added])) add(route[added++]);
  const double cost = added == route.size() ? along(prices_.arcs, route) + charge() : kNever;
  while (added) remove(route[--added]);
  return cost;
}

double along(const Table& table, const Route& route) {
  double sum = 0;
  int from = 0;
  for (int stop : route) {
    sum += table[from][stop];
    from = stop;
  }
  return sum + table[from][0];
}

}  // namespace runcut::school_pricing
