// Opens stops until every student has a seat.
#pragma once

#include <optional>

#include "deadline.hpp"
#include "random.hpp"
#include "search/routing.hpp"

namespace runcut::school {

class Inserter {
 public:
  Inserter(Routing& routing, Random& random);

  // Adds stops and routes for the waiting students, and routes up to the least number of buses.
  // An opening is judged by its detour for each student that it seats, give or take `noise` as a share.
  // Stops in `shunned` are a last resort. False if it ends with too few buses.
  bool seat_everyone(double noise, const Stops& shunned, const Deadline& deadline);

  // Opens one stop around `centre` that leaves at most `waiting` students, for less than `detour`; or gives
  // 0.
  int open_one(int centre, int waiting, double detour);

 private:
  struct Opening {
    double score, weight, detour;
    int stop, bus, place;
  };

  bool list_openings(int stop, int least_gain, double longest_detour, double handicap);
  std::optional<Opening> best_opening();
  int next_student(bool far_first);
  bool strands(int stop);
  bool force_a_route();
  bool add_a_bus();
  void survey(int centre);
  bool takes_a_bus() const { return routing_.in_use() < catchment_.limits.most_buses; }

  Routing& routing_;
  Seating& seating_;
  const Catchment& catchment_;
  Random& random_;
  Students needy_, rivals_, hopeless_, stranded_;
  std::vector<int> room_, roomy_;
  std::vector<char> listed_;
  std::vector<Opening> openings_;
  Stops choices_;
};

}  // namespace runcut::school
