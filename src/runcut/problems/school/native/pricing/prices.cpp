#include "prices.hpp"

#include <algorithm>
#include <functional>

namespace runcut::school_pricing {

Prices::Prices(const District& district, Table arcs, std::vector<SeatPrice> seats, std::vector<Toll> tolls,
               std::vector<Pairing> pairings)
    : district(district),
      arcs(std::move(arcs)),
      cuts((seats.size() + 3) / 4 * 4),
      most(cuts),
      worth(district.groups(), cuts),
      alone(district.nodes, cuts),
      wanted(district.groups()),
      tolls(std::move(tolls)),
      tolls_at(district.nodes),
      pairings(std::move(pairings)) {
  std::ranges::stable_sort(seats, std::greater{},
                           [](const SeatPrice& price) { return price.seats * price.per_student; });
  for (std::size_t cut = 0; cut < seats.size(); ++cut) {
    most[cut] = seats[cut].seats * seats[cut].per_student;
    for (int group : seats[cut].groups) {
      worth[group][cut] = district.students[group] * seats[cut].per_student;
      wanted[group] = true;
      for (int stop : district.stops_of[group]) alone[stop][cut] += worth[group][cut];
    }
  }
  std::ranges::stable_sort(this->tolls, std::greater{}, &Toll::toll);
  for (std::size_t toll = 0; toll < this->tolls.size(); ++toll)
    for (int stop : this->tolls[toll].stops) tolls_at[stop].push_back(toll);
}

Pickups::Pickups(const Prices& prices)
    : prices_(prices),
      visits_(prices.district.nodes),
      touches_(prices.district.groups()),
      toll_stops_(prices.tolls.size()),
      reached_(prices.cuts) {}

void Pickups::change(int stop, int by) {
  const District& district = prices_.district;
  visits_[stop] += by;
  work += 4 + district.groups_at[stop].size() / 4;
  for (int group : district.groups_at[stop]) {
    const std::size_t with_stop = by > 0 ? ++touches_[group] : touches_[group]--;
    if (with_stop == district.stops_of[group].size()) confined_ += by * district.students[group];
    if (with_stop > 1 || !prices_.wanted[group]) continue;
    const double* worth = prices_.worth[group];
    for (std::size_t cut = 0; cut < prices_.cuts; ++cut) reached_[cut] += by * worth[cut];
    work += prices_.cuts / 8;
  }
  for (int toll : prices_.tolls_at[stop])
    if ((by > 0 ? ++toll_stops_[toll] : toll_stops_[toll]--) == 2) tolls_ += by * prices_.tolls[toll].toll;
}

double Pickups::charge() const {
  if (confined_ > prices_.district.capacity) return kNever;
  for (const auto& [one, other, together] : prices_.pairings)
    if (together ? has(one) != has(other) : has(one) && has(other)) return kNever;
  double charge = tolls_;
  for (std::size_t cut = 0; cut < prices_.cuts; ++cut) charge -= std::min(reached_[cut], prices_.most[cut]);
  return charge;
}

double Pickups::least_charge_with(int stop) const {
  if (confined_ + prices_.district.captive[stop] > prices_.district.capacity) return kNever;
  double charge = tolls_;
  for (std::size_t cut = 0; cut < prices_.cuts; ++cut)
    charge -= std::min(reached_[cut] + prices_.alone[stop][cut], prices_.most[cut]);
  return charge;
}

double Pickups::reduced_cost(const Route& route) {
  const District& district = prices_.district;
  if (std::ssize(route) > district.max_stops || along(district.ride, route) > district.max_ride)
    return kNever;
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
