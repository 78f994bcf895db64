// Puts routes on buses: the choice of a bus's type, and of the place in some bus's day that a route takes.
#pragma once

#include "district/schedule.hpp"
#include "random.hpp"

namespace runcut::district {

// What the search minimises. The true cost has a `fixed` of 1 and no other weight.
struct Weights {
  double of(Leg leg) const { return leg.km + second * leg.seconds; }
  double of(const Totals& totals) const {
    return of(totals.driven) + fixed * totals.fixed_cost + route * totals.routes + totals.penalty;
  }

  double fixed = 1;   // On the fixed costs.
  double second = 0;  // For each second that a bus drives or calls.
  double route = 0;   // For each route.
};

// A place in a bus's day. With a bus of kNone, the route has a new bus to itself.
struct Gap {
  double cost = kNever;
  int bus = kNone, place = 0, type = kNone;
};

class Placer {
 public:
  Placer(Schedule& schedule, Random& random, Weights weights, int most_buses)
      : weights(weights),
        most_buses(most_buses),
        schedule_(schedule),
        data_(schedule.data()),
        random_(random) {}

  // The bus's own type if it has room for the load, or else the cheapest spare one that has room for that
  // and for the bus's routes. kNone if there is neither.
  int type_for(const Bus& bus, Load load) const {
    return load.fits(data_.types[bus.type].room) ? bus.type : larger_type(bus, load);
  }
  double surcharge(const Bus& bus, int type) const {
    return weights.fixed * (data_.types[type].fixed_cost - data_.types[bus.type].fixed_cost);
  }
  // Gives the bus the cheapest type that has room, by its fixed cost and its yard. False if none has.
  bool choose_type(int bus);

  // The cheapest gap in which the route, which has no bus, keeps every bell.
  Gap cheapest_gap(const Route& route);
  // A gap in some bus's day that the route would overlap little, by chance. The day must then be mended.
  Gap forced_gap(const Route& route);
  void place(int route, Gap gap);
  // `cheapest_gap` remembers which buses are free at a service's time, until this is called.
  void forget_gaps() { listed_service_ = kNone; }

  const Route* route_in(const Bus& bus, int turn) const {
    return turn < 0 || turn >= std::ssize(bus.turns) ? nullptr : &schedule_.route(bus.turns[turn].route);
  }
  // The number of the bus's turns that come before this service, by their bells.
  int turns_before(const Bus& bus, const Service& service) const;

  const Weights weights;
  int most_buses;
  bool keeps_types = false;  // Whether no bus may change to a larger type.
  std::int64_t work = 0;

 private:
  // A gap that a route of the listed service may fit. The cost leaves out the route and its deadhead.
  struct Listed {
    int bus, place, anchor;
    double allowance, cost;
  };

  int larger_type(const Bus& bus, Load load) const;
  void list_gaps(int service);
  double lateness(const Bus& bus, int place, const Route& route, Leg in, Leg out) const;

  Schedule& schedule_;
  const Data& data_;
  Random& random_;
  int listed_service_ = kNone;
  std::vector<Listed> listed_;
  Route any_route_;
};

}  // namespace runcut::district
