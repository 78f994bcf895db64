// The changes with which a step of the search begins. Each works around a `Site`, and may leave riders
// absent.
//
// Some break a rule on purpose, by giving a bus more than it has time or room for. `mend` then takes calls
// away until the rules hold, and insertion seats their riders elsewhere. That is how a route is shortened to
// let it follow another, and how a bus passes from one school to another.
#pragma once

#include "district/insertion.hpp"

namespace runcut::district {

struct Site {
  int service, node;
};

class Mover {
 public:
  Mover(Schedule& schedule, Placer& placer, Inserter& inserter, Random& random)
      : schedule_(schedule), data_(schedule.data()), placer_(placer), inserter_(inserter), random_(random) {}

  // Removes a string of calls from each of some nearby routes, about `calls` in all.
  void remove_strings(Site site, int calls);
  void remove_route(Site site);
  // Joins two calls near the site, by reversing a stretch of one route or swapping the outer parts of two.
  void reconnect(Site site);
  // Swaps the rest of the day between the bus of a nearby route and another bus, late or not.
  void swap_days(Site site, bool may_be_late);
  // Moves a nearby route to the cheapest gap of any bus.
  void move_route(Site site);
  // The same for a given route, which may have no bus. If it finds no gap it is dissolved, unless it is
  // locked.
  void rehouse(int route);
  // Starts a route for an absent rider on a bus that is busy then.
  void force_route(int rider);
  // Gives the bus of a nearby route another type, by a swap if none is spare.
  void change_type(Site site);
  // Takes a bus out of use. Its routes go to other buses where they fit, and are dissolved where not.
  void retire(int bus);
  // Frees the riders who lost their seats to choose another stop, by unseating their twins.
  void release_twins();

  // Makes every changed route and bus legal, sparing the route `kept`. It can fail on locked routes.
  void mend(int kept = kNone);

 private:
  struct Nearest {
    double seconds;
    int route, place;
  };

  void rank_routes(Site site);
  int nearby_route(Site site);
  void mend_bus(int bus, int kept);
  void dissolve(int route) { schedule_.remove_calls(route, 0, int(schedule_.route(route).calls.size())); }

  Schedule& schedule_;
  const Data& data_;
  Placer& placer_;
  Inserter& inserter_;
  Random& random_;
  std::vector<Nearest> ranked_;
  std::vector<Call> first_calls_, second_calls_;
  std::vector<int> first_day_, second_day_;
};

}  // namespace runcut::district
